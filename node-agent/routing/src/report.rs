//! What a protocol may report for telemetry. None of it affects forwarding, and a protocol leaves
//! out whatever it does not have.

use core::net::IpAddr;
use core::ops::AddAssign;

/// A node that a router hears.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbor {
    /// The neighbour's main address.
    pub address: IpAddr,
    /// Whether the router treats the link as working in both directions.
    pub symmetric: bool,
    /// Whether this node chose the neighbour as a multipoint relay (MPR).
    pub mpr: bool,
    /// Whether the neighbour chose this node as a multipoint relay.
    pub selector: bool,
    /// The willingness to relay that the neighbour advertises, from 0 to 7.
    pub willingness: Option<u8>,
}

impl Neighbor {
    /// A neighbour in a protocol that has no relays.
    pub fn new(address: IpAddr, symmetric: bool) -> Self {
        Self { address, symmetric, mpr: false, selector: false, willingness: None }
    }
}

/// A router's own state.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The willingness to relay that the node advertises, from 0 to 7. A protocol that reports it
    /// is taken to have multipoint relays, and their number becomes a metric.
    pub willingness: Option<u8>,
    /// The node's rating of its own condition, from 1 (bad) to 4 (best).
    pub rating: Option<u8>,
    /// The name of the current state, if the protocol is a state machine.
    pub state: Option<&'static str>,
}

/// Control messages by type, and input that the router had to discard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MessageCounts {
    /// HELLO messages sent.
    pub hello: u64,
    /// Topology control (TC) messages that this node originated.
    pub tc_originated: u64,
    /// Other nodes' TC messages that this node forwarded.
    pub tc_forwarded: u64,
    /// Messages of any other type that were sent or forwarded.
    pub other: u64,
    /// Bytes of the HELLO messages.
    pub hello_bytes: u64,
    /// Bytes of the TC messages, originated and forwarded.
    pub tc_bytes: u64,
    /// Packets and messages that could not be parsed.
    pub malformed: u64,
    /// Entries that were not stored because a table was full.
    pub refused: u64,
}

impl AddAssign for MessageCounts {
    fn add_assign(&mut self, more: Self) {
        self.hello = self.hello.saturating_add(more.hello);
        self.tc_originated = self.tc_originated.saturating_add(more.tc_originated);
        self.tc_forwarded = self.tc_forwarded.saturating_add(more.tc_forwarded);
        self.other = self.other.saturating_add(more.other);
        self.hello_bytes = self.hello_bytes.saturating_add(more.hello_bytes);
        self.tc_bytes = self.tc_bytes.saturating_add(more.tc_bytes);
        self.malformed = self.malformed.saturating_add(more.malformed);
        self.refused = self.refused.saturating_add(more.refused);
    }
}
