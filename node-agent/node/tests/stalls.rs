//! A node whose real-time host stalls, or carries more traffic than the modelled radio could.

#![allow(clippy::unwrap_used)]

use std::ops::Range;

use meshbed_node::airtime::Airtime;
use meshbed_node::{Instant, Meters, Node, Outgoing};
use meshbed_proto::record::Body;
use meshbed_proto::*;

const MILLISECOND: u64 = 1000;
const SECOND: u64 = 1_000_000;

/// A node without traffic or a protocol of its own, which has nothing to do between samples.
fn idle() -> NodePlan {
    let settings = vec![Setting { name: "daemon".into(), value: "babeld".into() }];
    NodePlan {
        node_count: 2,
        duration_us: 10 * SECOND,
        protocol: Some(Protocol { name: "external".into(), settings }),
        battery: Some(Battery {
            transmit_w: 3.0,
            receive_w: 2.0,
            idle_w: 1.0,
            ..Battery::default()
        }),
        ..NodePlan::default()
    }
}

fn source() -> NodePlan {
    let flow = Flow {
        destination: 1,
        packets_per_second: 10.0,
        payload_bytes: 100,
        stop_us: 10 * SECOND,
        ..Flow::default()
    };
    let protocol = Protocol { name: "olsr".into(), settings: Vec::new() };
    NodePlan { flows: vec![flow], protocol: Some(protocol), ..idle() }
}

/// Runs a node whose host is stopped in each of `stops`, and whose radio's totals are `airtime`.
fn run(plan: NodePlan, stops: &[Range<u64>], airtime: impl Fn(u64) -> Airtime) -> Vec<Record> {
    let mut node = Node::new(plan).unwrap();
    while !node.is_finished() {
        let due_us = node.poll_wake().as_micros();
        let now_us =
            stops.iter().find(|stop| stop.contains(&due_us)).map_or(due_us, |stop| stop.end);
        let mut meters = Meters::default();
        meters.airtime = airtime(now_us);
        node.handle_wake(Instant::from_micros(now_us));
        node.handle_timeout(Instant::from_micros(now_us), || meters);
    }
    node.take_records()
}

fn stopped(plan: NodePlan, stop: Range<u64>) -> Vec<Record> {
    run(plan, &[stop], |_| Airtime::default())
}

fn select<T>(records: &[Record], pick: impl Fn(u64, &Body) -> Option<T>) -> Vec<T> {
    records.iter().filter_map(|record| pick(record.at_us, record.body.as_ref()?)).collect()
}

fn stalls(records: &[Record]) -> Vec<(u64, u64)> {
    select(records, |at_us, body| match body {
        Body::Stall(stall) => Some((at_us, stall.duration_us)),
        _ => None,
    })
}

fn disturbances(records: &[Record]) -> Vec<String> {
    select(records, |_, body| match body {
        Body::Event(event) if event.kind() == EventKind::Disturbance => Some(event.detail.clone()),
        _ => None,
    })
}

fn samples(records: &[Record]) -> Vec<(u64, Sample)> {
    select(records, |at_us, body| match body {
        Body::Sample(sample) => Some((at_us / SECOND, Sample::clone(sample))),
        _ => None,
    })
}

fn sampled_seconds(records: &[Record]) -> Vec<u64> {
    samples(records).into_iter().map(|(second, _)| second).collect()
}

fn energy_j(records: &[Record]) -> f64 {
    samples(records).pop().unwrap().1.energy.unwrap().total_j
}

#[test]
fn half_a_second_is_a_stall_on_an_idle_node_whenever_it_starts() {
    for from_us in (0..2 * SECOND).step_by(7000) {
        let records = stopped(idle(), from_us..from_us + 500 * MILLISECOND);
        assert_eq!(stalls(&records).len(), 1, "{from_us}");
    }
}

#[test]
fn a_quarter_of_a_second_is_no_stall_and_loses_nothing() {
    let records = stopped(source(), 3 * SECOND..3 * SECOND + 250 * MILLISECOND);
    assert_eq!(stalls(&records), []);
    assert_eq!(samples(&records).len(), 11);
    let sent = select(&records, |_, body| matches!(body, Body::PacketSent(_)).then_some(()));
    assert_eq!(sent.len(), 100);
}

#[test]
fn a_stall_has_no_samples_and_its_packets_are_lost_to_the_testbed() {
    let records = stopped(source(), 2500 * MILLISECOND..5500 * MILLISECOND);
    assert_eq!(stalls(&records), [(2500 * MILLISECOND, 3 * SECOND)]);
    assert!(disturbances(&records)[0].starts_with("stalled for 3.0 s, from 2.5 s: "));
    assert_eq!(sampled_seconds(&records), [0, 1, 2, 6, 7, 8, 9, 10]);
    let lost = select(&records, |_, body| match body {
        Body::PacketLost(lost) if lost.cause() == LossCause::Testbed => Some(lost.sequence),
        _ => None,
    });
    assert_eq!(lost, Vec::from_iter(25..55));
    let sent = select(&records, |_, body| matches!(body, Body::PacketSent(_)).then_some(()));
    assert_eq!(sent.len(), 70);
}

#[test]
fn a_late_start_is_a_stall() {
    let records = stopped(idle(), 0..1500 * MILLISECOND);
    assert_eq!(stalls(&records), [(0, 1500 * MILLISECOND)]);
    assert_eq!(sampled_seconds(&records)[0], 2);
}

#[test]
fn a_stall_across_the_end_leaves_a_last_sample_with_totals_but_no_neighbours() {
    let records = stopped(source(), 8 * SECOND..30 * SECOND);
    assert_eq!(stalls(&records), [(8 * SECOND, 2 * SECOND)]);
    assert!(disturbances(&records)[0].contains("22.0 s, from 8.0 s until after the end"));
    assert_eq!(sampled_seconds(&records)[7..], [7, 10]);
    assert_eq!(samples(&records)[8].1.neighborhood, None);
    assert!((energy_j(&records) - 10.0).abs() < 1e-9);
}

#[test]
fn every_stall_is_counted_but_only_the_first_and_the_longest_are_described() {
    let mut stops: Vec<_> = (0..50).map(|at| at * SECOND..at * SECOND + SECOND / 2).collect();
    stops.push(60 * SECOND..70 * SECOND);
    let records =
        run(NodePlan { duration_us: 80 * SECOND, ..idle() }, &stops, |_| Airtime::default());
    assert_eq!(stalls(&records).len(), 51);
    assert_eq!(disturbances(&records).len(), 4);
    assert!(disturbances(&records)[3].starts_with("stalled for 10.0 s"));
}

#[test]
fn an_outage_is_not_also_a_stall() {
    let (mut node, now) = (Node::new(source()).unwrap(), Instant::from_micros(5 * SECOND));
    node.resume(now, &Resumption::default());
    assert!(!node.handle_wake(now));
}

#[test]
fn the_host_can_correct_a_packets_send_time() {
    let mut node = Node::new(source()).unwrap();
    node.handle_timeout(Instant::from_micros(100 * MILLISECOND), Meters::default);
    while let Some(outgoing) = node.poll_outgoing() {
        if let Outgoing::Data(packet) = outgoing {
            node.handle_sent(
                Instant::from_micros(SECOND + u64::from(packet.id.sequence)),
                packet.id,
            );
        }
    }
    let is_sent = |at_us, body: &Body| matches!(body, Body::PacketSent(_)).then_some(at_us);
    assert_eq!(select(&node.take_records(), is_sent), [SECOND, SECOND + 1]);
}

#[test]
fn energy_never_exceeds_that_of_a_radio_that_is_always_busy() {
    for (transmit, receive, watts) in [(200, 0, 3.0), (0, 200, 2.0), (2, 2, 2.5)] {
        let records = run(idle(), &[], |now_us| Airtime {
            transmit_us: now_us * transmit,
            receive_us: now_us * receive,
        });
        assert!((energy_j(&records) - 10.0 * watts).abs() < 1e-3, "{transmit} {receive}");
        assert_eq!(disturbances(&records).len(), 1);
        assert!(disturbances(&records)[0].contains("more airtime than the modelled radio has"));
    }
}

#[test]
fn an_overloaded_battery_lasts_as_long_as_at_the_transmit_power() {
    let battery = Battery { capacity_j: Some(15.0), charge: 1.0, ..idle().battery.unwrap() };
    let plan = NodePlan { battery: Some(battery), ..idle() };
    let records = run(plan, &[], |now_us| Airtime { transmit_us: now_us * 200, receive_us: 0 });
    let died_us = select(&records, |at_us, body| match body {
        Body::Event(event) if event.kind() == EventKind::BatteryEmpty => Some(at_us),
        _ => None,
    });
    assert!(died_us[0].abs_diff(5 * SECOND) <= MILLISECOND, "{died_us:?}");
}

#[test]
fn airtime_that_is_read_after_a_stall_is_no_overload() {
    let airtime = |now_us| Airtime { transmit_us: now_us * 9 / 10, receive_us: 0 };
    let stop = 2 * SECOND..8 * SECOND;
    let records = run(idle(), &[stop], airtime);
    assert_eq!(disturbances(&records).len(), 1);
    assert!((energy_j(&records) - 28.0).abs() < 1e-3);
}

#[test]
fn a_burst_that_fits_into_the_next_second_is_no_overload_and_costs_its_full_energy() {
    let burst_us = |now_us| if now_us >= 3 * SECOND { 1200 * MILLISECOND } else { 0 };
    let records =
        run(idle(), &[], |now_us| Airtime { transmit_us: burst_us(now_us), receive_us: 0 });
    assert_eq!(disturbances(&records), [""; 0]);
    assert!((energy_j(&records) - 12.4).abs() < 1e-3);
}

#[test]
fn a_missing_fix_disturbs_a_run_once_and_only_if_the_protocol_reads_positions() {
    for (name, expected) in [("cel", 1), ("olsr", 0)] {
        let protocol = Some(Protocol { name: name.into(), settings: Vec::new() });
        let radio = Some(Radio { range_m: Some(250.0), ..Radio::default() });
        let plan = NodePlan { datum: Some(Datum::default()), protocol, radio, ..idle() };
        let mut node = Node::new(plan).unwrap();
        for fix in [Some(Fix::default()), None, None] {
            node.handle_fix(Instant::ZERO, fix);
        }
        assert_eq!(disturbances(&node.take_records()).len(), expected, "{name}");
    }
}
