//! A run is the experiment that its user asked for, or says how it differs.

use std::path::Path;

use serde_json::{Value, json};

use crate::api::{get, post};
use crate::boards::emulator::Emulator;
use crate::workdir::{Workdir, wait_until};

const WALK: &str = r#"# Twelve walkers.
duration = "40s"
nodes.count = 12

[protocol]
name = "olsr"    # the baseline
hello_interval = "2s"

[mobility]
model = "random-waypoint"
area = [600, 600]
speed = 10

[[traffic]]
count = 3
start = "10s"
"#;
const PAIR: &str = "duration = 1\nnodes.count = 2\n";

/// The parts of a summary that differ between protocols and between timers.
fn results(summary: &Value) -> Value {
    json!([summary["offered"], summary["pdr"], summary["control"], summary["mprs_mean"]])
}

fn warnings_with<'a>(report: &'a Value, text: &str) -> Vec<&'a str> {
    let warnings = report["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    warnings.filter(|warning| warning.contains(text)).collect()
}

/// Starts a run through the API, and returns its final summary.
fn run_request(url: &str, request: Value) -> Value {
    let (status, started) = post(url, "/runs", request);
    assert_eq!(status, 201, "{started}");
    let path = format!("/runs/{}", started["run"]);
    wait_until("the run has ended", || get(url, &path)["status"] != "running");
    get(url, &path)
}

/// A folder with the database that release 0.2.0 wrote.
fn with_released_database() -> Workdir {
    let workdir = Workdir::new(PAIR);
    let released =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.2.0/meshbed.sqlite");
    std::fs::copy(released, workdir.path("meshbed.db")).unwrap();
    workdir
}

#[test]
fn an_edit_of_the_resolved_file_gives_the_same_run_as_that_edit_of_the_original() {
    let workdir = Workdir::new(WALK);
    let resolved = workdir.stdout("check x.toml --resolved");
    for (old, new) in [
        ("name = \"olsr\"", "name = \"etm\""),
        ("hello_interval = \"2s\"", "hello_interval = \"500ms\""),
        ("duration = \"40s\"", "duration = \"60s\""),
        ("speed = 10", "speed = 10"),
    ] {
        assert!(resolved.contains(old), "{resolved}");
        workdir.write("original.toml", &WALK.replace(old, new));
        workdir.write("resolved.toml", &resolved.replace(old, new));
        let edited = workdir.json("run resolved.toml");
        assert_eq!(results(&edited), results(&workdir.json("run original.toml")), "{new}");
        assert_eq!(edited["warnings"], json!([]), "{new}");
    }
}

#[test]
fn a_run_keeps_its_users_text_with_the_overrides_and_files_that_repeat_it() {
    let text = WALK.replace("nodes.count = 12", "").replace(
        "model = \"random-waypoint\"\narea = [600, 600]\nspeed = 10",
        "model = \"trace\"\nfile = \"t.csv\"",
    );
    let workdir = Workdir::new(&text);
    workdir.write("t.csv", "time_s,node,x,y\n0,a,0,0\n0,b,200,0\n0,c,400,0\n40,c,500,0\n");
    let first = workdir.json("run x.toml --set seed=7 --set protocol.hello_interval=1s");
    let (_server, url) = workdir.serve();

    let source = get(&url, "/runs/1/details")["source"].clone();
    let expected = text.replace("\"2s\"", "\"1s\"").replace("\"40s\"\n", "\"40s\"\nseed = 7\n");
    assert_eq!(source, expected);

    let mut request = get(&url, "/runs/1/request");
    assert_eq!(request["experiment"], source);
    let again = run_request(&url, request.clone());
    assert_eq!(results(&again), results(&first));
    assert_eq!(again["name"], "x");

    request["experiment"] = expected.replace("\"olsr\"", "\"etm\"").into();
    assert_eq!(run_request(&url, request)["protocol_label"], "etm");
}

#[test]
fn a_run_of_a_released_database_is_offered_without_its_presets_parts_pinned() {
    let workdir = with_released_database();
    let (_server, url) = workdir.serve();
    let protocol = get(&url, "/runs/1")["protocol"].to_string();
    let mut request = get(&url, "/runs/1/request");
    let text = request["experiment"].as_str().unwrap();
    assert!(text.contains(&format!("\nname = {protocol}\n")), "{text}");
    let edited = text.replace(&format!("\nname = {protocol}\n"), "\nname = \"etm\"\n");
    request = json!({ "experiment": edited, "files_base64": request["files_base64"] });
    assert_eq!(post(&url, "/check", request).1["protocol_label"], "etm");
}

#[test]
fn a_run_of_a_released_database_is_labelled_from_its_stored_experiment() {
    let workdir = with_released_database();
    // This is what that release stored after the name in a resolved file was changed.
    workdir.query_column::<u32>(
        r#"UPDATE runs SET protocol = 'etm', experiment = 'duration = 2
            protocol = { name = "etm", mpr_selector = "greedy", tc_policy = "delta" }'
           WHERE run = 1 RETURNING run"#,
    );
    let (_server, url) = workdir.serve();
    assert_eq!(get(&url, "/runs/1")["protocol_label"], "etm (mpr_selector = greedy)");
    let details = get(&url, "/runs/1/details");
    assert_eq!(details["nodes"][0]["protocol_label"], "etm (mpr_selector = greedy)");
}

#[test]
fn a_file_that_replaces_its_presets_parts_is_labelled_and_gets_a_warning() {
    let parts =
        "protocol = { name = \"etm\", mpr_selector = \"greedy\", tc_policy = \"periodic\" }";
    let workdir = Workdir::new(&format!("{PAIR}{parts}"));
    let label = "etm (tc_policy = periodic, mpr_selector = greedy)";
    assert!(workdir.stdout("check x.toml").contains(label));
    let run = workdir.json("run x.toml");
    assert_eq!(run["protocol"], "etm");
    assert_eq!(run["protocol_label"], label);
    assert_eq!(warnings_with(&run, label).len(), 1, "{run}");
}

#[test]
fn check_names_a_daemon_and_the_protocols_of_groups() {
    let workdir = Workdir::new(&format!(
        "{PAIR}protocol.name = \"external\"\ngroup = [{{ nodes = [0], protocol.name = \"sstb\" }}]"
    ));
    assert_eq!(workdir.json("check x.toml")["protocol_label"], "babeld (external) + sstb");
}

#[test]
fn settings_that_linux_agents_ignore_give_warnings_in_a_run_and_in_checks() {
    let text = format!("{PAIR}protocol.link_feedback = true\nradio = {{ queue = 5, rate = 1 }}");
    let workdir = Workdir::new(&text);
    let (_server, url) = workdir.serve();
    let reports = [
        workdir.json("run x.toml --on local"),
        workdir.json("check x.toml --on local"),
        workdir.json(&format!("check x.toml --on fleet --controller {url}")),
        post(&url, "/check", json!({ "experiment": text, "backend": "local" })).1,
    ];
    for report in &reports {
        for key in ["protocol.link_feedback", "radio.queue", "radio.rate"] {
            let warnings = warnings_with(report, &format!("`{key}` has no effect"));
            assert_eq!(warnings.len(), 1, "{key}: {report}");
        }
    }
    let printed = workdir.command("check x.toml --on local").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&printed).contains("warning: `protocol.link_feedback`"));
    assert_eq!(workdir.json("run x.toml")["warnings"], json!([]));
}

#[test]
fn a_run_on_a_board_warns_of_what_boards_ignore() {
    let workdir = Workdir::new("duration = 1\nnodes.count = 1\nradio = { queue = 5, rate = 11 }");
    let emulator = Emulator::new(vec![workdir.path("port")]);
    let (_server, url) = workdir.serve();
    emulator.change(0, |_| {});
    let _bridge = workdir.spawn("agent bridge --controller unix:grpc --spool spool --board 0=port");
    wait_until("the board has joined", || get(&url, "/agents")[0]["connected"] == true);
    let run = workdir.json(&format!("run x.toml --on fleet --controller {url}"));
    for key in ["radio.queue", "radio.rate"] {
        let warnings = warnings_with(&run, &format!("`{key}` has no effect on boards"));
        assert_eq!(warnings.len(), 1, "{key}: {run}");
    }
}

#[test]
fn a_timer_that_a_daemons_definition_does_not_use_gives_a_warning() {
    let timers = "protocol = { name = \"external\", hello_interval = 1, tc_interval = 2 }";
    let workdir = Workdir::new(&format!("{PAIR}{timers}"));
    let babeld = workdir.json("check x.toml --on local");
    assert_eq!(warnings_with(&babeld, "`protocol.tc_interval` has no effect").len(), 1, "{babeld}");
    assert_eq!(warnings_with(&babeld, "hello_interval"), [""; 0]);

    workdir.write(
        "node.toml",
        r#"daemon.idle = { command = ["sleep", "600"], port = 1, config = "{tc_interval}" }"#,
    );
    for command in ["check", "run"] {
        let flags = "--on local --config node.toml --set protocol.daemon=idle";
        let idle = workdir.json(&format!("{command} x.toml {flags}"));
        assert_eq!(
            warnings_with(&idle, "`protocol.hello_interval` has no effect").len(),
            1,
            "{idle}"
        );
        assert_eq!(warnings_with(&idle, "tc_interval"), [""; 0]);
    }
}

#[test]
fn check_rejects_what_the_backend_cannot_run() {
    let (code, message) =
        Workdir::new(PAIR).failure("check x.toml --on sim --set protocol.name=external");
    assert_eq!(code, 2);
    assert!(message.contains("--on local"), "{message}");
}

#[test]
fn a_setting_that_another_makes_void_gives_a_warning() {
    let run =
        Workdir::new(PAIR).json("run x.toml --set protocol.tc_min_interval=3s --ignore-doctor");
    assert_eq!(warnings_with(&run, "because `triggered_tc` is false").len(), 1, "{run}");
    assert_eq!(warnings_with(&run, "--ignore-doctor has no effect").len(), 1, "{run}");
}
