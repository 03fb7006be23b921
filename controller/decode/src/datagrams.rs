//! UDP datagrams from frames.

use std::net::IpAddr;

use etherparse::defrag::IpDefragPool;
use etherparse::{EtherType, IpNumber, LaxNetSlice, LaxSlicedPacket, SlicedPacket, UdpSlice};

use crate::capture::Frame;

/// Fragments that have waited for this many frames are discarded.
const FRAGMENT_TIMEOUT_FRAMES: u64 = 1024;

pub(crate) struct Datagram {
    pub source: IpAddr,
    pub port: u16,
    pub payload: Vec<u8>,
}

pub(crate) struct Datagrams {
    fragments: IpDefragPool<u64>,
}

impl Datagrams {
    pub fn new() -> Self {
        Self { fragments: IpDefragPool::new() }
    }

    /// Returns the datagram that `frame` contains or completes. A datagram that the capture truncated
    /// is returned as it is, so that it is reported as malformed instead of being skipped.
    pub fn receive(&mut self, frame: Frame<'_>) -> Option<Datagram> {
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
        Some(Datagram { source, port: udp.destination_port(), payload: udp.payload().to_vec() })
    }

    fn reassemble(&mut self, frame: Frame<'_>) -> Option<Vec<u8>> {
        self.fragments.retain(|since| since + FRAGMENT_TIMEOUT_FRAMES > frame.number);
        let packet = match frame.ether_type {
            Some(ether_type) => SlicedPacket::from_ether_type(EtherType(ether_type), frame.payload),
            None => SlicedPacket::from_ip(frame.payload),
        };
        Some(self.fragments.process_sliced_packet(&packet.ok()?, frame.number, ()).ok()??.payload)
    }
}
