//! IP packets, whole if they fit one frame and in pieces if not.
//!
//! A board sends one frame at a time and one packet after another. So a sender has at most one packet
//! under way, and its pieces come in order or not at all.

use alloc::vec::Vec;

use super::{FRAGMENT, HardwareAddress, MAX_FRAME_BYTES};
use crate::limits::REASSEMBLY_SLOTS;

/// The largest payload of a flow, in UDP and IPv6.
pub const MAX_PACKET_BYTES: usize = meshbed_node::MAX_PAYLOAD_BYTES as usize + 8 + 40;

/// The kind, the packet's number, the piece's number from 0, and the number of pieces.
const HEADER_BYTES: usize = 4;
const PIECE_BYTES: usize = MAX_FRAME_BYTES - HEADER_BYTES;
/// How long a packet waits for its next piece. A packet's number takes longer to come round.
const PATIENCE_US: u64 = 500_000;

/// Frame `index` of the IP packet that its sender numbers `number`. `None` after the last.
pub fn fragment(packet: &[u8], number: u8, index: u8) -> Option<Vec<u8>> {
    if packet.len() <= MAX_FRAME_BYTES {
        return (index == 0).then(|| packet.to_vec());
    }
    let count = packet.len().div_ceil(PIECE_BYTES).try_into().ok()?;
    let piece = packet.chunks(PIECE_BYTES).nth(index.into())?;
    Some([&[FRAGMENT, number, index, count], piece].concat())
}

/// The first bytes of a packet, if `frame` has them.
pub(crate) fn packet_start(frame: &[u8]) -> Option<&[u8]> {
    match frame {
        [FRAGMENT, _, 0, _, piece @ ..] => Some(piece),
        [first, ..] if matches!(first >> 4, 4 | 6) => Some(frame),
        _ => None,
    }
}

/// Puts packets together again, in bounded memory.
#[derive(Debug, Default)]
pub struct Reassembler {
    /// In order of their last piece.
    partial: Vec<Partial>,
    displaced: u64,
}

#[derive(Debug)]
struct Partial {
    sender: HardwareAddress,
    number: u8,
    next_index: u8,
    count: u8,
    expires_us: u64,
    bytes: Vec<u8>,
}

impl Reassembler {
    /// Takes any frame, and gives the packet that it is or completes.
    pub fn push(&mut self, now_us: u64, sender: HardwareAddress, frame: &[u8]) -> Option<Vec<u8>> {
        self.expire(now_us);
        // Version 2 of ESP-NOW carries more, but no board of ours sends it.
        if frame.len() > MAX_FRAME_BYTES {
            return None;
        }
        let &[FRAGMENT, number, index, count, ref piece @ ..] = frame else {
            return packet_start(frame).map(<[u8]>::to_vec);
        };
        let position = self.partial.iter().position(|partial| partial.sender == sender);
        let earlier = position.map(|position| self.partial.remove(position));
        let mut partial = match earlier.filter(|it| (it.number, it.count) == (number, count)) {
            Some(partial) if index < partial.next_index => {
                self.partial.push(partial);
                return None;
            }
            Some(partial) if index == partial.next_index => partial,
            None if index == 0 && count > 1 => {
                let capacity = (usize::from(count) * PIECE_BYTES).min(MAX_PACKET_BYTES);
                let bytes = Vec::with_capacity(capacity);
                Partial { sender, number, next_index: 0, count, expires_us: 0, bytes }
            }
            _ => return None,
        };
        if partial.bytes.len() + piece.len() > MAX_PACKET_BYTES {
            return None;
        }
        partial.bytes.extend_from_slice(piece);
        (partial.next_index, partial.expires_us) = (index + 1, now_us + PATIENCE_US);
        if partial.next_index == count {
            return Some(partial.bytes);
        }
        if self.partial.len() == REASSEMBLY_SLOTS {
            self.partial.remove(0);
            self.displaced += 1;
        }
        self.partial.push(partial);
        None
    }

    /// Frees the packets whose next piece is overdue.
    pub fn expire(&mut self, now_us: u64) {
        self.partial.retain(|partial| partial.expires_us > now_us);
    }

    /// The memory that unfinished packets hold.
    pub fn held_bytes(&self) -> usize {
        self.partial.iter().map(|partial| partial.bytes.capacity()).sum()
    }

    /// How many unfinished packets had to make room for others.
    pub fn displaced(&self) -> u64 {
        self.displaced
    }
}
