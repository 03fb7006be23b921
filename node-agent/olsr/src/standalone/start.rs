//! Starts a router, and presents it through this crate's [`Router`] trait.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use meshbed_routing::{ControlPacket, Neighbor};

use super::{Counters, NeighborStatus, Router, Settings};
use crate::willingness::Assessment;
use crate::{
    Address, Identity, Instant, InterfaceId, RouteChange, Routes, Sensors, StartError, Transmit,
    Willingness,
};

/// Checks `settings`, and starts the protocol that they describe, with empty tables.
pub fn start(
    settings: &Settings,
    identity: &Identity,
    now: Instant,
) -> Result<Box<dyn Router>, StartError> {
    let is_ipv6 = identity.interfaces.iter().any(IpAddr::is_ipv6);
    Ok(Box::new(StandaloneRouter {
        inner: settings.start(identity, now)?,
        transport_headers: if is_ipv6 {
            Ipv6Addr::TRANSPORT_HEADERS
        } else {
            Ipv4Addr::TRANSPORT_HEADERS
        },
        transmits: VecDeque::new(),
        packets: 0,
        bytes: 0,
    }))
}

/// Wraps a router, and counts its packets and bytes as a meshbed node would.
struct StandaloneRouter {
    inner: Box<dyn meshbed_routing::Router>,
    /// The size of the IP and UDP headers, in bytes.
    transport_headers: usize,
    /// Packets that are counted, and that the host has not polled yet.
    transmits: VecDeque<Transmit>,
    packets: u64,
    bytes: u64,
}

impl StandaloneRouter {
    /// Counts packets as soon as they are built, so that the totals agree with the message counts
    /// even before the host has polled them.
    fn collect_transmits(&mut self) {
        while let Some(transmit) = self.inner.poll_transmit() {
            self.packets += 1;
            self.bytes += (self.transport_headers + transmit.packet.len()) as u64;
            self.transmits.push_back(transmit);
        }
    }
}

impl Router for StandaloneRouter {
    fn handle_packet(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: IpAddr,
        packet: &[u8],
    ) {
        self.inner.handle_packet(now, ControlPacket::new(interface, source, packet));
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.inner.handle_timeout(now);
        self.collect_transmits();
    }

    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr) {
        self.inner.handle_link_failure(now, interface, neighbor);
    }

    fn handle_sensors(&mut self, sensors: &Sensors) {
        self.inner.handle_sensors(sensors);
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.collect_transmits();
        self.transmits.pop_front()
    }

    fn poll_timeout(&self) -> Instant {
        self.inner.poll_timeout()
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.inner.update_routes(changes)
    }

    fn routes(&self) -> &dyn Routes {
        self.inner.routes()
    }

    fn nearby_next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        self.inner.nearby_next_hop(destination)
    }

    fn neighbors(&mut self) -> Vec<NeighborStatus> {
        let convert = |neighbor: Neighbor| NeighborStatus {
            address: neighbor.address,
            symmetric: neighbor.symmetric,
            mpr: neighbor.mpr,
            selector: neighbor.selector,
            willingness: willingness(neighbor.willingness),
        };
        self.inner.neighbors().into_iter().map(convert).collect()
    }

    fn assessment(&self) -> Assessment {
        let status = self.inner.status();
        Assessment { willingness: willingness(status.willingness), status: status.rating }
    }

    fn state(&self) -> Option<&'static str> {
        self.inner.status().state
    }

    fn counters(&self) -> Counters {
        let messages = self.inner.message_counts().unwrap_or_default();
        Counters {
            packets: self.packets,
            bytes: self.bytes,
            hello: messages.hello,
            tc_originated: messages.tc_originated,
            tc_forwarded: messages.tc_forwarded,
            other: messages.other,
            hello_bytes: messages.hello_bytes,
            tc_bytes: messages.tc_bytes,
            malformed: messages.malformed,
            refused: messages.refused,
        }
    }
}

/// OLSR routers always report a level. The default is for the preset of another protocol.
fn willingness(level: Option<u8>) -> Willingness {
    level.map_or(Willingness::DEFAULT, Willingness::new)
}
