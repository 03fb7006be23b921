//! The runs that the memory limit is held to.

use alloc::vec::Vec;

use meshbed_board::{limits, plan};
use meshbed_olsr::Settings;
use meshbed_olsr::settings::presets;
use meshbed_proto::record::Body;
use meshbed_proto::*;
use prost::Message;

use crate::desk::{Desk, SECOND, START_US, plans};

const DURATION_US: u64 = 60 * SECOND;
/// How often a changing topology is drawn anew.
const EPOCH_US: u64 = 15 * SECOND;

#[derive(Debug, Clone, Copy)]
pub enum Topology {
    Line,
    Full,
    /// So many links in eight are there, and every node advertises all of its own.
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
    presets().map(|preset| preset.name).flat_map(each).collect()
}

/// The least heap with which a board accepts a run of `nodes`, without the buffers for packets. A run
/// does not fill those, so they are set aside whole.
pub fn allowed_bytes(nodes: u32) -> usize {
    heap_bytes(nodes) as usize - limits::PACKET_BYTES
}

fn heap_bytes(nodes: u32) -> u32 {
    (limits::working_bytes(nodes) + limits::LEAST_PLAN_BYTES as u64) as u32
}

impl Workload {
    /// Runs it on boards that have the least heap that they accept it with, and the largest plans.
    pub fn run(self, watcher: fn(Option<usize>)) {
        let mut desk = Desk::new(self.nodes, heap_bytes(self.nodes));
        desk.watcher = watcher;
        desk.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
        let mut plans = plans(self.nodes, &self.protocol(), |_, _| false);
        plans.iter_mut().for_each(|plan| self.fill(plan));
        desk.start(&plans);
        desk.run_until(START_US + DURATION_US + SECOND);
        for node in 0..plans.len() {
            let mut records = desk.records(node).map(|(_, body)| body);
            assert!(
                records.any(|body| matches!(body, Body::RouteUpdate(_))),
                "{self:?} has no routes"
            );
            assert_eq!(records.last(), Some(&Body::Finished(Finished { error: None })), "{self:?}");
        }
    }

    /// IPv6 takes more than IPv4. Settings that the protocol cannot have are left out.
    fn protocol(self) -> Protocol {
        let mut settings = Settings::preset(self.protocol).expect("it is a preset");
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
        (plan.duration_us, plan.capture) = (DURATION_US, true);
        for at_us in (0..DURATION_US).step_by(EPOCH_US as usize) {
            plan.gate.extend((0..self.nodes).filter(|peer| *peer != node).map(|peer| {
                let share = f32::from(self.is_linked(node, peer, at_us));
                GateChange { at_us, peer, broadcast_delivery: share, unicast_delivery: share }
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
        let room = limits::LEAST_PLAN_BYTES as u64 - plan::charged_bytes(plan, lengths);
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
