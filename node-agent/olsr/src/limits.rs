//! Size limits for every table that received packets can fill.
//!
//! A full table keeps its entries and drops the new one, which is counted in
//! [`MessageCounts::refused`].
//!
//! [`MessageCounts::refused`]: meshbed_routing::MessageCounts::refused

/// Links to neighbours, over all interfaces.
pub const LINKS: usize = 1024;
/// Addresses that one neighbour or originator may advertise.
pub const ADVERTISED: usize = 1024;
/// Interface addresses of one OLSRv2 neighbour. Each is repeated in HELLOs and TCs.
pub const NEIGHBOR_ADDRESSES: usize = 64;
/// Originators in the topology set.
pub const ORIGINATORS: usize = 16_384;
/// Interface addresses, and attached networks, of all other nodes together.
pub const ASSOCIATIONS: usize = 16_384;
/// Messages in the duplicate set.
pub const DUPLICATES: usize = 131_072;
/// Messages from one originator in the duplicate set.
pub const DUPLICATES_PER_ORIGINATOR: usize = 4096;
/// Bytes of messages queued on one interface.
pub const QUEUED_BYTES: usize = 1 << 20;
/// Interfaces of one node.
pub const INTERFACES: usize = meshbed_routing::MAX_INTERFACES;

/// The former name of [`DUPLICATES_PER_ORIGINATOR`].
#[deprecated(since = "0.3.0", note = "renamed to `DUPLICATES_PER_ORIGINATOR`")]
pub const DUPLICATES_OF_ONE: usize = DUPLICATES_PER_ORIGINATOR;
