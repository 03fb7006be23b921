//! The clock of a run. It is based on the monotonic clock, because the wall clock can step.

use std::time::Duration;

use meshbed_node::Instant;
use meshbed_proto::Start;
use meshbed_uplink::monotonic_us;

/// Converts the monotonic clock to experiment time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RunClock {
    /// Experiment time 0 on the monotonic clock. It is negative if the device has rebooted since.
    start_us: i128,
}

impl RunClock {
    pub fn new(start: &Start) -> Self {
        Self { start_us: i128::from(start.clock_us) - i128::from(start.elapsed_us) }
    }

    pub fn now(self) -> Instant {
        Instant::from_micros(saturate(self.elapsed_us()))
    }

    pub fn until(self, deadline: Instant) -> Duration {
        Duration::from_micros(saturate(i128::from(deadline.as_micros()) - self.elapsed_us()))
    }

    fn elapsed_us(self) -> i128 {
        i128::from(monotonic_us()) - self.start_us
    }
}

fn saturate(micros: i128) -> u64 {
    micros.clamp(0, u64::MAX.into()) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_may_have_begun_before_the_device_booted() {
        let (clock_us, hour_us) = (monotonic_us(), 3_600_000_000);
        let elapsed_us = clock_us + hour_us;
        let clock = RunClock::new(&Start { clock_us, elapsed_us, ..Start::default() });
        assert!((elapsed_us..elapsed_us + hour_us).contains(&clock.now().as_micros()));
        assert!(clock.until(Instant::from_micros(elapsed_us)).is_zero());
        assert!(!clock.until(Instant::from_micros(elapsed_us + hour_us)).is_zero());
    }
}
