//! Boards that follow their plans.

use meshbed_board::ResetCause;
use meshbed_board::air::{BROADCAST, Outcome, Reception};
use meshbed_board::plan::split;
use meshbed_node::address::virtual_hardware_address;
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::*;
use prost::Message as _;

use crate::desk::{Desk, SECOND, START_US, board, plans};
use crate::{HEAP_BYTES, Message};

const END_US: u64 = START_US + 45 * SECOND;
/// Each takes three frames.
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
    let shares = plans(3, &protocol, |node, peer| node.abs_diff(peer) == 1).into_iter();
    shares.map(|share| NodePlan { flows: flows.clone(), ..share }).collect()
}

/// A desk at experiment time `second`.
fn desk_at(second: u64, change: impl Fn(&mut NodePlan)) -> Desk {
    let (mut desk, mut plans) = (Desk::new(3, HEAP_BYTES), line_of_three());
    plans.iter_mut().for_each(change);
    desk.start(&plans);
    desk.run_until(START_US + second * SECOND);
    desk
}

fn arrivals(desk: &Desk) -> Vec<Option<u32>> {
    let hops = |(_, body): (u64, &Body)| match body {
        Body::PacketReceived(packet) => Some(packet.hops),
        _ => None,
    };
    desk.records(2).filter_map(hops).collect()
}

fn losses(desk: &Desk, node: usize, cause: LossCause) -> usize {
    let records = desk.records(node);
    records.filter(|(_, body)| matches!(body, Body::PacketLost(it) if it.cause() == cause)).count()
}

fn samples(desk: &Desk, node: usize) -> Vec<(u64, Sample)> {
    let sample = |(at_us, body): (u64, &Body)| match body {
        Body::Sample(sample) => Some((at_us / SECOND, Sample::clone(sample))),
        _ => None,
    };
    desk.records(node).filter_map(sample).collect()
}

fn events(desk: &Desk, node: usize) -> Vec<(u64, EventKind, String)> {
    let event = |(at_us, body): (u64, &Body)| match body {
        Body::Event(event) => Some((at_us / SECOND, event.kind(), event.detail.clone())),
        _ => None,
    };
    desk.records(node).filter_map(event).collect()
}

#[test]
fn every_protocol_carries_fragmented_packets_over_two_hops() {
    for preset in meshbed_olsr::settings::presets() {
        let desk = desk_at(125, |plan| {
            plan.protocol.as_mut().unwrap().name = preset.name.into();
            plan.track = vec![Waypoint { x: 200.0 * f64::from(plan.node), ..Waypoint::default() }];
            plan.duration_us = 120 * SECOND;
            (plan.flows[0].start_us, plan.flows[0].stop_us) = (110 * SECOND, 112 * SECOND);
        });
        assert_eq!(arrivals(&desk), [Some(2); 20], "{}", preset.name);
        assert!(matches!(
            desk.records(1).last(),
            Some((_, Body::Finished(Finished { error: None })))
        ));
    }
}

#[test]
fn each_neighbour_is_reported_with_its_signal_and_nobody_behind_a_closed_gate() {
    let desk = desk_at(45, |_| {});
    let links = samples(&desk, 0).into_iter().flat_map(|(_, sample)| sample.links);
    let mut signals: Vec<_> =
        links.filter_map(|link| Some((link.peer, link.signal_dbm?))).collect();
    signals.dedup();
    assert_eq!(signals, [(1, -41)]);
}

#[test]
fn the_gate_thins_whole_packets_and_closes_on_time() {
    let desk = desk_at(45, |plan| {
        if plan.node == 2 {
            plan.gate[0].unicast_delivery = 0.5;
            plan.gate.push(GateChange { at_us: 34 * SECOND, peer: 1, ..GateChange::default() });
        }
    });
    let (arrived, thinned) = (arrivals(&desk).len(), losses(&desk, 2, LossCause::LossyLink));
    assert!((75..=115).contains(&arrived), "{arrived}");
    assert_eq!((arrived + thinned, losses(&desk, 2, LossCause::LinkGone)), (PACKETS - 10, 10));
    let applied = Body::GateApplied(GateApplied { peer: 1, scheduled_us: 34 * SECOND });
    assert!(desk.records(2).any(|record| record == (34 * SECOND, &applied)));
}

#[test]
fn a_frame_that_is_not_acknowledged_is_a_lost_packet_and_tells_the_protocol() {
    let link_gone = |feedback: &str| {
        let mut desk = desk_at(25, |plan| {
            let setting = Setting { name: "link_feedback".into(), value: feedback.into() };
            plan.protocol.as_mut().unwrap().settings.push(setting);
        });
        desk.seats[2].is_in_range = false;
        desk.run_until(START_US + 26 * SECOND);
        losses(&desk, 1, LossCause::LinkGone)
    };
    assert_eq!(link_gone("false"), 10);
    assert!((1..=2).contains(&link_gone("true")));
}

#[test]
fn every_packet_beyond_the_radio_s_pace_has_a_cause() {
    let desk = desk_at(20, |plan| {
        plan.duration_us = 16 * SECOND;
        plan.flows[0].packets_per_second = 400.0;
    });
    let lost = |cause| (0..3).map(|node| losses(&desk, node, cause)).sum::<usize>();
    let (queue, ended) = (lost(LossCause::Queue), lost(LossCause::RunEnded));
    assert!(queue > 200 && ended > 10, "{queue} and {ended}");
    assert_eq!(arrivals(&desk).len() + queue + ended, 400);
}

#[test]
fn what_the_driver_refuses_is_the_testbed_s_loss() {
    let mut desk = desk_at(20, |_| {});
    desk.with(0, |board, now_us| board.handle_outcome(now_us, Outcome::Refused));
    desk.seats[0].on_air = None;
    desk.run_until(END_US);
    assert_eq!((losses(&desk, 0, LossCause::Testbed), arrivals(&desk).len()), (1, PACKETS - 1));
}

#[test]
fn a_node_that_is_down_relays_nothing() {
    let down = NodeEvent { at_us: 34 * SECOND, action: Some(Action::SwitchedOn(false)) };
    let desk = desk_at(45, |plan| plan.events.extend((plan.node == 1).then_some(down)));
    assert_eq!((arrivals(&desk).len(), losses(&desk, 1, LossCause::DeadNode)), (PACKETS - 10, 10));
}

#[test]
fn modelled_energy_is_that_of_the_frames_at_one_megabit() {
    let battery = Battery { transmit_w: 1.0, ..Battery::default() };
    let desk = desk_at(45, |plan| plan.battery = Some(battery));
    let (_, last) = samples(&desk, 0).pop().unwrap();
    let control = last.control.unwrap();
    // Each frame has a preamble of 192 microseconds, and 43 bytes around its payload.
    let (frames, bytes) = (3 * PACKETS as u64, (540 + 3 * 4) * PACKETS as u64);
    let sent_us = (frames + control.packets) * (192 + 8 * 43) + 8 * (bytes + control.bytes);
    assert!((last.energy.unwrap().total_j - sent_us as f64 / 1e6).abs() < 1e-3);
}

#[test]
fn measured_energy_follows_the_sensor_and_its_loss_is_logged() {
    let mut desk = Desk::new(3, HEAP_BYTES);
    desk.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
    desk.start(&line_of_three());
    desk.run_until(START_US + 10 * SECOND);
    desk.seats[0].board.chip.sensor.amperes = 0.3;
    desk.seats[1].board.chip.sensor.connected = false;
    desk.run_until(END_US);
    let energy = samples(&desk, 0).pop().unwrap().1.energy.unwrap();
    assert!(
        energy.measured && (energy.total_j - (0.5 * 10.0 + 1.5 * 30.0)).abs() < 0.2,
        "{energy:?}"
    );
    assert_eq!(events(&desk, 1), [(10, EventKind::SensorLost, "power".into())]);
}

#[test]
fn the_plan_s_power_holds_for_the_run_and_a_shortfall_is_warned_of() {
    let mut desk = desk_at(1, |plan| plan.radio.as_mut().unwrap().tx_power_dbm = Some(30.0));
    let power = |desk: &Desk| desk.seats[0].board.chip.tuning.unwrap().tx_power_dbm;
    assert_eq!(power(&desk), 20.0);
    desk.order(0, Order::Stop(Stop { run: 7, at_us: 3 * SECOND }));
    desk.run_until(END_US);
    assert_eq!((power(&desk), desk.records(0).last().unwrap().0), (10.0, 3 * SECOND));
    let warning = "the radio sends with 20 dBm, and not with 30 dBm";
    assert_eq!(events(&desk, 0), [(0, EventKind::Warning, warning.into())]);
}

#[test]
fn a_capture_has_each_packet_once() {
    let desk = desk_at(45, |plan| plan.capture = true);
    let is_data =
        |(_, body): &(u64, &Body)| matches!(body, Body::Frame(it) if it.len() == 14 + 540);
    assert_eq!(desk.records(1).filter(is_data).count(), PACKETS);
}

#[test]
fn noise_on_the_line_and_long_frames_in_the_air_change_no_record() {
    let (quiet, mut noisy) = (desk_at(45, |_| {}), Desk::new(3, HEAP_BYTES));
    for seat in &mut noisy.seats {
        let mut count = 0;
        seat.noise = Box::new(move |bytes| {
            count += 1;
            bytes.truncate(if count % 7 == 0 { count % 40 } else { usize::MAX });
        });
    }
    noisy.start(&line_of_three());
    let (sender, bytes) = (virtual_hardware_address(1), &[0x45; 1470]);
    let long = Reception { sender, receiver: BROADCAST, signal_dbm: -1, bytes };
    noisy.with(0, |board, now_us| board.handle_reception(now_us, long));
    noisy.run_until(END_US);
    for node in 0..3 {
        assert!(noisy.records(node).eq(quiet.records(node)));
        let (by_bridge, by_board) = noisy.seats[node].bridge.dropped_bytes();
        assert!(by_bridge > 0 && by_board > 0);
    }
}

#[test]
fn records_wait_for_the_bridge_and_a_board_that_cannot_keep_them_halts_and_says_so() {
    let unplug_sink = |seconds: u64| {
        let mut desk = desk_at(15, |plan| plan.flows[0].packets_per_second = 100.0);
        desk.seats[2].noise = Box::new(Vec::clear);
        desk.run_until(desk.now_us + seconds * SECOND);
        desk.seats[2].noise = Box::new(|_| {});
        desk.run_until(END_US);
        let halted = desk.seats[2].messages.iter().any(|it| matches!(it, Message::Halted(_)));
        (desk, halted)
    };
    let (desk, halted) = unplug_sink(5);
    assert_eq!((arrivals(&desk).len(), halted), (2000, false));

    let (desk, halted) = unplug_sink(19);
    let seconds = samples(&desk, 2).into_iter().map(|(second, _)| second);
    assert!(halted && seconds.enumerate().all(|(index, second)| index as u64 == second));
    assert_eq!(samples(&desk, 1).pop().unwrap().1.routes, 1, "its neighbour sees it go");
}

#[test]
fn a_resumed_source_counts_on_and_sends_no_packet_twice() {
    let mut desk = desk_at(20, |_| {});
    let (_, before) = samples(&desk, 0).pop().unwrap();
    desk.seats[0].board = board(0, 99, HEAP_BYTES, ResetCause::Watchdog);
    desk.seats[0].on_air = None;
    desk.run_until(START_US + 22 * SECOND + 1);
    for part in split(&line_of_three()[0], HEAP_BYTES).unwrap() {
        desk.instruct(0, Instruction::PlanPart(part));
    }
    let (sample, cause) = (Some(before.clone()), String::from("a dog"));
    let resumption = Some(Resumption { sample, reported_us: 20 * SECOND, cause: cause.clone() });
    desk.order(
        0,
        Order::Start(Start { run: 7, clock_us: START_US, resumption, ..Start::default() }),
    );
    desk.run_until(END_US);

    let expected = [(20, EventKind::Outage, cause), (22, EventKind::Resumed, String::new())];
    assert_eq!(events(&desk, 0), expected);
    let sent = desk.records(0).filter_map(|(_, body)| match body {
        Body::PacketSent(packet) => Some(packet.sequence),
        _ => None,
    });
    assert!(sent.eq((0..=50).chain(71..200)));
    let (second, after) = &samples(&desk, 0)[21];
    assert!(*second == 23 && after.control.unwrap().bytes >= before.control.unwrap().bytes);
    assert!(arrivals(&desk).len() > 120);
}
