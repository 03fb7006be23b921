//! A protocol's own packets, received and sent.

use alloc::vec::Vec;
use core::net::IpAddr;

use crate::InterfaceId;

/// A packet that arrived on the protocol's UDP port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ControlPacket<'a> {
    /// The interface on which it arrived.
    pub interface: InterfaceId,
    /// The source address in its IP header.
    pub source: IpAddr,
    /// The time to live (IPv6: hop limit) in its IP header, if the host can read it.
    pub time_to_live: Option<u8>,
    /// The UDP payload.
    pub payload: &'a [u8],
}

impl<'a> ControlPacket<'a> {
    /// A packet whose time to live is not known.
    pub fn new(interface: InterfaceId, source: IpAddr, payload: &'a [u8]) -> Self {
        Self { interface, source, time_to_live: None, payload }
    }
}

/// A control packet for the host to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmit {
    /// The interface to send it on.
    pub interface: InterfaceId,
    /// The neighbour to unicast it to, with or without a route. `None` sends it to all neighbours.
    pub neighbor: Option<IpAddr>,
    /// The time to live (IPv6: hop limit) for its IP header. `None` leaves that to the host.
    pub time_to_live: Option<u8>,
    /// The UDP payload.
    pub packet: Vec<u8>,
}

impl Transmit {
    /// A packet for all neighbours.
    pub fn broadcast(interface: InterfaceId, packet: Vec<u8>) -> Self {
        Self { interface, neighbor: None, time_to_live: None, packet }
    }

    /// A packet for one neighbour, which the link layer acknowledges and retries.
    pub fn unicast(interface: InterfaceId, neighbor: IpAddr, packet: Vec<u8>) -> Self {
        Self { neighbor: Some(neighbor), ..Self::broadcast(interface, packet) }
    }

    /// Sets the IP header's time to live, as an expanding ring search needs.
    #[must_use]
    pub fn with_time_to_live(self, time_to_live: u8) -> Self {
        Self { time_to_live: Some(time_to_live), ..self }
    }
}
