//! Boards with a protocol that unicasts control packets and reports named counters.
//!
//! This is a separate test program, because a registry is installed for the whole process.

#![allow(clippy::unwrap_used)]

#[path = "../board/harness.rs"]
mod harness;
mod protocol;

use harness::{Harness, SECOND, START_US, board, plans};
use meshbed_board::ResetCause;
use meshbed_board::air::Outcome;
use meshbed_board::plan::{Refusal, split};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::bridge_message::Body as BridgeBody;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::record::Body;
use meshbed_proto::{AgentMessage, NodePlan, Protocol, Resumption, Sample, Start};
use protocol::{REROUTING, ROUTES_ONLY, counter};

const HEAP_BYTES: u32 = 160 * 1024;

fn full_mesh(preset: &str) -> Vec<NodePlan> {
    protocol::install();
    plans(4, &Protocol { name: preset.into(), settings: Vec::new() }, |_, _| true)
}

fn harness_at(second: u64, preset: &str) -> Harness {
    let plans = full_mesh(preset);
    let mut harness = Harness::new(4, HEAP_BYTES);
    harness.start(&plans);
    harness.run_until(START_US + second * SECOND);
    harness
}

fn last_sample(harness: &Harness, node: usize) -> Sample {
    let samples = harness.records(node).filter_map(|(_, body)| match body {
        Body::Sample(sample) => Some(Sample::clone(sample)),
        _ => None,
    });
    samples.last().unwrap()
}

#[test]
fn a_unicast_control_packet_reaches_only_its_receiver() {
    let harness = harness_at(5, ROUTES_ONLY);
    let received = [0, 1, 2, 3].map(|node| counter(&last_sample(&harness, node), "pings_received"));
    assert_eq!(received, [50, 0, 0, 0]);
}

#[test]
fn an_unacknowledged_control_packet_notifies_the_protocol() {
    let mut harness = harness_at(5, ROUTES_ONLY);
    harness.nodes[0].is_in_range = false;
    harness.run_until(START_US + 6 * SECOND);
    assert_eq!(counter(&last_sample(&harness, 1), "link_failures"), 10);
}

#[test]
fn a_unicast_control_packet_that_the_driver_rejects_counts_as_dropped() {
    let mut harness = harness_at(5, ROUTES_ONLY);
    harness.run_until(harness.now_us + 50_001);
    harness.nodes[1].on_air.take().expect("node 1 is sending a ping");
    harness.with_board(1, |board, now_us| board.handle_outcome(now_us, Outcome::Refused));
    harness.run_until(START_US + 6 * SECOND);
    assert_eq!(last_sample(&harness, 1).host.unwrap().dropped, 1);
}

#[test]
fn named_counters_continue_after_a_reset() {
    let mut harness = harness_at(5, ROUTES_ONLY);
    let sample = Some(last_sample(&harness, 0));
    harness.nodes[0].board = board(0, 99, HEAP_BYTES, ResetCause::Watchdog);
    harness.run_until(START_US + 7 * SECOND);
    let plan = full_mesh(ROUTES_ONLY).remove(0);
    for part in split(&plan, HEAP_BYTES).unwrap() {
        harness.send_message(0, BridgeBody::PlanPart(part));
    }
    let resumption = Some(Resumption { sample, reported_us: 5 * SECOND, ..Resumption::default() });
    let start = Start { run: plan.run, clock_us: START_US, resumption, ..Start::default() };
    harness.send_command(0, Command::Start(start));
    harness.run_until(START_US + 10 * SECOND);
    assert_eq!(counter(&last_sample(&harness, 0), "pings_received"), 50 + 30);
}

#[test]
fn a_protocol_that_handles_data_packets_is_rejected() {
    let harness = harness_at(1, REROUTING);
    let error = harness.nodes[0].messages.iter().find_map(|message| match message {
        Message::Reply(AgentMessage { body: Some(Reply::Prepared(reply)) }) => reply.error.clone(),
        _ => None,
    });
    assert_eq!(error, Some(Refusal::HandlesDataPackets.to_string()));
    assert_eq!(harness.records(0).count(), 0);
}
