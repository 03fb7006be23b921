//! Sends the routing protocol's packets, to all neighbours or directly to one.
//!
//! A unicast must reach its neighbour in one hop, even if there is no route to that neighbour or the
//! route goes through another node. For IPv4, `MSG_DONTROUTE` does that. Linux ignores the flag for
//! IPv6, so there the agent builds the frame itself and sends it on a packet socket.

use std::net::{IpAddr, Ipv6Addr};

use anyhow::{Context, Result};
use etherparse::{EtherType, IpNumber, Ipv6Header, UdpHeader};
use meshbed_node::TIME_TO_LIVE;
use meshbed_node::address::{BROADCAST, Family, node_at};
use meshbed_routing::{Transmit, WireFormat};
use nix::sys::socket::MsgFlags;
use socket2::Socket;

use crate::kernel::{Count, HardwareAddress, Interface};
use crate::sockets::{Udp, open_packet_socket};

pub(super) struct ControlSocket {
    /// All routing packets are received here.
    pub udp: Udp,
    interface: Interface,
    own: IpAddr,
    format: WireFormat,
    /// The MAC address of each node.
    peers: Vec<HardwareAddress>,
    /// Opened for the first IPv6 unicast, so that other protocols do not need CAP_NET_RAW.
    packet_socket: Option<Socket>,
    broadcasts_sent: Count,
}

impl ControlSocket {
    pub fn open(
        interface: &Interface,
        own: IpAddr,
        format: &WireFormat,
        peers: &[HardwareAddress],
    ) -> Result<Self> {
        Ok(Self {
            udp: Udp::for_control(interface, own, format)?,
            interface: interface.clone(),
            own,
            format: *format,
            peers: peers.to_vec(),
            packet_socket: None,
            broadcasts_sent: Count::default(),
        })
    }

    pub fn send(&mut self, transmit: &Transmit) -> Result<()> {
        let Some(neighbor) = transmit.neighbor else { return self.broadcast(transmit) };
        let receiver = node_at(neighbor, self.peers.len() as u32)
            .and_then(|node| self.peers.get(node as usize).copied())
            .with_context(|| format!("no node has the address {neighbor}"))?;
        if let (IpAddr::V6(own), IpAddr::V6(neighbor)) = (self.own, neighbor) {
            return self.unicast_ipv6(transmit, own, neighbor, receiver);
        }
        let flags = MsgFlags::from_bits_retain(nix::libc::MSG_DONTROUTE);
        Ok(self.udp.send_with(&transmit.packet, neighbor, transmit.time_to_live, flags)?)
    }

    /// The broadcast and multicast IP packets that have been sent.
    pub fn broadcasts_sent(&self) -> Count {
        self.broadcasts_sent
    }

    fn broadcast(&mut self, transmit: &Transmit) -> Result<()> {
        let everyone = self.format.group(self.own).unwrap_or(BROADCAST.into());
        self.udp.send_with(&transmit.packet, everyone, transmit.time_to_live, MsgFlags::empty())?;
        let family = if self.own.is_ipv4() { Family::V4 } else { Family::V6 };
        self.broadcasts_sent.packets += 1;
        self.broadcasts_sent.bytes +=
            transmit.packet.len() as u64 + u64::from(family.header_bytes());
        Ok(())
    }

    fn unicast_ipv6(
        &mut self,
        transmit: &Transmit,
        own: Ipv6Addr,
        neighbor: Ipv6Addr,
        receiver: HardwareAddress,
    ) -> Result<()> {
        let length = u16::try_from(UdpHeader::LEN + transmit.packet.len());
        let ip = Ipv6Header {
            payload_length: length.context("it is too long for UDP")?,
            next_header: IpNumber::UDP,
            hop_limit: transmit.time_to_live.unwrap_or(TIME_TO_LIVE),
            source: own.octets(),
            destination: neighbor.octets(),
            ..Ipv6Header::default()
        };
        let port = self.format.port;
        let udp = UdpHeader::with_ipv6_checksum(port, port, &ip, &transmit.packet)?;
        let frame = [
            &receiver[..],
            &self.interface.hardware_address,
            &EtherType::IPV6.0.to_be_bytes(),
            &ip.to_bytes(),
            &udp.to_bytes(),
            &transmit.packet,
        ]
        .concat();
        let socket = match &self.packet_socket {
            Some(socket) => socket,
            None => self.packet_socket.insert(open_packet_socket(&self.interface, 0)?),
        };
        socket.send(&frame)?;
        Ok(())
    }
}
