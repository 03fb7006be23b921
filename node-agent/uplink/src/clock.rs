//! The clock that the controller measures. The wall clock can step, so nothing here looks at it.

use std::time::Duration;

use nix::time::ClockId;

/// Microseconds on the kernel's monotonic clock.
pub fn monotonic_us() -> u64 {
    // Linux has this clock always, so the call cannot fail.
    ClockId::CLOCK_MONOTONIC.now().map_or(0, |time| Duration::from(time).as_micros() as u64)
}

/// A text that is equal for all processes that read one monotonic clock, or empty if it is unknown.
pub fn boot_id() -> String {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().to_owned()
}
