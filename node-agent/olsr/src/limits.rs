//! Bounds on every table that the air can fill.
//!
//! A full table keeps what it has and refuses the newcomer, which [`Counters::refused`] counts.
//!
//! [`Counters::refused`]: crate::Counters::refused

/// Links to neighbours, over all interfaces.
pub const LINKS: usize = 1024;
/// Addresses that one neighbour or originator may advertise.
pub const ADVERTISED: usize = 1024;
/// Interface addresses of one OLSRv2 neighbour. Each is repeated in HELLOs and TCs.
pub const NEIGHBOR_ADDRESSES: usize = 64;
/// Originators whose topology is kept.
pub const ORIGINATORS: usize = 16_384;
/// Interface addresses, and attached networks, of all other nodes together.
pub const ASSOCIATIONS: usize = 16_384;
/// Messages remembered so that they are handled only once.
pub const DUPLICATES: usize = 131_072;
/// Those of them that may be from one originator.
pub const DUPLICATES_OF_ONE: usize = 4096;
/// Bytes of messages that wait to be sent on one interface.
pub const QUEUED_BYTES: usize = 1 << 20;
/// Interfaces of one node.
pub const INTERFACES: usize = meshbed_routing::MAX_INTERFACES;
