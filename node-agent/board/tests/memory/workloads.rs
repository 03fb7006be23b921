//! The runs with which memory use is measured.

use alloc::vec::Vec;

use meshbed_board::{limits, plan};
use meshbed_proto::record::Body;
use meshbed_proto::*;
use meshbed_protocols::BUILT_IN;
use prost::Message;

use crate::harness::{Harness, SECOND, START_US, plans};

const DURATION_US: u64 = 60 * SECOND;
/// How often a changing topology is regenerated.
const EPOCH_US: u64 = 15 * SECOND;

#[derive(Debug, Clone, Copy)]
pub enum Topology {
    Line,
    Full,
    /// Each link exists with this probability in eighths, and every node advertises all its links.
    Changing(u32),
}

pub const TOPOLOGIES: [Topology; 4] =
    [Topology::Line, Topology::Full, Topology::Changing(2), Topology::Changing(6)];

#[derive(Debug, Clone, Copy)]
pub struct Workload {
    pub nodes: u32,
    pub protocol: &'static str,
    pub topology: Topology,
}

/// Every protocol in each of `topologies`.
pub fn workloads(nodes: u32, topologies: &[Topology]) -> Vec<Workload> {
    let each =
        |protocol| topologies.iter().map(move |&topology| Workload { nodes, protocol, topology });
    BUILT_IN.presets().into_iter().map(|preset| preset.name).flat_map(each).collect()
}

/// The smallest heap with which a board accepts a run of `nodes`, less the packet buffers. The
/// workloads do not fill those buffers, so their full size is reserved instead of measured.
pub fn allowed_bytes(nodes: u32) -> usize {
    heap_bytes(nodes) as usize - limits::PACKET_BYTES
}

fn heap_bytes(nodes: u32) -> u32 {
    (limits::working_bytes(nodes) + limits::MIN_PLAN_BYTES as u64) as u32
}

impl Workload {
    /// Runs the workload with the smallest heap that accepts it, and the largest plans that fit.
    pub fn run(self, on_board_switch: fn(Option<usize>)) {
        let mut harness = Harness::new(self.nodes, heap_bytes(self.nodes));
        harness.on_board_switch = on_board_switch;
        harness.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
        let mut plans = plans(self.nodes, &self.protocol(), |_, _| false);
        plans.iter_mut().for_each(|plan| self.fill(plan));
        harness.start(&plans);
        harness.run_until(START_US + DURATION_US + SECOND);
        for node in 0..plans.len() {
            let mut records = harness.records(node).map(|(_, body)| body);
            assert!(
                records.any(|body| matches!(body, Body::RouteUpdate(_))),
                "{self:?} has no routes"
            );
            assert_eq!(records.last(), Some(&Body::Finished(Finished { error: None })), "{self:?}");
        }
    }

    /// Turns on the settings that use the most memory, such as IPv6, where the protocol supports
    /// them.
    fn protocol(self) -> Protocol {
        let mut settings = BUILT_IN.settings(self.protocol).expect("it is a preset");
        let advertises_all = matches!(self.topology, Topology::Changing(_));
        let wanted = [(true, "ipv6", "true"), (advertises_all, "tc_redundancy", "2")];
        let accepted = wanted.into_iter().filter(|(is_wanted, name, value)| {
            let mut changed = settings.clone();
            let works = *is_wanted && changed.set_text(name, value).and(changed.check()).is_ok();
            works.then(|| settings = changed).is_some()
        });
        let settings =
            accepted.map(|(_, name, value)| Setting { name: name.into(), value: value.into() });
        Protocol { name: self.protocol.into(), settings: settings.collect() }
    }

    fn fill(self, plan: &mut NodePlan) {
        let (node, last) = (plan.node, self.nodes - 1);
        plan.duration_us = DURATION_US;
        plan.capture = true;
        for at_us in (0..DURATION_US).step_by(EPOCH_US as usize) {
            plan.gate.extend((0..self.nodes).filter(|peer| *peer != node).map(|peer| {
                let delivery = f32::from(self.is_linked(node, peer, at_us));
                GateChange { at_us, peer, broadcast_delivery: delivery, unicast_delivery: delivery }
            }));
        }
        plan.flows.push(Flow {
            flow: 0,
            source: 0,
            destination: last,
            packets_per_second: 0.5,
            payload_bytes: meshbed_node::MAX_PAYLOAD_BYTES,
            start_us: 0,
            stop_us: DURATION_US,
        });
        let lengths = PlanLengths { gate: plan.gate.len() as u32, flows: 1, ..Default::default() };
        let room = limits::MIN_PLAN_BYTES as u64 - plan::charged_bytes(plan, lengths);
        let waypoints = (0..room / size_of::<Waypoint>() as u64).map(|second| Waypoint {
            at_us: second * SECOND,
            x: f64::from(node % 5) * 40.0 + (second % 7) as f64,
            y: f64::from(node / 5) * 40.0,
            z: 0.0,
        });
        plan.track = waypoints.collect();
    }

    fn is_linked(self, node: u32, peer: u32, at_us: u64) -> bool {
        let pair = node.min(peer) << 16 | node.max(peer) << 8 | (at_us / EPOCH_US) as u32;
        let mixed = pair.wrapping_mul(0x9e37_79b1);
        let drawn = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 29;
        node.abs_diff(peer) == 1
            || match self.topology {
                Topology::Line => false,
                Topology::Full => true,
                Topology::Changing(eighths) => drawn < eighths,
            }
    }
}
