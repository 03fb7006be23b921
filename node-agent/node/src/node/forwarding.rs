//! Data packets on their way through a node, for a host that forwards them itself.

use core::net::IpAddr;

use meshbed_proto::LossCause;
use meshbed_routing::{DataPacket, FailureAction, Instant, NoRouteAction, Release};

use super::Node;
use crate::{FlowPacket, Outgoing};

/// The most packets that a node holds while its protocol looks for routes. One more drops the
/// oldest, with the cause `queue`.
pub const MAX_HELD_PACKETS: usize = 64;
/// How often one node may hold or reroute one packet. The limit stops a protocol from keeping a
/// packet in a loop between its routing table and the radio.
pub const MAX_ROUTING_RETRIES: u8 = 4;

impl Node {
    /// Whether the protocol must see data packets. A host that does not forward them through
    /// [`Self::route`], [`Self::handle_no_route`] and [`Self::handle_send_failure`] must then reject
    /// the plan.
    pub fn handles_data_packets(&self) -> bool {
        self.routing.handles_data_packets
    }

    /// The neighbour that a packet for `destination` would be forwarded to now.
    pub fn next_hop(&mut self, destination: IpAddr) -> Option<IpAddr> {
        self.routing.router.as_ref()?.nearby_next_hop(destination).or_else(|| {
            self.refresh_routes();
            Some(self.routing.table()?.find(destination)?.next_hop)
        })
    }

    /// Returns the next hop of a packet that the host is about to send, and tells the protocol that
    /// the route was used.
    pub fn route(&mut self, now: Instant, packet: DataPacket) -> Option<IpAddr> {
        let next_hop = self.next_hop(packet.destination)?;
        if self.handles_data_packets() {
            self.with_router(now, |router| router.handle_route_used(now, packet, Some(next_hop)));
        }
        Some(next_hop)
    }

    /// Tells the protocol that a data packet has reached this node, its destination.
    pub fn handle_arrival(&mut self, now: Instant, packet: DataPacket) {
        if self.handles_data_packets() {
            self.with_router(now, |router| router.handle_route_used(now, packet, None));
        }
    }

    /// Receives a packet for which [`Self::route`] found no route. The node either records its loss,
    /// or holds it and later returns it from [`Self::poll_outgoing`].
    pub fn handle_no_route(&mut self, now: Instant, packet: FlowPacket) {
        let addresses = packet.addresses;
        let action = match self.routing.router.as_mut() {
            Some(router) if self.routing.handles_data_packets && !self.finished => {
                router.handle_no_route(now, addresses)
            }
            _ => NoRouteAction::Drop,
        };
        if action == NoRouteAction::Drop || packet.retries >= MAX_ROUTING_RETRIES {
            self.handle_loss(now, packet.id, LossCause::NoRoute);
        } else {
            if self.held.len() >= MAX_HELD_PACKETS
                && let Some(oldest) = self.held.pop_front()
            {
                self.handle_loss(now, oldest.id, LossCause::Queue);
            }
            self.held.push_back(packet);
        }
        // The router may have released the packet at once, so it is polled after the packet is held.
        self.with_router(now, |_| ());
    }

    /// Receives a packet that `neighbor` did not acknowledge, after [`Self::handle_link_failure`].
    /// The node either records its loss with `cause`, or returns it from [`Self::poll_outgoing`].
    pub fn handle_send_failure(
        &mut self,
        now: Instant,
        packet: FlowPacket,
        neighbor: u32,
        cause: LossCause,
    ) {
        let mut action = FailureAction::Drop;
        if self.handles_data_packets() {
            let next_hop = self.family.address_of(neighbor);
            self.with_router(now, |router| {
                action = router.handle_send_failure(now, packet.addresses, next_hop);
            });
        }
        if action == FailureAction::Drop || packet.retries >= MAX_ROUTING_RETRIES {
            self.handle_loss(now, packet.id, cause);
        } else {
            self.route_again(packet);
        }
    }

    pub(super) fn release(&mut self, now: Instant, release: Release) {
        let (Release::Forward(destination) | Release::Discard(destination)) = release;
        for packet in core::mem::take(&mut self.held) {
            match release {
                _ if packet.addresses.destination != destination => self.held.push_back(packet),
                Release::Forward(_) => self.route_again(packet),
                Release::Discard(_) => self.handle_loss(now, packet.id, LossCause::NoRoute),
            }
        }
    }

    pub(super) fn drop_held_packets(&mut self, now: Instant, cause: LossCause) {
        while let Some(packet) = self.held.pop_front() {
            self.handle_loss(now, packet.id, cause);
        }
    }

    fn route_again(&mut self, mut packet: FlowPacket) {
        packet.retries += 1;
        self.outgoing.push_back(Outgoing::Data(packet));
    }
}
