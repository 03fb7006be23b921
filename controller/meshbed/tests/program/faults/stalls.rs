//! A node that its host does not run for a while, or whose link outruns the modelled radio, disturbs the
//! run. The machine may stall too, so these tests allow further disturbances.

mod daemon_routes;

use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::workdir::{PROGRAM, Process, Workdir, is_alive, number, signal, wait_until};

/// Node 0 sends to node 2 through node 1. Node 3 is out of everyone's range.
const EXPERIMENT: &str = r#"duration = 9
nodes.count = 4
protocol = { hello_interval = "200ms", hello_validity = "1500ms", tc_interval = "400ms", tc_validity = "3s" }
mobility.positions = [[0, 0], [200, 0], [400, 0], [9000, 0]]
traffic = [{ from = 0, to = 2, rate = 20, size = 100, start = 2 }]
"#;

fn start(experiment: &str, flags: &str) -> (Workdir, Process) {
    let workdir = Workdir::new(experiment);
    workdir.write("node.toml", r#"daemon.idle = { command = ["sh", "-c", "sleep 600 & echo $! > {address}; wait"], port = 1 }"#);
    let run = workdir.spawn(&format!("run x.toml --on local --json {flags}"));
    (workdir, run)
}

fn agent(workdir: &Workdir, node: u32) -> u32 {
    workdir.query_one(&format!("SELECT process_id FROM nodes WHERE node = {node}"))
}

fn stop_for(process_id: u32, milliseconds: u64) {
    signal(process_id, Signal::SIGSTOP);
    sleep(Duration::from_millis(milliseconds));
    signal(process_id, Signal::SIGCONT);
}

#[track_caller]
fn summary_of(run: Process) -> Value {
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(summary["status"], "completed", "{summary}");
    summary
}

#[track_caller]
fn assert_disturbed(summary: &Value, words: &str) {
    assert_eq!(summary["disturbed"], true, "{summary}");
    assert!(summary["warnings"].to_string().contains(words), "{summary}");
}

/// The start and the end of a node's longest stall, in microseconds.
fn longest_stall(workdir: &Workdir, node: u32) -> [u64; 2] {
    ["t_us", "t_us + CAST(CAST(detail AS REAL) * 1e6 AS INTEGER)"].map(|column| {
        workdir.query_one(&format!(
            "SELECT {column} FROM events WHERE kind = 'stall' AND node = {node}
             ORDER BY CAST(detail AS REAL) DESC LIMIT 1"
        ))
    })
}

#[test]
fn a_stopped_relay_disturbs_the_run_and_has_no_samples_for_that_time() {
    let (workdir, run) = start(EXPERIMENT, "--set duration=14s");
    workdir.wait_for_second(2);
    stop_for(agent(&workdir, 1), 8000);
    let summary = summary_of(run);
    assert_disturbed(&summary, "node 1: stalled for ");
    assert!(number(&summary["testbed"]["stall_s"]) > 7.7, "{summary}");
    assert!(summary["control"]["bytes"].is_u64(), "{summary}");
    let [from_us, until_us] = longest_stall(&workdir, 1);
    assert!(until_us - from_us > 7_700_000);
    let invented = format!(
        "SELECT count(*) FROM samples WHERE node = 1 AND t_us BETWEEN {from_us} AND {until_us} - 1000"
    );
    assert_eq!(workdir.query_one::<u32>(&invented), 0);
}

#[test]
fn packets_that_wait_for_a_stopped_destination_keep_their_real_delay() {
    let (workdir, run) = start(EXPERIMENT, "");
    workdir.wait_for_second(3);
    stop_for(agent(&workdir, 2), 1200);
    let summary = summary_of(run);
    assert_disturbed(&summary, "node 2: stalled for ");
    let [from_us, until_us] = longest_stall(&workdir, 2);
    let arrived_in_stall = format!(
        "SELECT count(*) FROM packets WHERE due_us > {from_us} AND received_us < {until_us} - 100000"
    );
    assert!(workdir.query_one::<u32>(&arrived_in_stall) > 0);
    assert_eq!(workdir.query_one::<u32>("SELECT count(*) FROM packets WHERE delay_us < 0"), 0);
}

#[test]
#[ignore = "needs faketime"]
fn a_wall_clock_that_differs_from_the_kernels_gives_no_negative_delay() {
    let workdir = Workdir::new(EXPERIMENT);
    let mut faketime = workdir.tool("faketime");
    faketime.env("FAKETIME_FORCE_MONOTONIC_FIX", "0");
    faketime.args(["-m", "--exclude-monotonic", "-f", "+0.05", PROGRAM]);
    summary_of(Process::spawn(faketime.args("run x.toml --on local --json".split(' '))));
    assert!(workdir.query_one::<i64>("SELECT min(delay_us) FROM packets") >= 0);
}

#[test]
fn a_stopped_source_loses_its_packets_to_the_testbed_and_sends_no_burst() {
    let (workdir, run) = start(EXPERIMENT, "");
    workdir.wait_for_second(3);
    stop_for(agent(&workdir, 0), 1200);
    let summary = summary_of(run);
    assert_disturbed(&summary, "node 0: stalled for ");
    assert!(number(&summary["losses"]["testbed"]) >= 22.0, "{summary}");
    let [from_us, until_us] = longest_stall(&workdir, 0);
    let sent = format!(
        "SELECT count(sent_us) FROM packets WHERE due_us BETWEEN {from_us} AND {until_us} - 1000"
    );
    assert_eq!(workdir.query_one::<u32>(&sent), 0);
}

#[test]
fn half_a_second_is_detected_on_a_node_with_nothing_to_do() {
    let (workdir, run) = start("duration = 5\nnodes.count = 2\nprotocol.hello_interval = 60", "");
    workdir.wait_for_second(1);
    // Just after a report, the node's next sample is most of a second away.
    stop_for(agent(&workdir, 1), 500);
    assert_disturbed(&summary_of(run), "node 1: stalled for ");
}

#[test]
fn a_destination_that_is_stopped_across_the_end_still_counts_what_arrived() {
    let flags = "--set duration=6s --set traffic.rate=50 --set protocol.hello_validity=30s";
    let (workdir, run) = start(EXPERIMENT, flags);
    workdir.wait_for_second(3);
    stop_for(agent(&workdir, 2), 4000);
    assert_disturbed(&summary_of(run), "until after the end");
    // More than a hundred packets wait in the socket. Each is read, up to the last that was sent.
    let unread = "SELECT count(*) FROM packets
                  WHERE sent_us BETWEEN 4000000 AND 5900000 AND received_us IS NULL";
    assert_eq!(workdir.query_one::<u32>(unread), 0);
}

#[test]
fn a_stopped_daemon_disturbs_the_run_even_if_a_script_started_it() {
    let experiment =
        "duration = 6\nnodes.count = 3\nprotocol = { name = 'external', daemon = 'idle' }";
    let (workdir, run) = start(experiment, "--config node.toml");
    workdir.wait_for_second(1);
    let daemon = |address: &str| {
        let read = || std::fs::read_to_string(workdir.path(address)).ok()?.trim().parse().ok();
        wait_until("the daemon has started", || read().is_some());
        read().unwrap()
    };
    let never_continued: u32 = daemon("10.77.0.3");
    signal(never_continued, Signal::SIGSTOP);
    stop_for(daemon("10.77.0.2"), 1500);
    let summary = summary_of(run);
    assert_disturbed(&summary, "node 1: its routing daemon stalled for ");
    assert_disturbed(&summary, "node 2: its routing daemon stalled for ");
    wait_until("the daemon is gone", || !is_alive(never_continued));
}

#[test]
fn traffic_beyond_the_modelled_rate_disturbs_the_run_and_costs_no_more_than_a_busy_radio() {
    let (workdir, run) = start(
        r#"duration = 6
        nodes.count = 2
        protocol.hello_interval = "200ms"
        radio.rate = "1Mbps"
        mobility.model = "line"
        traffic = [{ from = 0, to = 1, rate = 1000, size = 1400, start = 1 }]"#,
        "",
    );
    let summary = summary_of(run);
    assert_disturbed(&summary, "more airtime than the modelled radio has");
    let watts = "SELECT max(watts) FROM (
                     SELECT (energy_j - lag(energy_j) OVER node) * 1e6 / (t_us - lag(t_us) OVER node) AS watts
                     FROM samples WINDOW node AS (PARTITION BY node ORDER BY t_us))";
    // The default radio draws 0.819 W when idle, and 1.14 W while it sends.
    let peak_w: f64 = workdir.query_one(watts);
    assert!((1.0..=1.14).contains(&peak_w), "{peak_w}");
}
