//! What a protocol learns about data packets, and what it can decide about them.
//!
//! The packets themselves stay with the host, which bounds their number and records every loss.

use core::net::IpAddr;

/// The addresses of a data packet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataPacket {
    /// The node that created the packet, which may be this node.
    pub source: IpAddr,
    /// The packet's final destination.
    pub destination: IpAddr,
}

impl DataPacket {
    /// A packet from `source` to `destination`.
    pub fn new(source: IpAddr, destination: IpAddr) -> Self {
        Self { source, destination }
    }
}

/// What happens to a data packet that has no route.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoRouteAction {
    /// The packet is lost, with the cause `no_route`.
    Drop,
    /// The host holds the packet until the router returns a [`Release`] for its destination.
    Hold,
}

/// What happens to a data packet that its next hop did not acknowledge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FailureAction {
    /// The packet is lost, with the cause that the link layer reported.
    Drop,
    /// The host looks up a route for the packet again.
    Reroute,
}

/// A decision about all held packets for one destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Release {
    /// A route has been found: the host routes the packets, oldest first.
    Forward(IpAddr),
    /// The search has failed: the packets are lost, with the cause `no_route`.
    Discard(IpAddr),
}
