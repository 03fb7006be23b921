//! Campaigns: running, resuming and their results.

mod api;
mod fleet;
mod left_out;
mod merging;
mod reports;
mod telemetry;

use std::process::Stdio;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::workdir::{LINE, Workdir, number, stdout_of, wait_until};

const WALK: &str = r#"duration = "20s"
nodes.count = 6
mobility = { model = "random-waypoint", area = [600, 600], speed = 5 }
traffic = [{ count = 3, start = "8s" }]
"#;

const SWEEP: &str = r#"experiment = "x.toml"
seeds = 3
baseline = { "protocol.name" = "olsr" }

[sweep]
"protocol.name" = ["olsr", "etm"]
"mobility.speed" = [5, 30]
"#;

/// A folder with `experiment` as `x.toml` and `campaign` as `c.toml`.
fn workdir_with(experiment: &str, campaign: &str) -> Workdir {
    let workdir = Workdir::new(experiment);
    workdir.write("c.toml", campaign);
    workdir
}

/// How many runs were executed, and how many were reused.
fn counts(results: &Value) -> [f64; 2] {
    [number(&results["executed"]), number(&results["reused"])]
}

/// The exit code and the JSON of a command that need not succeed.
fn outcome(workdir: &Workdir, line: &str) -> (i32, Value) {
    let output = workdir.command(line).arg("--json").output().unwrap();
    let results = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{line}: {}", String::from_utf8_lossy(&output.stderr)));
    (output.status.code().unwrap(), results)
}

#[test]
fn a_points_metrics_match_the_same_runs_started_one_by_one() {
    let workdir = workdir_with(WALK, SWEEP);
    let results = workdir.json("campaign c.toml");
    assert_eq!(results["campaign"], json!(1));
    assert_eq!(counts(&results), [12.0, 0.0]);
    let point = &results["points"][3];
    assert_eq!(point["params"], json!({ "protocol.name": "etm", "mobility.speed": 30 }));
    assert_eq!(point["runs"], json!(3));
    assert_eq!(point["baseline"], json!(1));

    let single_runs = |protocol: &str| {
        [1, 2, 3].map(|seed| {
            let settings = format!("--set protocol.name={protocol} --set mobility.speed=30");
            workdir.json(&format!("run x.toml --db single_runs.db {settings} --set seed={seed}"))
        })
    };
    let (own, base) = (single_runs("etm"), single_runs("olsr"));
    let mean = |metric: &dyn Fn(usize) -> f64| (0..3).map(metric).sum::<f64>() / 3.0;
    let bytes = |run: &Value| number(&run["control"]["bytes"]);
    let overhead = |run: &Value| bytes(run) / (bytes(run) + 512.0 * number(&run["delivered"]));
    for (actual, expected) in [
        (&point["pdr"], mean(&|seed| number(&own[seed]["pdr"]))),
        (&point["energy_j"], mean(&|seed| number(&own[seed]["energy_j"]))),
        (&point["overhead_share"], mean(&|seed| overhead(&own[seed]))),
        (&point["differences"]["control.bytes"], mean(&|at| bytes(&own[at]) - bytes(&base[at]))),
    ] {
        assert!((number(&actual["mean"]) - expected).abs() < 1e-9, "{actual} {expected}");
    }
    assert_eq!(point["differences"]["reachable"]["verdict"], "no clear difference");
    let never = json!({ "mean": null, "ci95": null, "sd": null, "n": 0, "nulls": 3 });
    assert_eq!(point["first_death_s"], never);
}

#[test]
fn a_campaign_that_is_stopped_and_then_killed_resumes_to_the_same_results() {
    let workdir = workdir_with(WALK, SWEEP);
    let line = "campaign c.toml --seeds 30 --jobs 1";
    let stored = || workdir.query_column::<u32>("SELECT run FROM runs").len();
    for (stop_signal, status) in [(Signal::SIGINT, "cancelled"), (Signal::SIGKILL, "interrupted")] {
        let (before, running) = (stored(), workdir.spawn(line));
        wait_until("more runs are stored", || stored() > before);
        assert!(!running.stop_with(stop_signal).status.success());
        assert_eq!(workdir.json("campaigns")[0]["status"], status);
    }
    let kept = stored() as f64;
    let resumed = workdir.json(line);
    assert_eq!(counts(&resumed), [120.0 - kept, kept]);
    assert_eq!(stored(), 120);
    let whole = workdir.json("campaign c.toml --seeds 30 --jobs 2 --db whole.db");
    assert_eq!(resumed["points"], whole["points"]);
    assert_eq!(std::fs::read_dir(workdir.path("tmp")).unwrap().count(), 0);
}

#[test]
fn only_the_runs_that_a_change_affects_are_repeated() {
    let experiment = "duration = 5\nmobility = { model = \"trace\", file = \"a.csv\" }";
    let workdir = workdir_with(
        experiment,
        "experiment = \"x.toml\"\nsweep.mobility.file = [\"a.csv\", \"b.csv\"]",
    );
    let trace = |metres: u32| format!("time,node,x,y\n0,a,0,0\n0,b,{metres},0\n");
    workdir.write("a.csv", &trace(10));
    workdir.write("b.csv", &trace(20));
    assert_eq!(counts(&workdir.json("campaign c.toml --seeds 2")), [4.0, 0.0]);
    let again = workdir.json("campaign c.toml --seeds 2");
    assert_eq!(again["campaign"], json!(1));
    assert_eq!(counts(&again), [0.0, 4.0]);
    assert_eq!(counts(&workdir.json("campaign c.toml --seeds 3")), [2.0, 4.0]);

    workdir.write("b.csv", &trace(900));
    let changed = workdir.json("campaign c.toml --seeds 2");
    assert_eq!(counts(&changed), [2.0, 2.0]);
    assert_ne!(changed["points"][1], again["points"][1]);
    assert_eq!(workdir.json("report 1")["points"], again["points"]);
}

#[test]
fn nothing_is_run_or_stored_unless_every_point_and_flag_is_valid() {
    let workdir = workdir_with(WALK, SWEEP);
    for (flags, hint) in [
        ("--sweep mobility.speed=[5,-1]", "mobility.speed = -1"),
        ("--set protocol.name=external", "--on local"),
        ("--set mobility={}", "would undo `mobility.speed`"),
        ("--shard 0/3", "K from 1 to N"),
        ("--jobs 0", "--jobs"),
        ("--report none/r.html", "cannot write"),
        ("--report meshbed.db", "another path"),
    ] {
        let (code, message) = workdir.failure(&format!("campaign c.toml {flags}"));
        assert_eq!(code, 2, "{flags}: {code} {message}");
        assert!(message.contains(hint), "{flags}: {code} {message}");
    }
    assert_eq!(workdir.json("campaign c.toml --check")["runs"], 12);
    assert!(!workdir.path("meshbed.db").exists());
}

#[test]
fn a_failed_run_is_counted_and_retried_and_the_others_continue() {
    let campaign = r#"experiment = "x.toml"
        seeds = 1
        telemetry = "summary"
        set = { duration = "2s", nodes.count = 2, traffic = [] }
        [cases.routing]
        crashing = { protocol = { name = "external", daemon = "false" } }
        working = {}
        unknown = { protocol = { name = "external", daemon = "none" } }"#;
    let workdir = workdir_with(LINE, campaign);
    workdir.write("node.toml", "daemon.false = { command = [\"false\"], port = 698 }");
    for expected in [[3.0, 0.0], [2.0, 1.0]] {
        let (code, results) = outcome(&workdir, "campaign c.toml --on local --config node.toml");
        assert_eq!(code, 1);
        assert_eq!(counts(&results), expected);
        assert_eq!(results["status"], json!("failed"));
        let each = |field: &str| json!([0, 1, 2].map(|point| &results["points"][point][field]));
        assert_eq!(each("runs"), json!([0, 1, 0]));
        assert_eq!(each("failed"), json!([1, 0, 1]));
        assert_eq!(results["points"][0]["control.packets"]["mean"], Value::Null);
    }
    let rows = &workdir.json("report 1")["rows"];
    assert!(rows[2]["error"].as_str().unwrap().contains("no daemon `none`"));
    assert_eq!(rows[2]["failed_attempts"], 1);
    assert!(workdir.stdout(&format!("show {}", rows[2]["run"])).contains("failed"));

    let working = workdir.json(&format!("show {}", rows[1]["run"]));
    assert!(number(&working["control"]["packets"]) > 0.0);
    assert_eq!(working["telemetry"], "summary");
    let sql = "SELECT count(*) FROM samples JOIN runs USING (run) WHERE runs.status = 'completed'";
    assert_eq!(workdir.query_one::<u32>(sql), 0);
    let overlaps =
        "SELECT count(*) FROM runs a JOIN runs b ON a.run < b.run AND a.finished_at > b.created_at";
    assert_eq!(workdir.query_one::<u32>(overlaps), 0);

    workdir.stdout("run x.toml --set duration=2s --set nodes.count=2 --set traffic=[]");
    let compared = workdir.json(&format!("compare 6 {}", rows[1]["run"]));
    assert_eq!([0, 1].map(|at| &compared["runs"][at]["backend"]), ["sim", "local"]);
    assert_eq!(compared["settings"], json!({}));
}

#[test]
fn the_report_comes_with_charts_and_its_csv_keeps_formulas_as_text() {
    let campaign = "experiment = \"x.toml\"\nseeds = 2\ncases.\"@kind\" = { \"=1+1\" = {}, \"a,\\\"b\" = { duration = 9 } }";
    let workdir = workdir_with(WALK, campaign);
    workdir.stdout("campaign c.toml --report r.html");
    assert!(workdir.read("r.html").contains("<svg"));
    assert!(workdir.read("r-charts/pdr.svg").contains("<svg"));
    let csv = workdir.stdout("report 1 --csv -");
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].starts_with("campaign,run,status,point,seed,'@kind,pdr,"));
    assert!(lines[1].contains(",completed,0,1,'=1+1,"));
    assert!(lines[4].contains(",1,2,\"a,\"\"b\","));
    assert_eq!(lines.len(), 5);
    assert_eq!(workdir.failure("report 2").0, 2);
}

#[test]
fn a_comparison_reports_each_metric_against_the_first_run_and_the_settings_that_differ() {
    let workdir = Workdir::new(LINE);
    let runs =
        ["", "--set traffic.0.rate=30"].map(|flags| workdir.json(&format!("run x.toml {flags}")));
    let compared = workdir.json("compare 1 2");
    assert_eq!(compared["runs"], json!(runs));
    assert_eq!(compared["settings"], json!({ "traffic.0.rate": ["20", "30"] }));
    let metrics = compared["metrics"].as_array().unwrap();
    let offered = metrics.iter().find(|metric| metric["key"] == "offered").unwrap();
    assert_eq!(offered["differences"], json!([0.0, 30.0]));
    assert_eq!(offered["relative"], json!([0.0, 0.5]));
    assert!(workdir.stdout("compare 1 2").contains("90 (+50.0 %)"));
    assert_eq!(["compare 1", "compare 1 3"].map(|line| workdir.failure(line).0), [2, 2]);
}

#[test]
fn every_shipped_campaign_is_valid() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds/campaigns");
    let paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= 2);
    for path in paths {
        let outline = stdout_of(Workdir::new("").command("campaign --check --json").arg(&path));
        let outline: Value = serde_json::from_str(&outline).unwrap();
        assert_eq!(outline["warnings"], json!([]), "{}", path.display());
    }
}

#[test]
fn a_campaign_says_that_its_controller_was_restarted() {
    let workdir = workdir_with(WALK, SWEEP);
    let (server, url) = workdir.serve();
    let line = format!("campaign c.toml --seeds 500 --jobs 1 --controller {url}");
    let log = std::fs::File::create(workdir.path("errors")).unwrap();
    let mut client = workdir.command(&line).stdout(Stdio::null()).stderr(log).spawn().unwrap();
    let errors = || std::fs::read_to_string(workdir.path("errors")).unwrap();
    wait_until("the client shows progress", || errors().contains("of 2000 runs"));
    drop(server);
    let address = url.trim_start_matches("http://");
    let _server = workdir.spawn(&format!("serve --listen {address} --grpc unix:grpc"));

    assert_eq!(client.wait().unwrap().code(), Some(1), "{}", errors());
    assert!(errors().contains("of 2000 runs, because its controller stopped"), "{}", errors());
}

#[test]
fn a_simulated_campaign_warns_of_flags_for_other_backends() {
    let workdir = workdir_with(WALK, SWEEP);
    workdir.write("daemons.toml", "");
    let warnings = |flags: &str| {
        let output = workdir.command(&format!("campaign c.toml --check {flags}")).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(warnings(""), "");
    assert!(warnings("--config daemons.toml").starts_with("warning: --config has no effect"));
    assert!(warnings("--devices a,b").contains("no effect without --on fleet"));
    assert!(warnings("--ignore-doctor").contains("no effect without --on fleet"));
}
