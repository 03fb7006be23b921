//! UDP datagrams in IPv4 or IPv6 packets.

use alloc::vec::Vec;
use core::net::IpAddr;

use etherparse::{
    IpNumber, Ipv4Header, Ipv4HeaderSlice, Ipv6Header, Ipv6HeaderSlice, UdpHeader, UdpSlice,
};

/// A datagram whose source and destination ports are the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Datagram<'a> {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub time_to_live: u8,
    pub port: u16,
    pub payload: &'a [u8],
}

impl<'a> Datagram<'a> {
    /// Returns `None` for anything but UDP directly in IP. Checksums are not verified, because the link
    /// layer has its own.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (source, destination, time_to_live, protocol, header_size) = if bytes.first()? >> 4 == 4
        {
            let header = Ipv4HeaderSlice::from_slice(bytes).ok()?;
            (
                header.source_addr().into(),
                header.destination_addr().into(),
                header.ttl(),
                header.protocol(),
                header.slice().len(),
            )
        } else {
            let header = Ipv6HeaderSlice::from_slice(bytes).ok()?;
            (
                header.source_addr().into(),
                header.destination_addr().into(),
                header.hop_limit(),
                header.next_header(),
                Ipv6Header::LEN,
            )
        };
        let udp = UdpSlice::from_slice(&bytes[header_size..])
            .ok()
            .filter(|_| protocol == IpNumber::UDP)?;
        Some(Self {
            source,
            destination,
            time_to_live,
            port: udp.destination_port(),
            payload: udp.payload(),
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let length = (UdpHeader::LEN + self.payload.len()) as u16;
        let mut udp =
            UdpHeader { source_port: self.port, destination_port: self.port, length, checksum: 0 };
        if let (IpAddr::V4(source), IpAddr::V4(destination)) = (self.source, self.destination) {
            let mut header = Ipv4Header {
                total_len: length.saturating_add(Ipv4Header::MIN_LEN as u16),
                time_to_live: self.time_to_live,
                protocol: IpNumber::UDP,
                source: source.octets(),
                destination: destination.octets(),
                ..Ipv4Header::default()
            };
            header.header_checksum = header.calc_header_checksum();
            udp.checksum = udp.calc_checksum_ipv4(&header, self.payload).unwrap_or(0);
            return [&header.to_bytes()[..], &udp.to_bytes(), self.payload].concat();
        }
        let [source, destination] = [self.source, self.destination].map(|address| match address {
            IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
            IpAddr::V6(address) => address.octets(),
        });
        let header = Ipv6Header {
            payload_length: length,
            next_header: IpNumber::UDP,
            hop_limit: self.time_to_live,
            source,
            destination,
            ..Ipv6Header::default()
        };
        udp.checksum = udp.calc_checksum_ipv6(&header, self.payload).unwrap_or(0);
        [&header.to_bytes()[..], &udp.to_bytes(), self.payload].concat()
    }
}
