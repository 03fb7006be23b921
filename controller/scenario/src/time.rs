//! Experiment time: seconds in the file, and microseconds in the plan.

use meshbed_input::document::Field;

use crate::{Result, limits};

/// Converts seconds to the nearest microsecond.
pub(crate) fn micros(seconds: f64) -> u64 {
    (seconds * 1e6).round() as u64
}

/// Reads a time or a duration in seconds, from zero to the length of the longest run.
pub(crate) fn read_seconds(field: &Field) -> Result<f64> {
    field.seconds_within(0.0..=limits::DURATION_S)
}
