//! Working an intervention into a node's plan.

extern crate alloc;

use alloc::vec::Vec;

use crate::{Amendment, GateChange, NodePlan, Waypoint};

impl Amendment {
    /// Whether it is the one to come after that of the intervention `amended`.
    pub fn is_next(&self, amended: u32) -> bool {
        self.follows == amended && self.intervention > amended
    }

    /// Works it into a track.
    pub fn change_track(&self, track: &mut Vec<Waypoint>) {
        if !self.track.is_empty() {
            track.truncate(track.partition_point(|waypoint| waypoint.at_us <= self.at_us));
            track.extend(&self.track);
        }
    }

    /// Works it into a gate's changes. Returns how many at the start it has left as they were.
    pub fn change_gate(&self, gate: &mut Vec<GateChange>) -> usize {
        let earlier = gate.partition_point(|change| change.at_us < self.at_us);
        let mut later = gate.split_off(earlier);
        later.retain(|change| self.peers.binary_search(&change.peer).is_err());
        later.extend(&self.gate);
        later.sort_by_key(|change| (change.at_us, change.peer));
        gate.extend(later);
        earlier
    }
}

impl NodePlan {
    /// Works an amendment in, if it is the next.
    pub fn amend(&mut self, amendment: &Amendment) {
        if amendment.is_next(self.amended) {
            self.amended = amendment.intervention;
            amendment.change_track(&mut self.track);
            amendment.change_gate(&mut self.gate);
            self.events.extend(&amendment.events);
            self.events.sort_by_key(|event| event.at_us);
        }
    }
}
