//! The crate's binary, used as its user would use it.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_own-protocol");

/// A folder with the crate's experiment and campaign.
fn workdir() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in ["line.toml", "campaign.toml"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
        std::fs::copy(source, folder.path().join(file)).unwrap();
    }
    folder
}

fn execute(folder: &TempDir, arguments: &str) -> Output {
    Command::new(PROGRAM).current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

#[track_caller]
fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn json(folder: &TempDir, arguments: &str) -> Value {
    serde_json::from_str(&stdout(execute(folder, &format!("{arguments} --json")))).unwrap()
}

#[track_caller]
fn assert_delivers_across_the_line(summary: &Value) {
    assert_eq!(summary["status"], "completed", "{summary}");
    assert_eq!(summary["pdr"], 1.0, "{summary}");
    assert_eq!(summary["hops_mean"], 3.0, "{summary}");
    // Each of four nodes sends an update every 0.75 to 1 s, for ten seconds.
    let updates = summary["counters"]["updates_sent"].as_u64().unwrap();
    assert!((36..=56).contains(&updates), "{summary}");
    assert_eq!(summary["mprs_mean"], Value::Null, "the protocol has no MPRs");
}

#[test]
fn the_protocol_delivers_across_the_line_in_the_simulator() {
    let summary = json(&workdir(), "run line.toml");
    assert_delivers_across_the_line(&summary);
    assert_eq!(summary["control"]["packets"], summary["counters"]["updates_sent"]);
}

#[test]
fn the_protocol_delivers_across_the_line_on_local_agents() {
    assert_delivers_across_the_line(&json(&workdir(), "run line.toml --on local"));
}

#[test]
fn the_protocol_delivers_across_the_line_on_agents_that_joined_a_controller() {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fleet.sh");
    let folder = workdir();
    // Every process that the script starts ends with its PID namespace.
    let namespaces =
        ["--user", "--map-root-user", "--net", "--pid", "--kill-child", "--mount-proc"];
    let mut unshare = Command::new("unshare");
    unshare.current_dir(&folder).args(namespaces).arg("bash").arg(script).arg(PROGRAM);
    let summary = serde_json::from_str(&stdout(unshare.output().unwrap())).unwrap();
    assert_delivers_across_the_line(&summary);
}

#[test]
fn routes_expire_when_a_link_is_cut() {
    let folder = workdir();
    let experiment = std::fs::read_to_string(folder.path().join("line.toml")).unwrap();
    let cut = "[[event]]\nat = \"5s\"\naction = \"link-down\"\nnodes = [1, 2]\n";
    std::fs::write(folder.path().join("cut.toml"), experiment + cut).unwrap();
    let summary = json(&folder, "run cut.toml --set duration=20s");
    assert_eq!(summary["pdr"], 0.0);
    // Each node loses its routes to the two nodes beyond the cut.
    assert_eq!(summary["counters"]["routes_expired"], 8);
}

#[test]
fn a_campaign_sweeps_the_protocols_parameter_and_reports_its_counter() {
    let results = json(&workdir(), "campaign campaign.toml");
    let updates = |point: usize| results["points"][point]["counters.updates_sent"]["mean"].as_f64();
    let ratio = updates(0).unwrap() / updates(1).unwrap();
    assert!(
        (3.5..4.5).contains(&ratio),
        "a quarter of the interval gave {ratio} times the updates"
    );
    assert_eq!(results["points"][0]["pdr"]["mean"], 1.0);
}

#[test]
fn the_selector_works_with_olsr_and_olsrv2() {
    for name in ["olsr", "olsrv2"] {
        let protocol = format!("--set protocol.name={name} --set protocol.mpr_selector=hubs");
        let timers = "--set protocol.hello_interval=250ms --set protocol.tc_interval=500ms";
        let summary = json(&workdir(), &format!("run line.toml {protocol} {timers}"));
        assert_eq!(summary["pdr"], 1.0, "{name}");
        assert_eq!(summary["mprs_mean"], 2.0, "{name}: the two inner nodes are the relays");
    }
}

#[test]
fn the_protocols_packets_are_decoded() {
    let folder = workdir();
    json(&folder, "run line.toml --pcap");
    stdout(execute(&folder, "export 1 --format pcapng --out frames.pcapng"));
    let lines = stdout(execute(&folder, "decode frames.pcapng --json"));
    let last: Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    assert_eq!(last["protocol"], "distance-vector");
    assert_eq!(last["name"], "UPDATE");
    assert_eq!(last["body"]["routes"].as_array().unwrap().len(), 4);
}

#[test]
fn the_catalog_lists_the_protocol_the_selector_and_their_parameters() {
    let catalog = stdout(execute(&workdir(), "protocols"));
    for name in ["distance-vector", "update_interval", "hubs", "hubs_cap"] {
        assert!(catalog.split_whitespace().any(|word| word == name), "{name} is missing");
    }
}

#[test]
fn invalid_settings_are_errors_and_other_protocols_settings_are_warnings() {
    let folder = workdir();
    let invalid = execute(&folder, "check line.toml --set protocol.route_timeout=500ms");
    assert_eq!(invalid.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&invalid.stderr).contains("longer than `update_interval`"));

    for setting in ["hello_interval=1s", "ipv6=true"] {
        let summary = json(&folder, &format!("run line.toml --set protocol.{setting}"));
        assert_eq!(summary["pdr"], 1.0);
        assert!(summary["warnings"].to_string().contains("has no effect"), "{setting}");
    }
}
