//! The values that pass between a node and its host.

use alloc::string::String;
use alloc::vec::Vec;

use meshbed_proto::{self as proto, PacketId};
use meshbed_routing::{DataPacket, StartError, Transmit};

use crate::airtime::Airtime;

/// A packet for the host to send.
///
/// The enum is exhaustive on purpose: a host that does not handle a kind of packet must not compile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outgoing {
    /// A packet of the routing protocol.
    Control(Transmit),
    /// A packet of a flow, to route like any other UDP datagram.
    Data(FlowPacket),
}

/// A packet of a flow. It comes from this node, unless the protocol held or rerouted it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlowPacket {
    /// Which packet it is, for [`crate::Node::handle_loss`].
    pub id: PacketId,
    /// Its source and destination.
    pub addresses: DataPacket,
    /// The time to live with which it leaves this node.
    pub time_to_live: u8,
    /// The UDP payload.
    pub payload: Vec<u8>,
    /// How often this node has held or rerouted it.
    pub retries: u8,
}

impl FlowPacket {
    /// A packet that this node has neither held nor rerouted yet.
    pub fn new(id: PacketId, addresses: DataPacket, time_to_live: u8, payload: Vec<u8>) -> Self {
        Self { id, addresses, time_to_live, payload, retries: 0 }
    }
}

/// What only the host can measure.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Meters {
    /// How long the radio has been busy.
    pub airtime: Airtime,
    /// Frames in the transmit queue.
    pub queued_frames: Option<u32>,
    /// How many frames the queue can hold.
    pub queue_capacity: Option<u32>,
    /// CPU time, memory, and packets dropped by the host.
    pub host: Option<proto::HostUsage>,
    /// What a routing daemon has sent, if one routes for the node.
    pub daemon_control: Option<proto::ControlCounters>,
    /// How many routes that daemon has installed.
    pub daemon_routes: u32,
}

/// Why a plan cannot be followed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// This build does not have the protocol.
    #[error(
        "the protocol `{0}` is not known here: upgrade this node's meshbed, or run an agent that was built with that protocol"
    )]
    UnknownProtocol(String),
    /// The protocol rejects its settings.
    #[error(transparent)]
    Protocol(#[from] StartError),
    /// The plan contradicts itself.
    #[error("the plan is damaged: {0}")]
    Damaged(&'static str),
}
