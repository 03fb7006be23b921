//! Dates that a GPS log lacks, or has wrong because the week number rolled over.

use crate::samples::Samples;
use crate::warnings::Warnings;

pub(crate) const DAY_S: f64 = 86_400.0;

/// GPS broadcasts its week number in 10 bits, so an old receiver's dates repeat after 1024 weeks.
const ROLLOVER_S: f64 = 1024.0 * 7.0 * DAY_S;

/// Two dates belong to one recording if a rollover brings them this close together.
const MAX_RECORDING_S: f64 = 30.0 * DAY_S;

/// The time closest to `neighbour_s` at which a clock shows `time_of_day_s`. All three times count
/// seconds from a midnight.
pub fn on_nearest_day(time_of_day_s: f64, neighbour_s: f64) -> f64 {
    time_of_day_s + ((neighbour_s - time_of_day_s) / DAY_S).round() * DAY_S
}

/// The seconds to add to the Unix time `time_s`, if it is a whole number of GPS week rollovers
/// before `latest_s`, to within 30 days.
pub fn week_rollover_s(time_s: f64, latest_s: f64) -> Option<f64> {
    let error_s = ((latest_s - time_s) / ROLLOVER_S).round() * ROLLOVER_S;
    (error_s > 0.0 && (latest_s - time_s - error_s).abs() < MAX_RECORDING_S).then_some(error_s)
}

/// Moves the samples whose Unix times are rollovers before the latest sample's time.
pub(crate) fn correct_week_rollover(samples: &mut Samples<'_>, warnings: &mut Warnings) {
    let latest_s = samples.all().map(|sample| sample.time_s).fold(f64::MIN, f64::max);
    let mut corrected = Vec::new();
    for (id, samples) in &mut samples.0 {
        let mut is_corrected = false;
        for sample in samples {
            if let Some(error_s) = week_rollover_s(sample.time_s, latest_s) {
                sample.time_s += error_s;
                is_corrected = true;
            }
        }
        corrected.extend(is_corrected.then_some(id.as_str()));
    }
    warnings.list(
        "tracks with dates that are a multiple of 1024 weeks (7168 days) early, as after a GPS \
         week rollover, which are moved to the dates of the latest points",
        &corrected,
    );
}
