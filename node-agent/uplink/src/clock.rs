//! The clock that the controller's probes measure. It is monotonic, because the wall clock can step.

use std::time::Duration;

use nix::time::ClockId;

/// Microseconds on the kernel's monotonic clock.
pub fn monotonic_us() -> u64 {
    // Linux always has this clock, so the call cannot fail.
    ClockId::CLOCK_MONOTONIC.now().map_or(0, |time| Duration::from(time).as_micros() as u64)
}

/// The kernel's boot ID, or an empty string if it is unknown. Processes with the same boot ID share
/// one monotonic clock.
pub fn boot_id() -> String {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().to_owned()
}
