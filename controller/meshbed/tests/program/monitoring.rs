//! `/metrics`, `/healthz` and logs, with the load benchmark's stand-ins as the fleet.

// The benchmark uses the rest of them.
#![allow(dead_code)]

#[path = "../../benches/load/reports.rs"]
mod reports;
#[path = "../../benches/load/server.rs"]
mod server;
#[path = "../../benches/load/stand_in.rs"]
mod stand_in;
#[path = "../../benches/load/trial.rs"]
mod trial;

use std::fs::File;

use serde_json::{Value, json};

use self::server::Server;
use self::stand_in::Pace;
use self::trial::Trial;
use crate::api::{post, request};
use crate::bench::{Bench, PROGRAM, Running, stdout_of, wait_until};

/// More agents than have their clocks measured in one lane, each with a backlog of long messages.
const BACKLOGS: Trial = Trial { agents: 40, seconds: 60, pace: Pace::Backlog, dashboard: false };

#[track_caller]
fn wait_for_health(url: &str, code: u16, status: &str) {
    let wanted = (code, json!({ "status": status }));
    wait_until(status, || request("GET", &format!("{url}/healthz"), &[], "") == wanted);
}

#[test]
fn backlogs_are_stored_whole_and_the_metrics_and_the_log_tell_of_them() {
    let server = Server::start("info").unwrap();
    assert_eq!(server.metric("meshbed_records_total").unwrap(), 0.0);
    let records: u64 = BACKLOGS.play(&server).unwrap().iter().map(|account| account.records).sum();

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
fn live_reports_are_stored_whole_beside_a_dashboard() {
    let trial = Trial { agents: 5, seconds: 2, pace: Pace::Live, dashboard: true };
    let accounts = trial.play(&Server::start("warn").unwrap()).unwrap();
    assert!(accounts.iter().all(|account| account.reports.len() == 3));
}

#[test]
fn a_survey_lists_what_each_device_heard_and_refuses_too_many() {
    let server = Server::start("warn").unwrap();
    let (destination, runtime) =
        (server.destination().unwrap(), tokio::runtime::Runtime::new().unwrap());
    runtime.spawn(async move { stand_in::play(&destination, 257, Pace::Live).await });
    server.wait_for("meshbed_agents{state=\"free\"}", 257).unwrap();

    let (status, refusal) = post(&server.url, "/fleet/survey", json!({}));
    assert!(status == 400 && refusal["error"].as_str().unwrap().contains("at most 256 devices"));
    let (_, survey) = post(&server.url, "/fleet/survey", json!({ "devices": ["0", "1", "2"] }));
    let links = survey["links"].as_array().unwrap();
    let two_way: Vec<bool> = links.iter().map(|link| link["two_way"] == true).collect();
    assert_eq!(two_way, [true, false, true, true, false, true], "{survey}");
}

#[test]
fn the_health_route_tells_a_locked_and_a_lost_database() {
    let bench = Bench::new("");
    let (_server, url) = bench.serve();
    wait_for_health(&url, 200, "ok");
    let other = rusqlite::Connection::open(bench.path("meshbed.db")).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    wait_for_health(&url, 503, "database_locked");
    drop(other);
    wait_for_health(&url, 200, "ok");
    std::fs::remove_file(bench.path("meshbed.db")).unwrap();
    wait_for_health(&url, 503, "database_failing");
}

#[test]
fn the_health_route_tells_a_full_disk_until_there_is_room() {
    let bench = Bench::new("");
    let script = "mkdir small && mount -t tmpfs -o size=24m small small && \
                  exec \"$0\" serve --listen 127.0.0.1:0 --grpc unix:grpc --db small/meshbed.db";
    let launcher = ["--user", "--map-root-user", "--mount", "sh", "-c", script, PROGRAM];
    let mut server = Running::spawn(bench.tool("unshare").args(launcher));
    let url = server.announced_url();
    wait_for_health(&url, 200, "ok");
    let ballast = format!("/proc/{}/cwd/small/ballast", server.id());
    std::fs::write(&ballast, vec![1; 25 << 20]).unwrap_err();
    wait_for_health(&url, 503, "disk_full");
    std::fs::remove_file(ballast).unwrap();
    wait_for_health(&url, 200, "ok");
}

#[test]
fn agents_log_as_json_too() {
    let bench = Bench::new("duration = 1\nnodes.count = 2\nmobility.model = 'line'");
    let settings = [("MESHBED_LOG", "info"), ("MESHBED_LOG_FORMAT", "json")];
    let output = bench.command("run x.toml --on local").envs(settings).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    let mut lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    assert!(
        lines.any(|line| line["message"] == "joined the controller" && line["agent"].is_string()),
        "{log}"
    );
}

#[test]
#[ignore = "needs promtool"]
fn prometheus_finds_no_fault_with_the_metrics() {
    let (bench, server) = (Bench::new(""), Server::start("warn").unwrap());
    BACKLOGS.play(&server).unwrap();
    bench.write("metrics", &server.get("/metrics").unwrap());
    let metrics = File::open(bench.path("metrics")).unwrap();
    assert_eq!(stdout_of(bench.tool("promtool").args(["check", "metrics"]).stdin(metrics)), "");
}
