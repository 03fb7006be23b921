//! The IP layer of a host that has no kernel.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::net::Ipv4Addr;

use etherparse::{IpNumber, Ipv4Header, Ipv4HeaderSlice, UdpHeader, UdpSlice};
use meshbed_olsr::Instant;
use meshbed_proto::{LossCause, PacketId};

use crate::address::{BROADCAST, CAPACITY, address_of, node_at};
use crate::{DATA_PORT, Meters, Node, Output, TIME_TO_LIVE};

const CONTROL_PORT: u16 = meshbed_olsr::v1::wire::PORT;

/// An IP packet for the radio to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The neighbour that it is for. `None` is a broadcast.
    pub receiver: Option<u32>,
    /// The packet, from its IP header on.
    pub bytes: Vec<u8>,
    /// The flow's packet that it carries, for [`Node::handle_loss`].
    pub packet: Option<PacketId>,
}

/// A [`Node`] that wraps what it sends in IP and UDP, and forwards other nodes' packets.
///
/// Call [`Self::handle_frame`] and [`Self::handle_timeout`], then [`Self::poll_frame`] until it
/// gives `None`.
pub struct Stack {
    /// The node itself.
    pub node: Node,
    frames: VecDeque<Frame>,
}

impl Stack {
    /// Puts an IP layer around `node`.
    pub fn new(node: Node) -> Self {
        Self { node, frames: VecDeque::new() }
    }

    /// See [`Node::handle_timeout`].
    pub fn handle_timeout(&mut self, now: Instant, read_meters: impl FnMut() -> Meters) {
        self.node.handle_timeout(now, read_meters);
        self.wrap_outputs(now);
    }

    /// Takes an IP packet that was broadcast, or sent to this node. Anything but UDP is ignored.
    pub fn handle_frame(&mut self, now: Instant, bytes: &[u8]) {
        let Ok(header) = Ipv4HeaderSlice::from_slice(bytes) else {
            return;
        };
        let segment = &bytes[header.slice().len()..];
        let Some(udp) =
            UdpSlice::from_slice(segment).ok().filter(|_| header.protocol() == IpNumber::UDP)
        else {
            return;
        };
        let destination = header.destination_addr();
        if udp.destination_port() == CONTROL_PORT {
            self.node.handle_control(now, header.source_addr().into(), udp.payload());
            self.wrap_outputs(now);
        } else if destination == address_of(self.node.number()) {
            self.node.handle_data(now, udp.payload(), Some(header.ttl()));
        } else if let Some(packet) = self.node.identify(udp.payload()) {
            if header.ttl() <= 1 {
                return self.node.handle_loss(now, packet, LossCause::Ttl);
            }
            let bytes = datagram(
                header.source_addr(),
                destination,
                header.ttl() - 1,
                DATA_PORT,
                udp.payload(),
            );
            self.route(now, packet, destination, bytes);
        }
    }

    /// The next frame to send.
    pub fn poll_frame(&mut self) -> Option<Frame> {
        self.frames.pop_front()
    }

    fn wrap_outputs(&mut self, now: Instant) {
        let own = address_of(self.node.number());
        while let Some(output) = self.node.poll_output() {
            match output {
                Output::Control(payload) => {
                    let bytes = datagram(own, BROADCAST, TIME_TO_LIVE, CONTROL_PORT, &payload);
                    self.frames.push_back(Frame { receiver: None, bytes, packet: None });
                }
                Output::Data { packet, destination, payload } => {
                    let destination = address_of(destination);
                    self.route(
                        now,
                        packet,
                        destination,
                        datagram(own, destination, TIME_TO_LIVE, DATA_PORT, &payload),
                    );
                }
            }
        }
    }

    fn route(&mut self, now: Instant, packet: PacketId, destination: Ipv4Addr, bytes: Vec<u8>) {
        match self
            .node
            .next_hop(destination.into())
            .and_then(|next_hop| node_at(next_hop, CAPACITY))
        {
            Some(receiver) => self.frames.push_back(Frame {
                receiver: Some(receiver),
                bytes,
                packet: Some(packet),
            }),
            None => self.node.handle_loss(now, packet, LossCause::NoRoute),
        }
    }
}

/// An IPv4 packet with a UDP datagram between two equal ports.
fn datagram(
    source: Ipv4Addr,
    destination: Ipv4Addr,
    time_to_live: u8,
    port: u16,
    payload: &[u8],
) -> Vec<u8> {
    let length = (UdpHeader::LEN + payload.len()) as u16;
    let mut header = Ipv4Header {
        total_len: length.saturating_add(Ipv4Header::MIN_LEN as u16),
        time_to_live,
        protocol: IpNumber::UDP,
        source: source.octets(),
        destination: destination.octets(),
        ..Ipv4Header::default()
    };
    header.header_checksum = header.calc_header_checksum();
    let mut udp = UdpHeader { source_port: port, destination_port: port, length, checksum: 0 };
    udp.checksum = udp.calc_checksum_ipv4(&header, payload).unwrap_or(0);
    [&header.to_bytes()[..], &udp.to_bytes(), payload].concat()
}
