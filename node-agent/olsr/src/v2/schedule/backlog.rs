//! Packets that arrive during a chore.

use alloc::vec::Vec;

use crate::v2::neighborhood::Arrival;
use crate::v2::settings as own;
use crate::{Settings, limits};

/// The packets that wait for a chore to end, in order of arrival.
pub(in crate::v2) struct Backlog<A> {
    discards: bool,
    packets: Vec<(Arrival<A>, Vec<u8>)>,
    /// The memory that they take.
    bytes: usize,
}

impl<A> Backlog<A> {
    pub fn new(settings: &Settings) -> Self {
        let discards = settings.choice(&own::DURING_CHORES) == "discard";
        Self { discards, packets: Vec::new(), bytes: 0 }
    }

    /// Defers or discards a packet, as the settings say. `false` if there was no room for it.
    pub fn offer(&mut self, arrival: Arrival<A>, packet: &[u8]) -> bool {
        let bytes = self.bytes + packet.len() + size_of::<(Arrival<A>, Vec<u8>)>();
        if !self.discards && bytes <= limits::QUEUED_BYTES {
            self.packets.push((arrival, packet.to_vec()));
            self.bytes = bytes;
            return true;
        }
        self.discards
    }

    pub fn take(&mut self) -> Vec<(Arrival<A>, Vec<u8>)> {
        self.bytes = 0;
        core::mem::take(&mut self.packets)
    }
}
