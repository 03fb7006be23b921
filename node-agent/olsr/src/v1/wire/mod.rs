//! The packet format of RFC 3626.
//!
//! Parsing returns validated views of the bytes, and never allocates or panics. Writing appends to
//! a buffer.
//!
//! - `packet`: packet and message headers (section 3.3).
//! - `hello`: the HELLO body (section 6.1).
//! - `lists`: the TC, MID and HNA bodies (sections 9.1, 5.1 and 12.1).
//! - `beacon`, `delta`, `geo`, `location`: the messages that the variants add.
//! - `time_code`: the eight-bit encoding of times (section 18.3).

mod beacon;
mod delta;
mod geo;
mod hello;
mod lists;
mod location;
mod packet;
mod time_code;

pub use beacon::BeaconHello;
pub use delta::{DeltaKind, DeltaTc};
pub use geo::{ChainLink, Destination, GeoHello, GeoSender, GeoTc};
pub use hello::{Hello, LinkCode, LinkType, NeighborType};
pub use lists::{Addresses, Hna, Tc};
pub use location::Location;
pub use packet::{Header, Message, MessageType, PACKET_HEADER_SIZE, Packet};
pub use time_code::TimeCode;

/// The UDP port of OLSR.
pub const PORT: u16 = 698;

/// Why bytes cannot be parsed as an OLSR packet or message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WireError {
    /// The bytes end inside a header or an address.
    #[error("it ends in the middle of a field")]
    Truncated,
    /// A length field is smaller than its own header, or exceeds the available bytes.
    #[error("a length field does not match the bytes")]
    Length,
    /// A field has an undefined value.
    #[error("a field has an unknown value")]
    Value,
}
