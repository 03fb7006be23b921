//! Boards behind the real bridge and controller.

#[path = "../../../../node-agent/board/tests/board/desk.rs"]
mod desk;
pub mod shelf;

use meshbed_board::serial::{VERSION, encode_frame};
use meshbed_board::{ResetCause, limits};
use meshbed_proto::SerialFrame;
use nix::sys::signal::Signal;
use serde_json::Value;

use self::shelf::{HEAP_BYTES, Shelf, Unit};
use crate::bench::{Bench, Running, wait_until};

/// The boards all hear each other, so it is the gate that makes the line.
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
    shelf: Shelf,
    url: String,
    _server: Running,
    bench: Bench,
}

impl Fleet {
    fn new() -> Self {
        let bench = Bench::new(EXPERIMENT);
        let shelf = Shelf::new((0..3).map(|node| bench.path(&format!("port{node}"))).collect());
        let (_server, url) = bench.serve();
        shelf.change(0, |_| {});
        Self { shelf, url, _server, bench }
    }

    fn bridge(&self, flags: &str) -> Running {
        let bridge = self.bench.spawn(&format!("{BRIDGE} {flags}"));
        self.wait_for(&["0", "1", "2"]);
        bridge
    }

    fn ask(&self, command: &str) -> Value {
        self.bench.json(&format!("fleet {command} --controller {}", self.url))
    }

    #[track_caller]
    fn wait_for(&self, names: &[&str]) {
        wait_until(&format!("just {names:?} are connected"), || {
            let agents = crate::api::get(&self.url, "/agents");
            let connected = agents.as_array().unwrap().iter().filter(|it| it["connected"] == true);
            connected.map(|agent| agent["name"].as_str().unwrap()).eq(names.iter().copied())
        });
    }

    /// Returns in the run's fourth second.
    fn start_run(&self, flags: &str) -> Running {
        let run = self
            .bench
            .spawn(&format!("run x.toml --on fleet --json --controller {} {flags}", self.url));
        self.bench.wait_for_second(3);
        run
    }

    /// Waits for about so many seconds of the run, by node 1's samples.
    fn let_pass(&self, seconds: u64) {
        let reported_us = || self.bench.one::<u64>("SELECT reported_us FROM nodes WHERE node = 1");
        let end_us = (reported_us() + seconds * 1_000_000).min(14_000_000);
        wait_until("the time has passed", || reported_us() >= end_us);
    }

    /// What must hold of a run, whatever was done to its boards.
    fn finish(&self, run: Running) {
        let output = run.finish();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((&summary["status"], &summary["offered"]), (&"completed".into(), &110.into()));
        assert_eq!(self.bench.column::<u32>("SELECT DISTINCT hops FROM packets WHERE hops"), [2]);
        let late = "SELECT count(*) FROM packets WHERE hops AND due_us >= 12000000";
        assert!(self.bench.one::<u32>(late) > 0, "the mesh did not recover");
        // The stand-in for the air takes no time, so the quickest packets show the clocks' errors.
        let error_us: i64 = self.bench.one("SELECT sum(clock_error_us) FROM nodes WHERE node != 1");
        for span in ["due_us < 3000000", "due_us >= 12000000"] {
            let sql = format!("SELECT min(received_us - sent_us) FROM packets WHERE {span}");
            let delay_us = self.bench.one::<Option<i64>>(&sql).unwrap_or(0);
            assert!((-error_us..error_us + 50_000).contains(&delay_us), "{delay_us} ± {error_us}");
        }
        let falls = "SELECT count(*) FROM samples AS earlier JOIN samples AS later USING (run, node)
                     WHERE later.t_us > earlier.t_us AND later.control_bytes < earlier.control_bytes";
        assert_eq!(self.bench.one::<u32>(falls), 0);
    }

    fn outages(&self) -> Vec<String> {
        self.bench.column(
            "SELECT trim(node || ' ' || kind || ' ' || detail) FROM events
             WHERE kind IN ('outage', 'resumed') ORDER BY node, t_us",
        )
    }

    /// Whether every sample of a node is there.
    fn is_whole(&self, node: u32) -> bool {
        self.bench.one::<u32>(&format!("SELECT count(*) FROM samples WHERE node = {node}")) == 15
    }
}

fn finding<'a>(checkup: &'a Value, node: usize, check: &str) -> &'a Value {
    let findings = checkup["devices"][node]["findings"].as_array().unwrap();
    findings.iter().find(|finding| finding["check"] == check).unwrap()
}

#[test]
fn three_boards_complete_a_two_hop_run_through_garbage_and_resets() {
    let fleet = Fleet::new();
    for node in 0..3 {
        fleet.shelf.change(node, |unit| (unit.is_noisy, unit.resets_at_open) = (true, true));
    }
    let _bridge = fleet.bridge("");
    let run = fleet.start_run("");
    fleet.shelf.change(1, |unit| unit.reset(ResetCause::Panic("no luck".into())));
    fleet.finish(run);

    let expected = ["1 outage the board reset because it panicked: no luck", "1 resumed"];
    assert_eq!(fleet.outages(), expected);
    assert!(fleet.is_whole(0) && fleet.is_whole(2));
    let untold = "SELECT count(*) FROM packets WHERE sent_us IS NULL AND loss_cause IS NULL";
    assert_eq!(fleet.bench.one::<u32>(untold), 0);
    let signals = "SELECT DISTINCT signal_dbm FROM link_samples WHERE node = 2 AND signal_dbm";
    assert_eq!(fleet.bench.column::<i32>(signals), [-51]);

    let checkup = fleet.ask("doctor");
    let serial = finding(&checkup, 0, "serial")["detail"].as_str().unwrap();
    let counts = serial.split(' ').filter_map(|word| word.parse::<u32>().ok());
    assert_eq!(counts.filter(|count| *count > 100).count(), 2, "{serial}");
    assert!(finding(&checkup, 0, "reset")["detail"].as_str().unwrap().ends_with("over USB"));
    assert_eq!(finding(&checkup, 1, "reset")["verdict"], "warning");
}

#[test]
fn a_board_that_is_unplugged_leaves_the_fleet_and_in_a_run_keeps_its_records_or_is_resumed() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    fleet.shelf.change(1, Unit::unplug);
    fleet.wait_for(&["0", "2"]);
    assert_eq!(fleet.ask("status")[1]["connected"], false);
    fleet.shelf.change(1, Unit::plug);
    fleet.wait_for(&["0", "1", "2"]);

    let run = fleet.start_run("");
    [0, 2].into_iter().for_each(|node| fleet.shelf.change(node, Unit::unplug));
    fleet.shelf.change(2, |unit| unit.reset(ResetCause::Brownout));
    fleet.let_pass(2);
    [0, 2].into_iter().for_each(|node| fleet.shelf.change(node, Unit::plug));
    fleet.finish(run);

    assert_eq!(
        fleet.outages(),
        ["2 outage the board reset because its supply sagged", "2 resumed"]
    );
    assert!(fleet.is_whole(0) && !fleet.is_whole(2));
}

#[test]
fn a_bridge_that_is_killed_takes_the_run_up_again_from_its_spool() {
    let fleet = Fleet::new();
    let bridge = fleet.bridge("");
    let run = fleet.start_run("");
    bridge.end_with(Signal::SIGKILL);
    for node in 0..3 {
        // Unlike a real port, a pseudo-terminal stays locked after its last close.
        fleet.shelf.change(node, Unit::unplug);
        fleet.shelf.change(node, Unit::plug);
    }
    let _bridge = fleet.bridge("");
    fleet.finish(run);
    let outages = fleet.outages();
    let kinds = outages.iter().map(|line| line.split(' ').nth(1).unwrap());
    assert!(kinds.eq(["outage", "resumed"].repeat(3)), "{outages:?}");
}

#[test]
fn a_board_whose_records_overflow_is_resumed_and_the_results_show_it() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    // A capture of these packets fills the board's memory in three seconds.
    fleet.bench.write("x.toml", &EXPERIMENT.replace("size = 512", "size = 700"));
    let run = fleet.start_run("--pcap");
    fleet.shelf.change(0, Unit::unplug);
    fleet.let_pass(5);
    fleet.shelf.change(0, Unit::plug);
    fleet.finish(run);
    let halt = "0 outage the board halted, because 20 KiB of records were waiting for the bridge";
    assert_eq!(fleet.outages(), [halt, "0 resumed"]);
}

#[test]
fn a_board_that_is_away_when_its_run_ends_leaves_and_brings_its_records_when_it_returns() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    let run = fleet.start_run("");
    fleet.shelf.change(1, Unit::unplug);
    run.end_with(Signal::SIGINT);
    fleet.wait_for(&["0", "2"]);
    let is_finished =
        || fleet.bench.one::<bool>("SELECT finished AND error IS NULL FROM nodes WHERE node = 1");
    assert!(!is_finished());
    fleet.shelf.change(1, Unit::plug);
    wait_until("its last record is stored", is_finished);
    assert_eq!(fleet.outages(), [""; 0]);
}

#[test]
fn the_survey_and_the_doctor_see_the_boards_as_the_file_sets_them_up() {
    let fleet = Fleet::new();
    fleet.bench.write("bridge.toml", "channel = 11\ntx_power_dbm = 8\n[ina219]\n");
    let _bridge = fleet.bridge("--config bridge.toml");
    let survey = fleet.ask("survey --frames 10");
    let links = survey["links"].as_array().unwrap();
    assert_eq!(links.len(), 6);
    for link in links {
        let sender: i64 = link["sender"].as_str().unwrap().parse().unwrap();
        assert!(link["received"] == link["sent"] && link["two_way"] == true, "{link}");
        assert_eq!(link["signal_dbm"], -50 - sender);
    }

    let checkup = fleet.ask("doctor");
    assert_eq!(finding(&checkup, 2, "radio")["detail"], "ESP-NOW on channel 11 at 8 dBm");
    assert_eq!(finding(&checkup, 2, "power")["detail"], "5.00 V, 0.100 A");
    fleet.shelf.change(2, |unit| unit.board.chip.sensor.connected = false);
    wait_until("the sensor is missed", || fleet.ask("status")[2]["power"]["volts"].is_null());
    let (code, complaint) =
        fleet.bench.refusal(&format!("run x.toml --on fleet --controller {}", fleet.url));
    assert!(code != 0 && complaint.contains("the INA219 does not answer"), "{complaint}");
}

#[test]
fn a_plan_that_is_too_large_is_refused_with_a_remedy() {
    let fleet = Fleet::new();
    let _bridge = fleet.bridge("");
    let memory = finding(&fleet.ask("doctor"), 0, "memory")["detail"].to_string();
    assert!(memory.contains(&format!("{} nodes", limits::max_nodes(HEAP_BYTES))), "{memory}");
    let restless = r#"{ model = "random-waypoint", area = [20, 20], speed = 20 }"#;
    let experiment = EXPERIMENT.replace(r#"{ model = "line", spacing = 200 }"#, restless);
    fleet.bench.write("x.toml", &experiment.replace("14s", "3600s"));
    let output =
        fleet.bench.spawn(&format!("run x.toml --on fleet --controller {}", fleet.url)).finish();
    let told = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!output.status.success() && told.contains("KiB for it: shorten the run"), "{told}");
}

#[test]
fn firmware_of_another_version_stays_out_and_the_bridge_says_which_to_upgrade() {
    let fleet = Fleet::new();
    for (node, version) in [(0, VERSION - 1), (1, VERSION + 1)] {
        let answer = encode_frame(&SerialFrame { version, from_board: true, ..Default::default() });
        fleet.shelf.change(node, |unit| unit.only_answer = Some(answer));
    }
    let bridge = fleet.bench.spawn(&format!("{BRIDGE} --board 3=nowhere"));
    fleet.wait_for(&["2"]);
    let output = bridge.end_with(Signal::SIGTERM);
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    for remedy in ["flash the board", "upgrade meshbed on this machine", "plug the board in"] {
        assert_eq!(log.matches(remedy).count(), 1, "{log}");
    }
}

#[test]
fn a_bridge_refuses_bad_boards_before_it_opens_a_port() {
    let bench = Bench::new("channel = 0");
    for (flags, expected) in [
        ("", "it has no boards"),
        ("--board a", "write it as NAME=PORT"),
        ("--board a=x --board a=y", "two boards are called `a`"),
        ("--config x.toml", "x.toml:1:11: `channel` must be"),
    ] {
        let (code, complaint) =
            bench.refusal(&format!("agent bridge --controller unix:grpc {flags}"));
        assert!(code == 2 && complaint.contains(expected), "{complaint}");
    }
}
