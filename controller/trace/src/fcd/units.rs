//! Detecting whether an export is in metres or, with `--fcd-output.geo`, in degrees. Both kinds use
//! the attributes `x` and `y`.

use meshbed_input::InputError;

use crate::geography::{could_be_degrees, spans_under_one_unit};
use crate::samples::{Sample, Samples};
use crate::source::Source;

/// If one unit of `x` and `y` is longer than this many metres, it is a degree (about 100,000 m).
const DEGREE_THRESHOLD_M: f64 = 1000.0;

/// The minimum distance travelled from which the length of a unit can be estimated.
const MIN_TRAVEL_M: f64 = 1.0;

/// The total distance that the nodes travelled, according to their speeds and to their coordinates.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Travel {
    by_speed_m: f64,
    by_coordinates: f64,
}

impl Travel {
    /// Adds one node's move, if the file states its speed.
    pub fn add(&mut self, from: &Sample<'_>, to: &Sample<'_>, speed: Option<f64>) {
        if let Some(speed) = speed {
            let change = |axis: usize| to.ground[axis] - from.ground[axis];
            self.by_speed_m += speed * (to.time_s - from.time_s);
            self.by_coordinates += change(0).hypot(change(1));
        }
    }
}

/// Whether the coordinates are degrees. The speeds take precedence over the configuration in the
/// `preamble`, because that is only an XML comment.
pub(super) fn in_degrees(
    source: Source<'_>,
    preamble: &str,
    samples: &Samples<'_>,
    travel: Travel,
) -> Result<bool, InputError> {
    if !could_be_degrees(samples) {
        return Ok(false);
    }
    if travel.by_speed_m >= MIN_TRAVEL_M && travel.by_coordinates > 0.0 {
        return Ok(travel.by_speed_m > travel.by_coordinates * DEGREE_THRESHOLD_M);
    }
    let setting = preamble.split_once("<fcd-output.geo ");
    match setting.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)) {
        Some(value) => Ok(["true", "1", "yes", "on"].contains(&value.to_lowercase().as_str())),
        None if spans_under_one_unit(samples) => Err(source.error(
            "x and y vary by less than 1, so they could be degrees and not metres",
            "export again without `--fcd-output.geo`, or with the `speed` attribute",
        )),
        None => Ok(false),
    }
}
