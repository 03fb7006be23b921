//! Nothing is lost when a process is killed, a cable is pulled or a disk is full.

mod clocks;
mod mix;
mod spools;
mod stalls;

use std::io::Write;
use std::net::TcpStream;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::deployment::{DEVICES, Deployment, THREE_NODE_LINE};
use crate::workdir::{LINE, Process, Workdir, number, signal, stdout_of, wait_until};

/// Asserts that the run is complete: every node has a sample for each second, every packet was
/// sent, and no route change is stored twice.
#[track_caller]
fn assert_complete(deployment: &Deployment, summary: &Value) {
    assert_eq!(summary["status"], json!("completed"), "{summary}");
    assert_eq!(summary["missing_nodes"], json!([]), "{summary}");
    let rows = |table: &str| -> Vec<Value> {
        let line =
            format!("export 1 --format jsonl --table {table} --out - --controller localhost:8077");
        stdout_of(&mut deployment.command(&line))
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

/// Waits for a `meshbed run --json` to succeed, and returns the summary that it printed.
#[track_caller]
fn summary_of_successful(run: Process) -> Value {
    let output = run.finish();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Starts a run and cuts the relay off from the controller. Returns when the run has stopped
/// waiting for the relay's records.
fn disconnect_relay(deployment: &Deployment) {
    let run = deployment.start("", 0);
    deployment.set_management_link(1, false);
    let output = run.finish();
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1), "{summary}");
    assert_eq!(summary["missing_nodes"], json!(["1"]), "{summary}");
    assert!(summary["error"].as_str().unwrap().contains("meshbed import"));
}

/// A command prefix that mounts a private 4 MiB disk at `small` for its program.
const SMALL_DISK: [&str; 6] = [
    "unshare",
    "--mount",
    "sh",
    "-c",
    "mkdir -p small; mount -t tmpfs -o size=4m small small; cp meshbed.secrets small; exec \"$@\"",
    "sh",
];

/// Fills the disk of a process that [`SMALL_DISK`] started, and returns the file to remove to free it.
fn fill_the_disk(process: &Process) -> String {
    let path = format!("/proc/{}/cwd/small/filler", process.id());
    let error = std::fs::write(&path, vec![1; 5 << 20]).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
    path
}

#[test]
#[ignore = "needs ip"]
fn a_node_cut_off_for_the_whole_run_keeps_running_and_delivers_its_records_when_it_returns() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let _server = deployment.serve_with(&[], "--grace 1");
    let _agents = deployment.agents();
    disconnect_relay(&deployment);
    assert!(
        deployment
            .json("fleet status")
            .as_array()
            .unwrap()
            .iter()
            .all(|agent| agent["busy"] == false)
    );

    deployment.set_management_link(1, true);
    assert_complete(&deployment, &deployment.wait_for_status("completed"));
    wait_until("the spool is empty", || deployment.spool_files(1).is_empty());
}

#[test]
#[ignore = "needs ip"]
fn the_spool_of_a_node_that_never_returns_can_be_imported_any_number_of_times() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let _server = deployment.serve_with(&[], "--grace 1");
    let mut agents = deployment.agents();
    disconnect_relay(&deployment);
    assert!(agents.remove(1).stop_with(Signal::SIGTERM).status.success());

    let line = format!("import {}", deployment.spool_files(1)[0].display());
    let (first, second) = (deployment.network.workdir.json(&line), deployment.json(&line));
    assert!(number(&first[0]["added"]) > 5.0, "{first}");
    assert_eq!(second[0]["added"], json!(0));
    assert_eq!(second[0]["node"], json!("1"));
    assert_complete(&deployment, &deployment.json("show 1"));
    let (code, error) = deployment.network.workdir.failure("import x.toml");
    assert_eq!(code, 2, "{error}");
    assert!(error.contains("x.toml: this is not a meshbed spool"), "{error}");
}

#[test]
#[ignore = "needs ip"]
fn a_killed_controller_keeps_what_it_acknowledged_and_recovers_the_run() {
    let deployment = Deployment::new(&THREE_NODE_LINE.replace("\"6s\"", "\"10s\""));
    let server = deployment.serve();
    // These agents have no spool, so acknowledged records can come only from the database.
    let _agents: Vec<Process> =
        (0..DEVICES).map(|host| deployment.agent_with(host, &[], "--join-file join")).collect();
    deployment.wait_for_free(DEVICES);
    let run = deployment.start("", 2);
    server.stop_with(Signal::SIGKILL);
    let meanwhile = deployment.network.workdir.json("show 1");
    assert_eq!(meanwhile["status"], "interrupted", "{meanwhile}");
    assert!(number(&meanwhile["elapsed_s"]) >= 2.0, "{meanwhile}");

    let server = deployment.serve();
    assert_complete(&deployment, &summary_of_successful(run));
    let log = String::from_utf8(server.stop_with(Signal::SIGTERM).stderr).unwrap();
    assert!(log.contains("Run 1 continued while the controller was down"), "{log}");
}

#[test]
#[ignore = "needs ip"]
fn a_run_that_ended_while_the_controller_was_dead_completes_when_its_agents_come_back() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let server = deployment.serve();
    let _agents = deployment.agents();
    let run = deployment.start("", 0);
    server.stop_with(Signal::SIGKILL);
    wait_until("the nodes have finished", || {
        (0..DEVICES).all(|host| deployment.network.sh(host, "ip route show proto 77").is_empty())
    });
    let _server = deployment.serve();
    assert_complete(&deployment, &summary_of_successful(run));
}

#[test]
fn run_does_not_take_a_run_of_another_database_for_its_own_after_a_restart() {
    let workdir = Workdir::new(LINE);
    workdir.stdout("run x.toml --db other.db");
    let (server, url) = workdir.serve();
    let run =
        workdir.spawn(&format!("run x.toml --real-time --set duration=1h --controller {url}"));
    workdir.wait_for_second(1);
    server.stop_with(Signal::SIGKILL);
    let address = url.trim_start_matches("http://");
    let _server =
        workdir.spawn(&format!("serve --listen {address} --grpc unix:grpc --db other.db"));
    let output = run.finish();
    let error = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{error}");
    assert!(error.contains("the controller restarted with another database"), "{error}");
}

/// Kills the source's agent, damages the end of its spool as an interrupted write would, and
/// restarts the agent under the command prefix `launcher`. Returns the run's warnings.
fn kill_the_source(deployment: &Deployment, launcher: &[&str], has_controller: bool) -> Value {
    let _server = deployment.serve();
    let mut agents = deployment.agents();
    let run = deployment.start("--set duration=12s", 3);
    deployment.set_management_link(0, has_controller);
    agents.remove(0).stop_with(Signal::SIGKILL);
    assert!(deployment.network.sh(0, "ip route show proto 77").contains("10.77.0.3 via"));
    let mut spool =
        std::fs::File::options().append(true).open(&deployment.spool_files(0)[0]).unwrap();
    spool.write_all(&[200, 0, 0, 0, 1, 2, 3, 4, 5]).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(500));

    let torn = spool.metadata().unwrap().len();
    let _agent = deployment.agent_with(0, launcher, "--join-file join --spool spool");
    wait_until("the agent writes again", || spool.metadata().unwrap().len() > torn);
    deployment.set_management_link(0, true);
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(summary["status"], json!("completed"), "{summary}");
    assert_eq!(summary["testbed"]["outages"], json!(1), "{summary}");
    assert_eq!(summary["disturbed"], true, "{summary}");
    let workdir = &deployment.network.workdir;
    let [out_us, back_us] = ["outage", "resumed"].map(|kind| {
        workdir.query_one::<u64>(&format!("SELECT t_us FROM events WHERE kind = '{kind}'"))
    });
    assert!(back_us - out_us >= 500_000, "{out_us} {back_us}");
    let count = |condition: &str| {
        workdir.query_one::<u64>(&format!("SELECT count(*) FROM packets WHERE {condition}"))
    };
    assert!(count(&format!("due_us > {back_us} AND delay_us BETWEEN -100000 AND 1000000")) > 0);
    assert!(count("loss_cause = 'dead_node'") >= 9);
    assert_eq!(count("sent_us IS NULL AND received_us IS NULL AND loss_cause IS NULL"), 0);
    let decreases = "SELECT count(*) FROM (SELECT control_bytes - lag(control_bytes) OVER (ORDER BY t_us) AS step
                                       FROM samples WHERE node = 0) WHERE step < 0";
    assert_eq!(workdir.query_one::<u64>(decreases), 0);
    assert_eq!(deployment.network.sh(0, "ip route show proto 77; nft list tables"), "");
    summary["warnings"].clone()
}

#[test]
#[ignore = "needs ip and nft"]
fn a_killed_agent_resumes_its_run_without_the_controller_and_the_outage_is_reported() {
    let warnings = kill_the_source(&Deployment::new(THREE_NODE_LINE), &[], false).to_string();
    assert!(warnings.contains("node 0 was out from"), "{warnings}");
    assert!(warnings.contains("its agent was killed"), "{warnings}");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_rebooted_device_resynchronises_its_clock_and_resumes_its_run() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    deployment.network.workdir.write("boot_id", "another boot\n");
    // After a reboot the monotonic clock restarts near 0, so the run began before its zero.
    let reboot = "mount --bind boot_id /proc/sys/kernel/random/boot_id; exec \"$@\"";
    let offset = format!("--monotonic=-{}", meshbed_agent::monotonic_us() / 1_000_000 + 2);
    let warnings = kill_the_source(
        &deployment,
        &["unshare", "--mount", "--time", &offset, "sh", "-c", reboot, "sh"],
        true,
    )
    .to_string();
    assert!(warnings.contains("its device restarted"), "{warnings}");
}

#[test]
#[ignore = "needs ip"]
fn an_agent_whose_disk_fills_warns_and_loses_nothing_and_rejects_the_next_run() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let _server = deployment.serve();
    let agents = [
        deployment.agent_with(0, &SMALL_DISK, "--join-file join --spool small"),
        deployment.agent(1),
        deployment.agent(2),
    ];
    deployment.wait_for_free(DEVICES);
    let run = deployment.start("--pcap", 0);
    fill_the_disk(&agents[0]);
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_complete(&deployment, &summary);
    assert!(summary["warnings"].to_string().contains("No space left on device"), "{summary}");

    deployment.wait_for_free(DEVICES);
    wait_until("the spool is empty", || {
        std::fs::read_dir(format!("/proc/{}/cwd/small/0", agents[0].id())).unwrap().count() == 0
    });
    fill_the_disk(&agents[0]);
    let rejected =
        deployment.command("run x.toml --on fleet --controller localhost:8077").output().unwrap();
    let error = String::from_utf8(rejected.stderr).unwrap();
    assert!(error.contains("node 0 cannot prepare: cannot write to the spool"), "{error}");
}

#[test]
#[ignore = "needs ip"]
fn a_controller_whose_disk_fills_acknowledges_nothing_and_stores_everything_once_there_is_space() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let server = deployment.serve_with(&SMALL_DISK, "--db small/meshbed.db --grace 1");
    let _agents = deployment.agents();
    let _run = deployment.start("", 0);
    let filler = fill_the_disk(&server);
    wait_until("the nodes have finished", || {
        (0..DEVICES).all(|host| deployment.network.sh(host, "ip route show proto 77").is_empty())
    });
    assert!(number(&deployment.json("show 1")["elapsed_s"]) < 6.0);
    assert_eq!(deployment.spool_files(0).len(), 1);

    std::fs::remove_file(filler).unwrap();
    assert_complete(&deployment, &deployment.wait_for_status("completed"));
    let log = String::from_utf8(server.stop_with(Signal::SIGTERM).stderr).unwrap();
    assert!(log.contains("disk is full"), "{log}");
}

#[test]
#[ignore = "needs ip"]
fn a_cancelled_run_frees_a_frozen_device_and_its_new_agent_replaces_the_stale_stream() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let _server = deployment.serve();
    let mut agents = deployment.agents();
    let run = deployment.start("--set duration=1h", 1);
    // The link goes down first, so no packet tells the controller that this stream has died.
    signal(agents[2].id(), Signal::SIGSTOP);
    deployment.network.sh(2, "ip link set eth0 down");
    agents.pop().unwrap().stop_with(Signal::SIGKILL);
    deployment.json("cancel 1");
    assert_eq!(run.finish().status.code(), Some(1));
    deployment.wait_for_free(DEVICES);

    deployment.network.sh(
        2,
        "ip address flush dev eth0; ip link set eth0 up; ip address add 192.168.77.99/24 dev eth0",
    );
    let agent = deployment.agent(2);
    // The new agent resumes the run, and the controller tells it that the run is over.
    wait_until("the spool is empty", || deployment.spool_files(2).is_empty());
    assert_eq!(deployment.json("run x.toml --on fleet --set duration=3s")["status"], "completed");
    assert_eq!(
        deployment
            .network
            .workdir
            .query_one::<u32>("SELECT process_id FROM nodes WHERE run = 2 AND node = 2"),
        agent.id()
    );
}

#[test]
fn clients_that_stop_reading_or_never_finish_a_request_block_no_run() {
    let workdir = Workdir::new(LINE);
    workdir.stdout(
        "run x.toml --pcap --set duration=300s --set traffic.stop=300s --set traffic.size=1400",
    );
    let (_server, url) = workdir.serve();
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
        workdir.json(&format!("run x.toml --on local --set duration=5s --controller {url}"));
    assert_eq!(summary["status"], json!("completed"));
    assert_eq!(summary["elapsed_s"], json!(5.0));
    // A reader left in the database would block the checkpoint of its write-ahead log.
    wait_until("the checkpoint succeeds", || {
        workdir.query_one::<u32>("PRAGMA wal_checkpoint(TRUNCATE)") == 0
    });
}
