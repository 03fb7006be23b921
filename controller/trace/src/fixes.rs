//! Turning the fixes of GPS receivers into tracks, for GPX and NMEA.

use meshbed_input::InputError;

use crate::samples::Samples;
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, Recording, Start, geography};

/// Builds a recording from `samples`, which are in degrees. `start` says what kind of time the
/// earliest sample's time is. That sample becomes time 0 and the origin.
pub(crate) fn into_recording(
    source: Source<'_>,
    format: Format,
    mut samples: Samples<'_>,
    start: fn(f64) -> Start,
    mut warnings: Warnings,
) -> Result<Recording, InputError> {
    let start = samples.earliest().map_or(Start::Unknown, |earliest| start(earliest.time_s));
    samples.start_at_zero();
    sort_and_deduplicate(&mut samples, &mut warnings);
    samples.fill_heights(&mut warnings);
    let datum = geography::project(source, &mut samples)?;
    Ok(Recording { trace: samples.into_trace(source, format, warnings)?, datum, start })
}

/// Sorts each track by time, and drops points that repeat a time. A receiver does not jump, so two
/// fixes with the same time come from a coarse clock.
fn sort_and_deduplicate(samples: &mut Samples<'_>, warnings: &mut Warnings) {
    let pairs = samples.0.iter().flat_map(|(_, points)| points.windows(2));
    let backward = pairs.filter(|pair| pair[1].time_s < pair[0].time_s).count();
    warnings.count("points earlier than the one before, which are put in order", backward);
    samples.sort();
    let before = samples.all().count();
    for (_, points) in &mut samples.0 {
        points.dedup_by_key(|point| point.time_s);
    }
    warnings.count("points that repeat a time, which are left out", before - samples.all().count());
}
