//! The clock that the controller measures. The wall clock can step, so nothing here looks at it.

use std::time::Duration;

use nix::time::ClockId;

/// Microseconds on the kernel's monotonic clock.
pub fn monotonic_us() -> u64 {
    // Linux has this clock always, so the call cannot fail.
    ClockId::CLOCK_MONOTONIC.now().map_or(0, |time| Duration::from(time).as_micros() as u64)
}
