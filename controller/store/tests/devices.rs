//! Devices' sensor readings and clocks, tested with records that each test constructs.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::*;
use meshbed_scenario::Source;
use meshbed_store::{Backend, Store, Summary};

const SECOND: u64 = 1_000_000;
const PAIR: &str =
    "duration = 100\nnodes.count = 2\ntraffic = [{ from = 0, to = 1, rate = 0.02, start = 0 }]";

/// Stores a run in which each node has the given records, followed by the given last sample.
fn stored(experiment: &str, nodes: [(Vec<(u64, Body)>, Sample); 2]) -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder.path().join("x.db")).unwrap();
    let plan = Source::from_text("x", experiment, Default::default()).unwrap().plan().unwrap();
    store.create_run(&plan, Backend::Fleet).unwrap();
    for (node, (records, last)) in (0..).zip(nodes) {
        let records = records.into_iter().chain([(100 * SECOND, Body::Sample(Box::new(last)))]);
        let records = records.map(|(at_us, body)| Record { at_us, body: Some(body) }).collect();
        store.ingest(&[(1, Telemetry { run: 0, node, first_sequence: 1, records })]).unwrap();
    }
    (folder, store)
}

/// Each node has used 10 J. `gaps_s` is `None` for one without a sensor.
fn energy(gaps_s: [Option<u64>; 2]) -> Summary {
    let node = |gap_s: Option<u64>| {
        let energy =
            Energy { total_j: 10.0, above_idle_j: 1.0, charge: None, measured: gap_s.is_some() };
        let power = gap_s.map(|gap_s| Power { gap_us: gap_s * SECOND, ..Power::default() });
        (Vec::new(), Sample { energy: Some(energy), power, ..Sample::default() })
    };
    stored(PAIR, gaps_s.map(node)).1.summary(1).unwrap()
}

#[test]
fn energy_has_a_source_and_is_unknown_after_a_long_sensor_gap() {
    for (gaps_s, total_j, above_idle_j, source, warning) in [
        ([None, None], Some(20.0), Some(2.0), "modelled", None),
        ([Some(0), Some(0)], Some(20.0), None, "measured", None),
        ([Some(0), None], Some(20.0), None, "mixed", Some("their sum means little")),
        (
            [Some(0), Some(5)],
            Some(20.0),
            None,
            "measured",
            Some("node 1: its power was not measured for 5.0 s"),
        ),
        ([Some(6), Some(0)], None, None, "measured", Some("the run's energy is unknown")),
    ] {
        let summary = energy(gaps_s);
        assert_eq!(summary.energy_j, total_j, "{gaps_s:?}");
        assert_eq!(summary.energy_above_idle_j, above_idle_j, "{gaps_s:?}");
        assert_eq!(summary.energy_source.unwrap(), source);
        assert_eq!(
            summary.warnings.len(),
            usize::from(warning.is_some()),
            "{:?}",
            summary.warnings
        );
        assert!(
            warning.is_none_or(|warning| summary.warnings[0].contains(warning)),
            "{:?}",
            summary.warnings
        );
    }
}

#[test]
fn the_drift_between_two_clocks_is_subtracted_from_their_delays() {
    // Both packets take 3 ms. The source's clock runs 10 ppm slow, and the sink's 30 ppm fast.
    let sent = |sequence, at_us| (at_us, Body::PacketSent(PacketId { flow: 0, sequence }));
    let received = |sequence, at_us| {
        (at_us, Body::PacketReceived(PacketReceived { flow: 0, sequence, hops: None }))
    };
    let source = vec![sent(0, 0), sent(1, 50 * SECOND)];
    let sink = vec![received(0, 3000), received(1, 50 * SECOND + 3000 + 2000)];
    let (_folder, mut store) =
        stored(PAIR, [(source, Sample::default()), (sink, Sample::default())]);
    assert_eq!(store.summary(1).unwrap().delay_ms.mean, Some(4.0));
    store.set_clock(1, 0, 100, Some(-10.0)).unwrap();
    store.set_clock(1, 1, 200, Some(30.0)).unwrap();
    let summary = store.summary(1).unwrap();
    assert_eq!(summary.delay_ms.p95, Some(3.0));
    assert_eq!(summary.testbed.unwrap().clock_error_ms, Some(0.2));
    assert_eq!(store.series(1, 1).unwrap().delay_ms, [Some(3.0)]);
}

#[test]
fn a_replay_keeps_names_groups_tracks_and_node_events() {
    let experiment = r#"duration = 100
radio = { model = "real", tx_power = 5, range = 80, loss = 0.1 }
mobility = { model = "waypoints", tracks = { "=b" = [[0, 1, 2]] } }
battery = { capacity = 50, energy = "measured" }
group = [{ name = "walkers", count = 1, mobility.model = "live", protocol.name = "eem" }]
event = [{ at = 9, action = "link-down", nodes = ["=b", "walkers-0"] }]
"#;
    let heard = |peer, x| Sample {
        position: Some(Position { x, y: 2.0, z: 0.0 }),
        links: vec![LinkReport { peer, packets_heard: Some(1), ..LinkReport::default() }],
        ..Sample::default()
    };
    let event = |at_s: u64, kind: EventKind, detail: &str| {
        (at_s * SECOND, Body::Event(Event { kind: kind.into(), detail: detail.into() }))
    };
    let log = vec![
        event(20, EventKind::Outage, "reset"),
        event(25, EventKind::Resumed, ""),
        event(30, EventKind::BatterySet, "12.5%"),
    ];
    let (_folder, store) = stored(experiment, [(Vec::new(), heard(1, 1.0)), (log, heard(0, 40.0))]);
    let files = meshbed_store::REPLAY_FILES.map(|(part, name)| {
        let mut bytes = Vec::new();
        store.export_replay(1, part, &mut bytes).unwrap();
        (name.to_owned(), bytes)
    });
    let text = String::from_utf8(files[0].1.clone()).unwrap();
    let plan = Source::from_text("x", &text, files.into()).unwrap().plan().unwrap();

    let walker = &plan.nodes[1];
    assert_eq!(&plan.nodes[0].name[..], "=b");
    assert_eq!(&walker.name[..], "walkers-0");
    assert_eq!(&walker.protocol.name[..], "eem");
    assert_eq!(walker.track[0].x, 40.0);
    assert!(!walker.measured_energy);
    assert_eq!(plan.radio.range_m, Some(80.0));
    let actions: Vec<_> =
        walker.events.iter().map(|event| (event.at_us / SECOND, event.action.unwrap())).collect();
    use node_event::Action::{Charge, SwitchedOn};
    assert_eq!(actions, [(20, SwitchedOn(false)), (25, SwitchedOn(true)), (30, Charge(0.125))]);
    assert!(
        plan.links
            .iter()
            .flat_map(|change| change.link)
            .all(|link| link.broadcast_delivery() == 1.0)
    );
    assert_eq!(
        plan.links.iter().map(|change| change.at_us / SECOND).collect::<Vec<_>>(),
        [0, 0, 20, 20, 25, 25]
    );
}
