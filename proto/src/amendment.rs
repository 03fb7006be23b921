//! Applying an intervention's amendment to a node's plan.

extern crate alloc;

use alloc::vec::Vec;

use crate::{Amendment, GateChange, NodePlan, Waypoint};

impl Amendment {
    /// Whether this amendment is the next to apply, given the number of the last intervention
    /// that the node has applied.
    pub fn is_next(&self, amended: u32) -> bool {
        self.follows == amended && self.intervention > amended
    }

    /// Replaces the waypoints after `at_us`, unless the amendment has no track.
    pub fn change_track(&self, track: &mut Vec<Waypoint>) {
        if !self.track.is_empty() {
            track.truncate(track.partition_point(|waypoint| waypoint.at_us <= self.at_us));
            track.extend(&self.track);
        }
    }

    /// Replaces the gate schedule of the amendment's peers from `at_us` on. Returns the number of
    /// entries before that time, which keep their positions.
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
    /// Applies an amendment. A duplicate or out-of-order amendment is ignored.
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
