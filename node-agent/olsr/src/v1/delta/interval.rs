//! The adaptive TC interval, which has five levels (section 4.2).

use core::time::Duration;

use meshbed_routing::Settings;

use crate::v1::settings::TC_LEVELS;

const MIDDLE: usize = 2;

pub(in crate::v1) struct AdaptiveInterval {
    intervals: [Duration; 5],
    level: usize,
    /// The advertised set has changed since the last TC.
    changed: bool,
}

impl AdaptiveInterval {
    pub fn new(settings: &Settings) -> Self {
        let intervals = TC_LEVELS.map(|interval| settings.duration(interval));
        Self { intervals, level: MIDDLE, changed: false }
    }

    /// Whether the advertised set has already changed in this cycle. Further changes cannot make
    /// the TC any earlier.
    pub fn has_changed(&self) -> bool {
        self.changed
    }

    /// Records a change, and returns the time within which a TC must follow it (Figure 6).
    pub fn record_change(&mut self) -> Duration {
        self.changed = true;
        self.intervals[self.next_level()]
    }

    /// Ends a TC cycle, and returns the length of the next one.
    pub fn end_cycle(&mut self) -> Duration {
        self.level = self.next_level();
        self.changed = false;
        self.intervals[self.level]
    }

    /// After a change: one level down, and no higher than the middle level. Without a change: one
    /// level up, and no lower than the middle level.
    fn next_level(&self) -> usize {
        if self.changed {
            self.level.saturating_sub(1).min(MIDDLE)
        } else {
            (self.level + 1).clamp(MIDDLE, self.intervals.len() - 1)
        }
    }
}
