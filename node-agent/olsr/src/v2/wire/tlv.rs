//! TLVs and TLV blocks (RFC 5444 section 5.4).

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::cursor::Cursor;
use super::{TlvType, WireError};

const HAS_EXTENSION: u8 = 0x80;
const HAS_SINGLE_INDEX: u8 = 0x40;
const HAS_MULTI_INDEX: u8 = 0x20;
const HAS_VALUE: u8 = 0x10;
const HAS_EXTENDED_LENGTH: u8 = 0x08;
const IS_MULTIVALUE: u8 = 0x04;

/// An attribute of a packet, of a message or of one address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tlv<'a> {
    /// The type and type extension.
    pub tlv_type: TlvType,
    /// The value. Empty if the TLV has none.
    pub value: &'a [u8],
}

impl<'a> Tlv<'a> {
    /// A TLV with this value.
    pub fn new(tlv_type: TlvType, value: &'a [u8]) -> Self {
        Self { tlv_type, value }
    }

    /// The value as `N` octets: extra octets are ignored, and missing ones are zero (RFC 7188
    /// section 4.2).
    pub fn octets<const N: usize>(&self) -> [u8; N] {
        core::array::from_fn(|index| self.value.get(index).copied().unwrap_or(0))
    }
}

/// A TLV of an address block, which applies to a range of that block's addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AddressTlv<'a> {
    pub(super) whole: Tlv<'a>,
    pub(super) first: u8,
    pub(super) last: u8,
    pub(super) is_multivalue: bool,
}

impl<'a> AddressTlv<'a> {
    /// The type and type extension.
    pub fn tlv_type(&self) -> TlvType {
        self.whole.tlv_type
    }

    /// The indexes in the block of the addresses that the TLV applies to.
    pub fn indexes(&self) -> RangeInclusive<usize> {
        usize::from(self.first)..=usize::from(self.last)
    }

    /// The TLV as it applies to the address at `index`. `None` if it does not apply to that
    /// address.
    pub fn at(&self, index: usize) -> Option<Tlv<'a>> {
        if !self.indexes().contains(&index) {
            return None;
        }
        if !self.is_multivalue {
            return Some(self.whole);
        }
        let size = self.whole.value.len() / self.count();
        let start = (index - usize::from(self.first)) * size;
        Some(Tlv { value: self.whole.value.get(start..start + size)?, ..self.whole })
    }

    fn count(&self) -> usize {
        usize::from(self.last - self.first) + 1
    }

    /// `addresses` is the number of addresses in the block, or 0 for a packet or message TLV.
    fn read(cursor: &mut Cursor<'a>, addresses: u8) -> Result<Self, WireError> {
        let (number, flags) = (cursor.byte()?, cursor.byte()?);
        let extension = cursor.flagged(flags, HAS_EXTENSION, Cursor::byte)?.unwrap_or(0);
        if addresses == 0 && flags & (HAS_SINGLE_INDEX | HAS_MULTI_INDEX | IS_MULTIVALUE) != 0 {
            return Err(WireError::Flags);
        }
        let end = addresses.saturating_sub(1);
        let (first, last) = match flags & (HAS_SINGLE_INDEX | HAS_MULTI_INDEX) {
            0 => (0, end),
            HAS_SINGLE_INDEX => cursor.byte().map(|index| (index, index))?,
            HAS_MULTI_INDEX => (cursor.byte()?, cursor.byte()?),
            _ => return Err(WireError::Flags),
        };
        if first > last || last > end {
            return Err(WireError::Index);
        }
        let length = match (flags & HAS_VALUE != 0, flags & HAS_EXTENDED_LENGTH != 0) {
            (true, true) => cursor.word()?,
            (true, false) => cursor.byte()?.into(),
            (false, false) if flags & IS_MULTIVALUE == 0 => 0,
            (false, _) => return Err(WireError::Flags),
        };
        let whole = Tlv::new(TlvType { number, extension }, cursor.take(length.into())?);
        // Section 5.4.1 requires two indexes in a multivalue TLV, but the example in appendix C.2
        // has none, so accept that too.
        let tlv = Self { whole, first, last, is_multivalue: flags & IS_MULTIVALUE != 0 };
        if tlv.is_multivalue && !whole.value.len().is_multiple_of(tlv.count()) {
            return Err(WireError::Length);
        }
        Ok(tlv)
    }

    /// Appends the TLV in its shortest form. `end` is the last index of its address block.
    pub(super) fn write(&self, out: &mut Vec<u8>, end: u8) {
        let Tlv { tlv_type, value } = self.whole;
        let start = out.len();
        out.extend([tlv_type.number, 0]);
        let mut field = |flags: u8, bytes: &[u8]| {
            out[start + 1] |= flags;
            out.extend_from_slice(bytes);
        };
        if tlv_type.extension != 0 {
            field(HAS_EXTENSION, &[tlv_type.extension]);
        }
        match (self.first, self.last) {
            (first, last) if self.is_multivalue => {
                field(HAS_MULTI_INDEX | IS_MULTIVALUE, &[first, last])
            }
            (0, last) if last == end => {}
            (first, last) if first == last => field(HAS_SINGLE_INDEX, &[first]),
            (first, last) => field(HAS_MULTI_INDEX, &[first, last]),
        }
        match u8::try_from(value.len()) {
            Ok(0) => {}
            Ok(length) => field(HAS_VALUE, &[length]),
            Err(_) => field(HAS_VALUE | HAS_EXTENDED_LENGTH, &(value.len() as u16).to_be_bytes()),
        }
        out.extend_from_slice(value);
    }
}

/// The TLVs of a packet or a message, in order.
#[derive(Debug, Clone, Default)]
pub struct Tlvs<'a> {
    rest: Cursor<'a>,
    addresses: u8,
}

impl<'a> Tlvs<'a> {
    /// Reads a TLV block without validating its TLVs.
    pub(super) fn read(cursor: &mut Cursor<'a>, addresses: u8) -> Result<Self, WireError> {
        let length = cursor.word()?;
        Ok(Self { rest: Cursor(cursor.take(length.into())?), addresses })
    }

    pub(super) fn checked(self) -> Result<Self, WireError> {
        let mut rest = self.rest;
        while !rest.is_empty() {
            AddressTlv::read(&mut rest, self.addresses)?;
        }
        Ok(self)
    }

    pub(super) fn next_with_indexes(&mut self) -> Option<AddressTlv<'a>> {
        AddressTlv::read(&mut self.rest, self.addresses).ok()
    }
}

impl<'a> Iterator for Tlvs<'a> {
    type Item = Tlv<'a>;

    fn next(&mut self) -> Option<Tlv<'a>> {
        self.next_with_indexes().map(|tlv| tlv.whole)
    }
}

/// Appends the TLV block of a packet or a message. It must be shorter than 64 KiB.
pub fn write_tlvs<'a>(out: &mut Vec<u8>, tlvs: impl IntoIterator<Item = Tlv<'a>>) {
    write_block(out, |out| {
        for whole in tlvs {
            AddressTlv { whole, first: 0, last: 0, is_multivalue: false }.write(out, 0);
        }
    });
}

/// Appends a TLV block: a length field, then the TLVs that `write` appends.
pub(super) fn write_block(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0, 0]);
    write(out);
    let length = (out.len() - start - 2) as u16;
    out[start..start + 2].copy_from_slice(&length.to_be_bytes());
}
