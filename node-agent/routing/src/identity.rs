//! What a router is told about its node when it starts.

use alloc::vec::Vec;
use core::net::IpAddr;

/// The most interfaces that one node can have.
pub const MAX_INTERFACES: usize = 15;

/// What a router knows about the node that it runs on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Identity {
    /// One address for each interface, all of one IP family. The first is the main address.
    pub interfaces: Vec<IpAddr>,
    /// The seed for jitter and first sequence numbers. It differs each time that a node starts.
    pub seed: u64,
    /// How many nodes the network is planned to have.
    pub node_count: Option<u32>,
    /// The nominal range of the node's radio, in metres.
    pub range_m: Option<f64>,
    /// The destinations of this node's flows.
    pub sends_to: Vec<IpAddr>,
    /// Whether this node is the destination of any flow.
    pub is_destination: bool,
}

impl Identity {
    /// A node with these interface addresses.
    pub fn new(interfaces: Vec<IpAddr>, seed: u64) -> Self {
        Self {
            interfaces,
            seed,
            node_count: None,
            range_m: None,
            sends_to: Vec::new(),
            is_destination: false,
        }
    }
}

/// An index into [`Identity::interfaces`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InterfaceId(pub u8);
