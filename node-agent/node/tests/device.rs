//! A node with sensors, and one whose device resets.

#![allow(clippy::unwrap_used)]

use meshbed_node::{Instant, Meters, Node};
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::*;

const SECOND: u64 = 1_000_000;
const TICK: u64 = SECOND / 10;

fn plan(battery: Battery) -> NodePlan {
    let flow = Flow {
        destination: 1,
        packets_per_second: 2.0,
        payload_bytes: 20,
        stop_us: 20 * SECOND,
        ..Flow::default()
    };
    NodePlan {
        node_count: 2,
        duration_us: 20 * SECOND,
        protocol: Some(Protocol { name: "eem".into(), settings: vec![] }),
        flows: vec![flow],
        battery: Some(Battery { idle_w: 1.0, charge: 1.0, ..battery }),
        ..NodePlan::default()
    }
}

/// Runs a node from `from_us` until `until_us`. Its sensor has counted for a while before, and reports
/// the watts and the charge at each time, or nothing while it is lost.
fn run(
    node: &mut Node,
    from_us: u64,
    until_us: u64,
    sensor: impl Fn(u64) -> Option<(f64, f64)>,
) -> Vec<Record> {
    let mut totals = Power { energy_j: 900.0, measured_us: 300 * SECOND, ..Power::default() };
    for now_us in (from_us..=until_us).step_by(TICK as usize) {
        let (watts, charge) = sensor(now_us).unzip();
        match watts {
            Some(watts) => {
                totals.energy_j += watts / 10.0;
                totals.measured_us += TICK;
            }
            None => totals.gap_us += TICK,
        }
        let now = Instant::from_micros(now_us);
        node.handle_power(now, Power { volts: watts.map(|_| 5.0), watts, charge, ..totals });
        node.handle_timeout(now, Meters::default);
    }
    node.take_records()
}

fn samples(records: &[Record]) -> Vec<Sample> {
    let sample = |record: &Record| match &record.body {
        Some(Body::Sample(sample)) => Some((**sample).clone()),
        _ => None,
    };
    records.iter().filter_map(sample).collect()
}

fn events(records: &[Record]) -> Vec<(u64, EventKind)> {
    let event = |record: &Record| match &record.body {
        Some(Body::Event(event)) => Some((record.at_us, event.kind())),
        _ => None,
    };
    records.iter().filter_map(event).collect()
}

#[track_caller]
fn assert_near(value: f64, wanted: f64) {
    assert!((value - wanted).abs() < 1e-6, "{value} is not {wanted}");
}

#[test]
fn measured_energy_counts_from_the_start_and_the_measured_charge_sets_the_willingness() {
    let mut node = Node::new(plan(Battery::default())).unwrap();
    let records = run(&mut node, 0, 20 * SECOND, |now_us| {
        Some(if now_us <= 10 * SECOND { (2.0, 0.9) } else { (4.0, 0.2) })
    });
    let samples = samples(&records);
    let energy = samples[20].energy.unwrap();
    assert_near(energy.total_j, 60.0);
    assert_near(samples[11].power.unwrap().watts.unwrap(), 4.0);
    assert_eq!((energy.measured, energy.charge), (true, Some(0.2)));
    assert_eq!(
        [9, 20].map(|second| samples[second].neighborhood.as_ref().unwrap().willingness),
        [Some(6), Some(1)]
    );
}

#[test]
fn a_virtual_battery_drains_by_the_measured_power_unless_the_plan_wants_the_model() {
    for (always_modelled, death_s) in [(false, 3.0), (true, 12.0)] {
        let mut node = Node::new(plan(Battery {
            capacity_j: Some(12.0),
            always_modelled,
            ..Battery::default()
        }))
        .unwrap();
        let records = run(&mut node, 0, 20 * SECOND, |_| Some((4.0, 0.9)));
        let [(at_us, EventKind::BatteryEmpty)] = events(&records)[..] else {
            panic!("{records:?}")
        };
        assert!((at_us as f64 / 1e6 - death_s).abs() <= 0.1, "{at_us}");
        assert_eq!(samples(&records)[20].energy.unwrap().measured, !always_modelled);
    }
}

#[test]
fn a_lost_sensor_is_a_flagged_gap_that_neither_saves_energy_nor_changes_the_charge() {
    let mut node = Node::new(plan(Battery::default())).unwrap();
    let is_lost = |now_us| now_us > 5 * SECOND && now_us <= 8 * SECOND;
    let records = run(&mut node, 0, 20 * SECOND, |now_us| (!is_lost(now_us)).then_some((2.0, 0.2)));
    let samples = samples(&records);
    let in_gap = samples[7].power.unwrap();
    assert_eq!(
        (in_gap.volts, in_gap.watts, samples[7].energy.unwrap().charge),
        (None, None, Some(0.2))
    );
    assert_eq!(samples[20].power.unwrap().gap_us, 3 * SECOND);
    assert_near(samples[20].energy.unwrap().total_j, 40.0);
    assert_eq!(
        events(&records),
        [(5_100_000, EventKind::SensorLost), (8_100_000, EventKind::SensorBack)]
    );
}

#[test]
fn a_fix_becomes_metres_from_the_datum_and_a_lost_fix_gives_no_position() {
    let datum = Datum { latitude: 48.0, longitude: 11.0, altitude_m: 500.0 };
    let mut node = Node::new(NodePlan { datum: Some(datum), ..plan(Battery::default()) }).unwrap();
    let fix =
        Fix { latitude: 48.001, longitude: 10.999, altitude_m: Some(512.0), ..Fix::default() };
    for (second, fix) in [(0, Some(fix)), (1, None)] {
        node.handle_fix(Instant::from_micros(second * SECOND), fix);
        node.handle_timeout(Instant::from_micros(second * SECOND), Meters::default);
    }
    let samples = samples(&node.take_records());
    // At 48 degrees, a degree is 111,190 m of latitude and 74,625 m of longitude.
    let Position { x, y, z } = samples[0].position.unwrap();
    assert!((x + 74.625).abs() < 0.01, "{x}");
    assert!((y - 111.19).abs() < 0.01, "{y}");
    assert_eq!(z, 12.0);
    assert_eq!((samples[1].position, samples[1].fix), (None, None));
}

#[test]
fn a_resumed_node_continues_its_totals_and_repeats_nothing() {
    let event = |at_us, action| NodeEvent { at_us, action: Some(action) };
    let plan = NodePlan {
        events: vec![
            event(6_200_000, Action::Charge(0.5)),
            event(8 * SECOND, Action::Charge(0.75)),
        ],
        ..plan(Battery { capacity_j: Some(1000.0), ..Battery::default() })
    };
    let before = run(&mut Node::new(plan.clone()).unwrap(), 0, 6_500_000, |_| Some((2.0, 1.0)));
    let last = samples(&before).pop().unwrap();
    let resumption =
        Resumption { sample: Some(last.clone()), reported_us: 6_500_000, cause: "reset".into() };
    let mut node = Node::new(plan.clone()).unwrap();
    node.resume(Instant::from_micros(9_200_000), &resumption);
    let after = run(&mut node, 9_200_000, 20 * SECOND, |_| Some((2.0, 1.0)));

    assert_eq!(
        events(&after),
        [
            (6_500_000, EventKind::Outage),
            (9_200_000, EventKind::BatterySet),
            (9_200_000, EventKind::Resumed)
        ]
    );
    let sent = |record: &Record| match record.body {
        Some(Body::PacketSent(packet)) => Some(packet.sequence),
        _ => None,
    };
    let sequences: Vec<u32> = before.iter().chain(&after).filter_map(sent).collect();
    assert_eq!(sequences, (0..=13).chain(19..40).collect::<Vec<_>>());
    let samples = samples(&after);
    assert_eq!(samples.len(), 11);
    assert!(samples[10].control.unwrap().packets > last.control.unwrap().packets + 3);
    assert_eq!(samples[10].power.unwrap().gap_us, 3_200_000);
    assert_near(samples[10].energy.unwrap().total_j, 40.0);

    let mut late = Node::new(plan).unwrap();
    late.resume(Instant::from_micros(99 * SECOND), &resumption);
    let closing = run(&mut late, 99 * SECOND, 99 * SECOND, |_| Some((2.0, 1.0)));
    assert!(late.is_finished());
    assert!(closing.iter().all(|record| record.at_us <= 20 * SECOND));
    assert!(closing.iter().all(|record| sent(record).is_none()));
}
