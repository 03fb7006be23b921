//! UDP datagrams from IP packets.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::net::IpAddr;

use etherparse::defrag::IpDefragPool;
use etherparse::err::Layer;
use etherparse::{IpNumber, LaxNetSlice, LaxSlicedPacket, SlicedPacket, UdpSlice};

use crate::capture::Packet;
use crate::link::Payload;
use crate::warnings::{Cause, Warnings};

/// Fragments that have waited for this many packets are discarded.
const FRAGMENT_TIMEOUT_PACKETS: u64 = 1024;
/// The IP protocols that carry other IP packets.
const TUNNELS: [IpNumber; 4] =
    [IpNumber::IPV4, IpNumber::IPV6, IpNumber::GRE, IpNumber::ENCAPSULATING_SECURITY_PAYLOAD];

pub(crate) struct Datagram<'a> {
    pub source: IpAddr,
    pub port: u16,
    pub payload: &'a [u8],
    /// The payload is shorter than the UDP header says.
    pub is_cut: bool,
}

pub(crate) struct Datagrams {
    /// Incomplete datagrams by capturing interface, each with the number of its latest packet.
    fragments: IpDefragPool<u64, u32>,
    reassembled: Vec<u8>,
}

impl Datagrams {
    pub fn new() -> Self {
        Self { fragments: IpDefragPool::new(), reassembled: Vec::new() }
    }

    /// Returns the datagram that `payload`, a part of `packet`, contains or completes. A datagram
    /// that the capture truncated is returned as it is, so that its first messages are listed.
    pub fn receive<'a>(
        &'a mut self,
        packet: &Packet<'_>,
        payload: Payload<'a>,
        warnings: &mut Warnings,
    ) -> Result<Option<Datagram<'a>>, Cause> {
        let sliced = match payload.ether_type {
            Some(ether_type) => LaxSlicedPacket::from_ether_type(ether_type, payload.bytes),
            None => LaxSlicedPacket::from_ip(payload.bytes).map_err(|_| Cause::Malformed)?,
        };
        let (source, inner): (IpAddr, _) = match (&sliced.net, &sliced.stop_err) {
            (Some(LaxNetSlice::Ipv4(ip)), _) => (ip.header().source_addr().into(), ip.payload()),
            (Some(LaxNetSlice::Ipv6(ip)), _) => (ip.header().source_addr().into(), ip.payload()),
            (Some(LaxNetSlice::Arp(_)), _) | (None, None | Some((_, Layer::Arp))) => {
                return Ok(None);
            }
            (None, Some(_)) => return Err(Cause::Malformed),
        };
        if TUNNELS.contains(&inner.ip_number) {
            return Err(Cause::Tunnelled);
        }
        if inner.ip_number != IpNumber::UDP {
            let hides_protocol =
                sliced.stop_err.is_some() && inner.ip_number.is_ipv6_ext_header_value();
            return if hides_protocol { Err(Cause::Malformed) } else { Ok(None) };
        }
        let mut bytes = inner.payload;
        if inner.fragmented {
            self.discard_fragments(
                packet.number.saturating_sub(FRAGMENT_TIMEOUT_PACKETS),
                warnings,
            );
            let Some(whole) = self.reassemble(packet, payload)? else { return Ok(None) };
            self.reassembled = whole;
            bytes = &self.reassembled;
        }
        let udp = UdpSlice::from_slice_lax(bytes).map_err(|_| Cause::Malformed)?;
        let is_cut = udp.slice().len() < udp.length().into();
        Ok(Some(Datagram { source, port: udp.destination_port(), payload: udp.payload(), is_cut }))
    }

    fn reassemble(
        &mut self,
        packet: &Packet<'_>,
        payload: Payload<'_>,
    ) -> Result<Option<Vec<u8>>, Cause> {
        let sliced = match payload.ether_type {
            Some(ether_type) => SlicedPacket::from_ether_type(ether_type, payload.bytes),
            None => SlicedPacket::from_ip(payload.bytes),
        };
        let sliced = sliced.map_err(|_| Cause::Malformed)?;
        let whole = self.fragments.process_sliced_packet(&sliced, packet.number, packet.interface);
        Ok(whole.map_err(|_| Cause::Malformed)?.map(|whole| whole.payload))
    }

    /// Gives up on the datagrams that have had no fragment after the packet numbered `until`.
    pub fn discard_fragments(&mut self, until: u64, warnings: &mut Warnings) {
        // A set, because the pool may ask about one datagram twice.
        let discarded = RefCell::new(BTreeSet::new());
        self.fragments.retain(|latest| {
            if *latest <= until {
                discarded.borrow_mut().insert(*latest);
            }
            *latest > until
        });
        for packet in discarded.into_inner() {
            warnings.count(Cause::MissingFragments, packet);
        }
    }
}
