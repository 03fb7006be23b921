//! The values that pass between a node and its host.

use alloc::string::String;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_olsr::StartError;
use meshbed_proto::{self as proto, PacketId};

use crate::airtime::Airtime;

/// Something for the host to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// A routing packet for all neighbours.
    Control(Vec<u8>),
    /// A packet of a flow, to route like any other UDP datagram.
    Data {
        /// Which packet it is, for [`crate::Node::handle_loss`].
        packet: PacketId,
        /// Where it is to go.
        destination: IpAddr,
        /// The UDP payload.
        payload: Vec<u8>,
    },
}

/// What only the host can measure.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Meters {
    /// How long the radio has been busy.
    pub airtime: Airtime,
    /// Frames that wait for the radio.
    pub queued_frames: Option<u32>,
    /// How many could.
    pub queue_capacity: Option<u32>,
    /// CPU, memory and drops.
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
    #[error("the protocol `{0}` is not known here: upgrade this node's meshbed")]
    UnknownProtocol(String),
    /// The protocol refuses its settings.
    #[error(transparent)]
    Protocol(#[from] StartError),
    /// The plan contradicts itself.
    #[error("the plan is damaged: {0}")]
    Damaged(&'static str),
}
