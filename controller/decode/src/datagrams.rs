//! The routing protocols' UDP datagrams, from frames.

use std::net::IpAddr;

use etherparse::defrag::IpDefragPool;
use etherparse::{EtherType, IpNumber, LaxNetSlice, LaxSlicedPacket, SlicedPacket, UdpSlice};
use meshbed_olsr::Wire;

use crate::capture::Frame;

/// Fragments that have waited for this many frames are given up.
const FRAGMENT_PATIENCE: u64 = 1024;

pub(crate) struct Datagram {
    pub source: IpAddr,
    pub wire: Wire,
    pub payload: Vec<u8>,
}

pub(crate) struct Datagrams {
    fragments: IpDefragPool<u64>,
}

impl Datagrams {
    pub fn new() -> Self {
        Self { fragments: IpDefragPool::new() }
    }

    /// The datagram that `frame` holds or completes. One that the capture cut off comes as it is, so
    /// that it is reported and not passed over.
    pub fn take(&mut self, frame: Frame<'_>) -> Option<Datagram> {
        let packet = match frame.ether_type {
            Some(ether_type) => {
                LaxSlicedPacket::from_ether_type(EtherType(ether_type), frame.payload)
            }
            None => LaxSlicedPacket::from_ip(frame.payload).ok()?,
        };
        let (source, payload): (IpAddr, _) = match packet.net.as_ref()? {
            LaxNetSlice::Ipv4(ip) => (ip.header().source_addr().into(), ip.payload()),
            LaxNetSlice::Ipv6(ip) => (ip.header().source_addr().into(), ip.payload()),
            LaxNetSlice::Arp(_) => return None,
        };
        if payload.ip_number != IpNumber::UDP {
            return None;
        }
        let whole = if payload.fragmented { Some(self.reassemble(frame)?) } else { None };
        let udp = UdpSlice::from_slice_lax(whole.as_deref().unwrap_or(payload.payload)).ok()?;
        let wire = [Wire::Rfc3626, Wire::Rfc5444]
            .into_iter()
            .find(|wire| wire.port() == udp.destination_port())?;
        Some(Datagram { source, wire, payload: udp.payload().to_vec() })
    }

    fn reassemble(&mut self, frame: Frame<'_>) -> Option<Vec<u8>> {
        self.fragments.retain(|since| since + FRAGMENT_PATIENCE > frame.number);
        let packet = match frame.ether_type {
            Some(ether_type) => SlicedPacket::from_ether_type(EtherType(ether_type), frame.payload),
            None => SlicedPacket::from_ip(frame.payload),
        };
        Some(self.fragments.process_sliced_packet(&packet.ok()?, frame.number, ()).ok()??.payload)
    }
}
