//! Longitude and latitude, projected to local metres.

use meshbed_input::InputError;
use meshbed_proto::Datum;

use crate::samples::Samples;
use crate::source::{Field, Source, quoted};

/// The maximum distance from the origin. At that distance the projection shortens distances by 0.3
/// %.
const MAX_DISTANCE_M: f64 = 500e3;

/// The name and the maximum magnitude of each of a sample's two ground coordinates.
const ANGLES: [(&str, f64); 2] = [("longitude", 180.0), ("latitude", 90.0)];

/// Checks that `degrees`, read from `field`, is a valid longitude (`axis` 0) or latitude (`axis`
/// 1).
pub(crate) fn check_angle(
    source: Source<'_>,
    axis: usize,
    degrees: f64,
    field: Field<'_>,
) -> Result<f64, InputError> {
    let (name, limit) = ANGLES[axis];
    if degrees.abs() <= limit {
        return Ok(degrees);
    }
    Err(source.error_at(
        field.place,
        format!("the {name} {} is out of range", quoted(field.value)),
        format!("give decimal degrees from -{limit} to {limit}"),
    ))
}

/// Parses a longitude (`axis` 0) or latitude (`axis` 1) in decimal degrees.
pub(crate) fn angle(source: Source<'_>, axis: usize, field: Field<'_>) -> Result<f64, InputError> {
    check_angle(source, axis, source.number(field, ANGLES[axis].0)?, field)
}

/// Whether every sample could be a longitude and latitude.
pub(crate) fn could_be_degrees(samples: &Samples<'_>) -> bool {
    samples.all().all(|sample| (0..2).all(|axis| sample.ground[axis].abs() <= ANGLES[axis].1))
}

/// Whether the samples differ, but by less than 1, which suggests degrees and not metres.
pub(crate) fn spans_under_one_unit(samples: &Samples<'_>) -> bool {
    let span = |axis: usize| {
        let values = || samples.all().map(|sample| sample.ground[axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let widest = span(0).max(span(1));
    widest > 0.0 && widest < 1.0
}

/// Converts degrees to metres east and north of the earliest sample, on the tangent plane there.
pub(crate) fn project(source: Source<'_>, samples: &mut Samples<'_>) -> Result<(), InputError> {
    let Some(origin) = samples.earliest().map(|sample| sample.ground) else {
        return Ok(());
    };
    let datum = Datum { latitude: origin[1], longitude: origin[0], altitude_m: 0.0 };
    for sample in samples.all_mut() {
        let [longitude, latitude] = sample.ground;
        let distance = datum.distance_m(latitude, longitude);
        if distance > MAX_DISTANCE_M {
            return Err(source.error_at(
                sample.place,
                format!(
                    "this point is {:.0} km from the earliest one (latitude {}, longitude {})",
                    distance / 1e3,
                    origin[1],
                    origin[0]
                ),
                format!(
                    "remove bad fixes, and keep all points within {} km of the earliest",
                    MAX_DISTANCE_M / 1e3
                ),
            ));
        }
        sample.ground = datum.east_and_north(latitude, longitude);
    }
    Ok(())
}
