//! Changes to a node's plan during a run.

use meshbed_proto::record::Body;
use meshbed_proto::{Amended, Amendment, NodeEvent};
use meshbed_routing::Instant;

use super::Node;
use crate::position::PositionSource;

impl Node {
    /// Applies an amendment, and confirms it. If this returns true, the host must pass it to its
    /// [`Gate`](crate::Gate) too.
    ///
    /// A duplicate is only confirmed again, and an amendment that arrives out of order is ignored.
    pub fn amend(&mut self, now: Instant, amendment: &Amendment) -> bool {
        let is_next = amendment.is_next(self.amended);
        if is_next {
            self.amended = amendment.intervention;
            if let PositionSource::Planned(track) = &mut self.position {
                amendment.change_track(&mut track.0);
            }
            for event in &amendment.events {
                // Past reports cannot be changed, so an event that arrives late happens now.
                let at_us = event.at_us.max(now.as_micros());
                let position = self.events.partition_point(|earlier| earlier.at_us <= at_us);
                self.events.insert(position, NodeEvent { at_us, ..*event });
            }
        }
        if amendment.intervention <= self.amended {
            self.record(now, Body::Amended(Amended { intervention: amendment.intervention }));
        }
        is_next
    }
}
