//! The IP layer of a host that has no kernel to forward packets.

use alloc::collections::VecDeque;
use alloc::format;
use alloc::vec::Vec;

use meshbed_proto::{EventKind, LossCause, PacketId};
use meshbed_routing::{DataPacket, Instant, Transmit};

use crate::address::{BROADCAST, CAPACITY, node_at, virtual_hardware_address};
use crate::datagram::Datagram;
use crate::{DATA_PORT, FlowPacket, Meters, Node, Outgoing, TIME_TO_LIVE};

/// The largest UDP payload that fits an IPv4 packet.
const MAX_UDP_PAYLOAD_BYTES: usize = 65_507;

/// An IP packet for the radio to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The neighbour that is to receive the frame. `None` is a broadcast.
    pub receiver: Option<u32>,
    /// The packet, from its IP header on.
    pub bytes: Vec<u8>,
    /// The flow's packet that the frame carries, for [`Node::handle_loss`].
    pub packet: Option<PacketId>,
    /// How often this node has held or rerouted that packet.
    retries: u8,
}

impl Frame {
    /// The frame from `sender` with an Ethernet header, as a capture on Linux would show it.
    pub fn to_ethernet(&self, sender: u32) -> Vec<u8> {
        let (group, ether_type): ([u8; 6], [u8; 2]) =
            match Datagram::parse(&self.bytes).map(|datagram| datagram.destination) {
                Some(core::net::IpAddr::V6(address)) => {
                    let [.., first, second, third, fourth] = address.octets();
                    ([0x33, 0x33, first, second, third, fourth], [0x86, 0xdd])
                }
                Some(core::net::IpAddr::V4(address)) if address.is_multicast() => {
                    let [_, second, third, fourth] = address.octets();
                    ([0x01, 0x00, 0x5e, second & 0x7f, third, fourth], [0x08, 0x00])
                }
                _ => ([0xff; 6], [0x08, 0x00]),
            };
        let destination = self.receiver.map_or(group, virtual_hardware_address);
        [&destination[..], &virtual_hardware_address(sender), &ether_type, &self.bytes].concat()
    }
}

/// A [`Node`] that wraps what it sends in IP and UDP, and forwards other nodes' packets.
///
/// After each `handle_*` call, call [`Self::poll_frame`] until it returns `None`.
pub struct Stack {
    /// The node itself.
    pub node: Node,
    frames: VecDeque<Frame>,
    /// Whether the log has a warning about a routing packet that could not be sent.
    has_warned: bool,
}

impl Stack {
    /// Puts an IP layer around `node`.
    pub fn new(node: Node) -> Self {
        Self { node, frames: VecDeque::new(), has_warned: false }
    }

    /// See [`Node::handle_timeout`].
    pub fn handle_timeout(&mut self, now: Instant, read_meters: impl FnMut() -> Meters) {
        self.node.handle_timeout(now, read_meters);
        self.frame_outgoing(now);
    }

    /// Receives an IP packet that was broadcast, or sent to this node. Anything but UDP is ignored.
    pub fn handle_frame(&mut self, now: Instant, bytes: &[u8]) {
        let Some(datagram) = Datagram::parse(bytes) else {
            return;
        };
        let Datagram { source, destination, time_to_live, port, payload } = datagram;
        if self.node.wire_format().is_some_and(|format| format.port == port) {
            self.node.handle_control_datagram(now, source, Some(time_to_live), payload);
        } else if let Some(id) = self.node.identify(payload) {
            if destination == self.node.address() {
                self.node.handle_data(now, payload, Some(time_to_live));
                self.node.handle_arrival(now, DataPacket::new(source, destination));
            } else if time_to_live <= 1 {
                self.node.handle_loss(now, id, LossCause::Ttl);
            } else {
                self.route(now, id, 0, Datagram { time_to_live: time_to_live - 1, ..datagram });
            }
        }
        self.frame_outgoing(now);
    }

    /// Receives a unicast frame that the radio gave up on. The protocol learns of the failed link,
    /// and a flow's packet is either routed again or recorded as lost with `cause`.
    pub fn handle_send_failure(&mut self, now: Instant, frame: &Frame, cause: LossCause) {
        let Some(neighbor) = frame.receiver else {
            return;
        };
        self.node.handle_link_failure(now, neighbor);
        if let Some(id) = frame.packet {
            if !self.node.handles_data_packets() {
                self.node.handle_loss(now, id, cause);
            } else if let Some(datagram) = Datagram::parse(&frame.bytes) {
                let packet = flow_packet(id, frame.retries, datagram);
                self.node.handle_send_failure(now, packet, neighbor, cause);
            }
        }
        self.frame_outgoing(now);
    }

    /// Returns the next frame to send.
    pub fn poll_frame(&mut self) -> Option<Frame> {
        self.frames.pop_front()
    }

    /// Turns the node's outgoing packets into frames.
    fn frame_outgoing(&mut self, now: Instant) {
        while let Some(outgoing) = self.node.poll_outgoing() {
            match outgoing {
                Outgoing::Control(transmit) => self.send_control(now, &transmit),
                Outgoing::Data(packet) => {
                    let datagram = Datagram {
                        source: packet.addresses.source,
                        destination: packet.addresses.destination,
                        time_to_live: packet.time_to_live,
                        port: DATA_PORT,
                        payload: &packet.payload,
                    };
                    self.route(now, packet.id, packet.retries, datagram);
                }
            }
        }
    }

    fn send_control(&mut self, now: Instant, transmit: &Transmit) {
        // A node whose routes come from a daemon has no format, and no router that could transmit.
        let Some(format) = self.node.wire_format() else {
            return;
        };
        let source = self.node.address();
        let (destination, time_to_live) = match (transmit.neighbor, format.group(source)) {
            (Some(neighbor), _) => (neighbor, TIME_TO_LIVE),
            (None, Some(group)) => (group, 1),
            (None, None) => (BROADCAST.into(), TIME_TO_LIVE),
        };
        let receiver = transmit.neighbor.and_then(|neighbor| node_at(neighbor, CAPACITY));
        let problem = if transmit.packet.len() > MAX_UDP_PAYLOAD_BYTES {
            "it is too long for UDP"
        } else if transmit.neighbor.is_some() && receiver.is_none() {
            "no node has that address"
        } else {
            let datagram = Datagram {
                source,
                destination,
                time_to_live: transmit.time_to_live.unwrap_or(time_to_live),
                port: format.port,
                payload: &transmit.packet,
            };
            let bytes = datagram.to_bytes();
            return self.frames.push_back(Frame { receiver, bytes, packet: None, retries: 0 });
        };
        if !core::mem::replace(&mut self.has_warned, true) {
            let warning = format!("cannot send a routing packet to {destination}: {problem}");
            self.node.log(now, EventKind::Warning, warning);
        }
    }

    fn route(&mut self, now: Instant, id: PacketId, retries: u8, datagram: Datagram<'_>) {
        let next_hop = self.node.route(now, DataPacket::new(datagram.source, datagram.destination));
        match next_hop.and_then(|next_hop| node_at(next_hop, CAPACITY)) {
            Some(receiver) => self.frames.push_back(Frame {
                receiver: Some(receiver),
                bytes: datagram.to_bytes(),
                packet: Some(id),
                retries,
            }),
            None if self.node.handles_data_packets() => {
                self.node.handle_no_route(now, flow_packet(id, retries, datagram))
            }
            None => self.node.handle_loss(now, id, LossCause::NoRoute),
        }
    }
}

/// This copies the payload, so it is only for protocols that may keep the packet.
fn flow_packet(id: PacketId, retries: u8, datagram: Datagram<'_>) -> FlowPacket {
    let addresses = DataPacket::new(datagram.source, datagram.destination);
    FlowPacket {
        retries,
        ..FlowPacket::new(id, addresses, datagram.time_to_live, datagram.payload.to_vec())
    }
}
