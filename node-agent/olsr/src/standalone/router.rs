//! The interface of a running OLSR router, and the values that it reports.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::ops::AddAssign;

use crate::willingness::Assessment;
use crate::{Instant, InterfaceId, RouteChange, Routes, Sensors, Transmit, Willingness};

/// A running OLSR router. Create one with [`start`](crate::start).
///
/// The host calls, in a loop:
///
/// 1. a `handle_*` method when a packet arrives, a link fails or [`poll_timeout`] is reached;
/// 2. [`poll_transmit`] until it returns `None`;
/// 3. [`update_routes`], either at once or only when it needs a route.
///
/// `now` must never decrease.
///
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_transmit`]: Self::poll_transmit
/// [`update_routes`]: Self::update_routes
pub trait Router: Send {
    /// Receives the UDP payload of a packet that `source` sent to the protocol's port.
    fn handle_packet(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: IpAddr,
        packet: &[u8],
    );

    /// Does whatever is due at `now`. Calling it early is harmless.
    fn handle_timeout(&mut self, now: Instant);

    /// Receives the link layer's report that `neighbor` did not acknowledge a frame.
    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr);

    /// Receives the node's latest readings. If [`crate::Settings::needs`] names any sensor, the
    /// host calls this before each [`Self::handle_timeout`].
    fn handle_sensors(&mut self, sensors: &Sensors);

    /// The next packet to broadcast.
    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// When [`Self::handle_timeout`] is due.
    fn poll_timeout(&self) -> Instant;

    /// Brings the routing table up to date, and appends its changes to `changes`. Returns the time
    /// at which the new table became valid.
    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant;

    /// The routing table as of its last update.
    fn routes(&self) -> &dyn Routes;

    /// A shortcut: the next hop that an up-to-date table would have, if finding it costs much less
    /// than an update. `None` does not mean that there is no route.
    fn nearby_next_hop(&self, _destination: IpAddr) -> Option<IpAddr> {
        None
    }

    /// Every node that this node hears, sorted by address.
    fn neighbors(&mut self) -> Vec<NeighborStatus>;

    /// The willingness and status that this node last advertised.
    fn assessment(&self) -> Assessment;

    /// The current state of d2d's message cycle. `None` with the periodic schedule.
    fn state(&self) -> Option<&'static str> {
        None
    }

    /// Totals since the router started.
    fn counters(&self) -> Counters;
}

/// A router's view of one neighbour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NeighborStatus {
    /// The neighbour's main address.
    pub address: IpAddr,
    /// There is a symmetric link to the neighbour.
    pub symmetric: bool,
    /// This node selected the neighbour as an MPR.
    pub mpr: bool,
    /// The neighbour selected this node as an MPR.
    pub selector: bool,
    /// The willingness that the neighbour advertises.
    pub willingness: Willingness,
}

/// What a router has sent, and what it had to discard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Packets sent.
    pub packets: u64,
    /// Bytes sent, with IP and UDP headers.
    pub bytes: u64,
    /// HELLO messages sent.
    pub hello: u64,
    /// TC messages that this node originated.
    pub tc_originated: u64,
    /// Other nodes' TC messages that this node forwarded.
    pub tc_forwarded: u64,
    /// Messages of any other type that were sent or forwarded.
    pub other: u64,
    /// Bytes of the HELLO messages.
    pub hello_bytes: u64,
    /// Bytes of the TC messages, originated and forwarded.
    pub tc_bytes: u64,
    /// Packets and messages that could not be parsed.
    pub malformed: u64,
    /// Entries that were not stored because a table was full.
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
