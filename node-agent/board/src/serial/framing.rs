//! Frames with a CRC in COBS, picked out from whatever else is on the line.

use alloc::vec::Vec;

use crc::{CRC_32_ISO_HDLC, Crc};
use meshbed_proto::SerialFrame;
use prost::Message;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
/// No frame is longer between its zeros.
const MAX_FRAME_BYTES: usize = 512;

/// The bytes for the line. The zero at the front cuts off any noise that went before.
pub fn encode_frame(frame: &SerialFrame) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(frame.encoded_len() + size_of::<u32>());
    // A vector grows, so this cannot fail.
    let _ = frame.encode(&mut bytes);
    bytes.extend(CRC.checksum(&bytes).to_le_bytes());
    cobs::encode_vec_including_sentinels(&bytes)
}

/// Finds the frames in a line's bytes, and counts the rest.
#[derive(Debug, Default)]
pub struct Deframer {
    /// What came since the last zero, as far as a frame could reach.
    pending: Vec<u8>,
    /// How much came in all.
    length: u64,
    dropped_bytes: u64,
}

impl Deframer {
    /// Takes the next byte, and gives the frame that it ends.
    pub fn push(&mut self, byte: u8) -> Option<SerialFrame> {
        if byte != 0 {
            self.length += 1;
            if self.pending.len() < MAX_FRAME_BYTES {
                self.pending.push(byte);
            }
            return None;
        }
        let length = core::mem::take(&mut self.length);
        let frame = (length == self.pending.len() as u64).then(|| decode(&mut self.pending));
        self.pending.clear();
        if !matches!(frame, Some(Some(_))) {
            self.dropped_bytes += length;
        }
        frame?
    }

    /// How many bytes, other than zeros, were no part of a sound frame.
    pub fn dropped_bytes(&self) -> u64 {
        self.dropped_bytes
    }
}

fn decode(stuffed: &mut [u8]) -> Option<SerialFrame> {
    let length = cobs::decode_in_place(stuffed).ok()?;
    let (message, checksum) = stuffed.get(..length)?.split_last_chunk()?;
    // Five bytes of 1 decode to an empty message with a right checksum.
    let is_sound = !message.is_empty() && CRC.checksum(message).to_le_bytes() == *checksum;
    is_sound.then(|| SerialFrame::decode(message).ok())?
}
