//! The packet format of RFC 5444, and the types and values that OLSRv2 puts in it.
//!
//! Parsing returns validated views of the bytes, and never allocates or panics. Writing appends to
//! a buffer.
//!
//! ```
//! use meshbed_olsr::v2::wire::{MessageType, Packet, TlvType, WireError};
//!
//! let bytes = [0, 0, 0x03, 0, 18, 0, 0, 1, 0, 10, 0, 0, 1, 0, 4, 2, 0x10, 1, 0];
//! for message in Packet::parse(&bytes)?.messages() {
//!     let message = message?;
//!     assert_eq!(message.header.message_type, MessageType::HELLO);
//!     for (address, tlvs) in message.body()?.addresses() {
//!         assert_eq!(address.to_string(), "10.0.0.1");
//!         assert!(tlvs.map(|tlv| tlv.tlv_type).eq([TlvType::LOCAL_IF]));
//!     }
//! }
//! # Ok::<(), WireError>(())
//! ```
//!
//! - `packet`: packets and messages (sections 5.1 and 5.2).
//! - `address_block`, `address_object`: reading addresses (section 5.3).
//! - `tlv`: TLVs and their blocks (section 5.4).
//! - `compress`: writing compressed address blocks and their TLVs.
//! - `numbers`: the names of types and values.
//! - `time_code`, `metric`: eight-bit times (RFC 5497) and twelve-bit metrics (RFC 7181).
//! - `cursor`: reading fields from a byte slice.

mod address_block;
mod address_object;
mod compress;
mod cursor;
mod metric;
mod numbers;
mod packet;
mod time_code;
mod tlv;

pub use address_block::AddressBlock;
pub use address_object::AddressObject;
pub use compress::{Entry, write_addresses};
pub use metric::LinkMetric;
pub use numbers::{MessageType, TlvType, value};
pub use packet::{Body, Header, Message, PACKET_HEADER_SIZE, Packet};
pub use time_code::TimeCode;
pub use tlv::{AddressTlv, Tlv, Tlvs, write_tlvs};

/// The UDP port of the MANET protocols (RFC 5498).
pub const PORT: u16 = 269;

/// Why bytes cannot be parsed as an RFC 5444 packet or message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WireError {
    /// The bytes end before a field does.
    #[error("it ends in the middle of a field")]
    Truncated,
    /// The packet's version is not 0.
    #[error("its version is not 0")]
    Version,
    /// A length or a count is out of range.
    #[error("a length field is out of range")]
    Length,
    /// Flags are set that are mutually exclusive, or not allowed in this position.
    #[error("it has flags that cannot go together")]
    Flags,
    /// A TLV's indexes are reversed, or lie beyond its address block.
    #[error("a TLV refers to addresses that are not there")]
    Index,
}
