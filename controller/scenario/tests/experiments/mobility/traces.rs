//! Several trace files in one experiment, and traces that miss the run. Positions are WGS 84
//! geodesics.

use meshbed_scenario::{InputError, Plan};

use crate::{distance, position, try_plan};

/// A walk of 111.19 m to the north, from latitude 48.
fn gpx(longitude: f64, [start, end]: [&str; 2]) -> String {
    let point = |latitude, time| {
        format!("<trkpt lat='{latitude}' lon='{longitude}'><time>{time}</time></trkpt>")
    };
    format!("<gpx><trk>{}{}</trk></gpx>", point(48.0, start), point(48.001, end))
}

fn west() -> String {
    gpx(11.0, ["2024-06-01T09:00:00Z", "2024-06-01T09:01:40Z"])
}

/// Starts 2985 m east of `west`, and 50 s later.
fn east() -> String {
    gpx(11.04, ["2024-06-01T09:00:50Z", "2024-06-01T09:02:30Z"])
}

/// The same walk as `east` at the two `times`, without a date or heights.
fn east_nmea(times: [&str; 2]) -> String {
    format!(
        "$GPGLL,4800.00,N,01102.40,E,{},A\n$GPGLL,4800.06,N,01102.40,E,{},A",
        times[0], times[1]
    )
}

/// A run of 100 s, with a group for each of `files`, named `a`, `b` and so on.
fn try_groups(files: &[&str], overrides: &[&str]) -> Result<Plan, InputError> {
    let files: Vec<(&str, &str)> = ["a", "b", "c"].into_iter().zip(files.iter().copied()).collect();
    let group = |(name, _): &(&str, &str)| {
        format!("[[group]]\nmobility = {{ model = 'trace', file = '{name}' }}\n")
    };
    try_plan(
        &format!("duration = 100\n{}", files.iter().map(group).collect::<String>()),
        &files,
        overrides,
    )
}

#[track_caller]
fn groups(files: &[&str], overrides: &[&str]) -> Plan {
    try_groups(files, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_at(plan: &Plan, node: usize, time_s: f64, expected: [f64; 3]) {
    let found = position(plan, node, time_s);
    assert!(distance(found, expected) < 0.02, "node {node} is at {found:?}, not {expected:?}");
}

#[track_caller]
fn assert_warns(plan: &Plan, words: &str) {
    assert!(plan.warnings.iter().any(|warning| warning.contains(words)), "{:?}", plan.warnings);
}

#[track_caller]
fn assert_silent(plan: &Plan) {
    assert_eq!(plan.warnings, [""; 0]);
}

#[test]
fn logs_in_any_format_and_order_share_the_earliest_origin_and_start() {
    for later in [
        east(),
        gpx(11.04, ["2024-06-01T11:00:50+02:00", "2024-06-01T11:02:30+02:00"]),
        format!("$GPZDA,090050,01,06,2024,,\n{}", east_nmea(["090050", "090230"])),
        "time,lat,lon\n2024-06-01T09:00:50Z,48,11.04\n2024-06-01T09:02:30Z,48.001,11.04".to_owned(),
        "time,lat,lon\n1717232450,48,11.04\n1717232550,48.001,11.04".to_owned(),
    ] {
        let plan = groups(&[&later, &west()], &[]);
        assert_at(&plan, 1, 50.0, [0.0, 55.60, 0.0]);
        assert_at(&plan, 0, 50.0, [2985.01, 0.77, 0.0]);
        assert_at(&plan, 0, 100.0, [2984.99, 56.37, 0.0]);
        assert_eq!(plan.mobility, "trace");
    }
    assert_silent(&groups(&[&west(), &east()], &[]));
}

#[test]
fn a_datum_is_the_origin_wherever_it_is_given() {
    for datum in ["mobility.datum=[48, 11.04]", "group.0.mobility.datum=[48, 11.04]"] {
        let plan = groups(&[&west(), &east()], &[datum]);
        assert_at(&plan, 0, 0.0, [-2985.01, 0.77, 0.0]);
        assert_at(&plan, 1, 100.0, [0.0, 55.60, 0.0]);
        assert_silent(&plan);
    }
}

#[test]
fn a_distant_datum_gives_the_same_positions_as_projecting_there_directly() {
    let datum = meshbed_proto::Datum { latitude: 45.0, longitude: 14.0, altitude_m: 0.0 };
    let [x, y] = datum.east_and_north(49.0, 12.0);
    let drive = "time,lat,lon\n0,47,12.5\n100,49,12";
    assert_at(&groups(&[drive], &["mobility.datum=[45, 14]"]), 0, 100.0, [x, y, 0.0]);
}

#[test]
fn a_datum_that_nothing_uses_gives_a_warning() {
    assert_warns(&groups(&["x,y\n5,5"], &["mobility.datum=[48, 11]"]), "has no effect");
}

#[test]
fn live_nodes_share_the_origin_of_the_logs() {
    let text = "duration = 100\nradio.model = 'real'\nnodes.count = 2\nmobility.model = 'live'\n\
        [[group]]\nmobility = { model = 'trace', file = 'a' }";
    let datum = try_plan(text, &[("a", &east())], &[]).unwrap().datum.unwrap();
    assert_eq!([datum.latitude, datum.longitude], [48.0, 11.04]);
}

#[test]
fn offsets_count_on_the_shared_clock() {
    let plan = groups(&[&west(), &east()], &["group.mobility.offset=50"]);
    assert_at(&plan, 0, 0.0, [0.0, 55.60, 0.0]);
    assert_at(&plan, 1, 50.0, [2984.99, 56.37, 0.0]);
    assert_silent(&plan);

    let plan = groups(&[&west(), &east()], &["group.1.mobility.offset=50"]);
    assert_at(&plan, 0, 50.0, [0.0, 55.60, 0.0]);
    assert_at(&plan, 1, 50.0, [2984.99, 56.37, 0.0]);
    assert_silent(&plan);
}

#[test]
fn aligning_the_files_by_hand_as_well_gives_warnings() {
    let by_hand = ["group.1.mobility.offset=-50", "group.1.mobility.origin=[2985, 0]"];
    let plan = groups(&[&west(), &east()], &by_hand);
    assert_warns(&plan, "share one clock already");
    assert_warns(&plan, "share one origin already");
}

#[test]
fn a_distant_file_is_rejected_unless_it_is_not_aligned() {
    let distant = gpx(-70.0, ["2020-01-01T09:00:00Z", "2020-01-01T09:01:40Z"]);
    assert!(try_groups(&[&distant, &west()], &[]).unwrap_err().remedy.contains("align = false"));
    let plan = groups(&[&distant, &west()], &["group.0.mobility.align=false"]);
    assert_at(&plan, 0, 50.0, [0.0, 55.60, 0.0]);
    assert_at(&plan, 1, 50.0, [0.0, 55.60, 0.0]);
    assert_silent(&plan);
}

#[test]
fn a_week_rollover_between_files_is_corrected() {
    let plan = groups(&[&west(), &east().replace("2024-06-01", "2004-10-16")], &[]);
    assert_at(&plan, 1, 100.0, [2984.99, 56.37, 0.0]);
    assert_warns(&plan, "dates in `b` are a multiple of 1024 weeks");
}

#[test]
fn logs_without_dates_are_aligned_by_time_of_day() {
    let plan = groups(&[&west(), &east_nmea(["090050", "090230"])], &[]);
    assert_at(&plan, 1, 100.0, [2984.99, 56.37, 0.0]);
    assert_warns(&plan, "times in `b` have no date");

    let plan = groups(&[&east_nmea(["000010", "000150"]), &east_nmea(["235920", "000100"])], &[]);
    assert_at(&plan, 0, 100.0, [0.0, 55.60, 0.0]);
    assert_silent(&plan);
}

#[test]
fn files_that_cannot_be_aligned_for_certain_give_warnings() {
    assert_warns(&groups(&[&west(), &east().replace('Z', "")], &[]), "`b` have no time zone");
    let mixed = [&west(), "time,x,y\n0,0,0\n100,50,0"];
    assert_warns(&groups(&mixed, &[]), "positions in `b` are metres");
    assert_warns(&groups(&mixed, &[]), "times in `b` are relative");
    assert_silent(&groups(
        &mixed,
        &["group.1.mobility.origin=[9, 9]", "group.1.mobility.offset=1"],
    ));
}

#[test]
fn heights_are_filled_in_across_files_and_count_from_the_datum() {
    let high = west().replace("<time>", "<ele>520</ele><time>");
    let plan = groups(&[&high, &east()], &[]);
    assert_eq!(position(&plan, 1, 0.0)[2], 520.0);
    assert_warns(&plan, "no heights in `b`");
    let plan = groups(&[&high, &east()], &["mobility.datum=[48, 11, 500]"]);
    assert_eq!([0, 1].map(|node| position(&plan, node, 0.0)[2]), [20.0, 20.0]);
}

#[test]
fn a_node_at_height_0_far_below_the_logs_gives_a_warning() {
    let text = "duration = 100\nmobility = { model = 'trace', file = 'a' }\n\
        [[group]]\nname = 'mast'\nmobility.positions = [[7, 8]]";
    let high = west().replace("<time>", "<ele>520</ele><time>");
    assert_warns(&try_plan(text, &[("a", &high)], &[]).unwrap(), "far below: `mast-0`");
    assert_silent(&try_plan(text, &[("a", &high)], &["mobility.datum=[48, 11, 520]"]).unwrap());
}

#[test]
fn a_late_start_names_the_offset_that_cures_it() {
    for text in [
        r#"<fcd-export><timestep time="900"><vehicle id="u" x="500" y="0"/></timestep>
           <timestep time="1000"><vehicle id="u" x="900" y="0"/></timestep></fcd-export>"#,
        "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 900 \"$node_(0) setdest 500 0 5\"",
        "900 0 0 1000 500 0",
        "0 1000 0 500 0 0\n900 a 0 0\n1000 a 500 0",
        "time,x,y\n900,0,0\n1000,500,0",
    ] {
        assert_warns(&groups(&[text], &[]), "`offset = 900`");
        assert_silent(&groups(&[text], &["group.0.mobility.offset=900"]));
        assert_warns(&groups(&[text], &["group.0.mobility.offset=2000"]), "past the end");
    }
}

#[test]
fn a_log_from_another_day_gives_a_warning() {
    let plan = groups(&[&west(), &east().replace("06-01", "06-02")], &[]);
    assert_warns(&plan, "b: the trace starts 86450s into the run");
}

#[test]
fn tracks_that_miss_all_or_most_of_the_run_are_named() {
    let log = "time,node,x,y\n0,p,0,0\n100,p,50,0\n200,q,0,0\n300,q,50,0";
    assert_warns(
        &groups(&[log], &[]),
        "do not move (check their times, `offset` and `duration`): `q`",
    );
    assert_warns(&groups(&[&west()], &["duration=1000"]), "less than half of the run");
}

#[test]
fn nodes_that_are_never_on_or_all_leave_early_give_warnings() {
    let switched = |first_s: u32| {
        format!("$ns_ at {first_s} \"$node_(0) switch OFF\"\n$ns_ at 0 \"$node_(1) switch OFF\"")
    };
    assert_warns(&groups(&[&switched(500)], &[]), "another time with `offset`): `1`");
    assert_warns(&groups(&[&switched(30)], &[]), "the trace ends at 30s");
}

#[test]
fn a_node_that_is_left_without_a_trace_gives_a_warning() {
    assert_warns(&groups(&[&west(), &east()], &["nodes.count=3"]), "relay there: `2`");
    assert_silent(&groups(&[&west(), &east()], &["nodes.count=3", "mobility.origin=[5, 5]"]));
}
