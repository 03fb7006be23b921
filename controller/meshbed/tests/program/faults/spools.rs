//! Damaged spools, full disks and agents that share a name.

use std::path::Path;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockReply, Examined, Hello, Surveyed};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::{SMALL_DISK, fill_the_disk};
use crate::deployment::{DEVICES, Deployment, THREE_NODE_LINE};
use crate::workdir::{Process, Workdir, number, stdout_of, wait_until};

const AGENT_FLAGS: &str = "--join-file join --spool spool";
/// A command prefix that gives its program the boot id in the file `boot_id`.
const ANOTHER_BOOT: [&str; 6] = [
    "unshare",
    "--mount",
    "sh",
    "-c",
    "mount --bind boot_id /proc/sys/kernel/random/boot_id; exec \"$@\"",
    "sh",
];

/// How an agent comes back after its spool has been damaged.
#[derive(Clone, Copy, PartialEq)]
enum Restart {
    Connected,
    Disconnected,
    Rebooted,
}

fn deployment() -> Deployment {
    let deployment = Deployment::new(THREE_NODE_LINE);
    deployment.network.workdir.write("boot_id", "another boot\n");
    deployment
}

fn edit(file: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = std::fs::read(file).unwrap();
    change(&mut bytes);
    std::fs::write(file, bytes).unwrap();
}

/// Where the entries of an intact spool file begin: the plan, the start, and then records.
fn entries(bytes: &[u8]) -> Vec<usize> {
    let after = |offset: &usize| {
        let length = u32::from_le_bytes(*bytes[*offset..].first_chunk().unwrap());
        Some(offset + 8 + length as usize).filter(|next| next + 8 < bytes.len())
    };
    std::iter::successors(Some(16), after).collect()
}

fn summary_of(run: Process) -> Value {
    serde_json::from_slice(&run.finish().stdout).unwrap()
}

/// The exit code of a command, and all that it printed.
fn outcome(deployment: &Deployment, line: &str) -> (Option<i32>, String) {
    let output =
        deployment.command(&format!("{line} --controller localhost:8077")).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
fn assert_mentions(text: &impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "`{words}` is not in {text}");
}

/// Kills the source's agent, applies `damage` to its spool file and restarts it. Asserts that the run
/// keeps what was stored, and gets all that the node did after it resumed. Returns its warnings.
fn damage_the_source(restart: Restart, damage: impl FnOnce(&Path)) -> Value {
    let deployment = deployment();
    let workdir = &deployment.network.workdir;
    let _server = deployment.serve();
    let mut agents = deployment.agents();
    let run = deployment.start("--set duration=14s", 5);
    agents.remove(0).stop_with(Signal::SIGKILL);
    let stored_us: u64 = workdir.query_one("SELECT max(sent_us) FROM planned_packets");
    damage(&deployment.spool_files(0)[0]);

    deployment.set_management_link(0, restart != Restart::Disconnected);
    deployment.network.sh(0, "ip route flush proto 77");
    let launcher: &[&str] = if restart == Restart::Rebooted { &ANOTHER_BOOT } else { &[] };
    let _agent = deployment.agent_with(0, launcher, AGENT_FLAGS);
    if restart == Restart::Disconnected {
        wait_until("the node routes again", || {
            !deployment.network.sh(0, "ip route show proto 77").is_empty()
        });
        deployment.set_management_link(0, true);
    }

    let summary = summary_of(run);
    assert_eq!(summary["status"], "completed", "{summary}");
    assert_eq!(summary["testbed"]["outages"], 1, "{summary}");
    assert_eq!(summary["disturbed"], true, "{summary}");
    assert_consistent(workdir, stored_us);
    summary["warnings"].clone()
}

/// Node 0 had one outage, and the controller had its records up to `stored_us`.
#[track_caller]
fn assert_consistent(workdir: &Workdir, stored_us: u64) {
    let [out_us, back_us] = ["outage", "resumed"].map(|kind| {
        workdir.query_one::<u64>(&format!("SELECT t_us FROM events WHERE kind = '{kind}'"))
    });
    assert!(out_us >= stored_us, "the outage begins at {out_us}, before {stored_us}");
    let count = |rows: &str| workdir.query_one::<u64>(&format!("SELECT count(*) FROM {rows}"));
    assert_eq!(count("planned_packets WHERE sent_us IS NULL AND loss_cause IS NULL"), 0);
    assert_eq!(count("planned_packets WHERE sent_us AND loss_cause = 'dead_node'"), 0);
    assert!(count(&format!("planned_packets WHERE sent_us > {back_us}")) > 0);
    for total in ["control_bytes", "energy_j"] {
        let steps = format!(
            "SELECT {total} - lag({total}) OVER (ORDER BY t_us) AS step FROM samples WHERE node = 0"
        );
        assert_eq!(count(&format!("({steps}) WHERE step < -1e-9")), 0, "{total} steps back");
    }
    assert_eq!(
        count("(SELECT 1 FROM route_updates GROUP BY t_us, node, changes HAVING count(*) > 1)"),
        0
    );
}

#[test]
#[ignore = "needs ip and nft"]
fn an_agent_whose_spool_is_cut_to_half_loses_no_new_record() {
    let warnings = damage_the_source(Restart::Connected, |file| {
        edit(file, |bytes| bytes.truncate(bytes.len() / 2))
    });
    assert_mentions(&warnings, "node 0: its spool lost the records from");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_rebooted_device_with_a_flipped_bit_in_its_last_entry_loses_no_new_record() {
    let warnings = damage_the_source(Restart::Rebooted, |file| {
        edit(file, |bytes| *bytes.last_mut().unwrap() ^= 1)
    });
    assert_mentions(&warnings, "node 0: its spool file was damaged");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_spool_cut_between_entries_is_noticed_although_its_agent_resumes_without_the_controller() {
    let warnings = damage_the_source(Restart::Disconnected, |file| {
        edit(file, |bytes| bytes.truncate(entries(bytes)[4]))
    });
    assert_mentions(&warnings, "node 0: its spool lost the records from");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_node_whose_spool_is_damaged_in_the_middle_resumes_without_the_controller() {
    let warnings = damage_the_source(Restart::Disconnected, |file| {
        edit(file, |bytes| {
            let offset = entries(bytes)[3];
            bytes[offset..offset + 20].fill(0);
        })
    });
    assert_mentions(&warnings, "node 0: its spool file was damaged");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_node_whose_spool_has_lost_its_header_and_plan_gets_the_plan_again() {
    let warnings =
        damage_the_source(Restart::Connected, |file| edit(file, |bytes| bytes[..60].fill(0)));
    assert_mentions(&warnings, "node 0: its spool file was damaged");
}

#[test]
#[ignore = "needs ip and nft"]
fn a_node_whose_spool_is_deleted_gets_the_plan_again() {
    let warnings = damage_the_source(Restart::Rebooted, |file| std::fs::remove_file(file).unwrap());
    assert_mentions(&warnings, "node 0: its agent had no usable spool file");
}

#[test]
#[ignore = "needs ip and nft"]
fn an_intervention_that_the_spool_has_lost_still_holds_after_a_restart() {
    let deployment = deployment();
    let workdir = &deployment.network.workdir;
    let _server = deployment.serve();
    let mut agents = deployment.agents();
    let _run = deployment.start("--set duration=300s", 1);
    let file = &deployment.spool_files(2)[0];
    let older_copy = std::fs::read(file).unwrap();
    let moved_s = number(&deployment.json("intervene 1 move 2 900 0")["at_s"]);
    workdir.wait_for_second(moved_s as u64 + 2);
    agents.remove(2).stop_with(Signal::SIGKILL);
    std::fs::write(file, older_copy).unwrap();

    let _agent = deployment.agent(2);
    let places = || {
        workdir.query_column::<f64>(
            "SELECT x FROM samples WHERE node = 2 AND t_us > (SELECT t_us FROM events WHERE kind = 'resumed')",
        )
    };
    wait_until("the node has resumed", || places().len() >= 2);
    assert_eq!(places().last(), Some(&900.0));
}

#[test]
#[ignore = "needs ip"]
fn a_damaged_spool_is_called_damaged_and_its_intact_records_are_imported() {
    let deployment = deployment();
    let workdir = &deployment.network.workdir;
    let _server = deployment.serve_with(&[], "--grace 1");
    let mut agents = deployment.agents();
    super::disconnect_relay(&deployment);
    agents.remove(1).stop_with(Signal::SIGTERM);
    let intact = std::fs::read(&deployment.spool_files(1)[0]).unwrap();
    let offsets = entries(&intact);
    let import = |bytes: &[u8]| {
        std::fs::write(workdir.path("copy.spool"), bytes).unwrap();
        let output = workdir.command("import copy.spool").output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };

    for unreadable in [&intact[..0], &intact[..30], &[0; 500]] {
        let (code, error) = import(unreadable);
        assert_eq!(code, Some(2), "{error}");
        assert_mentions(&error, "copy.spool: this spool is damaged");
    }
    let mut damaged = intact.clone();
    [3, 30, offsets[offsets.len() - 2] + 9].into_iter().for_each(|offset| damaged[offset] ^= 1);
    let (code, warning) = import(&damaged);
    assert_eq!(code, Some(0), "{warning}");
    assert_mentions(&warning, "copy.spool is damaged");
    let summary = deployment.json("show 1");
    assert_eq!(summary["status"], "completed", "{summary}");
    assert_mentions(&summary["disturbances"], "were unreadable in its damaged spool");

    assert_eq!(import(&intact), (Some(0), String::new()));
    assert!(!deployment.json("show 1").to_string().contains("unreadable"));
}

#[test]
#[ignore = "needs ip"]
fn a_run_that_waits_for_a_node_ends_when_its_agent_returns_with_an_emptied_spool() {
    let deployment = deployment();
    let _server = deployment.serve_with(&[], "--grace 1");
    let mut agents = deployment.agents();
    super::disconnect_relay(&deployment);
    agents.remove(1).stop_with(Signal::SIGKILL);
    edit(&deployment.spool_files(1)[0], Vec::clear);
    // With another address, the kernel cannot deliver what the killed agent left in its socket.
    deployment.network.sh(1, "ip address flush dev eth0; ip address add 192.168.77.99/24 dev eth0");
    deployment.set_management_link(1, true);
    let _agent = deployment.agent(1);
    let summary = deployment.wait_for_status("completed");
    assert_mentions(&summary["disturbances"], "node 1: its agent had no usable spool file");
    assert_eq!(summary["testbed"]["outages"], 1, "{summary}");
}

#[test]
#[ignore = "needs ip"]
fn a_full_disk_of_the_controller_is_not_blamed_on_the_nodes() {
    let deployment = deployment();
    let server = deployment.serve_with(&SMALL_DISK, "--db small/meshbed.db --grace 1");
    let _agents = deployment.agents();
    let run = deployment.start("", 0);
    let filler = fill_the_disk(&server);
    wait_until("the status names the disk", || {
        outcome(&deployment, "fleet status").1.contains("the controller cannot store its records")
    });
    wait_until("the run has ended", || deployment.json("show 1")["status"] == "failed");
    let error = String::from_utf8(run.finish().stderr).unwrap();
    assert_mentions(&error, "the disk of its database small/meshbed.db is full");
    assert!(!error.contains("did not arrive"), "{error}");

    std::fs::remove_file(filler).unwrap();
    deployment.wait_for_status("completed");
    let log = String::from_utf8(server.stop_with(Signal::SIGTERM).stderr).unwrap();
    // The filler may leave room for a few small commits, and a failure after one is logged again.
    assert!((1..=4).contains(&log.matches("cannot store records").count()), "{log}");
}

#[test]
fn a_run_fails_with_the_cause_if_an_agent_disconnects_before_the_start() {
    let workdir = Workdir::new("duration = \"5s\"\nnodes.count = 2\n");
    let (_server, url) = workdir.serve();
    let destination =
        Destination::local(&format!("unix:{}", workdir.path("grpc").display())).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _runtime_context = runtime.enter();
    for name in ["stays", "leaves"] {
        let hello = Hello { name: name.into(), ..Hello::default() };
        let mut uplink = Uplink::open(&destination, hello).unwrap();
        runtime.spawn(async move {
            loop {
                match uplink.next().await {
                    Event::Plan(_) if name == "leaves" => return,
                    Event::Order(order) => answer_check(&uplink, order),
                    _ => {}
                }
            }
        });
    }
    wait_until("both have joined", || {
        let status = workdir.stdout(&format!("fleet status --controller {url}"));
        status.contains("stays") && status.contains("leaves")
    });
    let line = format!("run x.toml --on fleet --ignore-doctor --controller {url}");
    let error = String::from_utf8(workdir.command(&line).output().unwrap().stderr).unwrap();
    assert_mentions(&error, "the agent `leaves` disconnected before the start");
}

/// Answers the checks before a run, as an agent that finds nothing.
fn answer_check(uplink: &Uplink, order: Order) {
    uplink.send(match order {
        Order::ClockProbe(probe) => {
            Reply::ClockReply(ClockReply { probe: probe.probe, clock_us: monotonic_us() })
        }
        Order::Examine(order) => {
            Reply::Examined(Examined { request: order.request, ..Examined::default() })
        }
        Order::Survey(order) => {
            Reply::Surveyed(Surveyed { request: order.request, ..Surveyed::default() })
        }
        _ => return,
    });
}

#[test]
#[ignore = "needs ip"]
fn the_doctor_and_the_status_report_a_spool_disk_that_is_full_or_read_only() {
    let deployment = deployment();
    let _server = deployment.serve();
    let agent = deployment.agent_with(0, &SMALL_DISK, "--join-file join --spool small");
    deployment.wait_for_free(1);
    assert_mentions(&outcome(&deployment, "fleet doctor").1, "spool");

    let filler = fill_the_disk(&agent);
    wait_until("the status names the disk", || {
        outcome(&deployment, "fleet status").1.contains("0: its spool small/0 is on a full disk")
    });
    let (code, report) = outcome(&deployment, "fleet doctor");
    assert_eq!(code, Some(1), "{report}");
    assert_mentions(&report, "is on a full disk");

    std::fs::write(filler, vec![1; 7 << 19]).unwrap();
    let (code, report) = outcome(&deployment, "fleet doctor");
    assert_eq!(code, Some(0), "{report}");
    assert_mentions(&report, "is nearly full");

    let remount =
        format!("nsenter --mount --wd --target {} mount -o remount,bind,ro small", agent.id());
    deployment.network.sh(0, &remount);
    let (code, report) = outcome(&deployment, "fleet doctor");
    assert_eq!(code, Some(1), "{report}");
    assert_mentions(&report, "is on a read-only disk");
}

/// Starts an agent on device 2 under the name of device 0, with a spool of its own.
fn clone_of_the_source(deployment: &Deployment) -> Process {
    let line = "agent --interface wlan0 --name 0 --join-file join --spool clone";
    let mut command = deployment.network.enter(2);
    Process::spawn(command.args(ANOTHER_BOOT).arg(crate::workdir::PROGRAM).args(line.split(' ')))
}

/// Two devices in a run, which leaves the third for a clone.
fn pair() -> Deployment {
    let deployment = deployment();
    let experiment = THREE_NODE_LINE.replace("count = 3", "count = 2").replace("to = 2", "to = 1");
    deployment.network.workdir.write("x.toml", &experiment);
    deployment
}

#[test]
#[ignore = "needs ip"]
fn two_agents_with_one_name_fail_the_status_and_the_doctor_and_get_no_run() {
    let deployment = pair();
    let _server = deployment.serve();
    let mut agents = vec![deployment.agent(0), deployment.agent(1)];
    deployment.wait_for_free(2);
    let _clone = clone_of_the_source(&deployment);
    let is_reported =
        || outcome(&deployment, "fleet status").1.contains("two agents use this name");
    wait_until("the status reports the clone", is_reported);
    for line in ["fleet doctor", "run x.toml --on fleet --ignore-doctor"] {
        let (code, text) = outcome(&deployment, line);
        assert_eq!(code, Some(1), "{text}");
        assert_mentions(&text, "two agents use this name");
    }
    assert_eq!(deployment.json("runs"), json!([]));

    // Once the first is gone, the second is simply a device that has replaced it.
    agents.remove(0).stop_with(Signal::SIGKILL);
    wait_until("the alarm has ended", || !is_reported());
    deployment.wait_for_free(2);
    assert_eq!(deployment.json("fleet doctor")["passed"], true);
}

#[test]
fn two_agents_with_one_name_are_reported_although_neither_answers_a_probe() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let destination =
        Destination::local(&format!("unix:{}", workdir.path("grpc").display())).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _runtime_context = runtime.enter();
    let _agents = ["one", "other"].map(|boot_id| {
        let hello = Hello { name: "pi".into(), boot_id: boot_id.into(), ..Hello::default() };
        Uplink::open(&destination, hello).unwrap()
    });
    wait_until("the status reports both", || {
        workdir.stdout(&format!("fleet status --controller {url}")).contains("DUPLICATE NAME")
    });
}

#[test]
#[ignore = "needs ip"]
fn a_restarted_or_rebooted_agent_is_not_taken_for_a_clone() {
    let deployment = deployment();
    let _server = deployment.serve();
    for launcher in [&[][..], &[], &ANOTHER_BOOT] {
        let agent = deployment.agent_with(0, launcher, AGENT_FLAGS);
        deployment.wait_for_free(1);
        assert!(!deployment.json("fleet status").to_string().contains("two agents"));
        agent.stop_with(Signal::SIGKILL);
        deployment.wait_for_free(0);
    }
}

#[test]
#[ignore = "needs ip and nft"]
fn a_clone_with_a_copy_of_the_spool_can_neither_take_over_nor_feed_a_run() {
    let deployment = pair();
    let workdir = &deployment.network.workdir;
    let _server = deployment.serve();
    let _agents = [deployment.agent(0), deployment.agent(1)];
    deployment.wait_for_free(2);
    let run = deployment.start("--set duration=10s", 1);
    stdout_of(workdir.tool("cp").args(["-r", "spool", "clone"]));
    let _clone = clone_of_the_source(&deployment);

    let summary = summary_of(run);
    assert_eq!(summary["status"], "completed", "{summary}");
    assert_eq!(summary["testbed"]["outages"], 0, "{summary}");
    assert_mentions(&summary["warnings"], "node 0: a second agent named `0`");
}

#[test]
#[ignore = "needs ip"]
fn the_status_names_two_devices_with_one_mac_address() {
    let deployment = deployment();
    let _server = deployment.serve();
    for host in [0, 2] {
        deployment.network.sh(host, "ip link set wlan0 address 02:00:00:00:00:07");
    }
    let _agents: Vec<Process> = (0..DEVICES).map(|host| deployment.agent(host)).collect();
    deployment.wait_for_free(DEVICES);
    let (_, status) = outcome(&deployment, "fleet status");
    assert_mentions(&status, "0: its mesh interface has the MAC address of 2's");
    assert_mentions(&status, "2: its mesh interface has the MAC address of 0's");
}
