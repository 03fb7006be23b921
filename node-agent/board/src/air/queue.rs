//! The transmit queue.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_node::Frame;

use super::fragment;
use crate::limits::{QUEUE_BYTES, QUEUE_PACKETS};

/// A first-in, first-out queue of packets, with tail drop.
#[derive(Default)]
pub(crate) struct SendQueue {
    packets: VecDeque<Frame>,
    /// The sequence number of the packet at the head, and how many of its fragments have been sent.
    number: u8,
    fragments_sent: u8,
}

impl SendQueue {
    /// Appends a packet, or returns it as the error if the queue is full.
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

    /// How many packets the queue can hold, at the mean size of the packets now in it.
    pub fn capacity(&self) -> usize {
        (QUEUE_BYTES * self.len())
            .checked_div(self.bytes())
            .unwrap_or(usize::MAX)
            .min(QUEUE_PACKETS)
    }

    /// The packet at the head, and its next fragment.
    pub fn next_fragment(&self) -> Option<(&Frame, Vec<u8>)> {
        let packet = self.packets.front()?;
        Some((packet, fragment(&packet.bytes, self.number, self.fragments_sent)?))
    }

    /// Whether no fragment of the packet at the head has been sent yet.
    pub fn is_between_packets(&self) -> bool {
        self.fragments_sent == 0
    }

    /// Marks one fragment as sent, and removes the packet if that was its last fragment.
    pub fn advance(&mut self) {
        self.fragments_sent += 1;
        if self.next_fragment().is_none() {
            self.pop();
        }
    }

    /// Removes the packet at the head, even if it has been partly sent.
    pub fn pop(&mut self) -> Option<Frame> {
        self.number = self.number.wrapping_add(1);
        self.fragments_sent = 0;
        self.packets.pop_front()
    }

    fn bytes(&self) -> usize {
        self.packets.iter().map(|packet| packet.bytes.len()).sum()
    }
}
