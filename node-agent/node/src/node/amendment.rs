//! Changes of a node's plan while the run goes on.

use meshbed_olsr::Instant;
use meshbed_proto::record::Body;
use meshbed_proto::{Amended, Amendment, NodeEvent};

use super::Node;
use crate::place::Place;

impl Node {
    /// Takes an amendment, and confirms it. If this returns true, the host must give it to its
    /// [`Gate`](crate::Gate) too.
    ///
    /// One that it has had is only confirmed again, and one that comes out of turn is ignored.
    pub fn amend(&mut self, now: Instant, amendment: &Amendment) -> bool {
        let is_next = amendment.is_next(self.amended);
        if is_next {
            self.amended = amendment.intervention;
            if let Place::Planned(track) = &mut self.place {
                amendment.change_track(&mut track.0);
            }
            for event in &amendment.events {
                // What has been reported stands, so an event that comes late happens now.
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
