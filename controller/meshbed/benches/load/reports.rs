//! Made-up records, like those that a node on a grid reports each second.

use meshbed_proto::record::Body;
use meshbed_proto::{
    ControlCounters, Energy, Finished, Flow, HostUsage, LinkReport, MessageCounters, Neighborhood,
    NodePlan, PacketId, PacketReceived, Position, Record, RouteChange, RouteUpdate, Sample,
};

pub const SECOND_US: u64 = 1_000_000;
/// With the default range, each node hears the eight around it.
const SPACING_M: u32 = 150;
/// How many routes a node finds each second, until it has them all.
const NEW_ROUTES: u32 = 100;
/// How many route changes a node reports each second after that.
const CHANGED_ROUTES: u32 = 5;
const HOP_US: u64 = 500;

/// The experiment that these reports belong to. It has one flow for each node.
pub fn experiment(nodes: u32, seconds: u64) -> String {
    format!(
        "duration = {seconds}\nnodes.count = {nodes}\n\
         mobility = {{ model = \"grid\", spacing = {SPACING_M} }}\n\
         traffic = [{{ count = {nodes}, rate = 4 }}]\n"
    )
}

/// One node of that experiment.
#[derive(Clone, Copy)]
pub struct GridNode {
    pub node: u32,
    nodes: u32,
    columns: u32,
}

impl GridNode {
    pub fn new(node: u32, nodes: u32) -> Self {
        Self { node, nodes, columns: (nodes - 1).isqrt() + 1 }
    }

    fn cell(self, node: u32) -> (u32, u32) {
        (node % self.columns, node / self.columns)
    }

    fn hops(self, from: u32, to: u32) -> u32 {
        let (from, to) = (self.cell(from), self.cell(to));
        from.0.abs_diff(to.0).max(from.1.abs_diff(to.1))
    }

    pub fn neighbors(self) -> Vec<u32> {
        let reach = self.columns + 1;
        let near = self.node.saturating_sub(reach)..self.nodes.min(self.node + reach + 1);
        near.filter(|other| self.hops(self.node, *other) == 1).collect()
    }

    /// The records of the second that ends at `second`. For second 0 there is only a sample.
    pub fn report(self, plan: &NodePlan, second: u64) -> Vec<Record> {
        let (at_us, neighbors) = (second * SECOND_US, self.neighbors());
        let mut bodies = Vec::new();
        if second > 0 {
            plan.flows.iter().for_each(|flow| self.add_packets(flow, at_us, &mut bodies));
            bodies.push((at_us, Body::RouteUpdate(self.routes(second, &neighbors))));
            bodies.sort_by_key(|(at_us, _)| *at_us);
        }
        bodies.push((at_us, Body::Sample(Box::new(self.sample(second, neighbors)))));
        if at_us >= plan.duration_us {
            bodies.push((at_us, Body::Finished(Finished::default())));
        }
        bodies.into_iter().map(|(at_us, body)| Record { at_us, body: Some(body) }).collect()
    }

    /// Adds this node's records of `flow` for the second up to `until_us`. Every packet arrives.
    fn add_packets(self, flow: &Flow, until_us: u64, bodies: &mut Vec<(u64, Body)>) {
        let packets_before = |stop_us| Flow { stop_us, ..*flow }.packet_count();
        let hops = self.hops(flow.source, flow.destination);
        for sequence in packets_before(until_us - SECOND_US)..packets_before(until_us) {
            let (due_us, number) = (flow.due_us(sequence).unwrap_or_default(), flow.flow);
            bodies.push(if flow.source == self.node {
                (due_us, Body::PacketSent(PacketId { flow: number, sequence }))
            } else {
                let packet = PacketReceived { flow: number, sequence, hops: Some(hops) };
                (due_us + u64::from(hops) * HOP_US, Body::PacketReceived(packet))
            });
        }
    }

    fn routes(self, second: u64, neighbors: &[u32]) -> RouteUpdate {
        let known = (second as u32 - 1) * NEW_ROUTES;
        let destinations = if known < self.nodes {
            known..self.nodes.min(known + NEW_ROUTES)
        } else {
            let first = (known + self.node) % self.nodes;
            first..self.nodes.min(first + CHANGED_ROUTES)
        };
        let route = |destination| RouteChange {
            destination,
            next_hop: neighbors.iter().copied().min_by_key(|next| self.hops(*next, destination)),
            hops: Some(self.hops(self.node, destination)),
        };
        let nodes = destinations.filter(|destination| *destination != self.node).map(route);
        RouteUpdate { nodes: nodes.collect(), networks: Vec::new() }
    }

    fn sample(self, second: u64, neighbors: Vec<u32>) -> Sample {
        let (column, row) = self.cell(self.node);
        let [x, y] = [column, row].map(|index| f64::from(index * SPACING_M));
        let link = |peer: &u32| LinkReport {
            peer: *peer,
            packets_heard: Some(2),
            willingness: Some(3),
            signal_dbm: Some(-50 - ((u64::from(*peer) + second) % 30) as i32),
            rate_kbps: Some(11_000),
            retries: Some(1),
            failures: Some(0),
        };
        let relays: Vec<u32> = neighbors.iter().copied().step_by(2).collect();
        let messages = MessageCounters {
            hello: second / 2,
            tc_originated: second / 5,
            tc_forwarded: second * 50,
            hello_bytes: second * 30,
            tc_bytes: second * 1600,
            ..MessageCounters::default()
        };
        Sample {
            up: true,
            position: Some(Position { x, y, z: 0.0 }),
            links: neighbors.iter().map(link).collect(),
            neighborhood: Some(Neighborhood {
                neighbors,
                mprs: relays.clone(),
                selectors: relays,
                willingness: Some(3),
                ..Neighborhood::default()
            }),
            routes: (second as u32 * NEW_ROUTES).min(self.nodes - 1),
            control: Some(ControlCounters {
                packets: second * 2,
                bytes: second * 1700,
                messages: Some(messages),
            }),
            energy: Some(Energy {
                total_j: second as f64 * 0.83,
                above_idle_j: second as f64 * 0.01,
                ..Energy::default()
            }),
            host: Some(HostUsage {
                cpu_us: Some(second * 2100),
                rss_bytes: Some(9 << 20),
                dropped: 0,
            }),
            ..Sample::default()
        }
    }
}
