//! Packets that arrive during one of d2d's database chores, when the node processes none.

use alloc::vec::Vec;

use meshbed_routing::Settings;

use crate::limits;
use crate::v2::neighborhood::Arrival;
use crate::v2::settings as v2_settings;

/// The packets that are deferred until the chore ends, in order of arrival.
pub(in crate::v2) struct Backlog<A> {
    discards: bool,
    packets: Vec<(Arrival<A>, Vec<u8>)>,
    /// The memory that `packets` uses.
    bytes: usize,
}

impl<A> Backlog<A> {
    pub fn new(settings: &Settings) -> Self {
        let discards = settings.choice(&v2_settings::DURING_CHORES) == "discard";
        Self { discards, packets: Vec::new(), bytes: 0 }
    }

    /// Defers or discards a packet, as `during_chores` specifies. Returns `false` if the packet
    /// should have been deferred but the backlog is full.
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
