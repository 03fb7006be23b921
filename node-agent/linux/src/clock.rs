//! The only clock that a run reads. The wall clock can step, so nothing here looks at it.

use std::time::Duration;

use meshbed_node::Instant;
use meshbed_uplink::monotonic_us;

/// Experiment time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RunClock {
    /// Time 0 on the monotonic clock.
    pub start_us: u64,
}

impl RunClock {
    pub fn now(self) -> Instant {
        Instant::from_micros(monotonic_us().saturating_sub(self.start_us))
    }

    pub fn until(self, deadline: Instant) -> Duration {
        Duration::from_micros(
            self.start_us.saturating_add(deadline.as_micros()).saturating_sub(monotonic_us()),
        )
    }
}
