//! Fits the airtime that a host reports into the time that has passed.
//!
//! A Linux host estimates airtime from frame counts, and its links may be far faster than the modelled
//! radio. A radio is in one state at a time, so it cannot be busy for longer than the elapsed time.

use core::time::Duration;

use crate::airtime::Airtime;

/// The most airtime that may wait for a later interval, as frames would in a radio's queue. A frame is
/// counted at one instant, so a short interval can hold more than fits without any overload.
const MAX_BACKLOG_US: u64 = 250_000;

#[derive(Default)]
pub(crate) struct RadioLoad {
    /// The part of the host's totals that has been assigned to intervals.
    counted: Airtime,
    /// Airtime that did not fit into earlier intervals.
    backlog: Airtime,
    /// The airtime that did not fit, when the backlog first exceeded its limit.
    pub overload: Option<Duration>,
}

impl RadioLoad {
    /// The airtime of the next `interval`. The host read `totals` this `late` after the interval's
    /// end, so their increase is spread evenly over both times.
    pub fn take(&mut self, totals: Airtime, interval: Duration, late: Duration) -> Airtime {
        let interval_us = interval.as_micros() as u64;
        let mut demand = without(totals, self.counted);
        if !late.is_zero() {
            demand = share(demand, interval_us, (interval + late).as_micros() as u64);
        }
        self.counted += demand;
        demand += self.backlog;

        let busy = limit(demand, interval_us);
        let excess = without(demand, busy);
        if total_us(excess) > MAX_BACKLOG_US {
            self.overload.get_or_insert(Duration::from_micros(total_us(excess)));
        }
        self.backlog = limit(excess, MAX_BACKLOG_US);
        busy
    }

    /// Ignores the airtime up to `totals`, for a radio that is switched off.
    pub fn skip(&mut self, totals: Airtime) {
        self.counted = totals;
        self.backlog = Airtime::default();
    }
}

fn total_us(airtime: Airtime) -> u64 {
    airtime.transmit_us.saturating_add(airtime.receive_us)
}

fn without(airtime: Airtime, part: Airtime) -> Airtime {
    Airtime {
        transmit_us: airtime.transmit_us.saturating_sub(part.transmit_us),
        receive_us: airtime.receive_us.saturating_sub(part.receive_us),
    }
}

/// Scales sending and receiving down alike, until together they take at most `max_us`.
fn limit(airtime: Airtime, max_us: u64) -> Airtime {
    if total_us(airtime) > max_us { share(airtime, max_us, total_us(airtime)) } else { airtime }
}

fn share(airtime: Airtime, part: u64, whole: u64) -> Airtime {
    let scale = |micros: u64| (micros as f64 * part as f64 / whole as f64) as u64;
    Airtime { transmit_us: scale(airtime.transmit_us), receive_us: scale(airtime.receive_us) }
}
