//! The clock that the controller's probes measure. It is monotonic, because the wall clock can step.
//! It stands still while the machine is suspended, which a [`SuspendWatch`] detects.

use std::time::Duration;

use nix::time::ClockId;

/// A shorter suspend is not reported. Real suspends last seconds.
const MIN_SUSPEND: Duration = Duration::from_millis(200);
/// Readings of two clocks that are further apart than this were interrupted, and are repeated.
const MAX_READING_GAP_US: u64 = 200;

/// Microseconds on the kernel's monotonic clock.
pub fn monotonic_us() -> u64 {
    read_us(ClockId::CLOCK_MONOTONIC)
}

/// The kernel's boot ID, or an empty string if it is unknown. Processes with the same boot ID share
/// one monotonic clock.
pub fn boot_id() -> String {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().to_owned()
}

/// Detects that the machine was suspended, from `CLOCK_BOOTTIME`, which counts that time. It does not
/// detect a paused virtual machine whose clocks all stand still.
#[derive(Debug, Clone, Copy)]
pub struct SuspendWatch {
    /// `CLOCK_BOOTTIME` minus `CLOCK_MONOTONIC`, at the last poll.
    suspended_us: i64,
}

impl SuspendWatch {
    /// Starts to watch.
    pub fn start() -> Self {
        Self { suspended_us: suspended_us() }
    }

    /// How long the machine was suspended since the last call, if it was.
    pub fn poll(&mut self) -> Option<Duration> {
        let before_us = std::mem::replace(&mut self.suspended_us, suspended_us());
        let added_us = u64::try_from(self.suspended_us - before_us).ok()?;
        Some(Duration::from_micros(added_us)).filter(|added| *added >= MIN_SUSPEND)
    }

    /// How long the machine has been suspended since it booted, as of the last poll.
    pub fn total(&self) -> Duration {
        Duration::from_micros(self.suspended_us.max(0).cast_unsigned())
    }
}

fn suspended_us() -> i64 {
    let mut max_gap_us = MAX_READING_GAP_US;
    loop {
        let before_us = monotonic_us();
        let boot_us = read_us(ClockId::CLOCK_BOOTTIME);
        if monotonic_us().abs_diff(before_us) <= max_gap_us {
            return boot_us.wrapping_sub(before_us).cast_signed();
        }
        // The limit grows, so that the loop ends even where reading a clock is slow.
        max_gap_us *= 2;
    }
}

fn read_us(clock: ClockId) -> u64 {
    // Linux always has both clocks, so the call cannot fail.
    clock.now().map_or(0, |time| Duration::from(time).as_micros() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspend_is_reported_once_with_its_length() {
        let mut watch = SuspendWatch::start();
        assert_eq!(watch.poll(), None);
        watch.suspended_us -= 30_000_000;
        assert_eq!(watch.poll().map(|slept| slept.as_secs_f64().round()), Some(30.0));
        assert_eq!(watch.poll(), None);
    }
}
