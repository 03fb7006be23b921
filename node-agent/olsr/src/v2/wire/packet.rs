//! Packets and messages (RFC 5444 sections 5.1 and 5.2).

use alloc::vec::Vec;

use super::cursor::Cursor;
use super::{AddressBlock, AddressObject, MessageType, Tlv, Tlvs, WireError};
use crate::SequenceNumber;

/// The size in bytes of the header that [`Packet::write_header`] appends.
pub const PACKET_HEADER_SIZE: usize = 3;

const PACKET_HAS_SEQUENCE: u8 = 0x08;
const PACKET_HAS_TLVS: u8 = 0x04;

const HAS_ORIGINATOR: u8 = 0x80;
const HAS_HOP_LIMIT: u8 = 0x40;
const HAS_HOP_COUNT: u8 = 0x20;
const HAS_SEQUENCE: u8 = 0x10;
/// The size in bytes of a message's type, flags and size fields.
const FIXED_SIZE: usize = 4;

/// A UDP payload with a valid packet header.
#[derive(Debug, Clone)]
pub struct Packet<'a> {
    /// The packet sequence number of the sending interface.
    pub sequence: Option<SequenceNumber>,
    tlvs: Tlvs<'a>,
    messages: Cursor<'a>,
}

impl<'a> Packet<'a> {
    /// Validates the packet header and its TLVs.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let mut cursor = Cursor(bytes);
        let flags = cursor.byte()?;
        if flags >> 4 != 0 {
            return Err(WireError::Version);
        }
        let sequence = cursor.flagged(flags, PACKET_HAS_SEQUENCE, Cursor::word)?;
        let tlvs =
            cursor.flagged(flags, PACKET_HAS_TLVS, |cursor| Tlvs::read(cursor, 0)?.checked())?;
        let (sequence, tlvs) = (sequence.map(SequenceNumber), tlvs.unwrap_or_default());
        Ok(Self { sequence, tlvs, messages: cursor })
    }

    /// The packet TLVs.
    pub fn tlvs(&self) -> Tlvs<'a> {
        self.tlvs.clone()
    }

    /// The messages in order. Iteration ends after an invalid message header, because the start of
    /// the next message is then unknown.
    pub fn messages(&self) -> impl Iterator<Item = Result<Message<'a>, WireError>> + use<'a> {
        let mut rest = self.messages;
        core::iter::from_fn(move || {
            let message = (!rest.is_empty()).then(|| Message::read(&mut rest))?;
            if message.is_err() {
                rest = Cursor::default();
            }
            Some(message)
        })
    }

    /// Appends a header with a sequence number and no TLVs.
    pub fn write_header(out: &mut Vec<u8>, sequence: SequenceNumber) {
        out.push(PACKET_HAS_SEQUENCE);
        out.extend(sequence.0.to_be_bytes());
    }
}

/// The header of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header<'a> {
    /// The type of the message.
    pub message_type: MessageType,
    /// The length of the message's addresses, from 1 to 16 octets.
    pub address_size: u8,
    /// The address of the router that generated the message, in `address_size` octets.
    pub originator: Option<&'a [u8]>,
    /// How many more hops the message may travel.
    pub hop_limit: Option<u8>,
    /// How many times the message has been forwarded.
    pub hop_count: Option<u8>,
    /// The originator's message sequence number.
    pub sequence: Option<SequenceNumber>,
}

impl Header<'_> {
    /// The originator as an [`AddressObject`], which can be displayed.
    pub fn originator_address(&self) -> Option<AddressObject> {
        AddressObject::new(self.originator?, self.address_size.checked_mul(8)?)
    }

    /// Appends a message, which must be shorter than 64 KiB. `write_body` appends a TLV block and
    /// then any address blocks.
    pub fn write(&self, out: &mut Vec<u8>, write_body: impl FnOnce(&mut Vec<u8>)) {
        let start = out.len();
        out.extend([self.message_type.0, self.address_size.wrapping_sub(1) & 0xf, 0, 0]);
        let sequence = self.sequence.map(|sequence| sequence.0.to_be_bytes());
        for (flag, field) in [
            (HAS_ORIGINATOR, self.originator),
            (HAS_HOP_LIMIT, self.hop_limit.as_ref().map(core::slice::from_ref)),
            (HAS_HOP_COUNT, self.hop_count.as_ref().map(core::slice::from_ref)),
            (HAS_SEQUENCE, sequence.as_ref().map(|bytes| &bytes[..])),
        ] {
            if let Some(bytes) = field {
                out[start + 1] |= flag;
                out.extend_from_slice(bytes);
            }
        }
        write_body(out);
        let size = (out.len() - start) as u16;
        out[start + 2..start + FIXED_SIZE].copy_from_slice(&size.to_be_bytes());
    }
}

/// A message with a valid header. The body is validated only on demand, because most flooded
/// messages are duplicates.
#[derive(Debug, Clone, Copy)]
pub struct Message<'a> {
    /// The message header.
    pub header: Header<'a>,
    /// The size of the message in bytes, including the header.
    pub size: usize,
    body: Cursor<'a>,
}

impl<'a> Message<'a> {
    fn read(packet: &mut Cursor<'a>) -> Result<Self, WireError> {
        let (message_type, flags) = (MessageType(packet.byte()?), packet.byte()?);
        let size = usize::from(packet.word()?);
        let mut rest = Cursor(packet.take(size.checked_sub(FIXED_SIZE).ok_or(WireError::Length)?)?);
        let address_size = (flags & 0xf) + 1;
        let header = Header {
            message_type,
            address_size,
            originator: rest
                .flagged(flags, HAS_ORIGINATOR, |rest| rest.take(address_size.into()))?,
            hop_limit: rest.flagged(flags, HAS_HOP_LIMIT, Cursor::byte)?,
            hop_count: rest.flagged(flags, HAS_HOP_COUNT, Cursor::byte)?,
            sequence: rest.flagged(flags, HAS_SEQUENCE, Cursor::word)?.map(SequenceNumber),
        };
        Ok(Self { header, size, body: rest })
    }

    /// Validates and returns everything after the header.
    pub fn body(&self) -> Result<Body<'a>, WireError> {
        let (mut rest, address_size) = (self.body, self.header.address_size);
        let tlvs = Tlvs::read(&mut rest, 0)?.checked()?;
        let blocks = rest;
        while !rest.is_empty() {
            AddressBlock::read(&mut rest, address_size)?.tlvs.checked()?;
        }
        Ok(Body { tlvs, blocks, address_size })
    }

    /// Appends the message as it is forwarded: with its hop limit decremented, its hop count
    /// incremented, and nothing else changed.
    pub fn write_relayed(&self, out: &mut Vec<u8>) {
        let header = Header {
            hop_limit: self.header.hop_limit.map(|limit| limit.saturating_sub(1)),
            hop_count: self.header.hop_count.map(|count| count.saturating_add(1)),
            ..self.header
        };
        header.write(out, |out| out.extend_from_slice(self.body.0));
    }
}

/// The validated TLVs and addresses of a message.
#[derive(Debug, Clone)]
pub struct Body<'a> {
    tlvs: Tlvs<'a>,
    blocks: Cursor<'a>,
    address_size: u8,
}

impl<'a> Body<'a> {
    /// The message TLVs.
    pub fn tlvs(&self) -> Tlvs<'a> {
        self.tlvs.clone()
    }

    /// The address blocks, in order.
    pub fn address_blocks(&self) -> impl Iterator<Item = AddressBlock<'a>> + use<'a> {
        let Self { mut blocks, address_size, .. } = *self;
        core::iter::from_fn(move || AddressBlock::read(&mut blocks, address_size).ok())
    }

    /// Each address of each block, with the TLVs that apply to it.
    pub fn addresses(
        &self,
    ) -> impl Iterator<Item = (AddressObject, impl Iterator<Item = Tlv<'a>> + use<'a>)> + use<'a>
    {
        self.address_blocks().flat_map(|block| {
            block.addresses().enumerate().map(move |(index, object)| (object, block.tlvs_of(index)))
        })
    }
}
