//! Bare `x y` rows without times, as Mininet-WiFi replays them. Each file holds one node.

use meshbed_input::InputError;

use crate::limits::{MAX_ENTRIES, too_many_entries};
use crate::options::GIVE_STEP;
use crate::samples::{Sample, Samples};
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Trace, geography};

/// Reads the rows as node 0's positions, one step apart from time 0.
pub(crate) fn read(source: Source<'_>, options: &ReadOptions) -> Result<Trace, InputError> {
    let mut rows = source.statements();
    let mut samples = Vec::with_capacity(rows.by_ref().take(MAX_ENTRIES).count());
    if let Some(excess) = rows.next() {
        return Err(too_many_entries(source, excess));
    }
    for (index, place) in source.statements().enumerate() {
        let mut words = place.split_whitespace();
        let (Some(x), Some(y), None) = (words.next(), words.next(), words.next()) else {
            return Err(source.error_at(
                place,
                "this row is not two numbers, unlike the first row",
                "write one `x y` pair per row",
            ));
        };
        let ground = [source.coordinate(x.into())?, source.coordinate(y.into())?];
        let time_s = index as f64 * options.step_s.unwrap_or(0.0);
        samples.push(Sample { time_s, ground, height: None, place });
    }
    if options.step_s.is_none() {
        return Err(source.error("the file has `x y` rows but no times", GIVE_STEP));
    }
    let samples = Samples(vec![("0".to_owned(), samples)]);
    let mut warnings = Warnings::default();
    geography::warn_of_degrees(&samples, &mut warnings);
    samples.into_trace(source, Format::Positions, warnings)
}
