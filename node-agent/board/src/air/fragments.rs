//! Fragmentation and reassembly of IP packets that do not fit one ESP-NOW frame.
//!
//! A board sends one frame at a time, and finishes a packet before it starts the next. So a sender
//! has at most one packet in progress, and its fragments arrive in order or not at all.

use alloc::vec::Vec;

use super::{FRAGMENT, HardwareAddress, MAX_FRAME_BYTES};
use crate::limits::REASSEMBLY_SLOTS;

/// The largest packet: a flow's largest payload, plus UDP and IPv6 headers.
pub const MAX_PACKET_BYTES: usize = meshbed_node::MAX_PAYLOAD_BYTES as usize + 8 + 40;

/// One byte each for the frame type, the packet number, the fragment index and the fragment count.
const HEADER_BYTES: usize = 4;
const FRAGMENT_PAYLOAD_BYTES: usize = MAX_FRAME_BYTES - HEADER_BYTES;
/// How long to wait for a packet's next fragment. Packet numbers take longer than this to wrap, so
/// fragments of two packets cannot be mixed.
const REASSEMBLY_TIMEOUT_US: u64 = 500_000;

/// Returns frame `index` of an IP packet, or `None` past the last frame. `number` is the sender's
/// sequence number for the packet. A packet that fits one frame is sent without a fragment header.
pub fn fragment(packet: &[u8], number: u8, index: u8) -> Option<Vec<u8>> {
    if packet.len() <= MAX_FRAME_BYTES {
        return (index == 0).then(|| packet.to_vec());
    }
    let count = packet.len().div_ceil(FRAGMENT_PAYLOAD_BYTES).try_into().ok()?;
    let payload = packet.chunks(FRAGMENT_PAYLOAD_BYTES).nth(index.into())?;
    Some([&[FRAGMENT, number, index, count], payload].concat())
}

/// The start of an IP packet, if `frame` is an unfragmented packet or a first fragment.
pub(crate) fn packet_start(frame: &[u8]) -> Option<&[u8]> {
    match frame {
        [FRAGMENT, _, 0, _, payload @ ..] => Some(payload),
        [first, ..] if matches!(first >> 4, 4 | 6) => Some(frame),
        _ => None,
    }
}

/// Reassembles fragmented packets, in bounded memory.
#[derive(Debug, Default)]
pub struct Reassembler {
    /// Incomplete packets, the least recently updated first.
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
    /// Processes a received frame of any content. Returns the IP packet that the frame is or
    /// completes.
    pub fn push(&mut self, now_us: u64, sender: HardwareAddress, frame: &[u8]) -> Option<Vec<u8>> {
        self.expire(now_us);
        // ESP-NOW version 2 allows longer frames, but this firmware never sends them.
        if frame.len() > MAX_FRAME_BYTES {
            return None;
        }
        let &[FRAGMENT, number, index, count, ref payload @ ..] = frame else {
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
                let capacity = (usize::from(count) * FRAGMENT_PAYLOAD_BYTES).min(MAX_PACKET_BYTES);
                let bytes = Vec::with_capacity(capacity);
                Partial { sender, number, next_index: 0, count, expires_us: 0, bytes }
            }
            _ => return None,
        };
        if partial.bytes.len() + payload.len() > MAX_PACKET_BYTES {
            return None;
        }
        partial.bytes.extend_from_slice(payload);
        partial.next_index = index + 1;
        partial.expires_us = now_us + REASSEMBLY_TIMEOUT_US;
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

    /// Drops the incomplete packets whose next fragment is overdue.
    pub fn expire(&mut self, now_us: u64) {
        self.partial.retain(|partial| partial.expires_us > now_us);
    }

    /// The memory allocated to incomplete packets.
    pub fn held_bytes(&self) -> usize {
        self.partial.iter().map(|partial| partial.bytes.capacity()).sum()
    }

    /// How many incomplete packets were evicted because all reassembly slots were in use.
    pub fn displaced(&self) -> u64 {
        self.displaced
    }
}
