//! The IP layer of a host that has no kernel.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_olsr::Instant;
use meshbed_proto::{LossCause, PacketId};

use crate::address::{BROADCAST, CAPACITY, node_at, virtual_hardware_address};
use crate::datagram::Datagram;
use crate::{DATA_PORT, Meters, Node, Output, TIME_TO_LIVE};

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

impl Frame {
    /// The frame as a capture on Linux would show it, had `sender` sent it there.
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
        let Some(datagram) = Datagram::parse(bytes) else {
            return;
        };
        if self.node.wire().is_some_and(|wire| wire.port() == datagram.port) {
            self.node.handle_control(now, datagram.source, datagram.payload);
            self.wrap_outputs(now);
        } else if datagram.destination == self.node.address() {
            self.node.handle_data(now, datagram.payload, Some(datagram.time_to_live));
        } else if let Some(packet) = self.node.identify(datagram.payload) {
            match datagram.time_to_live {
                0 | 1 => self.node.handle_loss(now, packet, LossCause::Ttl),
                left => self.route(now, packet, Datagram { time_to_live: left - 1, ..datagram }),
            }
        }
    }

    /// The next frame to send.
    pub fn poll_frame(&mut self) -> Option<Frame> {
        self.frames.pop_front()
    }

    fn wrap_outputs(&mut self, now: Instant) {
        while let Some(output) = self.node.poll_output() {
            let source = self.node.address();
            match (output, self.node.wire()) {
                (Output::Control(payload), Some(wire)) => {
                    let (destination, time_to_live) = wire
                        .group(source)
                        .map_or((BROADCAST.into(), TIME_TO_LIVE), |group| (group, 1));
                    let datagram = Datagram {
                        source,
                        destination,
                        time_to_live,
                        port: wire.port(),
                        payload: &payload,
                    };
                    self.frames.push_back(Frame {
                        receiver: None,
                        bytes: datagram.to_bytes(),
                        packet: None,
                    });
                }
                (Output::Control(_), None) => {}
                (Output::Data { packet, destination, payload }, _) => {
                    self.route(
                        now,
                        packet,
                        Datagram {
                            source,
                            destination,
                            time_to_live: TIME_TO_LIVE,
                            port: DATA_PORT,
                            payload: &payload,
                        },
                    );
                }
            }
        }
    }

    fn route(&mut self, now: Instant, packet: PacketId, datagram: Datagram<'_>) {
        match self
            .node
            .next_hop(datagram.destination)
            .and_then(|next_hop| node_at(next_hop, CAPACITY))
        {
            Some(receiver) => self.frames.push_back(Frame {
                receiver: Some(receiver),
                bytes: datagram.to_bytes(),
                packet: Some(packet),
            }),
            None => self.node.handle_loss(now, packet, LossCause::NoRoute),
        }
    }
}
