//! The boundary between a running routing protocol and its host.

use alloc::vec::Vec;
use core::net::IpAddr;

use crate::{
    ControlPacket, DataPacket, FailureAction, Instant, InterfaceId, MessageCounts, Neighbor,
    NoRouteAction, Release, RouteChange, Routes, Sensors, Status, Transmit,
};

/// A routing protocol that runs on one node. See [`Protocol`] for a complete example.
///
/// The host calls, in a loop:
///
/// 1. a `handle_*` method when a packet arrives, a link fails or [`poll_timeout`] is reached;
/// 2. [`poll_transmit`] and [`poll_release`], each until it returns `None`;
/// 3. [`update_routes`], either at once or only when it needs a route.
///
/// `now` never decreases. The methods about data packets are called only if
/// [`Protocol::handles_data_packets`] is true.
///
/// [`Protocol`]: crate::Protocol
/// [`Protocol::handles_data_packets`]: crate::Protocol::handles_data_packets
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_transmit`]: Self::poll_transmit
/// [`poll_release`]: Self::poll_release
/// [`update_routes`]: Self::update_routes
pub trait Router: Send {
    /// Receives a packet that was sent to the protocol's UDP port. The payload may be anything, and
    /// must not cause a panic.
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>);

    /// Does whatever is due at `now`. A call before [`Self::poll_timeout`] must be harmless.
    fn handle_timeout(&mut self, now: Instant);

    /// Receives the link layer's report that `neighbor` did not acknowledge a unicast frame.
    fn handle_link_failure(&mut self, _now: Instant, _interface: InterfaceId, _neighbor: IpAddr) {}

    /// Receives the node's latest readings. If [`Settings::needs`](crate::Settings::needs) names any
    /// sensor, the host calls this before each [`Self::handle_timeout`].
    fn handle_sensors(&mut self, _sensors: &Sensors) {}

    /// Learns that a data packet has used a route, for example to extend the route's lifetime.
    /// `next_hop` is `None` if this node is the packet's destination.
    fn handle_route_used(&mut self, _now: Instant, _packet: DataPacket, _next_hop: Option<IpAddr>) {
    }

    /// Decides what happens to a data packet for which the routing table has no route.
    fn handle_no_route(&mut self, _now: Instant, _packet: DataPacket) -> NoRouteAction {
        NoRouteAction::Drop
    }

    /// Decides what happens to a data packet that `next_hop` did not acknowledge. The host has
    /// called [`Self::handle_link_failure`] just before.
    fn handle_send_failure(
        &mut self,
        _now: Instant,
        _packet: DataPacket,
        _next_hop: IpAddr,
    ) -> FailureAction {
        FailureAction::Drop
    }

    /// Returns the next control packet to send.
    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// Returns the next decision about data packets that the host holds after
    /// [`NoRouteAction::Hold`].
    fn poll_release(&mut self) -> Option<Release> {
        None
    }

    /// When [`Self::handle_timeout`] is next due.
    fn poll_timeout(&self) -> Instant;

    /// Brings the routing table up to date, and appends its changes to `changes`. Returns the time
    /// at which the new table became valid.
    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant;

    /// The routing table as of the last [`Self::update_routes`].
    fn routes(&self) -> &dyn Routes;

    /// An optional shortcut: the next hop that an up-to-date table would have, if finding it costs
    /// much less than an update. `None` does not mean that there is no route.
    fn nearby_next_hop(&self, _destination: IpAddr) -> Option<IpAddr> {
        None
    }

    /// Reports every node that this node hears, in order of address.
    fn neighbors(&mut self) -> Vec<Neighbor>;

    /// Reports the router's own state.
    fn status(&self) -> Status {
        Status::default()
    }

    /// Reports the messages sent since the start, by type. The host counts packets and bytes itself.
    fn message_counts(&self) -> Option<MessageCounts> {
        None
    }

    /// Reports counters of the protocol's own, such as `("route_requests", 12)`, as totals since
    /// the start. They appear in summaries, comparisons and campaigns as `counters.<name>`.
    /// A name has up to 64 of the characters `a-z`, `0-9` and `_`, and a run stores up to 64 names.
    fn counters(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}
