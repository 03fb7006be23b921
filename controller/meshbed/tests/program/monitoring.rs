//! `/metrics`, `/healthz` and logs, with the load benchmark's fake agents as the fleet.

// Only the benchmark uses some parts of these modules.
#![allow(dead_code)]

#[path = "../../benches/load/fake_agent.rs"]
mod fake_agent;
#[path = "../../benches/load/load_run.rs"]
mod load_run;
#[path = "../../benches/load/reports.rs"]
mod reports;
#[path = "../../benches/load/server.rs"]
mod server;

use std::fs::File;

use serde_json::{Value, json};

use self::fake_agent::Pace;
use self::load_run::LoadRun;
use self::server::Server;
use crate::api::{post, request};
use crate::workdir::{PROGRAM, Process, Workdir, stdout_of, wait_until};

/// More agents than the controller probes for their clocks in one group, each with a backlog of
/// long messages.
const BACKLOGS: LoadRun =
    LoadRun { agents: 40, seconds: 60, pace: Pace::Backlog, dashboard: false };

#[track_caller]
fn wait_for_health(url: &str, code: u16, status: &str) {
    let wanted = (code, json!({ "status": status }));
    wait_until(status, || request("GET", &format!("{url}/healthz"), &[], "") == wanted);
}

#[test]
fn backlogs_are_stored_completely_and_show_in_the_metrics_and_the_log() {
    let server = Server::start("info").unwrap();
    assert_eq!(server.metric("meshbed_records_total").unwrap(), 0.0);
    let records: u64 = BACKLOGS.run(&server).unwrap().iter().map(|stats| stats.records).sum();

    let metric = |name| server.metric(name).unwrap();
    wait_until("the agents have left", || metric("meshbed_agents{state=\"away\"}") == 40.0);
    assert_eq!(metric("meshbed_records_total"), records as f64);
    assert_eq!(metric("meshbed_queued_records"), 0.0);
    assert_eq!(metric("meshbed_runs{status=\"completed\"}"), 1.0);
    assert!(metric("meshbed_commit_latency_seconds_count") >= 40.0);
    assert!(metric("meshbed_database_bytes") + metric("meshbed_database_log_bytes") > 500e3);
    assert!(metric("process_resident_memory_bytes") > 1e6);

    let log = server.log().unwrap();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let has = |message: &str, field: &str, value: Value| {
        lines.iter().any(|line| {
            line["message"] == message && line[field] == value && line["level"] == "INFO"
        })
    };
    assert!(has("an agent has joined", "agent", json!("39")), "{log}");
    assert!(has("a run has ended", "run", json!(1)), "{log}");
}

#[test]
fn live_reports_are_stored_completely_while_a_dashboard_polls() {
    let load_run = LoadRun { agents: 5, seconds: 2, pace: Pace::Live, dashboard: true };
    let all_stats = load_run.run(&Server::start("warn").unwrap()).unwrap();
    assert!(all_stats.iter().all(|stats| stats.reports.len() == 3));
}

#[test]
fn a_survey_lists_what_each_device_heard_and_rejects_too_many() {
    let server = Server::start("warn").unwrap();
    let (destination, runtime) =
        (server.destination().unwrap(), tokio::runtime::Runtime::new().unwrap());
    runtime.spawn(async move { fake_agent::run(&destination, 257, Pace::Live).await });
    server.wait_for("meshbed_agents{state=\"free\"}", 257).unwrap();

    let (status, rejection) = post(&server.url, "/fleet/survey", json!({}));
    assert_eq!(status, 400);
    assert!(rejection["error"].as_str().unwrap().contains("at most 256 devices"));
    let (_, survey) = post(&server.url, "/fleet/survey", json!({ "devices": ["0", "1", "2"] }));
    let links = survey["links"].as_array().unwrap();
    let two_way: Vec<bool> = links.iter().map(|link| link["two_way"] == true).collect();
    assert_eq!(two_way, [true, false, true, true, false, true], "{survey}");
}

#[test]
fn the_health_route_reports_a_locked_and_a_deleted_database() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    wait_for_health(&url, 200, "ok");
    let other = rusqlite::Connection::open(workdir.path("meshbed.db")).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    wait_for_health(&url, 503, "database_locked");
    drop(other);
    wait_for_health(&url, 200, "ok");
    std::fs::remove_file(workdir.path("meshbed.db")).unwrap();
    wait_for_health(&url, 503, "database_failing");
}

#[test]
fn the_health_route_reports_a_full_disk_until_there_is_space() {
    let workdir = Workdir::new("");
    let script = "mkdir small && mount -t tmpfs -o size=24m small small && \
                  exec \"$0\" serve --listen 127.0.0.1:0 --grpc unix:grpc --db small/meshbed.db";
    let launcher = ["--user", "--map-root-user", "--mount", "sh", "-c", script, PROGRAM];
    let mut server = Process::spawn(workdir.tool("unshare").args(launcher));
    let url = server.printed_url();
    wait_for_health(&url, 200, "ok");
    let filler = format!("/proc/{}/cwd/small/filler", server.id());
    std::fs::write(&filler, vec![1; 25 << 20]).unwrap_err();
    wait_for_health(&url, 503, "disk_full");
    std::fs::remove_file(filler).unwrap();
    wait_for_health(&url, 200, "ok");
}

#[test]
fn agents_log_as_json_too() {
    let workdir = Workdir::new("duration = 1\nnodes.count = 2\nmobility.model = 'line'");
    let settings = [("MESHBED_LOG", "info"), ("MESHBED_LOG_FORMAT", "json")];
    let output = workdir.command("run x.toml --on local").envs(settings).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    let mut lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    assert!(
        lines.any(|line| line["message"] == "joined the controller" && line["agent"].is_string()),
        "{log}"
    );
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let (workdir, server) = (Workdir::new(""), Server::start("warn").unwrap());
    BACKLOGS.run(&server).unwrap();
    workdir.write("metrics", &server.get("/metrics").unwrap());
    let metrics = File::open(workdir.path("metrics")).unwrap();
    assert_eq!(stdout_of(workdir.tool("promtool").args(["check", "metrics"]).stdin(metrics)), "");
}
