//! The boundary between a routing protocol and whatever hosts it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::ops::AddAssign;

use meshbed_routing::{ControlPacket, MessageCounts, Neighbor, Status};

use crate::willingness::Assessment;
use crate::{Instant, InterfaceId, RouteChange, Routes, Sensors, Transmit, Willingness};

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

/// Presents an OLSR router through the interface that all protocols share.
pub(crate) struct Adapter(pub Box<dyn Router>);

impl meshbed_routing::Router for Adapter {
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
        self.0.handle_packet(now, packet.interface, packet.source, packet.payload);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.0.handle_timeout(now);
    }

    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr) {
        self.0.handle_link_failure(now, interface, neighbor);
    }

    fn handle_sensors(&mut self, sensors: &Sensors) {
        self.0.handle_sensors(sensors);
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.0.poll_transmit()
    }

    fn poll_timeout(&self) -> Instant {
        self.0.poll_timeout()
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.0.update_routes(changes)
    }

    fn routes(&self) -> &dyn Routes {
        self.0.routes()
    }

    fn nearby_next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        self.0.nearby_next_hop(destination)
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        let convert = |status: NeighborStatus| {
            let mut neighbor = Neighbor::new(status.address, status.symmetric);
            neighbor.mpr = status.mpr;
            neighbor.selector = status.selector;
            neighbor.willingness = Some(status.willingness.level());
            neighbor
        };
        self.0.neighbors().into_iter().map(convert).collect()
    }

    fn status(&self) -> Status {
        let assessment = self.0.assessment();
        let mut status = Status::default();
        status.willingness = Some(assessment.willingness.level());
        status.rating = assessment.status;
        status.state = self.0.state();
        status
    }

    fn message_counts(&self) -> Option<MessageCounts> {
        let counters = self.0.counters();
        let mut counts = MessageCounts::default();
        counts.hello = counters.hello;
        counts.tc_originated = counters.tc_originated;
        counts.tc_forwarded = counters.tc_forwarded;
        counts.other = counters.other;
        counts.hello_bytes = counters.hello_bytes;
        counts.tc_bytes = counters.tc_bytes;
        counts.malformed = counters.malformed;
        counts.refused = counters.refused;
        Some(counts)
    }
}
