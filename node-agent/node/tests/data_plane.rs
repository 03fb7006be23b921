//! A protocol that unicasts, holds packets while it looks for a route, and reroutes failed packets.

#![allow(clippy::unwrap_used)]

use std::collections::VecDeque;
use std::net::IpAddr;

use meshbed_node::address::Family;
use meshbed_node::{Frame, MAX_HELD_PACKETS, MAX_ROUTING_RETRIES, Meters, Node, Stack};
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::{self as proto, Flow, LossCause, NodeEvent, NodePlan, Record, Sample};
use meshbed_routing::settings::Parameter;
use meshbed_routing::*;

const SECOND: u64 = 1_000_000;
const DESTINATION: u32 = 3;
/// The protocol's packets: a broadcast request, and a reply that offers a route or declines.
const REQUEST: &[u8] = b"request";
const OFFER: &[u8] = b"offer";
const DECLINE: &[u8] = b"decline";

static FORMAT: WireFormat = WireFormat::new("on-demand", 6000);
static PRESET: Preset = Preset::new("on-demand", "Asks its neighbours for routes.", &OnDemand);
static REGISTRY: Registry = Registry::EMPTY.with_presets(&[&PRESET]);

struct OnDemand;

impl Protocol for OnDemand {
    fn parameters(&self) -> Vec<&'static Parameter> {
        Vec::new()
    }

    fn wire_format(&self, _: &Settings) -> &'static WireFormat {
        &FORMAT
    }

    fn handles_data_packets(&self, _: &Settings) -> bool {
        true
    }

    fn start(&self, _: &Settings, _: &Identity, _: Instant) -> Box<dyn Router> {
        Box::<OnDemandRouter>::default()
    }
}

#[derive(Default)]
struct OnDemandRouter {
    table: RoutingTable,
    transmits: VecDeque<Transmit>,
    release: Option<Release>,
    forwarded: u64,
    arrived: u64,
}

impl Router for OnDemandRouter {
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
        let destination = address(DESTINATION);
        match packet.payload {
            REQUEST if packet.time_to_live == Some(2) => self
                .transmits
                .push_back(Transmit::unicast(packet.interface, packet.source, OFFER.into())),
            OFFER => {
                let prefix = Prefix::host(destination);
                self.table.insert(now, Route::new(prefix, packet.source, packet.interface, None));
                self.release = Some(Release::Forward(destination));
            }
            DECLINE => self.release = Some(Release::Discard(destination)),
            other => panic!("unexpected packet {other:?}"),
        }
    }

    fn handle_timeout(&mut self, _: Instant) {}

    fn handle_route_used(&mut self, _: Instant, _: DataPacket, next_hop: Option<IpAddr>) {
        match next_hop {
            Some(_) => self.forwarded += 1,
            None => self.arrived += 1,
        }
    }

    fn handle_no_route(&mut self, _: Instant, _: DataPacket) -> NoRouteAction {
        let request = Transmit::broadcast(InterfaceId(0), REQUEST.into()).with_time_to_live(2);
        self.transmits.push_back(request);
        NoRouteAction::Hold
    }

    fn handle_send_failure(&mut self, _: Instant, _: DataPacket, _: IpAddr) -> FailureAction {
        FailureAction::Reroute
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    fn poll_release(&mut self) -> Option<Release> {
        self.release.take()
    }

    fn poll_timeout(&self) -> Instant {
        Instant::NEVER
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.table.update(changes)
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        Vec::new()
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("forwarded", self.forwarded), ("arrived", self.arrived)]
    }
}

fn address(node: u32) -> IpAddr {
    Family::V4.address_of(node)
}

fn at(seconds: u64) -> Instant {
    Instant::from_micros(seconds * SECOND)
}

/// Node 0 sends `packets` packets to the destination in the first second of ten.
fn plan(node: u32, packets: usize) -> NodePlan {
    let flow = Flow {
        destination: DESTINATION,
        packets_per_second: packets as f64,
        payload_bytes: 100,
        stop_us: SECOND,
        ..Flow::default()
    };
    NodePlan {
        node,
        node_count: 4,
        duration_us: 10 * SECOND,
        protocol: Some(proto::Protocol { name: PRESET.name.into(), settings: vec![] }),
        flows: vec![flow],
        ..NodePlan::default()
    }
}

fn stack(plan: NodePlan) -> Stack {
    Stack::new(Node::with_registry(&REGISTRY, plan).unwrap())
}

fn frames(stack: &mut Stack) -> Vec<Frame> {
    std::iter::from_fn(|| stack.poll_frame()).collect()
}

/// The source at 1 s, when it holds all its packets, and the first request that it sent.
fn waiting_source(plan: NodePlan) -> (Stack, Frame) {
    let mut source = stack(plan);
    source.handle_timeout(at(1), Meters::default);
    let request = frames(&mut source).remove(0);
    (source, request)
}

/// Lets `neighbor` answer the request, and returns what the source then sends.
fn offer_route(source: &mut Stack, request: &Frame, neighbor: u32) -> Vec<Frame> {
    let mut relay = stack(plan(neighbor, 1));
    relay.handle_frame(at(1), &request.bytes);
    let offer = relay.poll_frame().unwrap();
    assert_eq!(offer.receiver, Some(0), "the offer is a unicast, although there is no route");
    source.handle_frame(at(1), &offer.bytes);
    frames(source)
}

fn losses(records: &[Record]) -> Vec<(u32, LossCause)> {
    let lost = records.iter().filter_map(|record| match &record.body {
        Some(Body::PacketLost(lost)) => Some((lost.sequence, lost.cause())),
        _ => None,
    });
    lost.collect()
}

fn finish(mut stack: Stack) -> Vec<Record> {
    stack.handle_timeout(at(10), Meters::default);
    stack.node.take_records()
}

fn last_sample(records: &[Record]) -> Sample {
    let mut samples = records.iter().filter_map(|record| match &record.body {
        Some(Body::Sample(sample)) => Some((**sample).clone()),
        _ => None,
    });
    samples.next_back().unwrap()
}

fn counters(sample: &Sample) -> Vec<(&str, u64)> {
    sample.counters.iter().map(|counter| (counter.name.as_str(), counter.value)).collect()
}

#[test]
fn held_packets_leave_in_order_once_a_route_is_found() {
    let (mut source, request) = waiting_source(plan(0, 3));
    assert_eq!(request.receiver, None);
    let sent = offer_route(&mut source, &request, 1);
    let sent: Vec<_> =
        sent.iter().map(|frame| (frame.packet.unwrap().sequence, frame.receiver)).collect();
    assert_eq!(sent, [(0, Some(1)), (1, Some(1)), (2, Some(1))]);

    let records = finish(source);
    assert_eq!(losses(&records), []);
    let sample = last_sample(&records);
    assert_eq!(counters(&sample), [("arrived", 0), ("forwarded", 3)]);
    let control = sample.control.unwrap();
    assert_eq!(control.packets, 3);
    assert_eq!(control.bytes, 3 * (28 + REQUEST.len() as u64));
    assert_eq!(control.messages, None);
    assert_eq!(sample.neighborhood.unwrap().willingness, None);
}

#[test]
fn the_destination_learns_that_the_route_was_used() {
    let (mut source, request) = waiting_source(plan(0, 1));
    let sent = offer_route(&mut source, &request, DESTINATION);
    let mut destination = stack(plan(DESTINATION, 1));
    destination.handle_frame(at(1), &sent[0].bytes);
    assert_eq!(counters(&last_sample(&finish(destination))), [("arrived", 1), ("forwarded", 0)]);
}

#[test]
fn discarded_packets_are_lost_for_lack_of_a_route() {
    let (mut source, _) = waiting_source(plan(0, 2));
    source.node.handle_control(at(2), address(1), DECLINE);
    assert_eq!(losses(&finish(source)), [(0, LossCause::NoRoute), (1, LossCause::NoRoute)]);
}

#[test]
fn a_full_buffer_drops_the_oldest_packet_and_the_end_of_the_run_drops_the_rest() {
    let (source, _) = waiting_source(plan(0, MAX_HELD_PACKETS + 1));
    let rest = (1..=MAX_HELD_PACKETS as u32).map(|sequence| (sequence, LossCause::RunEnded));
    let expected: Vec<_> = [(0, LossCause::Queue)].into_iter().chain(rest).collect();
    assert_eq!(losses(&finish(source)), expected);
}

#[test]
fn a_node_that_goes_down_loses_its_held_packets() {
    let mut plan = plan(0, 1);
    plan.events.push(NodeEvent { at_us: 2 * SECOND, action: Some(Action::SwitchedOn(false)) });
    let (source, _) = waiting_source(plan);
    assert_eq!(losses(&finish(source)), [(0, LossCause::DeadNode)]);
}

#[test]
fn named_counters_continue_across_a_restart_of_the_router() {
    let mut plan = plan(0, 2);
    for (seconds, on) in [(2, false), (3, true)] {
        plan.events
            .push(NodeEvent { at_us: seconds * SECOND, action: Some(Action::SwitchedOn(on)) });
    }
    let (mut source, request) = waiting_source(plan.clone());
    offer_route(&mut source, &request, 1);
    let sample = last_sample(&finish(source));
    assert_eq!(counters(&sample), [("arrived", 0), ("forwarded", 2)]);

    let mut after_reset = stack(plan);
    let resumption =
        proto::Resumption { reported_us: 5 * SECOND, sample: Some(sample), ..Default::default() };
    after_reset.node.resume(at(6), &resumption);
    assert_eq!(counters(&last_sample(&finish(after_reset))), [("arrived", 0), ("forwarded", 2)]);
}

#[test]
fn a_failed_packet_takes_the_new_route_unchanged() {
    let (mut source, request) = waiting_source(plan(0, 1));
    let first = offer_route(&mut source, &request, 1).remove(0);
    offer_route(&mut source, &request, 2);
    source.handle_send_failure(at(1), &first, LossCause::LinkGone);
    let second = source.poll_frame().unwrap();
    assert_eq!(second.receiver, Some(2));
    assert_eq!(second.bytes, first.bytes);
    assert_eq!(losses(&finish(source)), []);
}

#[test]
fn a_packet_is_rerouted_a_bounded_number_of_times() {
    let (mut source, request) = waiting_source(plan(0, 1));
    let mut frame = offer_route(&mut source, &request, 1).pop();
    let mut transmissions = 0;
    while let Some(failed) = frame.filter(|_| transmissions < 100) {
        transmissions += 1;
        source.handle_send_failure(at(1), &failed, LossCause::LinkGone);
        frame = source.poll_frame();
    }
    assert_eq!(transmissions, MAX_ROUTING_RETRIES, "being held was the first retry");
    assert_eq!(losses(&finish(source)), [(0, LossCause::LinkGone)]);
}
