//! Protocols that exercise their host instead of routing.

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

use meshbed_node::address::{CAPACITY, Family, node_at};
use meshbed_routing::settings::Parameter;
use meshbed_routing::settings::common::IPV6;
use meshbed_routing::{
    ControlPacket, Identity, Instant, InterfaceId, Neighbor, Prefix, Preset, Protocol, Registry,
    Route, RouteChange, Router, Routes, RoutingTable, Settings, Transmit, WireFormat,
};

pub const BROADCAST_TTL: u8 = 3;
pub const UNICAST_TTL: u8 = 7;
const MESH: InterfaceId = InterfaceId(0);

/// Node 0 keeps sending a broadcast, and a unicast to each of nodes 1 and 2. Its only route leads to
/// node 1 through node 2. Each node reports the time to live of what it receives, as a counter.
static SENDS: Preset = Preset::new("sends", "Sends each kind of packet.", &Behavior::Sends);
static PANICS: Preset = Preset::new("panics", "Panics once it has started.", &Behavior::Panics);
static HOLDS: Preset = Preset::new("holds", "Asks for data packets.", &Behavior::Holds);
pub static REGISTRY: Registry = Registry::EMPTY
    .including(&[&meshbed_protocols::BUILT_IN])
    .with_presets(&[&SENDS, &PANICS, &HOLDS]);
static FORMAT: WireFormat = WireFormat::new("test", 6000);

#[derive(Clone, Copy, PartialEq)]
enum Behavior {
    Sends,
    Panics,
    Holds,
}

impl Protocol for Behavior {
    fn parameters(&self) -> Vec<&'static Parameter> {
        vec![&IPV6]
    }

    fn wire_format(&self, _: &Settings) -> &'static WireFormat {
        &FORMAT
    }

    fn handles_data_packets(&self, _: &Settings) -> bool {
        *self == Self::Holds
    }

    fn start(&self, _: &Settings, identity: &Identity, now: Instant) -> Box<dyn Router> {
        let own = identity.interfaces[0];
        let family = if own.is_ipv4() { Family::V4 } else { Family::V6 };
        let mut router = TestRouter {
            behavior: *self,
            neighbors: [1, 2].map(|node| family.address_of(node)),
            next_round: Instant::NEVER,
            table: RoutingTable::default(),
            transmits: VecDeque::new(),
            received: BTreeMap::new(),
        };
        if node_at(own, CAPACITY) == Some(0) {
            let [first, second] = router.neighbors;
            router.table.insert(now, Route::new(Prefix::host(first), second, MESH, None));
            router.next_round = now;
        }
        Box::new(router)
    }
}

struct TestRouter {
    behavior: Behavior,
    neighbors: [IpAddr; 2],
    next_round: Instant,
    table: RoutingTable,
    transmits: VecDeque<Transmit>,
    received: BTreeMap<&'static str, u64>,
}

impl Router for TestRouter {
    fn handle_packet(&mut self, _: Instant, packet: ControlPacket<'_>) {
        let counter = match packet.payload {
            b"all" => "broadcast_ttl",
            b"1" => "unicast_1_ttl",
            b"2" => "unicast_2_ttl",
            _ => "unexpected",
        };
        self.received.insert(counter, packet.time_to_live.unwrap_or(0).into());
    }

    fn handle_timeout(&mut self, now: Instant) {
        assert!(self.behavior != Behavior::Panics, "a defect in the protocol");
        if now < self.next_round {
            return;
        }
        self.next_round = now + Duration::from_millis(100);
        let [first, second] = self.neighbors;
        self.transmits.extend([
            Transmit::unicast(MESH, first, b"1".into()).with_time_to_live(UNICAST_TTL),
            Transmit::unicast(MESH, second, b"2".into()),
            Transmit::broadcast(MESH, b"all".into()).with_time_to_live(BROADCAST_TTL),
        ]);
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    fn poll_timeout(&self) -> Instant {
        self.next_round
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
        self.received.clone().into_iter().collect()
    }
}
