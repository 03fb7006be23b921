//! GPS logs and mobility traces, and how an experiment combines them.

use serde_json::Value;

use crate::workdir::{Workdir, number};

const ONE_LOG_PER_NODE: &str = r#"duration = "100s"
group = [
    { mobility = { model = "trace", file = "a" } },
    { mobility = { model = "trace", file = "b" } },
]
traffic = [{ from = 0, to = 1, start = "20s" }]
"#;

/// A GPX track that goes north from latitude 48 to 48.001, between two times.
fn track(name: &str, longitude: f64, [start, end]: [&str; 2]) -> String {
    let point = |latitude, time| {
        format!("<trkpt lat='{latitude}' lon='{longitude}'><time>{time}</time></trkpt>")
    };
    let points = point(48.0, start) + &point(48.001, end);
    format!("<trk><name>{name}</name><trkseg>{points}</trkseg></trk>")
}

fn first_track() -> String {
    track("a", 11.0, ["2024-06-01T09:00:00Z", "2024-06-01T09:01:40Z"])
}

/// What `meshbed trace` reports for a file with `content`, at `time_s`.
#[track_caller]
fn trace(content: &str, time_s: u32) -> Value {
    let workdir = Workdir::new("");
    workdir.write("file", content);
    workdir.json(&format!("trace file --at {time_s}"))
}

#[track_caller]
fn assert_near(found: [f64; 3], expected: [f64; 3]) {
    let is_near = (0..3).all(|axis| (found[axis] - expected[axis]).abs() < 0.05);
    assert!(is_near, "{found:?} is not {expected:?}");
}

fn position(trace: &Value, id: &str) -> [f64; 3] {
    [0, 1, 2].map(|axis| number(&trace["positions"][id][axis]))
}

/// A node's position in the only run, at a whole second.
fn sampled(workdir: &Workdir, node: u32, second: u32) -> [f64; 3] {
    ["x", "y", "z"].map(|axis| {
        let condition = format!("node = {node} AND t_us = {second}000000");
        workdir.query_one(&format!("SELECT {axis} FROM samples WHERE {condition}"))
    })
}

#[track_caller]
fn assert_warns(result: &Value, words: &str) {
    assert!(result["warnings"].to_string().contains(words), "{}", result["warnings"]);
}

#[test]
fn one_log_for_each_node_shares_one_origin_and_one_clock() {
    for later in [
        format!(
            "<gpx>{}</gpx>",
            track("b", 11.04, ["2024-06-01T09:00:50Z", "2024-06-01T09:02:30Z"])
        ),
        "time,lat,lon\n1717232450,48,11.04\n1717232550,48.001,11.04\n".to_owned(),
    ] {
        let workdir = Workdir::new(ONE_LOG_PER_NODE);
        workdir.write("a", &format!("<gpx>{}</gpx>", first_track()));
        workdir.write("b", &later);
        let summary = workdir.json("run x.toml");
        assert_near(sampled(&workdir, 0, 50), [0.0, 55.60, 0.0]);
        assert_near(sampled(&workdir, 1, 50), [2985.01, 0.77, 0.0]);
        assert_eq!(number(&summary["pdr"]), 0.0);
        assert_eq!(workdir.json("check x.toml")["mobility"], "trace");
    }
}

#[test]
fn a_groups_members_get_their_positions_in_the_order_written() {
    let workdir = Workdir::new(
        "duration = 5\nnodes.count = 3\n\
         [[group]]\nnodes = [2, 1]\nmobility.positions = [[900, 0], [100, 0]]\n",
    );
    workdir.stdout("run x.toml");
    assert_near(sampled(&workdir, 2, 1), [900.0, 0.0, 0.0]);
    assert_near(sampled(&workdir, 1, 1), [100.0, 0.0, 0.0]);
}

#[test]
fn a_track_that_is_1024_weeks_early_is_corrected() {
    let early = track("b", 11.001, ["2004-10-16T09:00:00Z", "2004-10-16T09:01:40Z"]);
    let trace = trace(&format!("<gpx>{}{early}</gpx>", first_track()), 50);
    assert_eq!(number(&trace["duration_s"]), 100.0);
    assert_near(position(&trace, "a"), [0.0, 55.60, 0.0]);
    assert_near(position(&trace, "b"), [74.62, 55.60, 0.0]);
    assert_warns(&trace, "7168 days");
}

#[test]
fn ns2_movement_in_degrees_is_projected() {
    let movement = r#"$node_(0) set X_ 11.000000
$node_(0) set Y_ 48.000000
$node_(1) set X_ 11.040000
$node_(1) set Y_ 48.000000
$ns_ at 1.0 "$node_(0) setdest 11.000000 48.000100 11.12"
$ns_ at 2.0 "$node_(0) setdest 11.000000 48.000200 11.12"
"#;
    assert_near(position(&trace(movement, 0), "1"), [2985.01, 0.77, 0.0]);
    assert_near(position(&trace(movement, 2), "0"), [0.0, 11.12, 0.0]);
}

#[test]
fn a_mix_of_zoned_and_local_times_is_named() {
    let local = track("b", 11.001, ["2024-06-01T11:00:00", "2024-06-01T11:01:40"]);
    let trace = trace(&format!("<gpx>{}{local}</gpx>", first_track()), 0);
    assert_warns(&trace, "times with and without a time zone are mixed");
}

#[test]
fn a_trace_that_starts_after_the_run_names_the_offset() {
    let workdir = Workdir::new(
        "duration = 60\nmobility = { model = 'trace', file = 'fcd.xml' }\n\
         traffic = [{ from = 'u', to = 'v', start = 20 }]\n",
    );
    let timestep = |time_s: u32, x: u32| {
        let vehicles =
            format!("<vehicle id='u' x='{x}' y='300'/><vehicle id='v' x='{x}' y='400'/>");
        format!("<timestep time='{time_s}'>{vehicles}</timestep>")
    };
    let timesteps = timestep(28_800, 500) + &timestep(28_860, 1100);
    workdir.write("fcd.xml", &format!("<fcd-export>{timesteps}</fcd-export>"));
    assert_warns(&workdir.json("check x.toml"), "offset = 28800");
    assert_warns(&workdir.json("run x.toml"), "offset = 28800");
    let with_offset = workdir.json("run x.toml --set mobility.offset=28800");
    assert_eq!(number(&with_offset["pdr"]), 1.0);
    assert_eq!(with_offset["warnings"], serde_json::json!([]));
}

#[test]
fn an_ns2_node_is_present_only_while_it_is_switched_on() {
    let movement = r#"$ns_ at 0.0 "$node_(0) switch OFF"
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$ns_ at 4.0 "$node_(0) setdest 200.0 300.0 1000000000.0"
$ns_ at 5.0 "$node_(0) switch ON"
$ns_ at 5.0 "$node_(0) setdest 300.0 300.0 10.0"
$ns_ at 15.0 "$node_(0) switch OFF"
$ns_ at 16.0 "$node_(0) setdest 0.5 0.5 1000000001.0"
"#;
    assert_near(position(&trace(movement, 10), "0"), [250.0, 300.0, 0.0]);
    for time_s in [2, 20] {
        assert_eq!(trace(movement, time_s)["positions"], serde_json::json!({}));
    }
}

#[test]
fn the_ones_external_movement_is_read() {
    let movement = "\
0.0 20.0 0.0 500.0 0.0 400.0
0.0 0 10.0 20.0
0.0 1 300.0 20.0
10.0 0 60.0 20.0
10.0 1 300.0 120.0
20.0 0 110.0 20.0
20.0 1 300.0 220.0
";
    let trace = trace(movement, 15);
    assert_eq!(number(&trace["duration_s"]), 20.0);
    assert_near(position(&trace, "0"), [85.0, 20.0, 0.0]);
    assert_near(position(&trace, "1"), [300.0, 170.0, 0.0]);
}

#[test]
fn rows_with_unix_times_and_no_header_ask_for_a_header() {
    let rows = "48.002 11.001 0 1717232520\n48.001 11.0005 1 1717232460\n48 11 0 1717232400\n";
    let workdir = Workdir::new("");
    workdir.write("cab.txt", rows);
    let (code, message) = workdir.failure("trace cab.txt");
    assert_eq!(code, 2);
    assert!(message.contains("`lat lon occupied time`"), "{message}");
    let trace = trace(&format!("lat lon occupied time\n{rows}"), 60);
    assert_near(position(&trace, "0"), [37.31, 111.19, 0.0]);
}

#[test]
fn an_nmea_log_is_read() {
    let log = "\
$GPGGA,090000.00,4800.0000,N,01100.0000,E,1,08,1.0,300.0,M,47.0,M,,*60
$GPRMC,090000.00,A,4800.0000,N,01100.0000,E,2.2,0.0,010624,,,A*5A
$GPGGA,090140.00,4800.0600,N,01100.0000,E,1,08,1.0,300.0,M,47.0,M,,*63
$GPRMC,090140.00,A,4800.0600,N,01100.0000,E,2.2,0.0,010624,,,A*59
";
    let trace = trace(log, 50);
    assert_eq!(number(&trace["duration_s"]), 100.0);
    assert_near(position(&trace, "0"), [0.0, 55.60, 300.0]);
}
