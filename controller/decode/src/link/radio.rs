//! The headers that a capture puts before an 802.11 frame: radiotap, Prism, AVS and PPI.

use pcap_file::DataLink;

use super::{after, array, little_endian};
use crate::warnings::Cause;

/// An 802.11 frame, and what its capture says about it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Frame<'a> {
    pub bytes: &'a [u8],
    /// Whether the frame ends with its FCS. `None` if the capture does not say.
    pub has_fcs: Option<bool>,
    /// The receiver found the FCS to be wrong.
    pub is_corrupted: bool,
    /// The frame's body starts at a multiple of 4 bytes.
    pub is_padded: bool,
}

/// A frame without a header. ns-3 leaves the delimiter and the padding around a part of an A-MPDU.
pub(super) fn bare(bytes: &[u8]) -> Frame<'_> {
    if let [low, high, 1, b'N', rest @ ..] = bytes {
        let length = usize::from(u16::from_le_bytes([*low, *high]) & 0x3fff);
        if (length..length + 4).contains(&rest.len()) {
            return Frame { bytes: &rest[..length], ..Frame::default() };
        }
    }
    Frame { bytes, ..Frame::default() }
}

pub(super) fn radiotap(bytes: &[u8]) -> Result<Frame<'_>, Cause> {
    // Bits of a word that says which fields are present.
    const TSFT: u32 = 1;
    const FLAGS: u32 = 1 << 1;
    const ANOTHER_WORD: u32 = 1 << 31;
    // Bits of the Flags field.
    const HAS_FCS: u8 = 0x10;
    const DATA_PAD: u8 = 0x20;
    const BAD_FCS: u8 = 0x40;

    let size = little_endian(bytes, 2)?.into();
    let (header @ [0, ..], bytes) = bytes.split_at_checked(size).ok_or(Cause::Malformed)? else {
        return Err(Cause::Malformed);
    };
    let word = |at| array(header, at).map(u32::from_le_bytes);
    let present = word(4)?;
    if present & FLAGS == 0 {
        return Ok(Frame { bytes, ..Frame::default() });
    }
    let mut at: usize = 8;
    while word(at - 4)? & ANOTHER_WORD != 0 {
        at += 4;
    }
    if present & TSFT != 0 {
        at = at.next_multiple_of(8) + 8;
    }
    let [flags] = array(header, at)?;
    Ok(Frame {
        bytes,
        has_fcs: Some(flags & HAS_FCS != 0),
        is_corrupted: flags & BAD_FCS != 0,
        is_padded: flags & DATA_PAD != 0,
    })
}

/// Drivers write either header under Prism's link type. Both have their length in the second word,
/// Prism's in the byte order of the host that captured.
pub(super) fn prism_or_avs(bytes: &[u8]) -> Result<Frame<'_>, Cause> {
    let length = array(bytes, 4)?;
    let size = u32::from_le_bytes(length).min(u32::from_be_bytes(length));
    Ok(Frame { bytes: after(bytes, size as usize)?, ..Frame::default() })
}

/// The link type and the frame after a Per-Packet Information header.
pub(super) fn ppi(bytes: &[u8]) -> Result<(DataLink, Frame<'_>), Cause> {
    const IS_ALIGNED: u8 = 1;
    /// The type of the field 802.11-Common, whose flags follow a timer of 8 bytes.
    const COMMON: u16 = 2;
    const HAS_FCS: u16 = 1;
    const BAD_FCS: u16 = 4;

    let size = little_endian(bytes, 2)?.into();
    let (header, bytes) = bytes.split_at_checked(size).ok_or(Cause::Malformed)?;
    let link = DataLink::from(u32::from_le_bytes(array(header, 4)?));
    let [header_flags] = array(header, 1)?;
    let alignment = if header_flags & IS_ALIGNED != 0 { 4 } else { 1 };
    let mut frame = Frame { bytes, ..Frame::default() };
    let mut at = 8;
    while at + 4 <= size {
        if little_endian(header, at)? == COMMON {
            let flags = little_endian(header, at + 12)?;
            frame.has_fcs = Some(flags & HAS_FCS != 0);
            frame.is_corrupted = flags & BAD_FCS != 0;
        }
        at = (at + 4 + usize::from(little_endian(header, at + 2)?)).next_multiple_of(alignment);
    }
    Ok((link, frame))
}
