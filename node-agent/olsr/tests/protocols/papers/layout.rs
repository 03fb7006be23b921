//! Test networks of nodes on a plane, with a link between any two that are in range.

use std::net::Ipv4Addr;

use meshbed_olsr::v1::wire::{Message, MessageType};
use meshbed_olsr::{Counters, Instant, Settings};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::network::{Network, RANGE_M, settings, v4};
use crate::rfc3626_wire::messages;

pub type Point = [f64; 2];

pub const WIDTH_M: f64 = 900.0;

/// Node 0 reaches node 3 through node 1 or node 2.
pub const DIAMOND: [Point; 4] = [[0.0, 0.0], [150.0, 130.0], [150.0, -130.0], [300.0, 0.0]];

/// Every preset of the RFC 3626 format, plus the [`combination`] of three of them.
pub fn variants() -> Vec<Settings> {
    let presets = ["olsr", "geo-cost", "etm", "cel", "eem", "sstb"].map(|name| settings(name, &[]));
    presets.into_iter().chain([combination()]).collect()
}

pub fn combination() -> Settings {
    settings("etm", &[("mpr_selector", "topsis"), ("willingness_source", "energy")])
}

pub fn distance(from: Point, to: Point) -> f64 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}

/// `nodes` positions on the x axis, each in range of its adjacent positions only.
pub fn row(nodes: usize) -> Vec<Point> {
    (0..nodes).map(|node| [200.0 * node as f64, 0.0]).collect()
}

/// Puts `node` at `position` with zero velocity, and links it to exactly the nodes in range.
pub fn place(network: &mut Network, node: usize, position: Point) {
    network.sensors[node].position = Some([position[0], position[1], 0.0]);
    network.sensors[node].velocity = Some([0.0; 3]);
    for other in (0..network.routers.len()).filter(|other| *other != node) {
        match network.sensors[other].position {
            Some([x, y, _]) if distance(position, [x, y]) <= RANGE_M => {
                network.join((node, 0), (other, 0))
            }
            _ => network.cut(node, other),
        }
    }
}

/// Fully charged nodes at `positions`, none of which has started yet.
pub fn idle(positions: &[Point], flows: &[(usize, usize)], seed: u64) -> Network {
    let mut network = Network::idle(positions.len(), &[], seed);
    network.flows = flows.to_vec();
    for (node, point) in positions.iter().enumerate() {
        place(&mut network, node, *point);
        network.sensors[node].charge = Some(1.0);
        network.sensors[node].queue_load = Some(0.0);
    }
    network
}

pub fn running(
    settings: &Settings,
    positions: &[Point],
    flows: &[(usize, usize)],
    seed: u64,
) -> Network {
    let mut network = idle(positions, flows, seed);
    (0..positions.len()).for_each(|node| network.start(node, settings));
    network
}

/// Random positions, and one flow in each direction between the westernmost and easternmost nodes.
///
/// For each of those two nodes, every other node has a neighbour that is nearer to it. The network
/// is therefore connected, and greedy forwarding meets no void.
pub fn random_layout(nodes: usize, seed: u64) -> (Vec<Point>, [(usize, usize); 2]) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    loop {
        let mut positions: Vec<Point> = (0..nodes)
            .map(|_| [random.random_range(0.0..WIDTH_M), random.random_range(0.0..450.0)])
            .collect();
        positions.sort_by(|left, right| left[0].total_cmp(&right[0]));
        let leads_to = |end: Point| {
            let has_step = |from: &Point| {
                let nearer = |to: &&Point| distance(**to, end) < distance(*from, end) - 1.0;
                positions.iter().filter(nearer).any(|to| distance(*from, *to) <= RANGE_M)
            };
            positions.iter().filter(|from| **from != end).all(has_step)
        };
        if leads_to(positions[0]) && leads_to(positions[nodes - 1]) {
            return (positions, [(0, nodes - 1), (nodes - 1, 0)]);
        }
    }
}

/// A random network of 30 nodes that has run for a minute.
pub fn converged(preset: &str, seed: u64) -> Network {
    let (positions, flows) = random_layout(30, seed);
    let mut network = running(&settings(preset, &[]), &positions, &flows, seed);
    network.run(60.0);
    network
}

/// How many nodes are some node's MPR.
pub fn mpr_count(network: &mut Network) -> usize {
    let mut mprs: Vec<usize> =
        (0..network.routers.len()).flat_map(|node| network.mprs(node)).collect();
    mprs.sort_unstable();
    mprs.dedup();
    mprs.len()
}

pub fn totals(network: &Network) -> Counters {
    let mut totals = Counters::default();
    network.routers.iter().flatten().for_each(|router| totals += router.counters());
    totals
}

/// The messages of a `wanted` type that `node` originated, with the times at which it sent them.
pub fn originated_messages(
    network: &Network,
    node: usize,
    wanted: fn(MessageType) -> bool,
) -> Vec<(Instant, Message<'_, Ipv4Addr>)> {
    let sent = network.sent.iter().filter(|sent| sent.from.0 == node);
    sent.flat_map(|sent| messages(&sent.packet).into_iter().map(|message| (sent.at, message)))
        .filter(|(_, message)| {
            message.header.originator == v4(node) && wanted(message.header.message_type)
        })
        .collect()
}

/// Whether a packet from `from` to `to` would enter a routing loop.
pub fn loops(network: &mut Network, from: usize, to: usize) -> bool {
    let mut at = from;
    for _ in 0..=network.routers.len() {
        match network.route(at, to) {
            Some(route) => at = network.node_of(route.next_hop),
            None => return false,
        }
    }
    true
}
