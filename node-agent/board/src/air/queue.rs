//! The packets that wait for the radio.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_node::Frame;

use super::fragment;
use crate::limits::{QUEUE_BYTES, QUEUE_PACKETS};

/// First in, first out, and the newcomer is dropped when it is full.
#[derive(Default)]
pub(crate) struct SendQueue {
    packets: VecDeque<Frame>,
    /// The first packet's number, and how many of its pieces have been sent.
    number: u8,
    pieces_sent: u8,
}

impl SendQueue {
    /// Gives the packet back if there is no room.
    pub fn push(&mut self, packet: Frame) -> Result<(), Frame> {
        if self.len() == QUEUE_PACKETS || self.bytes() + packet.bytes.len() > QUEUE_BYTES {
            return Err(packet);
        }
        self.packets.push_back(packet);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.packets.len()
    }

    /// How many packets of the present mean size it has room for.
    pub fn capacity(&self) -> usize {
        (QUEUE_BYTES * self.len())
            .checked_div(self.bytes())
            .unwrap_or(usize::MAX)
            .min(QUEUE_PACKETS)
    }

    /// The first packet, and its next piece.
    pub fn next_piece(&self) -> Option<(&Frame, Vec<u8>)> {
        let packet = self.packets.front()?;
        Some((packet, fragment(&packet.bytes, self.number, self.pieces_sent)?))
    }

    /// Whether no piece of the first packet has been sent.
    pub fn is_between_packets(&self) -> bool {
        self.pieces_sent == 0
    }

    /// Moves on by one piece. After a packet's last, the next packet is first.
    pub fn advance(&mut self) {
        self.pieces_sent += 1;
        if self.next_piece().is_none() {
            self.pop();
        }
    }

    /// Takes out the first packet, however much of it has been sent.
    pub fn pop(&mut self) -> Option<Frame> {
        (self.number, self.pieces_sent) = (self.number.wrapping_add(1), 0);
        self.packets.pop_front()
    }

    fn bytes(&self) -> usize {
        self.packets.iter().map(|packet| packet.bytes.len()).sum()
    }
}
