//! Clocks that start again at midnight, or at the end of the GPS week.

use meshbed_input::InputError;

use super::{DAY_S, Notation, Times, WEEK_S};
use crate::samples::{Sample, Samples};
use crate::source::Source;
use crate::warnings::Warnings;

impl Times {
    /// Adds a day or a week to the times after the clock started again, in a receiver's log.
    /// Returns the notation, as elapsed seconds that do so turn out to be times of day.
    ///
    /// A table in metres may be generated, with its rows in any order. It is changed only if it has
    /// clock times that otherwise run forward.
    pub(super) fn unwrap_clock(
        &self,
        source: Source<'_>,
        samples: &mut Samples<'_>,
        warnings: &mut Warnings,
    ) -> Result<Notation, InputError> {
        let (period_s, turn) = match self.notation {
            Notation::Elapsed | Notation::Clock => (DAY_S, "midnight"),
            Notation::TimeOfWeek => (WEEK_S, "the end of the week"),
            Notation::Unix | Notation::Zoned | Notation::Local => return Ok(self.notation),
        };
        let goes_back = |pair: &[Sample<'_>]| pair[0].time_s - pair[1].time_s > period_s / 2.0;
        let pairs = || samples.0.iter().flat_map(|(_, rows)| rows.windows(2));
        let set_back = pairs().find(|pair| goes_back(pair)).map(|pair| pair[1].place);
        let straddles = straddles(samples, period_s);
        let is_elapsed = self.notation == Notation::Elapsed;
        let is_suspect = if is_elapsed {
            straddles && set_back.is_some()
        } else {
            straddles || set_back.is_some()
        };
        if !is_suspect {
            return Ok(self.notation);
        }
        let runs_forward = set_back.is_some()
            && samples.all().all(|sample| sample.time_s <= period_s)
            && pairs().any(|pair| pair[0].time_s < pair[1].time_s)
            && pairs().all(|pair| pair[0].time_s <= pair[1].time_s || goes_back(pair));
        let is_log = self.in_degrees || !is_elapsed && runs_forward;
        match (set_back, &mut samples.0[..]) {
            (_, nodes) if is_log && straddles => {
                let rows = nodes.iter_mut().flat_map(|(_, rows)| rows);
                rows.filter(|row| row.time_s < period_s / 2.0)
                    .for_each(|row| row.time_s += period_s);
            }
            (_, [(_, rows)]) if is_log => {
                for index in 1..rows.len() {
                    let behind = (rows[index - 1].time_s - rows[index].time_s) / period_s;
                    rows[index].time_s += behind.round().max(0.0) * period_s;
                }
            }
            (Some(place), _) if !is_elapsed => {
                return Err(source.error_at(
                    place,
                    format!(
                        "the clock goes back by more than {} hours here, as if past {turn}",
                        period_s / 7200.0
                    ),
                    "add the date, as in `2024-05-31 23:59:00`",
                ));
            }
            _ => {
                warnings.push(format!(
                    "the times lie on both sides of {turn}, and the lowest are read as the \
                     earliest; if the rows run past {turn}, add dates, or their order is wrong"
                ));
                return Ok(self.notation);
            }
        }
        warnings.push(format!(
            "the times have no date, and are read as running past {turn}; if they do not, add \
             dates, or the order of the rows is wrong"
        ));
        Ok(if is_elapsed { Notation::Clock } else { self.notation })
    }
}

/// Whether all times are within a quarter of the period, if the lowest follow the highest.
fn straddles(samples: &Samples<'_>, period_s: f64) -> bool {
    let times = || samples.all().map(|sample| sample.time_s);
    let last_s = times().filter(|time_s| *time_s < period_s / 2.0).reduce(f64::max);
    let first_s = times().filter(|time_s| *time_s >= period_s / 2.0).reduce(f64::min);
    let fits = |(first_s, last_s): (f64, f64)| last_s + period_s - first_s < period_s / 4.0;
    first_s.zip(last_s).is_some_and(fits) && times().all(|time_s| time_s <= period_s)
}
