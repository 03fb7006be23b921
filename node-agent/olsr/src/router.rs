//! The boundary between a routing protocol and whatever hosts it.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::ops::AddAssign;

use crate::willingness::Assessment;
use crate::{Instant, Prefix, Sensors, Willingness};

/// A running routing protocol.
///
/// The host calls, in a loop:
///
/// 1. a `handle_*` method when a packet arrives, a link fails or [`poll_timeout`] comes;
/// 2. [`poll_transmit`] until it gives `None`;
/// 3. [`update_routes`], at once or only when a route is needed.
///
/// `now` must never decrease.
///
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_transmit`]: Self::poll_transmit
/// [`update_routes`]: Self::update_routes
pub trait Router: Send {
    /// Takes the UDP payload of a packet that `source` sent to the protocol's port.
    fn handle_packet(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: IpAddr,
        packet: &[u8],
    );

    /// Does whatever is due at `now`. Calling it early is harmless.
    fn handle_timeout(&mut self, now: Instant);

    /// Takes the link layer's word that `neighbor` did not acknowledge a frame.
    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr);

    /// Takes the node's latest readings. If [`crate::Settings::needs`] names any sensor, the host
    /// calls it before each [`Self::handle_timeout`].
    fn handle_sensors(&mut self, sensors: &Sensors);

    /// The next packet to broadcast.
    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// When [`Self::handle_timeout`] is due.
    fn poll_timeout(&self) -> Instant;

    /// Brings the routing table up to date, and appends how it changed to `changes`. Returns the time
    /// since which the new table has been right.
    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant;

    /// The routing table as of its last update.
    fn routes(&self) -> &dyn Routes;

    /// The next hop that an up-to-date table would have, if it can be told for much less than an
    /// update costs. `None` says nothing on whether there is a route.
    fn nearby_next_hop(&self, _destination: IpAddr) -> Option<IpAddr> {
        None
    }

    /// Every node that is heard, in order of address.
    fn neighbors(&mut self) -> Vec<NeighborStatus>;

    /// What this node last advertised of itself.
    fn assessment(&self) -> Assessment;

    /// The state that the message schedule is in, if it has states.
    fn state(&self) -> Option<&'static str> {
        None
    }

    /// Totals since the start.
    fn counters(&self) -> Counters;
}

/// A routing table.
pub trait Routes {
    /// Every route, in order of destination.
    fn list(&self) -> Vec<Route>;

    /// How many there are.
    fn count(&self) -> usize;

    /// The route with the longest prefix that holds `destination`.
    fn find(&self, destination: IpAddr) -> Option<Route>;
}

/// One difference between two routing tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RouteChange {
    /// A route is new, or goes another way.
    Set(Route),
    /// The route to this destination is gone.
    Withdrawn(Prefix),
}

/// What a router must know of the node that it runs on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Identity {
    /// One address for each interface, all of one family. The first is the main address.
    pub interfaces: Vec<IpAddr>,
    /// Seeds jitter and first sequence numbers. Give each start of a node another.
    pub seed: u64,
    /// How many nodes the network is planned to have.
    pub node_count: Option<u32>,
    /// The distance that the node's radio is good for.
    pub range_m: Option<f64>,
    /// The nodes that this one has traffic for.
    pub sends_to: Vec<IpAddr>,
    /// This node is the destination of some traffic.
    pub is_destination: bool,
}

impl Identity {
    /// A node with these interface addresses.
    pub fn new(interfaces: Vec<IpAddr>, seed: u64) -> Self {
        Self {
            interfaces,
            seed,
            node_count: None,
            range_m: None,
            sends_to: Vec::new(),
            is_destination: false,
        }
    }
}

/// A position in [`Identity::interfaces`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InterfaceId(pub u8);

/// A packet to broadcast.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmit {
    /// Where to send it.
    pub interface: InterfaceId,
    /// The UDP payload.
    pub packet: Vec<u8>,
}

/// One entry of a routing table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// A node's interface, or an attached network.
    pub destination: Prefix,
    /// The neighbour's interface to hand packets to.
    pub next_hop: IpAddr,
    /// The local interface on which that neighbour is heard.
    pub interface: InterfaceId,
    /// The distance to the node, or to the network's gateway, if the protocol knows it.
    pub hops: Option<u16>,
}

/// What a router believes of a node that it hears.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NeighborStatus {
    /// The neighbour's main address.
    pub address: IpAddr,
    /// The link is known to work both ways.
    pub symmetric: bool,
    /// This node chose the neighbour as a multipoint relay.
    pub mpr: bool,
    /// The neighbour chose this node as a multipoint relay.
    pub selector: bool,
    /// The willingness that the neighbour advertises.
    pub willingness: Willingness,
}

/// What a router has sent, and what it has had to drop.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Packets sent.
    pub packets: u64,
    /// Bytes sent, with IP and UDP headers.
    pub bytes: u64,
    /// HELLO messages sent.
    pub hello: u64,
    /// TC messages of this node's own that were sent.
    pub tc_originated: u64,
    /// Other nodes' TC messages that were relayed.
    pub tc_forwarded: u64,
    /// Messages of any other type that were sent or relayed.
    pub other: u64,
    /// Bytes of the HELLO messages.
    pub hello_bytes: u64,
    /// Bytes of the TC messages, originated and relayed.
    pub tc_bytes: u64,
    /// Packets and messages that could not be read.
    pub malformed: u64,
    /// Entries that a full table had no room for.
    pub refused: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, more: Self) {
        self.packets += more.packets;
        self.bytes += more.bytes;
        self.hello += more.hello;
        self.tc_originated += more.tc_originated;
        self.tc_forwarded += more.tc_forwarded;
        self.other += more.other;
        self.hello_bytes += more.hello_bytes;
        self.tc_bytes += more.tc_bytes;
        self.malformed += more.malformed;
        self.refused += more.refused;
    }
}
