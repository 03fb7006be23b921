//! Packet and message headers (RFC 3626 section 3.3).

use alloc::vec::Vec;

use super::{TimeCode, WireError};
use crate::{Address, SequenceNumber};

/// The size of the packet header, in bytes.
pub const PACKET_HEADER_SIZE: usize = 4;

/// A validated view of a packet.
#[derive(Debug, Clone, Copy)]
pub struct Packet<'a> {
    /// The packet sequence number of the sending interface.
    pub sequence: SequenceNumber,
    messages: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Validates the packet header of a UDP payload. Bytes beyond the packet length are ignored.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let [length_high, length_low, sequence_high, sequence_low, ..] = *bytes else {
            return Err(WireError::Truncated);
        };
        let length = usize::from(u16::from_be_bytes([length_high, length_low]));
        let messages =
            bytes.get(PACKET_HEADER_SIZE..length).filter(|messages| !messages.is_empty());
        Ok(Self {
            sequence: SequenceNumber(u16::from_be_bytes([sequence_high, sequence_low])),
            messages: messages.ok_or(WireError::Length)?,
        })
    }

    /// The messages in order. Iteration ends after an error, because the start of the next message
    /// is then unknown.
    pub fn messages<A: Address>(self) -> impl Iterator<Item = Result<Message<'a, A>, WireError>> {
        let mut rest = self.messages;
        core::iter::from_fn(move || {
            if rest.is_empty() {
                return None;
            }
            let parsed = Message::parse(core::mem::take(&mut rest));
            Some(parsed.map(|(message, after)| {
                rest = after;
                message
            }))
        })
    }

    /// Appends the header of a packet that has `messages_size` bytes of messages.
    pub fn write_header(out: &mut Vec<u8>, sequence: SequenceNumber, messages_size: usize) {
        out.extend_from_slice(&((PACKET_HEADER_SIZE + messages_size) as u16).to_be_bytes());
        out.extend_from_slice(&sequence.0.to_be_bytes());
    }
}

/// The type of a message. Messages of unknown types are still forwarded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MessageType(pub u8);

impl MessageType {
    /// Link sensing, neighbour detection and MPR signalling.
    pub const HELLO: Self = Self(1);
    /// Topology control.
    pub const TC: Self = Self(2);
    /// Multiple interface declaration.
    pub const MID: Self = Self(3);
    /// Host and network association.
    pub const HNA: Self = Self(4);
    /// A [`BeaconHello`](super::BeaconHello). Types 220 to 223 are from the range for private use.
    pub const BEACON_HELLO: Self = Self(220);
    /// A [`DeltaTc`](super::DeltaTc).
    pub const DELTA_TC: Self = Self(221);
    /// A [`GeoHello`](super::GeoHello).
    pub const GEO_HELLO: Self = Self(222);
    /// A [`GeoTc`](super::GeoTc).
    pub const GEO_TC: Self = Self(223);

    /// Whether this is a HELLO, plain or extended.
    pub fn is_hello(self) -> bool {
        matches!(self, Self::HELLO | Self::BEACON_HELLO | Self::GEO_HELLO)
    }

    /// Whether this is a TC of any kind.
    pub fn is_tc(self) -> bool {
        matches!(self, Self::TC | Self::DELTA_TC | Self::GEO_TC)
    }
}

/// The message header.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header<A> {
    /// The type of the body.
    pub message_type: MessageType,
    /// Vtime: the validity time of the information in the body.
    pub validity: TimeCode,
    /// The main address of the node that generated the message.
    pub originator: A,
    /// How many more hops the message may travel.
    pub time_to_live: u8,
    /// How many hops the message has travelled.
    pub hop_count: u8,
    /// The originator's message sequence number.
    pub sequence: SequenceNumber,
}

impl<A: Address> Header<A> {
    /// The encoded size, in bytes.
    pub const SIZE: usize = 8 + A::SIZE;

    /// Appends a message with this header and the body that `write_body` appends.
    pub fn write(&self, out: &mut Vec<u8>, write_body: impl FnOnce(&mut Vec<u8>)) {
        let start = out.len();
        out.extend_from_slice(&[self.message_type.0, self.validity.0, 0, 0]);
        self.originator.write(out);
        out.extend_from_slice(&[self.time_to_live, self.hop_count]);
        out.extend_from_slice(&self.sequence.0.to_be_bytes());
        write_body(out);
        let size = (out.len() - start) as u16;
        out[start + 2..start + 4].copy_from_slice(&size.to_be_bytes());
    }
}

/// A message whose body has not been parsed yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message<'a, A> {
    /// The parsed header.
    pub header: Header<A>,
    /// The bytes after the header.
    pub body: &'a [u8],
}

impl<'a, A: Address> Message<'a, A> {
    fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), WireError> {
        let (&[message_type, validity, size_high, size_low], rest) =
            bytes.split_first_chunk().ok_or(WireError::Truncated)?;
        let (originator, rest) = A::read(rest).ok_or(WireError::Truncated)?;
        let (&[time_to_live, hop_count, sequence_high, sequence_low], rest) =
            rest.split_first_chunk().ok_or(WireError::Truncated)?;
        let size = usize::from(u16::from_be_bytes([size_high, size_low]));
        let body_size = size.checked_sub(Header::<A>::SIZE).ok_or(WireError::Length)?;
        let (body, after) = rest.split_at_checked(body_size).ok_or(WireError::Length)?;
        let header = Header {
            message_type: MessageType(message_type),
            validity: TimeCode(validity),
            originator,
            time_to_live,
            hop_count,
            sequence: SequenceNumber(u16::from_be_bytes([sequence_high, sequence_low])),
        };
        Ok((Self { header, body }, after))
    }
}
