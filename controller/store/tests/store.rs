//! Ingest and metrics, tested with records that each test constructs.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::*;
use meshbed_scenario::Source;
use meshbed_store::{Backend, Status, Store, StoreError};

const SECOND: u64 = 1_000_000;

/// Three nodes in a row. The far link is cut for the packets due at 6 s and 7 s.
const LINE: &str = r#"duration = 10
nodes.count = 3
mobility.model = "line"
traffic = [{ from = 0, to = 2, rate = 1, size = 100, start = 2 }]
event = [{ at = 6, action = "link-down", nodes = [1, 2] }, { at = 7.5, action = "link-up", nodes = [1, 2] }]
"#;

struct Fixture {
    store: Store,
    folder: tempfile::TempDir,
    sent: [u64; 3],
}

impl Fixture {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(&folder.path().join("x.db")).unwrap();
        let plan = Source::from_text("x", LINE, Default::default()).unwrap().plan().unwrap();
        store.create_run(&plan, Backend::Local).unwrap();
        Self { store, folder, sent: [0; 3] }
    }

    fn send_from(
        &mut self,
        node: u32,
        first_sequence: u64,
        records: Vec<(u64, Body)>,
    ) -> Option<u64> {
        let records =
            records.into_iter().map(|(at_us, body)| Record { at_us, body: Some(body) }).collect();
        self.store.ingest(&[(1, Telemetry { run: 0, node, first_sequence, records })]).unwrap()[0]
    }

    fn send(&mut self, node: u32, records: Vec<(u64, Body)>) {
        self.sent[node as usize] =
            self.send_from(node, self.sent[node as usize] + 1, records).unwrap();
    }

    /// Sends every node's samples up to the second `last`. Each node sends 100 control bytes a second.
    fn sample_until(&mut self, last: u64, mprs: impl Fn(u32, u64) -> Vec<u32>) {
        for node in 0..3 {
            let sample = |second: u64| Sample {
                neighborhood: Some(Neighborhood { mprs: mprs(node, second), ..Default::default() }),
                control: Some(ControlCounters {
                    packets: second,
                    bytes: 100 * second,
                    messages: None,
                }),
                ..Default::default()
            };
            self.send(
                node,
                (0..=last)
                    .map(|second| (second * SECOND, Body::Sample(Box::new(sample(second)))))
                    .collect(),
            );
        }
    }

    fn route(&mut self, node: u32, at_us: u64, destination: u32, next_hop: u32) {
        let nodes = vec![RouteChange { destination, next_hop: Some(next_hop), hops: Some(1) }];
        self.send(node, vec![(at_us, Body::RouteUpdate(RouteUpdate { nodes, networks: vec![] }))]);
    }
}

fn sent(sequence: u32) -> (u64, Body) {
    ((2 + u64::from(sequence)) * SECOND, Body::PacketSent(PacketId { flow: 0, sequence }))
}

fn received(sequence: u32, delay_us: u64) -> (u64, Body) {
    (
        sent(sequence).0 + delay_us,
        Body::PacketReceived(PacketReceived { flow: 0, sequence, hops: Some(2) }),
    )
}

fn warning() -> (u64, Body) {
    (0, Body::Event(Event::default()))
}

#[test]
fn delivery_metrics_match_the_counts_in_the_records() {
    let mut run = Fixture::new();
    run.send(
        2,
        vec![
            received(0, 1000),
            received(1, 2000),
            received(1, 9000),
            received(2, 3000),
            received(3, 10_000),
        ],
    );
    run.send(2, vec![received(0, 50_000)]);
    run.send(0, (0..7).map(sent).collect());
    run.send(
        0,
        vec![(
            0,
            Body::PacketLost(PacketLost { flow: 0, sequence: 4, cause: LossCause::NoRoute.into() }),
        )],
    );
    run.sample_until(10, |node, second| if node != 1 && second < 5 { vec![1] } else { vec![] });
    let summary = run.store.summary(1).unwrap();

    // The eighth packet was never sent, and still counts as lost. Duplicate arrivals are ignored.
    assert_eq!(summary.offered, 8);
    assert_eq!(summary.delivered, 4);
    assert_eq!(summary.pdr, Some(0.5));
    assert_eq!(summary.reachable, Some(0.75));
    assert_eq!(summary.delay_ms.mean, Some(4.0));
    assert_eq!(summary.delay_ms.p50, Some(2.0));
    assert_eq!(summary.delay_ms.p95, Some(10.0));
    assert_eq!(summary.throughput_bps, Some(400.0));
    assert_eq!(summary.losses.no_route, 1);
    assert_eq!(summary.losses.unknown, 3);
    assert_eq!(summary.control.bytes, Some(3000));
    assert_eq!(summary.control.hello, None);
    assert_eq!(summary.energy_j, None);
    // Of the nine samples from 2 s on, three have one MPR and two have a cut link.
    assert_eq!(summary.mprs_mean, Some(3.0 / 9.0));
    assert_eq!(summary.links.scheduled_mean, Some(16.0 / 9.0));
}

#[test]
fn metrics_cover_only_what_every_node_has_reported_and_grow_with_late_records() {
    let mut run = Fixture::new();
    assert_eq!(run.store.summary(1).unwrap().pdr, None);
    run.sample_until(4, |_, _| vec![]);
    run.store.close_run(1, Status::Cancelled, None).unwrap();
    let summary = run.store.summary(1).unwrap();
    assert_eq!(summary.status, Status::Cancelled);
    assert_eq!(summary.elapsed_s, 4.0);
    assert_eq!(summary.offered, 2);
    assert_eq!(summary.control.packets, Some(12));
    run.sample_until(6, |_, _| vec![]);
    assert_eq!(run.store.summary(1).unwrap().offered, 4);
}

#[test]
fn a_cached_summary_is_used_unless_it_lacks_a_metric() {
    let mut run = Fixture::new();
    run.sample_until(10, |_, _| vec![]);
    run.store.close_run(1, Status::Completed, None).unwrap();
    assert_eq!(run.store.summary(1).unwrap().control.bytes, Some(3000));

    let connection = rusqlite::Connection::open(run.folder.path().join("x.db")).unwrap();
    let bytes_after = |edit: &str| {
        connection.execute(&format!("UPDATE runs SET summary = {edit}"), []).unwrap();
        run.store.summary(1).unwrap().control.bytes
    };
    assert_eq!(bytes_after("json_set(summary, '$.control.bytes', 7, '$.testbed', NULL)"), Some(7));
    assert_eq!(bytes_after("json_remove(summary, '$.control.bytes')"), Some(3000));
}

#[test]
fn routes_have_converged_only_while_next_hops_really_lead_everywhere() {
    let mut run = Fixture::new();
    for (node, destination, next_hop) in
        [(0, 1, 1), (0, 2, 1), (1, 0, 0), (2, 0, 1), (2, 1, 1), (1, 2, 0)]
    {
        run.route(node, SECOND, destination, next_hop);
    }
    run.route(1, 2_500_000, 2, 2);
    run.route(0, 4 * SECOND, 2, 2);
    run.route(0, 9 * SECOND, 2, 1);
    run.sample_until(10, |_, _| vec![]);
    // There is a loop until 2.5 s. From 4 s a next hop has no link, which matters only while node 2
    // is connected.
    let changes: Vec<_> = run
        .store
        .convergence(1)
        .unwrap()
        .iter()
        .map(|change| (change.time_s, change.converged))
        .collect();
    assert_eq!(changes, [(2.5, true), (4.0, false), (6.0, true), (7.5, false), (9.0, true)]);
    assert_eq!(run.store.summary(1).unwrap().converged_s, Some(2.5));
}

#[test]
fn repeated_records_are_stored_once_and_a_gap_is_not_skipped() {
    let mut run = Fixture::new();
    assert_eq!(run.send_from(0, 1, vec![warning(); 3]), Some(3));
    assert_eq!(run.send_from(0, 2, vec![warning(); 3]), Some(4));
    assert_eq!(run.send_from(0, 1, vec![warning(); 2]), Some(4));
    assert_eq!(run.send_from(0, 6, vec![warning(); 2]), Some(4));
    assert_eq!(run.send_from(7, 1, vec![warning()]), None);
    assert_eq!(run.store.events(1).unwrap().len(), 4);
}

#[test]
fn out_of_range_values_in_records_break_no_query() {
    let mut run = Fixture::new();
    let extreme = Sample {
        position: Some(Position { x: f64::NAN, y: f64::INFINITY, z: 0.0 }),
        neighborhood: Some(Neighborhood {
            mprs: vec![u32::MAX],
            neighbors: vec![99],
            ..Default::default()
        }),
        control: Some(ControlCounters { packets: u64::MAX, bytes: u64::MAX, messages: None }),
        ..Default::default()
    };
    for node in 0..3 {
        run.send(
            node,
            [10 * SECOND, u64::MAX]
                .map(|at_us| (at_us, Body::Sample(Box::new(extreme.clone()))))
                .to_vec(),
        );
        run.route(node, 0, u32::MAX, u32::MAX);
        run.route(node, 0, 1, 70_000);
    }
    run.send(2, vec![received(500, 0)]);
    let summary = run.store.summary(1).unwrap();
    assert_eq!(summary.elapsed_s, 10.0);
    assert_eq!(summary.delivered, 0);
    assert_eq!(summary.converged_s, None);
    assert_eq!(run.store.series(1, 5).unwrap().time_s.len(), 5);
    run.store.export_jsonl(1, "samples", std::io::sink()).unwrap();
}

#[test]
fn a_newer_or_foreign_file_is_rejected_and_left_untouched() {
    let Fixture { store, folder, .. } = Fixture::new();
    drop(store);
    let path = |name: &str| folder.path().join(name);
    let ours = rusqlite::Connection::open(path("x.db")).unwrap();
    assert_eq!(
        ours.pragma_query_value(None, "journal_mode", |row| row.get::<_, String>(0)).unwrap(),
        "wal"
    );
    ours.pragma_update(None, "user_version", 99).unwrap();
    drop(ours);
    rusqlite::Connection::open(path("other.db"))
        .unwrap()
        .execute("CREATE TABLE runs (x)", [])
        .unwrap();
    std::fs::write(path("notes.txt"), "not a database").unwrap();

    for name in ["x.db", "other.db", "notes.txt"] {
        let before = std::fs::read(path(name)).unwrap();
        let error = Store::open(&path(name)).err().unwrap();
        assert!(
            matches!(
                (name, &error),
                ("x.db", StoreError::Newer { version: 99, .. })
                    | ("other.db" | "notes.txt", StoreError::Foreign(_))
            ),
            "{error}"
        );
        assert!(std::fs::read(path(name)).unwrap() == before);
    }
}

#[test]
fn the_manual_names_every_table_and_column() {
    let run = Fixture::new();
    let manual = include_str!("../../../docs/database.md");
    let connection = rusqlite::Connection::open(run.folder.path().join("x.db")).unwrap();
    let sql = "SELECT object.name, field.name FROM sqlite_master AS object, pragma_table_info(object.name) AS field WHERE object.name NOT LIKE 'sqlite%'";
    for row in connection
        .prepare(sql)
        .unwrap()
        .query_map([], |row| <(String, String)>::try_from(row))
        .unwrap()
    {
        let (table, column) = row.unwrap();
        let section = manual
            .split("\n### ")
            .find(|section| section.starts_with(&format!("`{table}`")))
            .unwrap_or_else(|| panic!("{table}"));
        assert!(column == "run" || section.contains(&format!("`{column}`")), "{table}.{column}");
    }
}
