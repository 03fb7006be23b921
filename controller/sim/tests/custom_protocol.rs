//! The simulator with a protocol that unicasts control packets, and holds and reroutes data
//! packets.
//!
//! This is a separate test program, because a registry is installed for the whole process.

#![allow(clippy::unwrap_used)]

#[path = "../../../node-agent/board/tests/custom_protocol/protocol.rs"]
mod protocol;

use meshbed_proto::record::Body;
use meshbed_proto::{LossCause, Sample};
use meshbed_scenario::Source;
use meshbed_sim::Simulation;
use protocol::{REROUTING, ROUTES_ONLY, counter};

/// The flow sends four packets a second, from 1 s to 9 s.
const PACKETS: u32 = 32;
const LINK_DOWN: &str = r#"event = [{ at = 5, action = "link-down", nodes = [0, 1] }]"#;

#[derive(Default)]
struct Outcome {
    /// The sequence numbers of the delivered packets, in order of arrival.
    delivered: Vec<u32>,
    lost: Vec<(u32, LossCause)>,
    last_samples: [Sample; 4],
}

impl Outcome {
    fn counter(&self, node: usize, name: &str) -> u64 {
        counter(&self.last_samples[node], name)
    }
}

fn simulate(preset: &str, extra: &str) -> Outcome {
    protocol::install();
    let text = format!(
        r#"duration = 10
        protocol.name = "{preset}"
        mobility.positions = [[0, 0], [200, 50], [200, -50], [400, 0]]
        traffic = [{{ from = 0, to = 3, rate = 4, start = 1, stop = 9 }}]
        {extra}"#
    );
    let plan = Source::from_text("x", &text, Default::default()).unwrap().plan().unwrap();
    let mut simulation = Simulation::new(&plan, false).unwrap();
    simulation.advance(u64::MAX);

    let mut outcome = Outcome::default();
    for batch in simulation.take_telemetry() {
        for body in batch.records.into_iter().filter_map(|record| record.body) {
            match body {
                Body::Sample(sample) => outcome.last_samples[batch.node as usize] = *sample,
                Body::PacketLost(packet) => outcome.lost.push((packet.sequence, packet.cause())),
                Body::PacketReceived(packet) => outcome.delivered.push(packet.sequence),
                _ => {}
            }
        }
    }
    outcome
}

#[test]
fn a_unicast_control_packet_reaches_only_its_receiver() {
    let outcome = simulate(ROUTES_ONLY, "");
    assert_eq!([0, 1, 2, 3].map(|node| outcome.counter(node, "pings_received")), [100, 0, 0, 0]);
}

#[test]
fn an_unacknowledged_control_packet_notifies_the_protocol() {
    let outcome = simulate(ROUTES_ONLY, LINK_DOWN);
    assert_eq!(outcome.counter(0, "pings_received"), 50);
    assert_eq!(outcome.counter(1, "link_failures"), 50);
}

#[test]
fn injected_loss_applies_to_unicast_control_packets() {
    let received = simulate(ROUTES_ONLY, "radio.loss = 0.5").counter(0, "pings_received");
    assert!((30..=70).contains(&received), "{received}");
}

#[test]
fn without_holding_and_rerouting_packets_are_lost_before_the_route_and_at_the_link_failure() {
    let before_the_route = (0..=4).map(|sequence| (sequence, LossCause::NoRoute));
    let expected: Vec<_> = before_the_route.chain([(16, LossCause::LinkGone)]).collect();
    assert_eq!(simulate(ROUTES_ONLY, LINK_DOWN).lost, expected);
}

#[test]
fn held_and_rerouted_packets_all_arrive() {
    let outcome = simulate(REROUTING, LINK_DOWN);
    assert_eq!(outcome.counter(0, "link_failures"), 1);
    assert_eq!(outcome.lost, []);
    assert_eq!(outcome.delivered, Vec::from_iter(0..PACKETS));
}

#[test]
fn a_packet_whose_acknowledgements_are_all_lost_is_not_duplicated_by_rerouting() {
    let one_way = r#"event = [{ at = 5, action = "link-down", nodes = [1, 0], one_way = true }]"#;
    let outcome = simulate(REROUTING, one_way);
    assert_eq!(outcome.counter(0, "link_failures"), 1);
    assert_eq!(outcome.lost, []);
    assert_eq!(outcome.delivered, Vec::from_iter(0..PACKETS));
}
