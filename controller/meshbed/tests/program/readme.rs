//! The README's commands do what it says, when they are followed in order.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::workdir::{Workdir, wait_until};

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// The arguments of each meshbed command in the README, up to the first comparison.
fn commands() -> Vec<String> {
    let readme = std::fs::read_to_string(format!("{REPOSITORY}/README.md")).unwrap();
    let arguments = |line: &str| {
        let line = line.strip_prefix("cargo run --release -- ").or(line.strip_prefix("meshbed "))?;
        Some(line.split('#').next()?.replace("testbeds/", &format!("{REPOSITORY}/testbeds/")))
    };
    let mut commands: Vec<String> = readme.lines().filter_map(arguments).collect();
    commands.truncate(commands.iter().position(|line| line.starts_with("compare")).unwrap() + 1);
    commands
}

#[test]
fn the_first_comparison_is_of_the_two_walks_and_not_of_the_demo() {
    let workdir = Workdir::new("");
    let mut comparison = Value::Null;
    for line in commands() {
        if line.starts_with("demo") {
            let mut demo = workdir.spawn(&format!("{line} --listen 127.0.0.1:0"));
            let url = demo.printed_url();
            wait_until("the demo has a run", || crate::api::get(&url, "/runs") != json!([]));
            demo.stop_with(Signal::SIGINT);
        } else if line.starts_with("run") {
            workdir.stdout(&format!("{line} --set nodes.count=12"));
        } else {
            comparison = workdir.json(&line);
        }
    }
    let runs = comparison["runs"].as_array().unwrap();
    let compared: Vec<_> = runs.iter().map(|run| json!([run["name"], run["protocol"]])).collect();
    assert_eq!(compared, [json!(["walk", "olsr"]), json!(["walk", "etm"])]);
}
