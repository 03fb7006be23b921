//! A distance-vector protocol for IPv4, in the manner of RIP.
//!
//! Each node broadcasts its routing table at an interval. A packet is a list of nine-byte entries: a
//! destination, the sender's next hop to it, and the hop count. The protocol assumes that links work
//! in both directions.

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use meshbed_routing::decode::{Message, Value};
use meshbed_routing::settings::{Fallback, Kind, Parameter, SettingsError, check_validity};
use meshbed_routing::{
    ControlPacket, Identity, Instant, InterfaceId, Jitter, Neighbor, Prefix, Preset, Protocol,
    Route, RouteChange, Router, Routes, RoutingTable, Settings, Transmit, WireFormat, fields,
    parameters,
};

pub static PRESET: Preset = Preset::new(
    "distance-vector",
    "Periodic distance vectors with split horizon.",
    &DistanceVector,
);
static FORMAT: WireFormat = WireFormat::new("distance-vector", 5520);

parameters! { PARAMETERS:
    UPDATE_INTERVAL = "update_interval", Kind::Duration(0.1, 600.0), Fallback::Number(1.0),
        "Time between two broadcasts of the routing table, less jitter.";
    ROUTE_TIMEOUT = "route_timeout", Kind::Duration(0.2, 3600.0), Fallback::Times(3.5, &UPDATE_INTERVAL),
        "How long a route stays valid without an update.";
    MAX_HOPS = "max_hops", Kind::Integer(1, 254), Fallback::Number(15.0),
        "The longest route. It ends counting to infinity.";
}

const ENTRY_BYTES: usize = 9;
/// Keeps a packet within a 1500-byte MTU.
const ENTRIES_PER_PACKET: usize = 160;
/// Bounds the memory that received packets can fill.
const MAX_ROUTES: usize = 4096;

struct DistanceVector;

impl Protocol for DistanceVector {
    fn parameters(&self) -> Vec<&'static Parameter> {
        PARAMETERS.to_vec()
    }

    fn wire_format(&self, _: &Settings) -> &'static WireFormat {
        &FORMAT
    }

    fn check(&self, settings: &Settings) -> Result<(), SettingsError> {
        check_validity(settings, &ROUTE_TIMEOUT, &UPDATE_INTERVAL)
    }

    fn start(&self, settings: &Settings, identity: &Identity, now: Instant) -> Box<dyn Router> {
        let mut jitter = Jitter::new(identity.seed);
        let interval = settings.duration(&UPDATE_INTERVAL);
        Box::new(DistanceVectorRouter {
            address: identity.interfaces[0],
            interval,
            timeout: settings.duration(&ROUTE_TIMEOUT),
            max_hops: settings.number(&MAX_HOPS) as u16,
            next_update: now + jitter.delay(interval),
            jitter,
            table: RoutingTable::default(),
            expiries: BTreeMap::new(),
            transmits: VecDeque::new(),
            updates_sent: 0,
            routes_expired: 0,
        })
    }

    fn decode(&self, _: &WireFormat, _: IpAddr, payload: &[u8]) -> Option<Vec<Message>> {
        let routes = entries(payload).map(|(destination, next_hop, hops)| {
            fields! { "destination": destination, "next_hop": next_hop, "hops": hops }
        });
        let mut message = Message::default();
        message.name = Some("UPDATE");
        message.body = fields! { "routes": Value::list(routes) };
        Some(vec![message])
    }
}

/// Parses a packet into (destination, next hop, hop count). A partial entry at the end is ignored.
fn entries(payload: &[u8]) -> impl Iterator<Item = (IpAddr, IpAddr, u16)> {
    payload.as_chunks::<ENTRY_BYTES>().0.iter().map(|&[a, b, c, d, e, f, g, h, hops]| {
        (Ipv4Addr::new(a, b, c, d).into(), Ipv4Addr::new(e, f, g, h).into(), hops.into())
    })
}

fn write_entry(packet: &mut Vec<u8>, destination: IpAddr, next_hop: IpAddr, hops: u16) {
    if let (IpAddr::V4(destination), IpAddr::V4(next_hop)) = (destination, next_hop) {
        packet.extend(destination.octets());
        packet.extend(next_hop.octets());
        packet.push(hops as u8);
    }
}

struct DistanceVectorRouter {
    address: IpAddr,
    interval: Duration,
    timeout: Duration,
    max_hops: u16,
    next_update: Instant,
    jitter: Jitter,
    table: RoutingTable,
    /// When each route in the table expires.
    expiries: BTreeMap<Prefix, Instant>,
    transmits: VecDeque<Transmit>,
    updates_sent: u64,
    routes_expired: u64,
}

impl DistanceVectorRouter {
    fn current_routes(&self) -> impl Iterator<Item = Route> {
        self.expiries.keys().filter_map(|destination| self.table.get(*destination))
    }

    fn broadcast_table(&mut self) {
        let mut bytes = Vec::new();
        write_entry(&mut bytes, self.address, self.address, 0);
        for route in self.current_routes() {
            let hops = route.hops.unwrap_or(self.max_hops);
            write_entry(&mut bytes, route.destination.address(), route.next_hop, hops);
        }
        for packet in bytes.chunks(ENTRY_BYTES * ENTRIES_PER_PACKET) {
            self.transmits.push_back(Transmit::broadcast(InterfaceId(0), packet.to_vec()));
        }
        self.updates_sent += 1;
    }
}

impl Router for DistanceVectorRouter {
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
        for (destination, senders_next_hop, senders_hops) in entries(packet.payload) {
            // Split horizon: a route that leads back through this node is of no use to it. A Linux
            // host also receives its own broadcasts.
            let involves_this_node =
                [destination, senders_next_hop, packet.source].contains(&self.address);
            let hops = senders_hops + 1;
            if involves_this_node || hops > self.max_hops {
                continue;
            }
            let destination = Prefix::host(destination);
            let is_accepted = match self.table.get(destination) {
                // The current next hop is believed even if its route has become longer.
                Some(current) => current.next_hop == packet.source || Some(hops) < current.hops,
                None => self.expiries.len() < MAX_ROUTES,
            };
            if is_accepted {
                let route = Route::new(destination, packet.source, packet.interface, Some(hops));
                self.table.insert(now, route);
                self.expiries.insert(destination, now + self.timeout);
            }
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        for (destination, _) in self.expiries.extract_if(.., |_, expiry| *expiry <= now) {
            self.table.remove(now, destination);
            self.routes_expired += 1;
        }
        if now >= self.next_update {
            self.next_update = self.jitter.next_period(now, self.interval, self.interval / 4);
            self.broadcast_table();
        }
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    fn poll_timeout(&self) -> Instant {
        self.expiries.values().copied().fold(self.next_update, Instant::min)
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.table.update(changes)
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        let direct = self.current_routes().filter(|route| route.hops == Some(1));
        direct.map(|route| Neighbor::new(route.next_hop, true)).collect()
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("routes_expired", self.routes_expired), ("updates_sent", self.updates_sent)]
    }
}
