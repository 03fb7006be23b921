//! A node against its plan.

#![allow(clippy::unwrap_used)]

use meshbed_node::airtime::Airtime;
use meshbed_node::{Gate, Instant, Meters, Node, PlanError, Stack};
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::*;
use proptest::prelude::*;

const SECOND: u64 = 1_000_000;

fn plan(node: u32) -> NodePlan {
    let flow = Flow {
        flow: 0,
        source: 0,
        destination: 2,
        packets_per_second: 2.0,
        payload_bytes: 100,
        start_us: 0,
        stop_us: 20 * SECOND,
    };
    NodePlan {
        run: 7,
        node,
        node_count: 3,
        seed: node.into(),
        duration_us: 20 * SECOND,
        protocol: Some(Protocol { name: "olsr".into(), settings: vec![] }),
        flows: vec![flow],
        ..NodePlan::default()
    }
}

fn event(at_s: u64, action: Action) -> NodeEvent {
    NodeEvent { at_us: at_s * SECOND, action: Some(action) }
}

/// Runs a node alone. Its host wakes only at multiples of `tick_us`.
fn run_alone(plan: NodePlan, tick_us: u64, airtime: impl Fn(u64) -> Airtime) -> Vec<Record> {
    let mut node = Node::new(plan).unwrap();
    while !node.is_finished() {
        let now_us = node.poll_timeout().as_micros().next_multiple_of(tick_us);
        let mut meters = Meters::default();
        meters.airtime = airtime(now_us);
        node.handle_timeout(Instant::from_micros(now_us), || meters);
    }
    node.take_records()
}

/// Runs three stacks in a line with instant links.
fn run_line(plans: [NodePlan; 3]) -> [Vec<Record>; 3] {
    let mut stacks = plans.map(|plan| Stack::new(Node::new(plan).unwrap()));
    while let Some((now, due)) = (0..3)
        .map(|node| (stacks[node].node.poll_timeout(), node))
        .min()
        .filter(|(now, _)| *now != Instant::NEVER)
    {
        stacks[due].handle_timeout(now, Meters::default);
        while let Some((sender, frame)) =
            (0..3).find_map(|node| Some((node, stacks[node].poll_frame()?)))
        {
            for receiver in (0..3usize).filter(|node| node.abs_diff(sender) == 1) {
                if stacks[receiver].node.is_up()
                    && frame.receiver.is_none_or(|wanted| wanted as usize == receiver)
                {
                    stacks[receiver].handle_frame(now, &frame.bytes);
                }
            }
        }
    }
    stacks.map(|mut stack| stack.node.take_records())
}

macro_rules! of_kind {
    ($records:expr, $variant:ident) => {
        $records
            .iter()
            .filter_map(|record| match &record.body {
                Some(Body::$variant(body)) => Some((record.at_us, body.clone())),
                _ => None,
            })
            .collect::<Vec<_>>()
    };
}

#[test]
fn packets_are_lost_without_a_route_and_then_cross_two_hops() {
    let [source, _, sink] = run_line([plan(0), plan(1), plan(2)]);
    let (lost, received) = (of_kind!(source, PacketLost), of_kind!(sink, PacketReceived));
    assert_eq!(of_kind!(source, PacketSent).len(), 40);
    assert_eq!(lost.len() + received.len(), 40);
    assert!(received.len() >= 28);
    assert!(received.iter().all(|(_, packet)| packet.hops == Some(2)));
    assert!(lost.iter().all(|(_, packet)| packet.cause() == LossCause::NoRoute));
    let last = of_kind!(source, Sample).pop().unwrap().1.neighborhood.unwrap();
    assert_eq!((last.neighbors, last.mprs, last.selectors), (vec![1], vec![1], vec![]));
}

#[test]
fn a_node_that_is_down_loses_its_packets_and_routes_but_keeps_its_counts() {
    let events = vec![event(10, Action::SwitchedOn(false)), event(12, Action::SwitchedOn(true))];
    let [source, ..] = run_line([NodePlan { events, ..plan(0) }, plan(1), plan(2)]);
    let dead: Vec<u32> = of_kind!(source, PacketLost)
        .iter()
        .filter(|(_, lost)| lost.cause() == LossCause::DeadNode)
        .map(|(_, lost)| lost.sequence)
        .collect();
    assert_eq!(dead, [20, 21, 22, 23]);
    let withdrawal = of_kind!(source, RouteUpdate)
        .into_iter()
        .find(|(at_us, _)| *at_us == 10 * SECOND)
        .unwrap()
        .1;
    assert_eq!(
        withdrawal.nodes.iter().map(|change| (change.destination, change.hops)).collect::<Vec<_>>(),
        [(1, None), (2, None)]
    );
    let samples = of_kind!(source, Sample);
    assert_eq!(samples.iter().filter(|(_, sample)| !sample.up).count(), 2);
    assert!(samples.is_sorted_by_key(|(_, sample)| sample.control.unwrap().bytes));
    assert_eq!(samples[20].1.routes, 2);
}

#[test]
fn a_starved_host_changes_no_position_and_skips_no_packet() {
    let track = vec![
        Waypoint { at_us: 2 * SECOND, ..Waypoint::default() },
        Waypoint { at_us: 12 * SECOND, x: 50.0, y: -10.0, z: 0.0 },
    ];
    let positions = |tick_us| {
        let records = run_alone(NodePlan { track: track.clone(), ..plan(0) }, tick_us, |_| {
            Airtime::default()
        });
        assert_eq!(of_kind!(records, PacketSent).len(), 40);
        of_kind!(records, Sample)
            .into_iter()
            .map(|(at_us, sample)| (at_us, sample.position.unwrap()))
            .collect::<Vec<_>>()
    };
    let prompt = positions(1);
    assert_eq!(prompt, positions(3_700_000));
    assert_eq!(
        [1, 7, 20].map(|second| (prompt[second].1.x, prompt[second].1.y)),
        [(0.0, 0.0), (25.0, -5.0), (50.0, -10.0)]
    );
}

#[test]
fn a_battery_empties_when_its_energy_is_spent_and_a_new_charge_revives_the_node() {
    let battery = Battery {
        always_modelled: false,
        capacity_j: Some(20.0),
        charge: 0.5,
        transmit_w: 3.0,
        receive_w: 2.0,
        idle_w: 1.0,
        sleep_w: 0.1,
    };
    let plan = NodePlan {
        battery: Some(battery),
        events: vec![event(15, Action::Charge(1.0))],
        ..plan(1)
    };
    // A tenth of the time sending and three tenths receiving make 1.5 W.
    let records = run_alone(plan, 1, |now_us| Airtime {
        transmit_us: now_us / 10,
        receive_us: now_us * 3 / 10,
    });
    let (died_us, _) = of_kind!(records, Event)
        .into_iter()
        .find(|(_, event)| event.kind() == EventKind::BatteryEmpty)
        .unwrap();
    assert!(died_us.abs_diff(6_666_667) <= 1000, "{died_us}");
    let samples = of_kind!(records, Sample);
    assert_eq!([6, 7, 14, 15].map(|second| samples[second].1.up), [true, false, false, true]);
    let energy = samples[20].1.energy.unwrap();
    assert!((energy.total_j - 17.5).abs() < 1e-3, "{energy:?}");
    assert!((energy.above_idle_j - 17.5 / 3.0).abs() < 1e-3, "{energy:?}");
    assert!((energy.charge.unwrap() - 0.625).abs() < 1e-4);
}

#[test]
fn a_node_that_is_switched_off_draws_its_sleep_current() {
    let battery = Battery { idle_w: 1.0, sleep_w: 0.1, ..Battery::default() };
    let plan = NodePlan {
        battery: Some(battery),
        events: vec![event(5, Action::SwitchedOn(false))],
        ..plan(1)
    };
    let energy = of_kind!(run_alone(plan, 1, |_| Airtime::default()), Sample)[20].1.energy.unwrap();
    assert!((energy.total_j - 6.5).abs() < 1e-9);
    assert_eq!(energy.charge, None);
}

#[test]
fn a_stopped_node_ends_with_a_sample_and_a_last_record() {
    let mut node = Node::new(plan(0)).unwrap();
    node.stop_at(Instant::ZERO, Instant::from_micros(2_500_000));
    node.handle_timeout(Instant::from_micros(9 * SECOND), Meters::default);
    let records = node.take_records();
    assert_eq!(of_kind!(records, PacketSent).len(), 5);
    assert_eq!(of_kind!(records, Sample).last().unwrap().0, 2_500_000);
    assert_eq!(records.last().unwrap().body, Some(Body::Finished(Finished { error: None })));
}

#[test]
fn packets_of_another_run_or_flow_are_not_counted() {
    let mut node = Node::new(plan(2)).unwrap();
    for (run, flow, sequence) in [(7u32, 0u32, 3u32), (6, 0, 3), (7, 1, 3), (7, 0, 40)] {
        node.handle_data(
            Instant::ZERO,
            &[flow, sequence, run].map(u32::to_be_bytes).concat(),
            None,
        );
    }
    assert_eq!(
        of_kind!(node.take_records(), PacketReceived),
        [(0, PacketReceived { flow: 0, sequence: 3, hops: None })]
    );
}

#[test]
fn a_plan_that_cannot_be_followed_is_rejected() {
    let protocol = Some(Protocol { name: "future".into(), settings: vec![] });
    assert_eq!(
        Node::new(NodePlan { protocol, ..plan(0) }).err(),
        Some(PlanError::UnknownProtocol("future".into()))
    );
    assert!(matches!(Node::new(plan(3)), Err(PlanError::Damaged(_))));
}

#[test]
fn the_gate_opens_and_closes_by_its_schedule() {
    let change = |at_us, peer, share| GateChange {
        at_us,
        peer,
        broadcast_delivery: share,
        unicast_delivery: share,
    };
    let mut gate = Gate::new(vec![change(0, 1, 1.0), change(5, 2, 0.5), change(9, 1, 0.0)]);
    assert_eq!(gate.advance(Instant::from_micros(8)).len(), 2);
    assert_eq!(gate.poll_timeout(), Instant::from_micros(9));
    gate.advance(Instant::from_micros(9));
    assert_eq!(
        gate.open().map(|(peer, passage)| (peer, passage.unicast)).collect::<Vec<_>>(),
        [(2, 0.5)]
    );
}

proptest! {
    #[test]
    fn a_damaged_frame_causes_at_most_one_record_and_no_panic(position: prop::sample::Index, byte: u8, length in 0usize..80) {
        let mut sender = Stack::new(Node::new(plan(0)).unwrap());
        sender.handle_timeout(Instant::from_micros(SECOND), Meters::default);
        let mut bytes = sender.poll_frame().unwrap().bytes;
        *position.get_mut(&mut bytes) = byte;
        bytes.truncate(length);
        let mut receiver = Stack::new(Node::new(plan(1)).unwrap());
        receiver.handle_frame(Instant::ZERO, &bytes);
        prop_assert!(receiver.node.take_records().len() <= 1);
    }
}
