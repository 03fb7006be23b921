//! Records of a node whose spool lost data: each is stored once, and none contradicts another.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::{
    ControlCounters, Energy, Event, EventKind, Finished, PacketId, ProtocolCounter, Record,
    RouteUpdate, Sample, SegmentTelemetry, Telemetry,
};
use meshbed_scenario::Source;
use meshbed_store::{Backend, StartTime, Store, StoredPlan};
use rusqlite::types::FromSql;

const SECOND: u64 = 1_000_000;
/// Node 0 sends one packet a second, half a second after each sample.
const EXPERIMENT: &str = r#"duration = "10s"
nodes.count = 2
traffic = [{ from = 0, to = 1, rate = 1, start = "500ms" }]
"#;

struct Run {
    store: Store,
    folder: tempfile::TempDir,
}

impl Run {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(&folder.path().join("x.db")).unwrap();
        let plan = Source::from_text("x", EXPERIMENT, Default::default()).unwrap().plan().unwrap();
        store.create_run(&plan, Backend::Fleet).unwrap();
        Self { store, folder }
    }

    /// Sends records of node 0, and returns the acknowledged number.
    fn send(&mut self, segment: u64, first_sequence: u64, records: &[Record]) -> u64 {
        self.send_or_lose(segment, first_sequence, records, 0)
    }

    fn send_or_lose(
        &mut self,
        segment: u64,
        first_sequence: u64,
        records: &[Record],
        lost_records: u64,
    ) -> u64 {
        let telemetry =
            Some(Telemetry { run: 0, node: 0, first_sequence, records: records.to_vec() });
        let batch = SegmentTelemetry { segment, telemetry, lost_records };
        self.store.ingest_segments(&[(1, batch)]).unwrap()[0].unwrap()
    }

    fn column<T: FromSql>(&self, sql: &str) -> Vec<T> {
        let connection = rusqlite::Connection::open(self.folder.path().join("x.db")).unwrap();
        let mut select = connection.prepare(sql).unwrap();
        select.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }

    fn seconds_of(&self, kind: &str) -> Vec<f64> {
        self.column(&format!("SELECT t_us / 1e6 FROM events WHERE kind = '{kind}' ORDER BY t_us"))
    }

    fn disturbances(&self) -> Vec<String> {
        self.column("SELECT detail FROM events WHERE kind = 'disturbance'")
    }

    fn control_bytes(&self) -> Vec<u64> {
        self.column("SELECT control_bytes FROM samples ORDER BY t_us")
    }

    fn dead_packets(&self) -> Vec<u32> {
        self.column("SELECT sequence FROM planned_packets WHERE loss_cause = 'dead_node'")
    }
}

fn record(at_us: u64, body: Body) -> Record {
    Record { at_us, body: Some(body) }
}

fn event(at_us: u64, kind: EventKind) -> Record {
    record(at_us, Body::Event(Event { kind: kind.into(), detail: String::new() }))
}

/// A sample and a packet for each of `seconds`. The totals are `counted` seconds' worth at first.
fn running(seconds: std::ops::Range<u64>, counted: u64) -> Vec<Record> {
    let of_second = |(second, total): (u64, u64)| {
        let sample = Sample {
            control: Some(ControlCounters { packets: total, bytes: 100 * total, messages: None }),
            energy: Some(Energy {
                total_j: total as f64,
                charge: Some(1.0 - total as f64 / 16.0),
                ..Energy::default()
            }),
            counters: vec![ProtocolCounter { name: "requests".into(), value: total }],
            ..Sample::default()
        };
        let packet = PacketId { flow: 0, sequence: second as u32 };
        [
            record(second * SECOND, Body::Sample(Box::new(sample))),
            record(second * SECOND + SECOND / 2, Body::PacketSent(packet)),
        ]
    };
    seconds.zip(counted..).flat_map(of_second).collect()
}

/// What a node writes for `seconds`, when its spool ends with the packet of the second `last`.
fn resumed(last: u64, seconds: std::ops::Range<u64>) -> Vec<Record> {
    let reported_us = last * SECOND + SECOND / 2;
    let outage = [
        event(reported_us, EventKind::Outage),
        record(reported_us, Body::RouteUpdate(RouteUpdate::default())),
        event(seconds.start * SECOND, EventKind::Resumed),
    ];
    outage.into_iter().chain(running(seconds, last)).collect()
}

/// The node ran up to 4.5 s, and resumed at 7 s from a spool that ended at 1.5 s.
#[track_caller]
fn assert_reconciled(run: &Run) {
    assert_eq!(run.seconds_of("outage"), [4.5]);
    assert_eq!(run.seconds_of("resumed"), [7.0]);
    assert_eq!(run.column::<u64>("SELECT t_us FROM route_updates"), [4_500_000]);
    assert_eq!(run.dead_packets(), [5, 6]);
    assert_eq!(run.control_bytes(), [0, 100, 200, 300, 400, 400, 500, 600]);
    let totals = [0.0, 1.0, 2.0, 3.0, 4.0, 4.0, 5.0, 6.0];
    assert_eq!(run.column::<f64>("SELECT energy_j FROM samples ORDER BY t_us"), totals);
    assert_eq!(run.column::<f64>("SELECT value FROM counter_samples ORDER BY t_us"), totals);
    assert_eq!(run.column::<f64>("SELECT 16 - 16 * charge FROM samples ORDER BY t_us"), totals);
    assert_eq!(run.column::<u64>("SELECT records FROM nodes WHERE node = 0"), [19]);
    let [disturbance] = &run.disturbances()[..] else { panic!("{:?}", run.disturbances()) };
    assert!(disturbance.starts_with("its spool lost"), "{disturbance}");
}

#[test]
fn a_node_that_resumes_from_an_old_state_does_not_contradict_what_is_stored() {
    let mut run = Run::new();
    run.send(0, 1, &running(0..5, 0));
    let records = resumed(1, 7..10);
    for _ in 0..2 {
        assert!(run.send(42, 1, &records[..5]) >= 5);
        assert_eq!(run.send(42, 6, &records[5..]), 9);
    }
    assert_reconciled(&run);
}

#[test]
fn numbers_that_an_agent_of_release_0_2_reuses_are_noticed_however_its_batches_are_cut() {
    let file = [running(0..2, 0), resumed(1, 7..10)].concat();
    for cut in [0, 4, 7, 10] {
        let mut run = Run::new();
        run.send(0, 1, &running(0..5, 0));
        for _ in 0..2 {
            run.send(0, 1, &file[..cut]);
            assert_eq!(run.send(0, cut as u64 + 1, &file[cut..]), 13);
        }
        assert_reconciled(&run);
    }
}

#[test]
fn records_that_arrive_after_a_later_segment_shorten_its_outage() {
    let mut run = Run::new();
    run.send(0, 1, &running(0..2, 0));
    run.send(42, 1, &resumed(1, 7..10));
    assert_eq!(run.dead_packets(), [2, 3, 4, 5, 6]);
    run.send(0, 1, &running(0..5, 0));
    assert_reconciled(&run);
}

#[test]
fn a_restart_from_an_intact_spool_is_only_an_outage() {
    let file = [running(0..5, 0), resumed(4, 7..10)].concat();
    let (mut old_agent, mut new_agent) = (Run::new(), Run::new());
    for _ in 0..2 {
        old_agent.send(0, 1, &file);
        new_agent.send(0, 1, &file[..10]);
        new_agent.send(42, 1, &file[10..]);
    }
    for run in [old_agent, new_agent] {
        assert_eq!(run.seconds_of("outage"), [4.5]);
        assert_eq!(run.disturbances(), [""; 0]);
    }
}

#[test]
fn a_second_restart_continues_the_corrected_totals() {
    let mut run = Run::new();
    run.send(0, 1, &running(0..5, 0));
    run.send(42, 1, &resumed(1, 6..8));
    let mut records = resumed(7, 9..9);
    records.extend(running(9..10, 2));
    run.send(43, 1, &records);
    assert_eq!(run.control_bytes(), [0, 100, 200, 300, 400, 400, 500, 500]);
    assert_eq!(run.seconds_of("outage"), [4.5, 7.5]);
}

#[test]
fn a_planned_event_of_the_lost_time_is_not_logged_twice() {
    let mut run = Run::new();
    run.send(0, 1, &[running(0..5, 0), vec![event(3 * SECOND, EventKind::NodeDown)]].concat());
    let mut records = resumed(1, 7..8);
    records.insert(2, event(7 * SECOND, EventKind::NodeDown));
    run.send(42, 1, &records);
    assert_eq!(run.seconds_of("node-down"), [3.0]);
}

#[test]
fn lost_records_are_a_disturbance_until_an_intact_copy_supplies_them() {
    let mut run = Run::new();
    let records = running(0..5, 0);
    run.send(0, 1, &records[..4]);
    assert_eq!(run.send_or_lose(0, 3, &[], 4), 6);
    assert_eq!(run.send(0, 7, &records[6..]), 10);
    assert_eq!(run.control_bytes(), [0, 100, 300, 400]);
    assert!(run.disturbances()[0].starts_with("2 of its records after 1.5 s"));

    run.send(0, 1, &records);
    assert_eq!(run.control_bytes(), [0, 100, 200, 300, 400]);
    assert_eq!(run.disturbances(), [""; 0]);
}

#[test]
fn an_old_copy_of_the_spool_changes_nothing_once_the_node_has_finished() {
    let mut run = Run::new();
    let last = record(10 * SECOND, Body::Finished(Finished::default()));
    run.send(0, 1, &[running(0..10, 0), vec![last]].concat());
    assert_eq!(run.send(42, 1, &resumed(1, 10..10)), 3);
    assert_eq!(run.column::<String>("SELECT kind FROM events WHERE node = 0"), [""; 0]);
}

#[test]
fn a_segment_is_not_begun_by_a_batch_that_overtook_its_first() {
    let mut run = Run::new();
    assert_eq!(run.send(42, 4, &running(7..8, 0)), 0);
    assert_eq!(run.control_bytes(), [0; 0]);
}

#[test]
fn a_node_is_awaited_with_its_last_totals_from_its_start_until_it_finishes() {
    let mut run = Run::new();
    let plan = StoredPlan { agent: "pi".into(), hardware_address: vec![2], plan: vec![1, 2] };
    run.store.set_node_plans(1, &[plan]).unwrap();
    assert_eq!(run.store.awaited_node("pi").unwrap(), None);

    run.store.set_start(1, &StartTime { clock_us: 0, boot_id: String::new() }, 0.0).unwrap();
    let records = running(0..5, 0);
    run.send(0, 1, &records);
    let resumption = run.store.awaited_node("pi").unwrap().unwrap().resumption;
    assert_eq!(resumption.reported_us, 4_500_000);
    assert_eq!(resumption.sample.map(|sample| Body::Sample(Box::new(sample))), records[8].body);
    assert_eq!(run.store.node_plan(1, 0).unwrap(), Some(vec![1, 2]));

    run.send(0, 11, &[record(5 * SECOND, Body::Finished(Finished::default()))]);
    assert_eq!(run.store.awaited_node("pi").unwrap(), None);
}
