//! Longitude and latitude, projected to local metres.

use meshbed_input::InputError;
use meshbed_proto::Datum;

use crate::recording::MAX_DISTANCE_M;
use crate::samples::{Sample, Samples};
use crate::source::{Field, Source, quoted};
use crate::warnings::Warnings;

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

/// Warns if a file in a format for metres seems to hold degrees.
pub(crate) fn warn_of_degrees(samples: &Samples<'_>, warnings: &mut Warnings) {
    if could_be_degrees(samples) && spans_under_one_unit(samples) {
        warnings.push(
            "x and y vary by less than 1 m, so all nodes are in range of each other; if they are \
             degrees, convert them to metres, or give a table with the columns lon and lat",
        );
    }
}

/// Leaves out the samples at latitude 0 and longitude 0, which receivers report before they have a
/// fix, unless the recording was made near there. Removes the nodes that have no other samples.
pub(crate) fn drop_null_fixes(samples: &mut Samples<'_>, warnings: &mut Warnings) {
    if samples.all().all(|sample| is_near(Datum::default(), sample)) {
        return;
    }
    let before = samples.all().count();
    for (_, samples) in &mut samples.0 {
        samples.retain(|sample| sample.ground != [0.0; 2]);
    }
    warnings.count(
        "points at latitude 0 and longitude 0, which mean no fix and are left out",
        before - samples.all().count(),
    );
    let emptied = samples.0.extract_if(.., |(_, samples)| samples.is_empty());
    let emptied: Vec<String> = emptied.map(|(id, _)| id).collect();
    warnings.list("nodes that never have a fix, which are left out", &emptied);
}

/// Converts degrees to metres east and north of the earliest sample, on the tangent plane there.
/// Returns that origin, unless there are no samples.
pub(crate) fn project(
    source: Source<'_>,
    samples: &mut Samples<'_>,
) -> Result<Option<Datum>, InputError> {
    let Some(earliest) = samples.earliest() else {
        return Ok(None);
    };
    let datum = datum_at(&earliest);
    if let Some(far) = samples.all().find(|sample| !is_near(datum, sample)) {
        // The earliest point is often the bad one, because a receiver's first fixes are its worst.
        let near_count = |point| samples.all().filter(|at| is_near(datum_at(point), at)).count();
        return Err(if near_count(far) > near_count(&earliest) {
            too_far(source, &earliest, far, "most of the others")
        } else {
            too_far(source, far, &earliest, "the earliest one")
        });
    }
    for sample in samples.all_mut() {
        sample.ground = datum.east_and_north(sample.ground[1], sample.ground[0]);
    }
    Ok(Some(datum))
}

fn datum_at(sample: &Sample<'_>) -> Datum {
    Datum { latitude: sample.ground[1], longitude: sample.ground[0], altitude_m: 0.0 }
}

fn is_near(datum: Datum, sample: &Sample<'_>) -> bool {
    datum.distance_m(sample.ground[1], sample.ground[0]) <= MAX_DISTANCE_M
}

fn too_far(source: Source<'_>, bad: &Sample<'_>, good: &Sample<'_>, name: &str) -> InputError {
    let [longitude, latitude] = good.ground;
    let distance_km = datum_at(bad).distance_m(latitude, longitude) / 1e3;
    source.error_at(
        bad.place,
        format!(
            "the point at latitude {}, longitude {} is {distance_km:.0} km from {name} (latitude \
             {latitude}, longitude {longitude})",
            bad.ground[1], bad.ground[0]
        ),
        format!(
            "remove bad fixes, and keep all points within {} km of the earliest",
            MAX_DISTANCE_M / 1e3
        ),
    )
}
