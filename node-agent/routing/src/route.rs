//! Routes, as a protocol hands them to its host.

use alloc::vec::Vec;
use core::net::IpAddr;

use crate::{InterfaceId, Prefix};

/// One entry of a routing table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// A node's interface, or an attached network.
    pub destination: Prefix,
    /// The address of the neighbour's interface that packets are forwarded to.
    pub next_hop: IpAddr,
    /// The local interface on which that neighbour is heard.
    pub interface: InterfaceId,
    /// The hop count to the node, or to the network's gateway, if the protocol knows it.
    pub hops: Option<u16>,
}

impl Route {
    /// A route to `destination` through the neighbour `next_hop`.
    pub fn new(
        destination: Prefix,
        next_hop: IpAddr,
        interface: InterfaceId,
        hops: Option<u16>,
    ) -> Self {
        Self { destination, next_hop, interface, hops }
    }
}

/// One difference between two routing tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RouteChange {
    /// A route was added or changed.
    Set(Route),
    /// The route to this destination was removed.
    Withdrawn(Prefix),
}

/// Read access to a routing table. [`RoutingTable`](crate::RoutingTable) is a ready-made one.
pub trait Routes {
    /// Every route, in order of destination.
    fn list(&self) -> Vec<Route>;

    /// The number of routes.
    fn count(&self) -> usize;

    /// The longest-prefix match for `destination`.
    fn find(&self, destination: IpAddr) -> Option<Route>;
}
