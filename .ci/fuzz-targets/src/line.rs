//! Routers in a line, each of which hears only the router before it and the router after it.

use std::net::IpAddr;
use std::time::Duration;

use meshbed_olsr::{Identity, Instant, InterfaceId, Router, Sensors, Settings, start};

pub const NODES: usize = 4;

pub struct Line {
    pub now: Instant,
    pub routers: Vec<Box<dyn Router>>,
    pub sensors: [Sensors; NODES],
    /// Every packet sent so far, with its sender.
    pub sent: Vec<(usize, Vec<u8>)>,
    addresses: [IpAddr; NODES],
}

impl Line {
    /// The first node has a flow to the last.
    pub fn new(settings: &Settings, addresses: [IpAddr; NODES]) -> Self {
        let router = |node: usize| {
            let mut identity = Identity::new(vec![addresses[node]], node as u64);
            identity.node_count = Some(NODES as u32);
            identity.range_m = Some(250.0);
            identity.sends_to.extend((node == 0).then_some(addresses[NODES - 1]));
            identity.is_destination = node == NODES - 1;
            start(settings, &identity, Instant::ZERO).expect("the settings were checked")
        };
        let sensors = std::array::from_fn(|node| {
            let mut sensors = Sensors::default();
            sensors.position = Some([200.0 * node as f64, 0.0, 0.0]);
            sensors.velocity = Some([0.0; 3]);
            sensors.charge = Some(1.0);
            sensors
        });
        let routers = (0..NODES).map(router).collect();
        Self { now: Instant::ZERO, routers, sensors, sent: Vec::new(), addresses }
    }

    /// Advances virtual time by `span`. Panics if the routers' timers keep time from advancing.
    pub fn run(&mut self, span: Duration) {
        let end = self.now + span;
        for _ in 0..100_000 {
            let deadlines = self.routers.iter().map(|router| router.poll_timeout()).zip(0..NODES);
            let Some((due, node)) = deadlines.min().filter(|(due, _)| *due <= end) else {
                self.now = end;
                return;
            };
            self.now = self.now.max(due);
            self.routers[node].handle_sensors(&self.sensors[node]);
            self.routers[node].handle_timeout(self.now);
            while let Some(transmit) = self.routers[node].poll_transmit() {
                for neighbor in (0..NODES).filter(|other| other.abs_diff(node) == 1) {
                    self.deliver(self.addresses[node], neighbor, &transmit.packet);
                }
                self.sent.push((node, transmit.packet));
            }
        }
        panic!("livelock at {:?}", self.now);
    }

    pub fn deliver(&mut self, source: IpAddr, node: usize, packet: &[u8]) {
        self.routers[node].handle_packet(self.now, InterfaceId(0), source, packet);
    }

    /// Panics if a route leads to or through its own node, or if `nearby_next_hop` disagrees with it.
    pub fn check_routes(&mut self, node: usize) {
        let (router, own) = (&mut self.routers[node], self.addresses[node]);
        router.update_routes(&mut Vec::new());
        router.neighbors();
        for route in router.routes().list() {
            assert_ne!(route.next_hop, own, "{route:?}");
            if route.destination.is_host() {
                assert_ne!(route.destination.address(), own);
                let shortcut = router.nearby_next_hop(route.destination.address());
                assert!(shortcut.is_none_or(|next_hop| next_hop == route.next_hop), "{route:?}");
            }
        }
    }
}
