//! Nothing is lost when a process is killed, a cable is pulled or a disk is full.

use std::io::Write;
use std::net::TcpStream;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::bench::{Bench, LINE, Running, number, signal, stdout_of, wait_until};
use crate::site::{DEVICES, Site, TRIAL};

/// Every node has each second's sample, and every packet was sent: there is no gap. Nothing that a
/// table would take twice is there twice.
#[track_caller]
fn assert_whole(site: &Site, summary: &Value) {
    assert_eq!(
        (&summary["status"], &summary["missing_nodes"]),
        (&json!("completed"), &json!([])),
        "{summary}"
    );
    let rows = |table: &str| -> Vec<Value> {
        let line =
            format!("export 1 --format jsonl --table {table} --out - --controller localhost:8077");
        stdout_of(&mut site.command(&line))
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    assert_eq!(rows("samples").len(), DEVICES * (number(&summary["duration_s"]) as usize + 1));
    assert!(rows("packets").iter().all(|packet| packet["sent_us"].is_u64()));
    let routes: Vec<String> = rows("route_changes").iter().map(Value::to_string).collect();
    assert_eq!(routes.iter().collect::<std::collections::HashSet<_>>().len(), routes.len());
    assert!(number(&summary["pdr"]) > 0.5, "{summary}");
}

/// Starts a run whose relay loses the controller at once, and returns when the run has given up on it.
fn lose_the_relay(site: &Site) {
    let run = site.start("", 0);
    site.plug(1, false);
    let output = run.finish();
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &summary["missing_nodes"]),
        (Some(1), &json!(["1"])),
        "{summary}"
    );
    assert!(summary["error"].as_str().unwrap().contains("meshbed import"));
}

/// A launcher that gives its program a small disk of its own at `small`.
const SMALL_DISK: [&str; 6] = [
    "unshare",
    "--mount",
    "sh",
    "-c",
    "mkdir -p small; mount -t tmpfs -o size=4m small small; cp meshbed.secrets small; exec \"$@\"",
    "sh",
];

/// Fills the disk of a process that [`SMALL_DISK`] started. Removing the file gives the room back.
fn fill_the_disk(process: &Running) -> String {
    let path = format!("/proc/{}/cwd/small/ballast", process.id());
    let error = std::fs::write(&path, vec![1; 5 << 20]).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
    path
}

#[test]
#[ignore = "needs ip"]
fn a_node_that_is_cut_off_for_the_whole_run_plays_on_and_completes_it_when_it_returns() {
    let site = Site::new(TRIAL);
    let _server = site.serve_by(&[], "--grace 1");
    let _agents = site.agents();
    lose_the_relay(&site);
    assert!(
        site.ask("fleet status").as_array().unwrap().iter().all(|agent| agent["busy"] == false)
    );

    site.plug(1, true);
    assert_whole(&site, &site.wait_for_status("completed"));
    wait_until("the spool is empty", || site.spool_files(1).is_empty());
}

#[test]
#[ignore = "needs ip"]
fn the_spool_of_a_node_that_never_returns_can_be_imported_any_number_of_times() {
    let site = Site::new(TRIAL);
    let _server = site.serve_by(&[], "--grace 1");
    let mut agents = site.agents();
    lose_the_relay(&site);
    assert!(agents.remove(1).end_with(Signal::SIGTERM).status.success());

    let line = format!("import {}", site.spool_files(1)[0].display());
    let (first, second) = (site.rig.bench.json(&line), site.ask(&line));
    assert!(number(&first[0]["added"]) > 5.0, "{first}");
    assert_eq!((&second[0]["added"], &second[0]["node"]), (&json!(0), &json!("1")));
    assert_whole(&site, &site.ask("show 1"));
    let (code, error) = site.rig.bench.refusal("import x.toml");
    assert!(code == 2 && error.contains("x.toml: this is not a meshbed spool"), "{error}");
}

#[test]
#[ignore = "needs ip"]
fn a_killed_controller_keeps_what_it_acknowledged_and_takes_the_run_up_again() {
    let site = Site::new(&TRIAL.replace("\"6s\"", "\"10s\""));
    let server = site.serve();
    // These agents forget what was acknowledged, so it can come from nowhere but the database.
    let _agents: Vec<Running> =
        (0..DEVICES).map(|host| site.agent_by(host, &[], "--join-file join")).collect();
    site.wait_for_free(DEVICES);
    let _run = site.start("", 2);
    server.end_with(Signal::SIGKILL);
    let meanwhile = site.rig.bench.json("show 1");
    assert!(
        meanwhile["status"] == "interrupted" && number(&meanwhile["elapsed_s"]) >= 2.0,
        "{meanwhile}"
    );

    let server = site.serve();
    assert_whole(&site, &site.wait_for_status("completed"));
    let log = String::from_utf8(server.end_with(Signal::SIGTERM).stderr).unwrap();
    assert!(log.contains("Run 1 went on without a controller"), "{log}");
}

#[test]
#[ignore = "needs ip"]
fn a_run_that_ended_while_the_controller_was_dead_completes_when_its_agents_come_back() {
    let site = Site::new(TRIAL);
    let server = site.serve();
    let _agents = site.agents();
    let _run = site.start("", 0);
    server.end_with(Signal::SIGKILL);
    wait_until("the nodes have finished", || {
        (0..DEVICES).all(|host| site.rig.sh(host, "ip route show proto 77").is_empty())
    });
    let _server = site.serve();
    assert_whole(&site, &site.wait_for_status("completed"));
}

/// Kills the source's agent in the middle of a write, and starts it again by way of `launcher`.
fn kill_the_source(site: &Site, launcher: &[&str], has_controller: bool) -> Value {
    let _server = site.serve();
    let mut agents = site.agents();
    let run = site.start("--set duration=12s", 3);
    site.plug(0, has_controller);
    agents.remove(0).end_with(Signal::SIGKILL);
    assert!(site.rig.sh(0, "ip route show proto 77").contains("10.77.0.3 via"));
    let mut spool = std::fs::File::options().append(true).open(&site.spool_files(0)[0]).unwrap();
    spool.write_all(&[200, 0, 0, 0, 1, 2, 3, 4, 5]).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(500));

    let torn = spool.metadata().unwrap().len();
    let _agent = site.agent_by(0, launcher, "--join-file join --spool spool");
    wait_until("it writes again", || spool.metadata().unwrap().len() > torn);
    site.plug(0, true);
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(
        (&summary["status"], &summary["testbed"]["outages"]),
        (&json!("completed"), &json!(1)),
        "{summary}"
    );
    let bench = &site.rig.bench;
    let [out_us, back_us] = ["outage", "resumed"]
        .map(|kind| bench.one::<u64>(&format!("SELECT t_us FROM events WHERE kind = '{kind}'")));
    assert!(back_us - out_us >= 500_000, "{out_us} {back_us}");
    let count = |condition: &str| {
        bench.one::<u64>(&format!("SELECT count(*) FROM packets WHERE {condition}"))
    };
    assert!(count(&format!("due_us > {back_us} AND delay_us BETWEEN -100000 AND 1000000")) > 0);
    assert!(count("loss_cause = 'dead_node'") >= 9);
    assert_eq!(count("sent_us IS NULL AND received_us IS NULL AND loss_cause IS NULL"), 0);
    let falls = "SELECT count(*) FROM (SELECT control_bytes - lag(control_bytes) OVER (ORDER BY t_us) AS step
                                       FROM samples WHERE node = 0) WHERE step < 0";
    assert_eq!(bench.one::<u64>(falls), 0);
    assert_eq!(site.rig.sh(0, "ip route show proto 77; nft list tables"), "");
    summary["warnings"].clone()
}

#[test]
#[ignore = "needs ip and nft"]
fn a_killed_agent_takes_its_run_up_again_without_the_controller_and_the_outage_shows() {
    let warnings = kill_the_source(&Site::new(TRIAL), &[], false).to_string();
    assert!(
        warnings.contains("node 0 was out from") && warnings.contains("its agent was killed"),
        "{warnings}"
    );
}

#[test]
#[ignore = "needs ip and nft"]
fn a_device_that_lost_its_power_and_its_clock_is_told_the_time_and_goes_on() {
    let site = Site::new(TRIAL);
    site.rig.bench.write("boot_id", "another boot\n");
    // The monotonic clock starts again from nearly 0, later than the run did.
    let reboot = "mount --bind boot_id /proc/sys/kernel/random/boot_id; exec \"$@\"";
    let offset = format!("--monotonic=-{}", meshbed_agent::monotonic_us() / 1_000_000 + 2);
    let warnings = kill_the_source(
        &site,
        &["unshare", "--mount", "--time", &offset, "sh", "-c", reboot, "sh"],
        true,
    )
    .to_string();
    assert!(warnings.contains("its device restarted"), "{warnings}");
}

#[test]
#[ignore = "needs ip"]
fn an_agent_whose_disk_fills_says_so_and_loses_nothing_and_refuses_the_next_run() {
    let site = Site::new(TRIAL);
    let _server = site.serve();
    let agents = [
        site.agent_by(0, &SMALL_DISK, "--join-file join --spool small"),
        site.agent(1),
        site.agent(2),
    ];
    site.wait_for_free(DEVICES);
    let run = site.start("--pcap", 0);
    fill_the_disk(&agents[0]);
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_whole(&site, &summary);
    assert!(summary["warnings"].to_string().contains("No space left on device"), "{summary}");

    site.wait_for_free(DEVICES);
    wait_until("the spool is empty", || {
        std::fs::read_dir(format!("/proc/{}/cwd/small/0", agents[0].id())).unwrap().count() == 0
    });
    fill_the_disk(&agents[0]);
    let refused =
        site.command("run x.toml --on fleet --controller localhost:8077").output().unwrap();
    let error = String::from_utf8(refused.stderr).unwrap();
    assert!(error.contains("node 0 cannot prepare: cannot write to the spool"), "{error}");
}

#[test]
#[ignore = "needs ip"]
fn a_controller_whose_disk_fills_acknowledges_nothing_and_gets_it_all_once_there_is_room() {
    let site = Site::new(TRIAL);
    let server = site.serve_by(&SMALL_DISK, "--db small/meshbed.db --grace 1");
    let _agents = site.agents();
    let _run = site.start("", 0);
    let ballast = fill_the_disk(&server);
    wait_until("the nodes have finished", || {
        (0..DEVICES).all(|host| site.rig.sh(host, "ip route show proto 77").is_empty())
    });
    assert!(number(&site.ask("show 1")["elapsed_s"]) < 6.0);
    assert_eq!(site.spool_files(0).len(), 1);

    std::fs::remove_file(ballast).unwrap();
    assert_whole(&site, &site.wait_for_status("completed"));
    let log = String::from_utf8(server.end_with(Signal::SIGTERM).stderr).unwrap();
    assert!(log.contains("disk is full"), "{log}");
}

#[test]
#[ignore = "needs ip"]
fn a_cancelled_run_frees_a_frozen_device_and_its_new_agent_replaces_the_stale_stream() {
    let site = Site::new(TRIAL);
    let _server = site.serve();
    let mut agents = site.agents();
    let run = site.start("--set duration=1h", 1);
    // No packet tells the controller that this stream has died.
    signal(agents[2].id(), Signal::SIGSTOP);
    site.rig.sh(2, "ip link set eth0 down");
    agents.pop().unwrap().end_with(Signal::SIGKILL);
    site.ask("cancel 1");
    assert_eq!(run.finish().status.code(), Some(1));
    site.wait_for_free(DEVICES);

    site.rig.sh(
        2,
        "ip address flush dev eth0; ip link set eth0 up; ip address add 192.168.77.99/24 dev eth0",
    );
    let agent = site.agent(2);
    // It takes its run up again, and is told that this is over.
    wait_until("the spool is empty", || site.spool_files(2).is_empty());
    assert_eq!(site.ask("run x.toml --on fleet --set duration=3s")["status"], "completed");
    assert_eq!(
        site.rig.bench.one::<u32>("SELECT process_id FROM nodes WHERE run = 2 AND node = 2"),
        agent.id()
    );
}

#[test]
fn clients_that_stop_reading_or_never_finish_asking_hold_up_no_run() {
    let bench = Bench::new(LINE);
    bench.text(
        "run x.toml --pcap --set duration=300s --set traffic.stop=300s --set traffic.size=1400",
    );
    let (_server, url) = bench.serve();
    let requests = [
        "GET /api/v1/runs/1/export?format=pcapng HTTP/1.1\r\nHost: localhost\r\n\r\n",
        "GET /api/v1/ru",
    ];
    let stalled = requests.repeat(3).into_iter().map(|request| {
        let mut stream = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    });
    let _stalled: Vec<TcpStream> = stalled.collect();
    let summary =
        bench.json(&format!("run x.toml --on local --set duration=5s --controller {url}"));
    assert_eq!((&summary["status"], &summary["elapsed_s"]), (&json!("completed"), &json!(5.0)));
    // No reader is left in the database, which would keep its log from being folded in.
    wait_until("the log is folded in", || bench.one::<u32>("PRAGMA wal_checkpoint(TRUNCATE)") == 0);
}
