//! A clock for a board that continues across the board's resets.
//!
//! The controller's probes go all the way to the board, so the controller's error bound covers the
//! serial line and the board's drift. The bridge only adds a shift to the board's clock. Before a run,
//! the shift aligns that clock with this machine's, so that a start time in the spool is still valid
//! for a restarted bridge. After a reset, the shift makes the clock continue from where it was.
//!
//! A *session* lasts from one reset of the board to the next.

use std::time::Duration;

/// The rates of two crystals differ by less than one part in this many (100 ppm).
const DRIFT: u64 = 10_000;

#[derive(Default)]
pub(crate) struct BoardClock {
    /// The offset of the board's clock in the current session.
    bounds: Option<Bounds>,
    /// The offset in the last session that had a shift, including that shift.
    earlier: Option<Bounds>,
    /// `None` until the session's clock is known.
    shift_us: Option<i64>,
    /// An upper bound on the error that the shifts have added to the clock.
    slack_us: u64,
}

/// Bounds on the board's clock minus the bridge's, at the time `at_us` on the bridge's clock.
#[derive(Clone, Copy)]
struct Bounds {
    low_us: i64,
    high_us: i64,
    at_us: u64,
}

impl Bounds {
    fn middle_us(self) -> i64 {
        self.low_us.midpoint(self.high_us)
    }

    fn error_us(self) -> u64 {
        self.low_us.abs_diff(self.high_us).div_ceil(2)
    }
}

impl BoardClock {
    /// Narrows the bounds with one probe: the board's clock read `board_us` at some time between
    /// `sent_us` and `returned_us` on the bridge's clock.
    pub fn observe(&mut self, sent_us: u64, board_us: u64, returned_us: u64) {
        let [low_us, high_us] = [returned_us, sent_us].map(|us| board_us.wrapping_sub(us) as i64);
        let fresh = Bounds { low_us, high_us, at_us: returned_us };
        let narrowed = self.bounds.map(|old| {
            let drift_us = returned_us.saturating_sub(old.at_us).div_ceil(DRIFT) as i64;
            Bounds {
                low_us: low_us.max(old.low_us.saturating_sub(drift_us)),
                high_us: high_us.min(old.high_us.saturating_add(drift_us)),
                ..fresh
            }
        });
        self.bounds = Some(narrowed.filter(|new| new.low_us <= new.high_us).unwrap_or(fresh));
    }

    /// Counts a suspend of this machine, during which its clock stood still and the board's went on.
    /// Otherwise a board that resets meanwhile, as when USB loses power, would fall behind by that time.
    pub fn add_suspend(&mut self, suspended: Duration) {
        let suspended_us = suspended.as_micros() as i64;
        let drift_us = suspended_us / DRIFT.cast_signed();
        for bounds in self.bounds.iter_mut().chain(&mut self.earlier) {
            bounds.low_us = bounds.low_us.saturating_add(suspended_us - drift_us);
            bounds.high_us = bounds.high_us.saturating_add(suspended_us + drift_us);
        }
    }

    /// Starts a new session, after the board has reset.
    pub fn restart(&mut self) {
        if let (Some(bounds), Some(shift_us)) = (self.bounds.take(), self.shift_us.take()) {
            let [low_us, high_us] =
                [bounds.low_us, bounds.high_us].map(|us| us.saturating_add(shift_us));
            self.earlier = Some(Bounds { low_us, high_us, ..bounds });
        }
    }

    /// Sets the session's shift from the probes so far.
    pub fn settle(&mut self) {
        let Some(bounds) = self.bounds else { return };
        let target_us = self.earlier.map_or(0, |earlier| {
            let error_us = earlier.error_us().saturating_add(bounds.error_us());
            self.slack_us = self.slack_us.saturating_add(error_us);
            earlier.middle_us()
        });
        self.shift_us = Some(target_us.wrapping_sub(bounds.middle_us()));
    }

    /// Aligns the clock with this machine's again. Call it before the controller measures the clock.
    pub fn realign(&mut self) {
        self.earlier = None;
        self.slack_us = 0;
        if self.is_settled() {
            self.settle();
        }
    }

    /// Sets the slack for a run that began at `start_us` under an earlier bridge process. It covers
    /// the error of that process's shift, and the board's drift since the start.
    pub fn inherit(&mut self, start_us: u64, now_us: u64) {
        let error_us = self.bounds.map_or(0, Bounds::error_us).saturating_mul(2);
        let elapsed_us = now_us.wrapping_sub(start_us).cast_signed().unsigned_abs();
        self.slack_us = error_us.saturating_add(elapsed_us / DRIFT);
    }

    pub fn is_settled(&self) -> bool {
        self.shift_us.is_some()
    }

    /// Converts a time on the board's clock to the time that is reported to the controller.
    pub fn to_controller(&self, board_us: u64) -> u64 {
        board_us.wrapping_add_signed(self.shift_us.unwrap_or(0))
    }

    /// The inverse of [`Self::to_controller`]. A time before the last reset wraps around, and the
    /// board reads it as negative.
    pub fn to_board(&self, reported_us: u64) -> u64 {
        reported_us.wrapping_add_signed(self.shift_us.unwrap_or(0).wrapping_neg())
    }

    /// How long to delay a probe and its reply. An error in a shift is a step of the clock, which the
    /// controller would take for drift. The delay widens the controller's error bound by that error.
    pub fn slack(&self) -> Duration {
        Duration::from_micros(self.slack_us).min(Duration::from_secs(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Probes a board that booted at `boot_us` on the bridge's clock.
    fn probe(clock: &mut BoardClock, boot_us: u64, sent_us: u64, out_us: u64, back_us: u64) {
        clock.observe(sent_us, sent_us + out_us - boot_us, sent_us + out_us + back_us);
    }

    #[test]
    fn the_clock_continues_across_resets_to_within_its_slack() {
        let mut clock = BoardClock::default();
        for (boot_us, out_us, back_us) in
            [(1_000_000, 500, 500), (9_000_000, 50, 2000), (60_000_000, 400, 400)]
        {
            clock.restart();
            assert!(!clock.is_settled());
            probe(&mut clock, boot_us, boot_us + 300_000, out_us, back_us);
            probe(&mut clock, boot_us, boot_us + 320_000, 30_000, 30_000);
            clock.settle();
            let (reported_us, true_us) = (clock.to_controller(500_000), boot_us + 500_000);
            assert!(u128::from(reported_us.abs_diff(true_us)) <= clock.slack().as_micros());
            assert_eq!(clock.to_board(reported_us), 500_000);
        }
        assert!(clock.slack() < Duration::from_millis(4));
        assert!(clock.to_board(2_000_000).cast_signed() < -57_000_000);
        clock.realign();
        assert_eq!(clock.to_controller(0), 60_000_000);
        assert_eq!(clock.slack(), Duration::ZERO);
    }

    #[test]
    fn a_board_that_resets_while_the_bridge_is_suspended_keeps_the_real_time() {
        let mut clock = BoardClock::default();
        probe(&mut clock, 1_000_000, 5_000_000, 100, 100);
        clock.settle();
        clock.add_suspend(Duration::from_secs(30));
        clock.restart();
        probe(&mut clock, 6_000_000, 6_300_000, 100, 100);
        clock.settle();
        assert_eq!(clock.to_controller(0), 36_000_000);
    }

    #[test]
    fn the_estimate_follows_a_drifting_board() {
        let mut clock = BoardClock::default();
        clock.observe(0, 0, 2);
        for second in 1..=3600 {
            let sent_us = second * 1_000_000;
            clock.observe(sent_us, sent_us + 500 + second * 40, sent_us + 1000);
        }
        let bounds = clock.bounds.unwrap();
        assert!((bounds.low_us..=bounds.high_us).contains(&144_000));
        assert!(bounds.error_us() <= 500);
    }
}
