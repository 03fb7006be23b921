//! Whole runs on three boards.

use meshbed_board::ResetCause;
use meshbed_board::air::{BROADCAST, Outcome, Reception};
use meshbed_board::plan::split;
use meshbed_node::address::virtual_hardware_address;
use meshbed_olsr::settings::catalog::LINK_FEEDBACK;
use meshbed_proto::bridge_message::Body as BridgeBody;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::*;
use prost::Message as _;

use crate::harness::{Harness, SECOND, START_US, board, plans};
use crate::{HEAP_BYTES, Message};

const END_US: u64 = START_US + 45 * SECOND;
/// The number of packets in the flow. Each packet takes three frames.
const PACKETS: usize = 200;

/// Node 0 sends to node 2 from second 15 to second 35.
pub fn line_of_three() -> Vec<NodePlan> {
    let protocol = Protocol { name: "olsr".into(), settings: Vec::new() };
    let flows = vec![Flow {
        flow: 0,
        source: 0,
        destination: 2,
        packets_per_second: 10.0,
        payload_bytes: 512,
        start_us: 15 * SECOND,
        stop_us: 35 * SECOND,
    }];
    let node_plans = plans(3, &protocol, |node, peer| node.abs_diff(peer) == 1).into_iter();
    node_plans.map(|plan| NodePlan { flows: flows.clone(), ..plan }).collect()
}

/// Runs [`line_of_three`], with `change` applied to each plan, until experiment time `second`.
fn harness_at(second: u64, change: impl Fn(&mut NodePlan)) -> Harness {
    let (mut harness, mut plans) = (Harness::new(3, HEAP_BYTES), line_of_three());
    plans.iter_mut().for_each(change);
    harness.start(&plans);
    harness.run_until(START_US + second * SECOND);
    harness
}

fn arrivals(harness: &Harness) -> Vec<Option<u32>> {
    let hops = |(_, body): (u64, &Body)| match body {
        Body::PacketReceived(packet) => Some(packet.hops),
        _ => None,
    };
    harness.records(2).filter_map(hops).collect()
}

fn losses(harness: &Harness, node: usize, cause: LossCause) -> usize {
    let records = harness.records(node);
    records.filter(|(_, body)| matches!(body, Body::PacketLost(it) if it.cause() == cause)).count()
}

fn samples(harness: &Harness, node: usize) -> Vec<(u64, Sample)> {
    let sample = |(at_us, body): (u64, &Body)| match body {
        Body::Sample(sample) => Some((at_us / SECOND, Sample::clone(sample))),
        _ => None,
    };
    harness.records(node).filter_map(sample).collect()
}

fn events(harness: &Harness, node: usize) -> Vec<(u64, EventKind, String)> {
    let event = |(at_us, body): (u64, &Body)| match body {
        Body::Event(event) => Some((at_us / SECOND, event.kind(), event.detail.clone())),
        _ => None,
    };
    harness.records(node).filter_map(event).collect()
}

#[test]
fn every_protocol_carries_fragmented_packets_over_two_hops() {
    for preset in meshbed_protocols::BUILT_IN.presets() {
        let harness = harness_at(125, |plan| {
            plan.protocol.as_mut().unwrap().name = preset.name.into();
            plan.track = vec![Waypoint { x: 200.0 * f64::from(plan.node), ..Waypoint::default() }];
            plan.duration_us = 120 * SECOND;
            plan.flows[0].start_us = 110 * SECOND;
            plan.flows[0].stop_us = 112 * SECOND;
        });
        assert_eq!(arrivals(&harness), [Some(2); 20], "{}", preset.name);
        assert!(matches!(
            harness.records(1).last(),
            Some((_, Body::Finished(Finished { error: None })))
        ));
    }
}

#[test]
fn only_neighbours_with_an_open_gate_are_reported_with_their_signal() {
    let harness = harness_at(45, |_| {});
    let links = samples(&harness, 0).into_iter().flat_map(|(_, sample)| sample.links);
    let mut signals: Vec<_> =
        links.filter_map(|link| Some((link.peer, link.signal_dbm?))).collect();
    signals.dedup();
    assert_eq!(signals, [(1, -41)]);
}

#[test]
fn the_gate_drops_whole_packets_and_closes_on_time() {
    let harness = harness_at(45, |plan| {
        if plan.node == 2 {
            plan.gate[0].unicast_delivery = 0.5;
            plan.gate.push(GateChange { at_us: 34 * SECOND, peer: 1, ..GateChange::default() });
        }
    });
    let (arrived, dropped) = (arrivals(&harness).len(), losses(&harness, 2, LossCause::LossyLink));
    assert!((75..=115).contains(&arrived), "{arrived}");
    assert_eq!((arrived + dropped, losses(&harness, 2, LossCause::LinkGone)), (PACKETS - 10, 10));
    let applied = Body::GateApplied(GateApplied { peer: 1, scheduled_us: 34 * SECOND });
    assert!(harness.records(2).any(|record| record == (34 * SECOND, &applied)));
}

#[test]
fn an_unacknowledged_frame_loses_its_packet_and_notifies_the_protocol() {
    let link_gone = |feedback: &str| {
        let mut harness = harness_at(25, |plan| {
            let setting = Setting { name: LINK_FEEDBACK.name.into(), value: feedback.into() };
            plan.protocol.as_mut().unwrap().settings.push(setting);
        });
        harness.nodes[2].is_in_range = false;
        harness.run_until(START_US + 26 * SECOND);
        losses(&harness, 1, LossCause::LinkGone)
    };
    assert_eq!(link_gone("false"), 10);
    assert!((1..=2).contains(&link_gone("true")));
}

#[test]
fn every_packet_that_an_overloaded_radio_loses_has_a_cause() {
    let harness = harness_at(20, |plan| {
        plan.duration_us = 16 * SECOND;
        plan.flows[0].packets_per_second = 400.0;
    });
    let lost = |cause| (0..3).map(|node| losses(&harness, node, cause)).sum::<usize>();
    let (queue, ended) = (lost(LossCause::Queue), lost(LossCause::RunEnded));
    assert!(queue > 200, "{queue}");
    assert!(ended > 10, "{ended}");
    assert_eq!(arrivals(&harness).len() + queue + ended, 400);
}

#[test]
fn a_packet_that_the_driver_rejects_counts_as_lost_by_the_testbed() {
    let mut harness = harness_at(20, |_| {});
    harness.with_board(0, |board, now_us| board.handle_outcome(now_us, Outcome::Refused));
    harness.nodes[0].on_air = None;
    harness.run_until(END_US);
    assert_eq!(
        (losses(&harness, 0, LossCause::Testbed), arrivals(&harness).len()),
        (1, PACKETS - 1)
    );
}

#[test]
fn a_node_that_is_down_relays_nothing() {
    let down = NodeEvent { at_us: 34 * SECOND, action: Some(Action::SwitchedOn(false)) };
    let harness = harness_at(45, |plan| plan.events.extend((plan.node == 1).then_some(down)));
    assert_eq!(
        (arrivals(&harness).len(), losses(&harness, 1, LossCause::DeadNode)),
        (PACKETS - 10, 10)
    );
}

#[test]
fn modelled_energy_matches_the_airtime_of_the_frames_at_one_megabit() {
    let battery = Battery { transmit_w: 1.0, ..Battery::default() };
    let harness = harness_at(45, |plan| plan.battery = Some(battery));
    let (_, last) = samples(&harness, 0).pop().unwrap();
    let control = last.control.unwrap();
    // Each frame has a preamble of 192 microseconds, and 43 bytes around its payload.
    let (frames, bytes) = (3 * PACKETS as u64, (540 + 3 * 4) * PACKETS as u64);
    let sent_us = (frames + control.packets) * (192 + 8 * 43) + 8 * (bytes + control.bytes);
    assert!((last.energy.unwrap().total_j - sent_us as f64 / 1e6).abs() < 1e-3);
}

#[test]
fn measured_energy_follows_the_sensor_and_its_loss_is_logged() {
    let mut harness = Harness::new(3, HEAP_BYTES);
    harness.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
    harness.start(&line_of_three());
    harness.run_until(START_US + 10 * SECOND);
    harness.nodes[0].board.chip.sensor.amperes = 0.3;
    harness.nodes[1].board.chip.sensor.connected = false;
    harness.run_until(END_US);
    let energy = samples(&harness, 0).pop().unwrap().1.energy.unwrap();
    assert!(energy.measured, "{energy:?}");
    assert!((energy.total_j - (0.5 * 10.0 + 1.5 * 30.0)).abs() < 0.2, "{energy:?}");
    assert_eq!(events(&harness, 1), [(10, EventKind::SensorLost, "power".into())]);
}

#[test]
fn the_planned_transmit_power_applies_during_the_run_and_a_shortfall_logs_a_warning() {
    let mut harness = harness_at(1, |plan| plan.radio.as_mut().unwrap().tx_power_dbm = Some(30.0));
    let power = |harness: &Harness| harness.nodes[0].board.chip.tuning.unwrap().tx_power_dbm;
    assert_eq!(power(&harness), 20.0);
    harness.send_command(0, Command::Stop(Stop { run: 7, at_us: 3 * SECOND }));
    harness.run_until(END_US);
    assert_eq!((power(&harness), harness.records(0).last().unwrap().0), (10.0, 3 * SECOND));
    let warning = "the radio sends with 20 dBm, and not with 30 dBm";
    assert_eq!(events(&harness, 0), [(0, EventKind::Warning, warning.into())]);
}

#[test]
fn a_capture_has_each_packet_once() {
    let harness = harness_at(45, |plan| plan.capture = true);
    let is_data =
        |(_, body): &(u64, &Body)| matches!(body, Body::Frame(it) if it.len() == 14 + 540);
    assert_eq!(harness.records(1).filter(is_data).count(), PACKETS);
}

#[test]
fn noise_on_the_line_and_long_frames_in_the_air_change_no_record() {
    let (quiet, mut noisy) = (harness_at(45, |_| {}), Harness::new(3, HEAP_BYTES));
    for test_node in &mut noisy.nodes {
        let mut count = 0;
        test_node.noise = Box::new(move |bytes| {
            count += 1;
            bytes.truncate(if count % 7 == 0 { count % 40 } else { usize::MAX });
        });
    }
    noisy.start(&line_of_three());
    let (sender, bytes) = (virtual_hardware_address(1), &[0x45; 1470]);
    let long = Reception { sender, receiver: BROADCAST, signal_dbm: -1, bytes };
    noisy.with_board(0, |board, now_us| board.handle_reception(now_us, long));
    noisy.run_until(END_US);
    for node in 0..3 {
        assert!(noisy.records(node).eq(quiet.records(node)));
        let (by_bridge, by_board) = noisy.nodes[node].bridge.dropped_bytes();
        assert!(by_bridge > 0);
        assert!(by_board > 0);
    }
}

#[test]
fn records_are_buffered_for_the_bridge_and_a_full_buffer_halts_the_board_with_a_message() {
    let unplug_sink = |seconds: u64| {
        let mut harness = harness_at(15, |plan| plan.flows[0].packets_per_second = 100.0);
        harness.nodes[2].noise = Box::new(Vec::clear);
        harness.run_until(harness.now_us + seconds * SECOND);
        harness.nodes[2].noise = Box::new(|_| {});
        harness.run_until(END_US);
        let halted = harness.nodes[2].messages.iter().any(|it| matches!(it, Message::Halted(_)));
        (harness, halted)
    };
    let (harness, halted) = unplug_sink(5);
    assert_eq!((arrivals(&harness).len(), halted), (2000, false));

    let (harness, halted) = unplug_sink(19);
    let seconds = samples(&harness, 2).into_iter().map(|(second, _)| second);
    assert!(halted);
    assert!(seconds.enumerate().all(|(index, second)| index as u64 == second));
    assert_eq!(
        samples(&harness, 1).pop().unwrap().1.routes,
        1,
        "the neighbour must lose its route"
    );
}

#[test]
fn a_resumed_source_continues_its_counters_and_sends_no_packet_twice() {
    let mut harness = harness_at(20, |_| {});
    let (_, before) = samples(&harness, 0).pop().unwrap();
    harness.nodes[0].board = board(0, 99, HEAP_BYTES, ResetCause::Watchdog);
    harness.nodes[0].on_air = None;
    harness.run_until(START_US + 22 * SECOND + 1);
    for part in split(&line_of_three()[0], HEAP_BYTES).unwrap() {
        harness.send_message(0, BridgeBody::PlanPart(part));
    }
    let (sample, cause) = (Some(before.clone()), String::from("the watchdog fired"));
    let resumption = Some(Resumption { sample, reported_us: 20 * SECOND, cause: cause.clone() });
    harness.send_command(
        0,
        Command::Start(Start { run: 7, clock_us: START_US, resumption, ..Start::default() }),
    );
    harness.run_until(END_US);

    let expected = [(20, EventKind::Outage, cause), (22, EventKind::Resumed, String::new())];
    assert_eq!(events(&harness, 0), expected);
    let sent = harness.records(0).filter_map(|(_, body)| match body {
        Body::PacketSent(packet) => Some(packet.sequence),
        _ => None,
    });
    assert!(sent.eq((0..=50).chain(71..200)));
    let (second, after) = &samples(&harness, 0)[21];
    assert_eq!(*second, 23);
    assert!(after.control.unwrap().bytes >= before.control.unwrap().bytes);
    assert!(arrivals(&harness).len() > 120);
}

#[test]
fn a_board_whose_loop_is_held_up_reports_a_stall_and_sends_no_burst() {
    let mut harness = harness_at(20, |_| {});
    harness.now_us += 2 * SECOND;
    harness.run_until(END_US);
    for node in 0..3 {
        let [(20, EventKind::Disturbance, detail)] = &events(&harness, node)[..] else {
            panic!("{:?}", events(&harness, node));
        };
        assert!(detail.starts_with("stalled for "), "{detail}");
        assert!(samples(&harness, node).iter().all(|(second, _)| *second != 21));
    }
    assert_eq!(losses(&harness, 0, LossCause::Testbed), 19);
}
