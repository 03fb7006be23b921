//! Reading address blocks (RFC 5444 section 5.3).

use super::cursor::Cursor;
use super::{AddressObject, AddressTlv, Tlv, Tlvs, WireError};

pub(super) const HAS_HEAD: u8 = 0x80;
pub(super) const HAS_FULL_TAIL: u8 = 0x40;
pub(super) const HAS_ZERO_TAIL: u8 = 0x20;
pub(super) const HAS_SINGLE_PREFIX: u8 = 0x10;
pub(super) const HAS_MULTI_PREFIX: u8 = 0x08;

/// Addresses that share a head and a tail, and the TLVs that follow them.
#[derive(Debug, Clone)]
pub struct AddressBlock<'a> {
    /// The head and the tail, with zeros between them.
    pattern: AddressObject,
    count: usize,
    head_size: usize,
    mid_size: usize,
    mids: &'a [u8],
    /// Empty, one length for all addresses, or one length for each address.
    prefix_lengths: &'a [u8],
    pub(super) tlvs: Tlvs<'a>,
}

impl<'a> AddressBlock<'a> {
    /// Reads a block of addresses of `size` octets each, from 1 to 16. Its TLVs are not validated.
    pub(super) fn read(cursor: &mut Cursor<'a>, size: u8) -> Result<Self, WireError> {
        let (count, flags) = (cursor.byte()?, cursor.byte()?);
        let head_size = cursor.flagged(flags, HAS_HEAD, Cursor::byte)?.map_or(0, usize::from);
        let head = cursor.take(head_size)?;
        let (tail_size, tail) = match flags & (HAS_FULL_TAIL | HAS_ZERO_TAIL) {
            0 => (0, &[][..]),
            HAS_ZERO_TAIL => (cursor.byte()?.into(), &[][..]),
            HAS_FULL_TAIL => {
                let tail_size = cursor.byte()?.into();
                (tail_size, cursor.take(tail_size)?)
            }
            _ => return Err(WireError::Flags),
        };
        let end = usize::from(size);
        let mid_size = end.checked_sub(head_size + tail_size).ok_or(WireError::Length)?;
        let mids = cursor.take(mid_size * usize::from(count))?;
        let prefix_lengths = cursor.take(match flags & (HAS_SINGLE_PREFIX | HAS_MULTI_PREFIX) {
            0 => 0,
            HAS_SINGLE_PREFIX => 1,
            HAS_MULTI_PREFIX => count.into(),
            _ => return Err(WireError::Flags),
        })?;
        if count == 0 || prefix_lengths.iter().any(|length| *length > 8 * size) {
            return Err(WireError::Length);
        }
        let prefix_length = prefix_lengths.first().copied().unwrap_or(8 * size);
        let mut pattern = AddressObject { octets: [0; 16], size, prefix_length };
        pattern.octets[..head_size].copy_from_slice(head);
        pattern.octets[end - tail.len()..end].copy_from_slice(tail);
        let tlvs = Tlvs::read(cursor, count)?;
        Ok(Self { pattern, count: count.into(), head_size, mid_size, mids, prefix_lengths, tlvs })
    }

    /// The addresses, in order. There is at least one.
    pub fn addresses(&self) -> impl ExactSizeIterator<Item = AddressObject> + use<'a> {
        let Self { pattern, head_size, mid_size, mids, prefix_lengths, .. } = *self;
        (0..self.count).map(move |index| {
            let mut object = pattern;
            object.octets[head_size..][..mid_size]
                .copy_from_slice(&mids[index * mid_size..][..mid_size]);
            object.prefix_length = *prefix_lengths.get(index).unwrap_or(&pattern.prefix_length);
            object
        })
    }

    /// The TLVs as they were sent.
    pub fn tlvs(&self) -> impl Iterator<Item = AddressTlv<'a>> + use<'a> {
        let mut tlvs = self.tlvs.clone();
        core::iter::from_fn(move || tlvs.next_with_indexes())
    }

    /// The TLVs that apply to the address at `index`.
    pub fn tlvs_of(&self, index: usize) -> impl Iterator<Item = Tlv<'a>> + use<'a> {
        self.tlvs().filter_map(move |tlv| tlv.at(index))
    }
}
