//! The interface of release 0.2, which knew only OLSR and broadcast control packets.

#![allow(deprecated)]

use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_proto::PacketId;
use meshbed_protocols::OlsrWire;
use meshbed_routing::Transmit;

use crate::{Node, Outgoing};

/// Something for the host to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[deprecated(since = "0.3.0", note = "replaced by `Outgoing`")]
pub enum Output {
    /// A routing packet for all neighbours.
    Control(Vec<u8>),
    /// A routing packet for one neighbour, or with a time to live. OLSR sends none.
    Addressed(Transmit),
    /// A packet of a flow, to route like any other UDP datagram.
    Data {
        /// Which packet it is, for [`Node::handle_loss`].
        packet: PacketId,
        /// The packet's destination.
        destination: IpAddr,
        /// The UDP payload.
        payload: Vec<u8>,
    },
}

impl Node {
    /// The next packet to send.
    #[deprecated(since = "0.3.0", note = "replaced by `poll_outgoing`")]
    pub fn poll_output(&mut self) -> Option<Output> {
        Some(match self.poll_outgoing()? {
            Outgoing::Control(Transmit { neighbor: None, time_to_live: None, packet, .. }) => {
                Output::Control(packet)
            }
            Outgoing::Control(transmit) => Output::Addressed(transmit),
            Outgoing::Data(packet) => Output::Data {
                packet: packet.id,
                destination: packet.addresses.destination,
                payload: packet.payload,
            },
        })
    }

    /// The format of the node's routing packets. `None` unless its protocol is of the OLSR family.
    #[deprecated(since = "0.3.0", note = "replaced by `wire_format`")]
    pub fn wire(&self) -> Option<OlsrWire> {
        OlsrWire::from_format(self.wire_format()?)
    }
}
