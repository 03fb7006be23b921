//! A test network: routers joined by links without delay, run from one deadline to the next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use meshbed_olsr::{
    Identity, Instant, InterfaceId, NeighborStatus, Prefix, Route, RouteChange, Router, Sensors,
    Settings, start,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The radio range in every node's [`Identity`].
pub const RANGE_M: f64 = 250.0;

/// A node and one of its interfaces.
pub type Port = (usize, u8);

pub fn settings(preset: &str, values: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::preset(preset).unwrap();
    values.iter().for_each(|(name, text)| settings.set_text(name, text).unwrap());
    settings
}

pub fn v4(node: usize) -> Ipv4Addr {
    Ipv4Addr::from_bits(0x0a00_0001 + node as u32)
}

pub fn line(nodes: usize) -> Vec<(usize, usize)> {
    (1..nodes).map(|node| (node - 1, node)).collect()
}

/// The links of a random tree, plus `extra` random links.
pub fn random_connected(nodes: usize, extra: usize, seed: u64) -> Vec<(usize, usize)> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let ends = (1..nodes).chain((0..extra).map(|index| 1 + index % (nodes - 1)));
    ends.map(|node| (random.random_range(0..node), node)).collect()
}

pub struct Sent {
    pub at: Instant,
    pub from: Port,
    pub packet: Vec<u8>,
}

pub struct Network {
    pub now: Instant,
    pub routers: Vec<Option<Box<dyn Router>>>,
    /// The directed links, as sender and receiver.
    pub directed_links: BTreeSet<(Port, Port)>,
    pub loss: f64,
    pub ipv6: bool,
    pub sent: Vec<Sent>,
    /// Each node's sensor readings. A test may change them at any time.
    pub sensors: Vec<Sensors>,
    /// The source and destination of each flow. Nodes receive these when they start.
    pub flows: Vec<(usize, usize)>,
    random: Xoshiro256PlusPlus,
}

impl Network {
    /// A network with links, in which no router has started yet.
    pub fn idle(nodes: usize, links: &[(usize, usize)], seed: u64) -> Self {
        let mut network = Self {
            now: Instant::ZERO,
            routers: (0..nodes).map(|_| None).collect(),
            directed_links: BTreeSet::new(),
            loss: 0.0,
            ipv6: false,
            sent: Vec::new(),
            sensors: vec![Sensors::default(); nodes],
            flows: Vec::new(),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        };
        links.iter().for_each(|(left, right)| network.join((*left, 0), (*right, 0)));
        network
    }

    pub fn new(settings: &Settings, nodes: usize, links: &[(usize, usize)], seed: u64) -> Self {
        let mut network = Self::idle(nodes, links, seed);
        (0..nodes).for_each(|node| network.start(node, settings));
        network
    }

    /// Starts or restarts a node, with as many interfaces as its links use.
    pub fn start(&mut self, node: usize, settings: &Settings) {
        let used =
            self.directed_links.iter().filter(|(from, _)| from.0 == node).map(|(from, _)| from.1);
        let interfaces =
            (0..=used.max().unwrap_or(0)).map(|interface| self.port_address((node, interface)));
        let mut identity = Identity::new(interfaces.collect(), self.random.random());
        identity.node_count = Some(self.routers.len() as u32);
        identity.range_m = Some(RANGE_M);
        identity.sends_to = self
            .flows
            .iter()
            .filter(|flow| flow.0 == node)
            .map(|flow| self.address(flow.1))
            .collect();
        identity.is_destination = self.flows.iter().any(|flow| flow.1 == node);
        self.routers[node] = Some(start(settings, &identity, self.now).unwrap());
    }

    pub fn join(&mut self, left: Port, right: Port) {
        self.directed_links.extend([(left, right), (right, left)]);
    }

    pub fn cut(&mut self, left: usize, right: usize) {
        self.directed_links.retain(|(from, to)| {
            (from.0, to.0) != (left, right) && (from.0, to.0) != (right, left)
        });
    }

    pub fn port_address(&self, (node, interface): Port) -> IpAddr {
        let bits = v4(node).to_bits() + (u32::from(interface) << 16);
        if self.ipv6 {
            Ipv6Addr::from_bits(0xfd00 << 112 | u128::from(bits)).into()
        } else {
            Ipv4Addr::from_bits(bits).into()
        }
    }

    pub fn address(&self, node: usize) -> IpAddr {
        self.port_address((node, 0))
    }

    pub fn node_of(&self, address: IpAddr) -> usize {
        let low_bits = match address {
            IpAddr::V4(address) => address.to_bits() as u16,
            IpAddr::V6(address) => address.to_bits() as u16,
        };
        usize::from(low_bits) - 1
    }

    pub fn router(&mut self, node: usize) -> &mut dyn Router {
        self.routers[node].as_deref_mut().unwrap()
    }

    /// Delivers a packet to `to` as if `from` had sent it.
    pub fn inject(&mut self, from: usize, to: usize, packet: &[u8]) {
        let (now, source) = (self.now, self.address(from));
        self.router(to).handle_packet(now, InterfaceId(0), source, packet);
    }

    pub fn run(&mut self, seconds: f64) {
        let end = self.now + Duration::from_secs_f64(seconds);
        for _ in 0..2_000_000 {
            let running = self
                .routers
                .iter()
                .enumerate()
                .filter_map(|(node, router)| Some((router.as_ref()?.poll_timeout(), node)));
            let Some((due, node)) = running.min().filter(|(due, _)| *due <= end) else {
                self.now = end;
                return;
            };
            self.now = self.now.max(due);
            let now = self.now;
            let sensors = self.sensors[node];
            self.router(node).handle_sensors(&sensors);
            self.router(node).handle_timeout(now);
            while let Some(transmit) = self.router(node).poll_transmit() {
                self.broadcast((node, transmit.interface.0), transmit.packet);
            }
        }
        panic!("livelock at {:?}", self.now);
    }

    fn broadcast(&mut self, from: Port, packet: Vec<u8>) {
        let source = self.port_address(from);
        for (_, to) in self.directed_links.range((from, (0, 0))..=(from, (usize::MAX, 0))) {
            if let Some(router) = &mut self.routers[to.0]
                && !self.random.random_bool(self.loss)
            {
                router.handle_packet(self.now, InterfaceId(to.1), source, &packet);
            }
        }
        self.sent.push(Sent { at: self.now, from, packet });
    }

    /// A node's routing table. Also asserts that the reported route changes lead to that table.
    pub fn routes(&mut self, node: usize) -> Vec<Route> {
        let router = self.router(node);
        let mut expected: BTreeMap<Prefix, Route> =
            router.routes().list().into_iter().map(|route| (route.destination, route)).collect();
        let mut changes = Vec::new();
        router.update_routes(&mut changes);
        for change in changes {
            match change {
                RouteChange::Set(route) => {
                    assert_ne!(expected.insert(route.destination, route), Some(route))
                }
                RouteChange::Withdrawn(destination) => {
                    assert!(expected.remove(&destination).is_some())
                }
            }
        }
        assert_eq!(router.routes().list(), expected.values().copied().collect::<Vec<_>>());
        assert_eq!(router.routes().count(), expected.len());
        expected.into_values().collect()
    }

    pub fn route_to(&mut self, node: usize, destination: Prefix) -> Option<Route> {
        self.routes(node).into_iter().find(|route| route.destination == destination)
    }

    pub fn route(&mut self, node: usize, to: usize) -> Option<Route> {
        let destination = self.address(to);
        let shortcut = self.router(node).nearby_next_hop(destination);
        let route = self.route_to(node, Prefix::host(destination));
        assert!(shortcut.is_none() || shortcut == route.map(|route| route.next_hop));
        route
    }

    /// The nodes that a packet visits after `from`. `None` if it meets a missing route, a broken
    /// link or a loop.
    pub fn path(&mut self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut path = Vec::new();
        let mut at = from;
        while at != to {
            let next_hop = self.route(at, to)?.next_hop;
            let next = self.node_of(next_hop);
            let linked = self.directed_links.iter().any(|(from, to)| (from.0, to.0) == (at, next));
            if !linked || self.routers[next].is_none() || path.contains(&next) {
                return None;
            }
            path.push(next);
            at = next;
        }
        Some(path)
    }

    pub fn neighbors(
        &mut self,
        node: usize,
        wanted: impl Fn(&NeighborStatus) -> bool,
    ) -> Vec<usize> {
        let statuses = self.router(node).neighbors();
        statuses
            .iter()
            .filter(|status| wanted(status))
            .map(|status| self.node_of(status.address))
            .collect()
    }

    pub fn mprs(&mut self, node: usize) -> Vec<usize> {
        self.neighbors(node, |status| status.mpr)
    }

    pub fn symmetric(&mut self, node: usize) -> Vec<usize> {
        self.neighbors(node, |status| status.symmetric)
    }

    /// The true hop count from `from` to each node.
    pub fn distances(&self, from: usize) -> Vec<Option<u16>> {
        let mut distances = vec![None; self.routers.len()];
        distances[from] = Some(0);
        let mut queue = VecDeque::from([(from, 0)]);
        while let Some((node, hops)) = queue.pop_front() {
            for (_, (next, _)) in self.directed_links.iter().filter(|(from, _)| from.0 == node) {
                if self.routers[*next].is_some() && distances[*next].is_none() {
                    distances[*next] = Some(hops + 1);
                    queue.push_back((*next, hops + 1));
                }
            }
        }
        distances
    }

    /// Asserts that every running node has a route to exactly the nodes that it can reach, and that
    /// following the next hops gives a shortest path.
    #[track_caller]
    pub fn assert_shortest_routes(&mut self) {
        for from in 0..self.routers.len() {
            if self.routers[from].is_none() {
                continue;
            }
            for (to, distance) in
                self.distances(from).into_iter().enumerate().filter(|(to, _)| *to != from)
            {
                assert_eq!(
                    self.route(from, to).and_then(|route| route.hops),
                    distance,
                    "route from {from} to {to}"
                );
                assert_eq!(
                    self.path(from, to).map(|path| path.len() as u16),
                    distance,
                    "path from {from} to {to}"
                );
            }
        }
    }
}
