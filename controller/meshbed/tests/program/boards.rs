//! Emulated boards behind the real bridge and controller.

pub mod emulator;
#[path = "../../../../node-agent/board/tests/board/harness.rs"]
mod harness;

use meshbed_board::serial::{VERSION, encode_frame};
use meshbed_board::{ResetCause, limits};
use meshbed_proto::SerialFrame;
use nix::sys::signal::Signal;
use serde_json::Value;

use self::emulator::{EmulatedBoard, Emulator, HEAP_BYTES};
use crate::workdir::{Process, Workdir, wait_until};

/// The boards all hear each other, so the link gate alone makes the line topology.
const EXPERIMENT: &str = r#"name = "boards"
duration = "14s"
nodes.count = 3
protocol = { name = "olsr", hello_interval = "200ms", hello_validity = "1500ms", tc_interval = "400ms", tc_validity = "3s" }
mobility = { model = "line", spacing = 200 }
traffic = [{ from = 0, to = 2, rate = 10, size = 512, start = "2s", stop = "13s" }]
"#;
const BRIDGE: &str = "agent bridge --controller unix:grpc --spool spool \
                      --board 0=port0 --board 1=port1 --board 2=port2";

struct Fleet {
    emulator: Emulator,
    url: String,
    _server: Process,
    workdir: Workdir,
}

impl Fleet {
    fn new() -> Self {
        let workdir = Workdir::new(EXPERIMENT);
        let emulator =
            Emulator::new((0..3).map(|node| workdir.path(&format!("port{node}"))).collect());
        let (_server, url) = workdir.serve();
        emulator.change(0, |_| {});
        Self { emulator, url, _server, workdir }
    }

    fn bridge(&self, flags: &str) -> Process {
        let bridge = self.workdir.spawn(&format!("{BRIDGE} {flags}"));
        self.wait_for(&["0", "1", "2"]);
        bridge
    }

    fn json(&self, command: &str) -> Value {
        self.workdir.json(&format!("fleet {command} --controller {}", self.url))
    }

    #[track_caller]
    fn wait_for(&self, names: &[&str]) {
        wait_until(&format!("exactly {names:?} are connected"), || {
            let agents = crate::api::get(&self.url, "/agents");
            let connected =
                agents.as_array().unwrap().iter().filter(|agent| agent["connected"] == true);
            connected.map(|agent| agent["name"].as_str().unwrap()).eq(names.iter().copied())
        });
    }

    /// Starts the run, and returns in its fourth second.
    fn start_run(&self, flags: &str) -> Process {
        let run = self
            .workdir
            .spawn(&format!("run x.toml --on fleet --json --controller {} {flags}", self.url));
        self.workdir.wait_for_second(3);
        run
    }

    /// Waits until node 1's samples have advanced by about `seconds`.
    fn wait_seconds(&self, seconds: u64) {
        let reported_us =
            || self.workdir.query_one::<u64>("SELECT reported_us FROM nodes WHERE node = 1");
        let end_us = (reported_us() + seconds * 1_000_000).min(14_000_000);
        wait_until("the time has passed", || reported_us() >= end_us);
    }

    /// Waits for the run to end, and asserts what must hold whatever was done to its boards.
    fn finish(&self, run: Process) {
        let output = run.finish();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(summary["status"], "completed");
        assert_eq!(summary["offered"], 110);
        assert_eq!(
            self.workdir.query_column::<u32>("SELECT DISTINCT hops FROM packets WHERE hops"),
            [2]
        );
        let late = "SELECT count(*) FROM packets WHERE hops AND due_us >= 12000000";
        assert!(self.workdir.query_one::<u32>(late) > 0, "the mesh did not recover");
        // The emulated radio has no delay, so the fastest packets show the clocks' errors.
        let error_us: i64 =
            self.workdir.query_one("SELECT sum(clock_error_us) FROM nodes WHERE node != 1");
        for span in ["due_us < 3000000", "due_us >= 12000000"] {
            let sql = format!("SELECT min(received_us - sent_us) FROM packets WHERE {span}");
            let delay_us = self.workdir.query_one::<Option<i64>>(&sql).unwrap_or(0);
            assert!((-error_us..error_us + 50_000).contains(&delay_us), "{delay_us} ± {error_us}");
        }
        let decreases = "SELECT count(*) FROM samples AS earlier JOIN samples AS later USING (run, node)
                     WHERE later.t_us > earlier.t_us AND later.control_bytes < earlier.control_bytes";
        assert_eq!(self.workdir.query_one::<u32>(decreases), 0);
    }

    fn outages(&self) -> Vec<String> {
        self.workdir.query_column(
            "SELECT trim(node || ' ' || kind || ' ' || detail) FROM events
             WHERE kind IN ('outage', 'resumed') ORDER BY node, t_us",
        )
    }

    /// Whether every sample of `node` is stored.
    fn has_all_samples(&self, node: u32) -> bool {
        self.workdir.query_one::<u32>(&format!("SELECT count(*) FROM samples WHERE node = {node}"))
            == 15
    }
}

fn finding<'a>(doctor_report: &'a Value, node: usize, check: &str) -> &'a Value {
    let findings = doctor_report["devices"][node]["findings"].as_array().unwrap();
    findings.iter().find(|finding| finding["check"] == check).unwrap()
}

#[test]
fn three_boards_complete_a_two_hop_run_through_garbage_and_resets() {
    let fleet = Fleet::new();
    for node in 0..3 {
        fleet.emulator.change(node, |device| {
            device.is_noisy = true;
            device.resets_at_open = true;
        });
    }
    let _bridge = fleet.bridge("");
    let run = fleet.start_run("");
    fleet.emulator.change(1, |device| device.reset(ResetCause::Panic("no luck".into())));
    fleet.finish(run);

    let expected = ["1 outage the board reset because it panicked: no luck", "1 resumed"];
    assert_eq!(fleet.outages(), expected);
    assert!(fleet.has_all_samples(0));
    assert!(fleet.has_all_samples(2));
    let unexplained = "SELECT count(*) FROM packets WHERE sent_us IS NULL AND loss_cause IS NULL";
    assert_eq!(fleet.workdir.query_one::<u32>(unexplained), 0);
    let signals = "SELECT DISTINCT signal_dbm FROM link_samples WHERE node = 2 AND signal_dbm";
    assert_eq!(fleet.workdir.query_column::<i32>(signals), [-51]);

    let doctor_report = fleet.json("doctor");
    let serial = finding(&doctor_report, 0, "serial")["detail"].as_str().unwrap();
    let counts = serial.split(' ').filter_map(|word| word.parse::<u32>().ok());
    assert_eq!(counts.filter(|count| *count > 100).count(), 2, "{serial}");
    assert!(finding(&doctor_report, 0, "reset")["detail"].as_str().unwrap().ends_with("over USB"));
    assert_eq!(finding(&doctor_report, 1, "reset")["verdict"], "warning");
}

#[test]
fn a_board_that_is_unplugged_leaves_the_fleet_and_in_a_run_keeps_its_records_or_is_resumed() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    fleet.emulator.change(1, EmulatedBoard::unplug);
    fleet.wait_for(&["0", "2"]);
    assert_eq!(fleet.json("status")[1]["connected"], false);
    fleet.emulator.change(1, EmulatedBoard::plug);
    fleet.wait_for(&["0", "1", "2"]);

    let run = fleet.start_run("");
    [0, 2].into_iter().for_each(|node| fleet.emulator.change(node, EmulatedBoard::unplug));
    fleet.emulator.change(2, |device| device.reset(ResetCause::Brownout));
    fleet.wait_seconds(2);
    [0, 2].into_iter().for_each(|node| fleet.emulator.change(node, EmulatedBoard::plug));
    fleet.finish(run);

    assert_eq!(
        fleet.outages(),
        ["2 outage the board reset because its supply sagged", "2 resumed"]
    );
    assert!(fleet.has_all_samples(0));
    assert!(!fleet.has_all_samples(2));
}

#[test]
fn a_killed_bridge_resumes_the_run_from_its_spool() {
    let fleet = Fleet::new();
    let bridge = fleet.bridge("");
    let run = fleet.start_run("");
    bridge.stop_with(Signal::SIGKILL);
    for node in 0..3 {
        // Unlike a real port, a pseudo-terminal stays locked after its last close.
        fleet.emulator.change(node, EmulatedBoard::unplug);
        fleet.emulator.change(node, EmulatedBoard::plug);
    }
    let _bridge = fleet.bridge("");
    fleet.finish(run);
    let outages = fleet.outages();
    let kinds = outages.iter().map(|line| line.split(' ').nth(1).unwrap());
    assert!(kinds.eq(["outage", "resumed"].repeat(3)), "{outages:?}");
}

#[test]
fn a_killed_bridge_resumes_the_run_although_its_spools_are_cut_or_deleted() {
    let fleet = Fleet::new();
    let bridge = fleet.bridge("");
    let run = fleet.start_run("");
    bridge.stop_with(Signal::SIGKILL);
    let mut files = std::fs::read_dir(fleet.workdir.path("spool/0")).unwrap();
    let file = files.next().unwrap().unwrap().path();
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(&file, &bytes[..bytes.len() / 2]).unwrap();
    std::fs::remove_dir_all(fleet.workdir.path("spool/2")).unwrap();
    for node in 0..3 {
        fleet.emulator.change(node, EmulatedBoard::unplug);
        fleet.emulator.change(node, EmulatedBoard::plug);
    }
    let _bridge = fleet.bridge("");
    fleet.finish(run);
    let early = "SELECT count(*) FROM events WHERE kind = 'outage' AND t_us < 3000000";
    assert_eq!(fleet.workdir.query_one::<u32>(early), 0);
    let damaged = "SELECT DISTINCT node FROM events WHERE detail LIKE '%spool%' ORDER BY node";
    assert_eq!(fleet.workdir.query_column::<u32>(damaged), [0, 2]);
}

#[test]
fn a_board_whose_records_overflow_is_resumed_and_the_results_show_it() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    // A capture of these packets fills the board's memory in three seconds.
    fleet.workdir.write("x.toml", &EXPERIMENT.replace("size = 512", "size = 700"));
    let run = fleet.start_run("--pcap");
    fleet.emulator.change(0, EmulatedBoard::unplug);
    fleet.wait_seconds(5);
    fleet.emulator.change(0, EmulatedBoard::plug);
    fleet.finish(run);
    let halt = "0 outage the board halted, because 20 KiB of records were waiting for the bridge";
    assert_eq!(fleet.outages(), [halt, "0 resumed"]);
}

#[test]
fn a_board_that_is_unplugged_when_its_run_ends_delivers_its_records_when_it_returns() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    let run = fleet.start_run("");
    fleet.emulator.change(1, EmulatedBoard::unplug);
    run.stop_with(Signal::SIGINT);
    fleet.wait_for(&["0", "2"]);
    let is_finished = || {
        fleet
            .workdir
            .query_one::<bool>("SELECT finished AND error IS NULL FROM nodes WHERE node = 1")
    };
    assert!(!is_finished());
    fleet.emulator.change(1, EmulatedBoard::plug);
    wait_until("the board's last record is stored", is_finished);
    assert_eq!(fleet.outages(), [""; 0]);
}

#[test]
fn the_survey_and_the_doctor_report_the_boards_as_configured() {
    let fleet = Fleet::new();
    fleet.workdir.write("bridge.toml", "channel = 11\ntx_power_dbm = 8\n[ina219]\n");
    let _bridge = fleet.bridge("--config bridge.toml");
    let survey = fleet.json("survey --frames 10");
    let links = survey["links"].as_array().unwrap();
    assert_eq!(links.len(), 6);
    for link in links {
        let sender: i64 = link["sender"].as_str().unwrap().parse().unwrap();
        assert_eq!(link["received"], link["sent"], "{link}");
        assert_eq!(link["two_way"], true, "{link}");
        assert_eq!(link["signal_dbm"], -50 - sender);
    }

    let doctor_report = fleet.json("doctor");
    assert_eq!(finding(&doctor_report, 2, "radio")["detail"], "ESP-NOW on channel 11 at 8 dBm");
    assert_eq!(finding(&doctor_report, 2, "power")["detail"], "5.00 V, 0.100 A");
    fleet.emulator.change(2, |device| device.board.chip.sensor.connected = false);
    wait_until("the sensor is reported missing", || {
        fleet.json("status")[2]["power"]["volts"].is_null()
    });
    let (code, message) =
        fleet.workdir.failure(&format!("run x.toml --on fleet --controller {}", fleet.url));
    assert_ne!(code, 0, "{message}");
    assert!(message.contains("the INA219 does not answer"), "{message}");
}

#[test]
fn a_plan_that_is_too_large_is_rejected_with_a_remedy() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    let memory = finding(&fleet.json("doctor"), 0, "memory")["detail"].to_string();
    assert!(memory.contains(&format!("{} nodes", limits::max_nodes(HEAP_BYTES))), "{memory}");
    let moving = r#"{ model = "random-waypoint", area = [20, 20], speed = 20 }"#;
    let experiment = EXPERIMENT.replace(r#"{ model = "line", spacing = 200 }"#, moving);
    fleet.workdir.write("x.toml", &experiment.replace("14s", "3600s"));
    let output =
        fleet.workdir.spawn(&format!("run x.toml --on fleet --controller {}", fleet.url)).finish();
    let message = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!output.status.success(), "{message}");
    assert!(message.contains("KiB for it: shorten the run"), "{message}");
}

#[test]
fn firmware_of_another_version_does_not_join_and_the_bridge_says_which_side_to_upgrade() {
    let fleet = Fleet::new();
    for (node, version) in [(0, VERSION - 1), (1, VERSION + 1)] {
        let answer = encode_frame(&SerialFrame { version, from_board: true, ..Default::default() });
        fleet.emulator.change(node, |device| device.fixed_reply = Some(answer));
    }
    let bridge = fleet.workdir.spawn(&format!("{BRIDGE} --board 3=nowhere"));
    fleet.wait_for(&["2"]);
    let output = bridge.stop_with(Signal::SIGTERM);
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    for remedy in ["flash the board", "upgrade meshbed on this machine", "plug the board in"] {
        assert_eq!(log.matches(remedy).count(), 1, "{log}");
    }
}

#[test]
fn a_bridge_rejects_bad_boards_before_it_opens_a_port() {
    let workdir = Workdir::new("channel = 0");
    for (flags, expected) in [
        ("", "it has no boards"),
        ("--board a", "write it as NAME=PORT"),
        ("--board a=x --board a=y", "two boards are called `a`"),
        ("--config x.toml", "x.toml:1:11: `channel` must be"),
    ] {
        let (code, message) =
            workdir.failure(&format!("agent bridge --controller unix:grpc {flags}"));
        assert_eq!(code, 2, "{message}");
        assert!(message.contains(expected), "{message}");
    }
}
