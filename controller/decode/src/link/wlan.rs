//! 802.11 data frames.

use super::fragments::{Fragment, Fragments};
use super::radio::Frame;
use super::{Contents, Payload, after, array, big_endian, little_endian, snap, typed};
use crate::warnings::Cause;

// Bits of the Frame Control field.
const VERSION_AND_TYPE: u16 = 0x000f;
const DATA: u16 = 0x0008;
const NO_BODY: u16 = 0x0040;
const QOS: u16 = 0x0080;
const TO_AND_FROM_DS: u16 = 0x0300;
const MORE_FRAGMENTS: u16 = 0x0400;
const RETRY: u16 = 0x0800;
const PROTECTED: u16 = 0x4000;
const ORDER: u16 = 0x8000;

// Bits of the QoS Control field.
const TID: u16 = 0x000f;
const A_MSDU: u16 = 0x0080;

const SUBFRAME_HEADER_SIZE: usize = 14;
pub(super) const FCS_SIZE: usize = 4;

/// What reading a frame needs apart from its bytes.
pub(crate) struct Context<'a> {
    pub number: u64,
    pub interface: u32,
    /// The capture lacks the end of the frame.
    pub is_cut: bool,
    pub fragments: &'a mut Fragments,
}

pub(super) fn contents<'a>(frame: Frame<'a>, context: Context<'a>) -> Result<Contents<'a>, Cause> {
    if frame.is_corrupted {
        return Err(Cause::BadFcs);
    }
    // A radiotap header can stand alone, to report a transmission that had no frame.
    let control =
        if frame.bytes.is_empty() && !context.is_cut { 0 } else { little_endian(frame.bytes, 0)? };
    if control & (VERSION_AND_TYPE | NO_BODY) != DATA {
        return Ok(Contents::default());
    }
    if control & PROTECTED != 0 {
        return Err(Cause::Encrypted);
    }
    let addresses_end = if control & TO_AND_FROM_DS == TO_AND_FROM_DS { 30 } else { 24 };
    let qos =
        (control & QOS != 0).then(|| little_endian(frame.bytes, addresses_end)).transpose()?;
    let is_aggregate = qos.is_some_and(|qos| qos & A_MSDU != 0);
    let short_size: usize = addresses_end + if qos.is_some() { 2 } else { 0 };
    let full_size = short_size + if qos.is_some() && control & ORDER != 0 { 4 } else { 0 };

    // Early versions of ns-3 set the Order bit without adding the HT Control field, and some
    // drivers pad without saying so. The LLC header shows where the body really starts.
    let padded = |size: usize| size.next_multiple_of(4);
    let stated = (full_size, if frame.is_padded { padded(full_size) } else { full_size });
    let first_llc = if is_aggregate { SUBFRAME_HEADER_SIZE } else { 0 };
    let (header_size, body_start) =
        [stated, (short_size, short_size), (full_size, padded(full_size))]
            .into_iter()
            .find(|(_, start)| {
                after(frame.bytes, start + first_llc).is_ok_and(|rest| llc(rest).is_some())
            })
            .unwrap_or(stated);
    let mut body = after(frame.bytes, body_start)?;

    let doubt = (control & RETRY != 0).then_some(Cause::Retransmitted);
    let mut contents = Contents { doubt, ..Contents::default() };
    let split = body.split_last_chunk::<FCS_SIZE>().filter(|_| !context.is_cut);
    let is_fcs = |(before, fcs): (&[u8], &[u8; FCS_SIZE])| {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&frame.bytes[..header_size]);
        crc.update(before);
        // ns-3 writes an FCS of 0.
        *fcs == [0; FCS_SIZE] || *fcs == crc.finalize().to_le_bytes()
    };
    if let Some(split) = split.filter(|_| frame.has_fcs == Some(true)) {
        body = split.0;
        if !is_fcs(split) {
            contents.doubt = Some(Cause::WrongFcs);
        }
    }

    let sequence_control = little_endian(frame.bytes, 22)?;
    let (index, has_more) = (sequence_control % 16, control & MORE_FRAGMENTS != 0);
    if has_more || index > 0 {
        if context.is_cut {
            return Err(Cause::CutHeaders);
        }
        let fragment = Fragment {
            packet: context.number,
            stream: (context.interface, array(frame.bytes, 4)?, qos.map(|qos| qos & TID)),
            sequence: sequence_control / 16,
            index: index.into(),
            has_more,
            body,
            may_have_fcs: frame.has_fcs.is_none() && split.is_some_and(is_fcs),
        };
        let Some(whole) = context.fragments.add(&fragment) else { return Ok(Contents::default()) };
        body = whole;
    }
    if is_aggregate {
        contents.skipped = read_subframes(body, &mut contents.aggregated).err();
    } else {
        contents.payload = msdu(body)?;
    }
    Ok(contents)
}

/// Reads the subframes of an A-MSDU. The bytes after the last can be padding and an FCS.
fn read_subframes<'a>(mut body: &'a [u8], payloads: &mut Vec<Payload<'a>>) -> Result<(), Cause> {
    loop {
        let length = usize::from(big_endian(body, SUBFRAME_HEADER_SIZE - 2)?);
        let rest = after(body, SUBFRAME_HEADER_SIZE)?;
        payloads.extend(msdu(rest.get(..length).unwrap_or(rest))?);
        after(rest, length)?;
        body = after(body, (SUBFRAME_HEADER_SIZE + length).next_multiple_of(4)).unwrap_or_default();
        if body.len() <= FCS_SIZE {
            return Ok(());
        }
    }
}

fn msdu(bytes: &[u8]) -> Result<Option<Payload<'_>>, Cause> {
    match (llc(bytes), bytes) {
        (Some(found), _) => typed(found),
        // Other protocols over LLC, such as spanning tree, and the XID that announces a station.
        (None, [_, _, 0x03, _, _, _, _, _, ..] | [_, _, 0xaf, ..]) => Ok(None),
        (None, _) => Err(Cause::Malformed),
    }
}

/// The EtherType and payload after an LLC header, which can follow 802.11s's Mesh Control field.
/// That field is recognised by its form, because not every sender sets the bit that announces it.
fn llc(bytes: &[u8]) -> Option<(u16, &[u8])> {
    snap(bytes).or_else(|| {
        let addresses = usize::from(*bytes.first().filter(|flags| **flags <= 3)?);
        snap(bytes.get(6 + 6 * addresses..)?)
    })
}
