//! Framing with COBS and a CRC, which separates frames from boot messages and noise on the line.

use alloc::vec::Vec;

use crc::{CRC_32_ISO_HDLC, Crc};
use meshbed_proto::SerialFrame;
use prost::Message;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
/// The longest valid frame, without its zero delimiters.
const MAX_FRAME_BYTES: usize = 512;

/// Encodes a frame for the line. The leading zero separates the frame from any noise before it.
pub fn encode_frame(frame: &SerialFrame) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(frame.encoded_len() + size_of::<u32>());
    // A vector grows, so this cannot fail.
    let _ = frame.encode(&mut bytes);
    bytes.extend(CRC.checksum(&bytes).to_le_bytes());
    cobs::encode_vec_including_sentinels(&bytes)
}

/// Extracts frames from a line's bytes, and counts the bytes that belong to no valid frame.
#[derive(Debug, Default)]
pub struct Deframer {
    /// The bytes since the last zero, up to the maximum frame length.
    pending: Vec<u8>,
    /// The number of bytes since the last zero, including those that did not fit in `pending`.
    length: u64,
    dropped_bytes: u64,
}

impl Deframer {
    /// Processes one byte. Returns a frame if the byte completes a valid one.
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

    /// How many bytes, other than zeros, were not part of a valid frame.
    pub fn dropped_bytes(&self) -> u64 {
        self.dropped_bytes
    }
}

fn decode(stuffed: &mut [u8]) -> Option<SerialFrame> {
    let length = cobs::decode_in_place(stuffed).ok()?;
    let (message, checksum) = stuffed.get(..length)?.split_last_chunk()?;
    // An empty message is rejected, because five bytes of 1 decode to one with a correct checksum.
    let is_valid = !message.is_empty() && CRC.checksum(message).to_le_bytes() == *checksum;
    is_valid.then(|| SerialFrame::decode(message).ok())?
}
