//! The link gate: a schedule of which peers' frames a node receives.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use meshbed_proto::{Amendment, GateChange};
use meshbed_routing::Instant;

/// The fractions of one peer's frames that the gate lets through.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    /// The fraction of broadcast and multicast frames.
    pub broadcast: f32,
    /// The fraction of unicast frames.
    pub unicast: f32,
}

/// Steps through a plan's link changes. The host enforces the result below the protocol.
#[derive(Debug, Clone)]
pub struct Gate {
    changes: Vec<GateChange>,
    done: usize,
    open: BTreeMap<u32, Passage>,
}

impl Gate {
    /// A gate that is closed to all peers until it is first advanced.
    pub fn new(changes: Vec<GateChange>) -> Self {
        Self { changes, done: 0, open: BTreeMap::new() }
    }

    /// When the next change is due.
    pub fn poll_timeout(&self) -> Instant {
        self.changes
            .get(self.done)
            .map_or(Instant::NEVER, |change| Instant::from_micros(change.at_us))
    }

    /// Applies the changes that are due at `now`, and returns them.
    pub fn advance(&mut self, now: Instant) -> &[GateChange] {
        let first = self.done;
        while let Some(change) =
            self.changes.get(self.done).filter(|change| change.at_us <= now.as_micros())
        {
            let passage =
                Passage { broadcast: change.broadcast_delivery, unicast: change.unicast_delivery };
            if passage.broadcast > 0.0 || passage.unicast > 0.0 {
                self.open.insert(change.peer, passage);
            } else {
                self.open.remove(&change.peer);
            }
            self.done += 1;
        }
        &self.changes[first..self.done]
    }

    /// Applies an amendment. If the amendment is late, the gate rewinds and returns true. The host
    /// must then advance the gate, and enforce it even if no change is due.
    pub fn amend(&mut self, amendment: &Amendment) -> bool {
        let is_late = self.done > amendment.change_gate(&mut self.changes);
        if is_late {
            self.done = 0;
            self.open.clear();
            self.advance(Instant::from_micros(amendment.at_us.saturating_sub(1)));
        }
        is_late
    }

    /// The peers whose links are open now.
    pub fn open(&self) -> impl Iterator<Item = (u32, Passage)> {
        self.open.iter().map(|(peer, passage)| (*peer, *passage))
    }
}
