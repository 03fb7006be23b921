//! Amendments that arrive twice, out of order or late.

#![allow(clippy::unwrap_used)]

use meshbed_node::{Gate, Instant, Meters, Node};
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::{Amendment, GateChange, NodeEvent, NodePlan, Protocol, Resumption};

fn change(at_us: u64, peer: u32, delivery: f32) -> GateChange {
    GateChange { at_us, peer, broadcast_delivery: delivery, unicast_delivery: delivery }
}

#[test]
fn a_late_amendment_undoes_what_the_gate_has_done_since_its_time() {
    let mut gate = Gate::new(vec![change(0, 1, 1.0), change(20, 2, 1.0), change(20, 3, 1.0)]);
    gate.advance(Instant::from_micros(30));
    let late = Amendment {
        at_us: 10,
        peers: vec![1, 2],
        gate: vec![change(10, 1, 0.0)],
        ..Default::default()
    };
    assert!(gate.amend(&late));
    gate.advance(Instant::from_micros(30));
    assert_eq!(gate.open().map(|(peer, _)| peer).collect::<Vec<_>>(), [3]);

    let timely = Amendment {
        at_us: 40,
        peers: vec![3],
        gate: vec![change(40, 3, 0.0)],
        ..Default::default()
    };
    assert!(!gate.amend(&timely));
    assert_eq!(gate.poll_timeout(), Instant::from_micros(40));
}

#[test]
fn a_node_applies_each_amendment_once_and_in_order_and_a_late_event_happens_at_once() {
    let protocol = Some(Protocol { name: "olsr".into(), settings: Vec::new() });
    let mut node =
        Node::new(NodePlan { node_count: 1, duration_us: 900, protocol, ..Default::default() })
            .unwrap();
    let switch = |intervention, follows, at_us, on| Amendment {
        intervention,
        follows,
        at_us,
        events: vec![NodeEvent { at_us, action: Some(Action::SwitchedOn(on)) }],
        ..Default::default()
    };
    let (off, on, now) =
        (switch(2, 0, 100, false), switch(5, 2, 400, true), Instant::from_micros(300));
    node.handle_timeout(now, Meters::default);
    assert_eq!(
        [&on, &off, &off, &on].map(|amendment| node.amend(now, amendment)),
        [false, true, false, true]
    );
    node.handle_timeout(Instant::from_micros(500), Meters::default);

    let (mut confirmed, mut event_times) = (Vec::new(), Vec::new());
    for record in node.take_records() {
        match record.body {
            Some(Body::Amended(amended)) => confirmed.push(amended.intervention),
            Some(Body::Event(_)) => event_times.push(record.at_us),
            _ => {}
        }
    }
    assert_eq!((confirmed, event_times), (vec![2, 2, 5], vec![300, 400]));
}

#[test]
fn a_resumed_node_confirms_the_amendment_that_its_plan_includes() {
    let protocol = Some(Protocol { name: "olsr".into(), settings: Vec::new() });
    let mut plan = NodePlan { node_count: 1, duration_us: 900, protocol, ..Default::default() };
    plan.amend(&Amendment { intervention: 2, at_us: 100, ..Default::default() });
    let mut node = Node::new(plan).unwrap();
    node.resume(Instant::from_micros(300), &Resumption::default());
    let confirmed = node.take_records().into_iter().filter_map(|record| match record.body {
        Some(Body::Amended(amended)) => Some((amended.intervention, record.at_us)),
        _ => None,
    });
    assert_eq!(confirmed.collect::<Vec<_>>(), [(2, 300)]);
}
