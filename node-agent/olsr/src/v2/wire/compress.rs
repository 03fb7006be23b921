//! Writing compressed address blocks and their TLVs (RFC 5444 appendix C, RFC 8245 section 6).

use alloc::vec::Vec;

use smallvec::SmallVec;

use super::address_block::{
    HAS_FULL_TAIL, HAS_HEAD, HAS_MULTI_PREFIX, HAS_SINGLE_PREFIX, HAS_ZERO_TAIL,
};
use super::tlv::write_block;
use super::{AddressObject, AddressTlv, Tlv, TlvType};

/// The format allows 255 addresses in a block, but Wireshark misreads the TLVs of more than 127.
const MAX_BLOCK_ADDRESSES: usize = 127;

/// An address to write, with its TLVs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// The address.
    pub object: AddressObject,
    attributes: SmallVec<[Attribute; 4]>,
}

/// Groups attributes: those of adjacent addresses can share a TLV if they have the same column.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Column {
    tlv_type: TlvType,
    size: u8,
    /// How many earlier attributes of the address have this type.
    repeat: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Attribute {
    column: Column,
    value: [u8; 2],
}

impl Entry {
    /// An address without TLVs.
    pub fn new(object: AddressObject) -> Self {
        Self { object, attributes: SmallVec::new() }
    }

    /// Adds a TLV with a value of at most two octets. OLSRv2 has no longer address TLV.
    pub fn add<const N: usize>(&mut self, tlv_type: TlvType, value: [u8; N]) {
        const { assert!(N <= 2) };
        let earlier = self.attributes.iter().filter(|known| known.column.tlv_type == tlv_type);
        let column = Column { tlv_type, size: N as u8, repeat: earlier.count() as u8 };
        self.attributes.push(Attribute { column, value: Tlv::new(tlv_type, &value).octets() });
    }

    /// Like [`Self::add`], but returns the entry so that calls can be chained.
    #[must_use]
    pub fn with<const N: usize>(mut self, tlv_type: TlvType, value: [u8; N]) -> Self {
        self.add(tlv_type, value);
        self
    }

    /// Sorts `entries` so that addresses with the same TLVs are adjacent, and can share those TLVs.
    pub fn sort(entries: &mut [Self]) {
        entries.sort_unstable_by(|left, right| {
            (&left.attributes, left.object).cmp(&(&right.attributes, right.object))
        });
    }

    fn value(&self, column: Column) -> Option<&[u8]> {
        let attribute = self.attributes.iter().find(|attribute| attribute.column == column)?;
        Some(&attribute.value[..usize::from(column.size)])
    }
}

/// Appends `entries` in order as address blocks, each with its TLV block. Every address must have
/// the message's address length.
pub fn write_addresses(out: &mut Vec<u8>, entries: &[Entry]) {
    for block in entries.chunks(MAX_BLOCK_ADDRESSES) {
        write_objects(out, block);
        let mut columns: SmallVec<[Column; 8]> = SmallVec::new();
        for attribute in block.iter().flat_map(|entry| &entry.attributes) {
            if let Err(position) = columns.binary_search(&attribute.column) {
                columns.insert(position, attribute.column);
            }
        }
        write_block(out, |out| columns.iter().for_each(|column| write_column(out, block, *column)));
    }
}

/// The lengths of the head and the tail that all addresses of a block share, in octets.
#[derive(Clone, Copy)]
struct Compression {
    head: usize,
    tail: usize,
    tail_is_zero: bool,
}

impl Compression {
    /// The head and tail that give the smallest block. At least one octet remains as the mid,
    /// because Wireshark requires that.
    fn best(block: &[Entry]) -> Self {
        let first_address = block[0].object.octets();
        let size = first_address.len();
        let is_shared = |index: &usize| {
            block.iter().all(|entry| entry.object.octets[*index] == first_address[*index])
        };
        let head = (0..size - 1).take_while(is_shared).count();
        let tail = (1..size).rev().take_while(is_shared).count();
        let zeros = first_address.iter().rev().take(tail).take_while(|octet| **octet == 0).count();
        let options = [(0, false), (zeros, true), (tail, false)].map(|(tail, tail_is_zero)| {
            [0, head.min(size - 1 - tail)].map(|head| Self { head, tail, tail_is_zero })
        });
        let bytes = |compression: &&Self| {
            let lengths = usize::from(compression.head > 0) + usize::from(compression.tail > 0);
            let shared =
                compression.head + if compression.tail_is_zero { 0 } else { compression.tail };
            lengths + shared + block.len() * (size - compression.head - compression.tail)
        };
        *options.as_flattened().iter().min_by_key(bytes).unwrap_or(&options[0][0])
    }
}

fn write_objects(out: &mut Vec<u8>, block: &[Entry]) {
    let (first_address, compression) = (block[0].object, Compression::best(block));
    let mid = compression.head..first_address.octets().len() - compression.tail;
    let flags = out.len() + 1;
    out.extend([block.len() as u8, 0]);
    if compression.head > 0 {
        out[flags] |= HAS_HEAD;
        out.push(compression.head as u8);
        out.extend_from_slice(&first_address.octets()[..mid.start]);
    }
    if compression.tail > 0 {
        out[flags] |= if compression.tail_is_zero { HAS_ZERO_TAIL } else { HAS_FULL_TAIL };
        out.push(compression.tail as u8);
        if !compression.tail_is_zero {
            out.extend_from_slice(&first_address.octets()[mid.end..]);
        }
    }
    block.iter().for_each(|entry| out.extend_from_slice(&entry.object.octets[mid.clone()]));
    let prefix_lengths = block.iter().map(|entry| entry.object.prefix_length);
    if prefix_lengths.clone().any(|length| length != first_address.prefix_length) {
        out[flags] |= HAS_MULTI_PREFIX;
        out.extend(prefix_lengths);
    } else if !first_address.is_host() {
        out[flags] |= HAS_SINGLE_PREFIX;
        out.push(first_address.prefix_length);
    }
}

/// Writes the TLVs of one column. Each run of adjacent addresses that have the attribute becomes
/// one TLV for each stretch of equal values, or a single multivalue TLV if that is shorter.
fn write_column(out: &mut Vec<u8>, block: &[Entry], column: Column) {
    let end = (block.len() - 1) as u8;
    let values: SmallVec<[(u8, &[u8]); 32]> = (0..=end)
        .zip(block)
        .filter_map(|(index, entry)| Some((index, entry.value(column)?)))
        .collect();
    let write = |out: &mut Vec<u8>, run: &[(u8, &[u8])], value: &[u8], is_multivalue| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let whole = Tlv::new(column.tlv_type, value);
        AddressTlv { whole, first, last, is_multivalue }.write(out, end);
    };
    for run in values.chunk_by(|left, right| left.0 + 1 == right.0) {
        let start = out.len();
        for stretch in run.chunk_by(|left, right| left.1 == right.1) {
            write(out, stretch, stretch[0].1, false);
        }
        // Type, flags, any extension, two indexes and a length come before the values.
        let overhead = 5 + usize::from(column.tlv_type.extension != 0);
        if overhead + run.len() * usize::from(column.size) < out.len() - start {
            out.truncate(start);
            let all: SmallVec<[u8; 64]> =
                run.iter().flat_map(|(_, value)| *value).copied().collect();
            write(out, run, &all, true);
        }
    }
}
