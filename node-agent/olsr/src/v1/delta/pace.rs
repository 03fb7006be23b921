//! The five levels of the TC interval (section 4.2).

use core::time::Duration;

use crate::Settings;
use crate::v1::settings::TC_LEVELS;

const MIDDLE: usize = 2;

pub(in crate::v1) struct Pace {
    intervals: [Duration; 5],
    level: usize,
    /// The advertised set has changed since the last TC.
    changed: bool,
}

impl Pace {
    pub fn new(settings: &Settings) -> Self {
        let intervals = TC_LEVELS.map(|interval| settings.duration(interval));
        Self { intervals, level: MIDDLE, changed: false }
    }

    /// Whether a change is noted already. Later ones could not bring the TC further forward.
    pub fn has_changed(&self) -> bool {
        self.changed
    }

    /// Notes a change, and gives the time within which a TC is to follow it (Figure 6).
    pub fn note_change(&mut self) -> Duration {
        self.changed = true;
        self.intervals[self.next_level()]
    }

    /// Ends a cycle, and gives the length of the next.
    pub fn end_cycle(&mut self) -> Duration {
        self.level = self.next_level();
        self.changed = false;
        self.intervals[self.level]
    }

    /// One level down after a change and one up after none, but at least as far as the middle.
    fn next_level(&self) -> usize {
        if self.changed {
            self.level.saturating_sub(1).min(MIDDLE)
        } else {
            (self.level + 1).clamp(MIDDLE, self.intervals.len() - 1)
        }
    }
}
