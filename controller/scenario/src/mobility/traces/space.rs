//! One origin for all files in degrees: the experiment's `datum`, or else their earliest point.

use meshbed_proto::Datum;
use meshbed_trace::{MAX_DISTANCE_M, Waypoint};

use super::{TraceFile, list_files};
use crate::Result;

/// Converts the positions of the files in degrees to metres from one origin, and returns it.
pub(super) fn share(
    files: &mut [&mut TraceFile],
    configured: Option<Datum>,
    warnings: &mut Vec<String>,
) -> Result<Option<Datum>> {
    let geographic = files.iter().filter(|file| file.is_geographic());
    let first_s = |file: &TraceFile| {
        file.start_s + file.tracks().map(|track| track.span().start).fold(f64::MAX, f64::min)
    };
    let Some(earliest) = geographic.min_by(|left, right| first_s(left).total_cmp(&first_s(right)))
    else {
        return Ok(None);
    };
    let Some(datum) = configured.or(earliest.recording.datum) else { return Ok(None) };
    let origin_name = match configured {
        Some(_) => "`datum`".to_owned(),
        None => format!("the first point of `{}`", earliest.name),
    };
    warn_of_origins_that_align(files, earliest, warnings);
    // An `origin` is the user's own answer to where such a file lies.
    let is_unplaced =
        |file: &TraceFile| file.align && file.recording.datum.is_none() && file.origin.is_none();
    if let (Some(metres), Some(degrees)) =
        (list_files(files, is_unplaced), list_files(files, TraceFile::is_geographic))
    {
        warnings.push(format!(
            "the positions in {metres} are metres, unlike the degrees in {degrees}, so their \
             (0, 0) is put at {origin_name}; if that is wrong, the distances between them are too, \
             so give their `origin`"
        ));
    }

    for file in files.iter_mut().filter(|file| file.is_geographic()) {
        project(file, datum, &origin_name)?;
    }
    fill_heights(files, warnings);
    Ok(Some(datum))
}

fn project(file: &mut TraceFile, datum: Datum, origin_name: &str) -> Result<()> {
    let Some(own) = file.recording.datum.filter(|own| *own != datum) else { return Ok(()) };
    let degrees =
        |point: &Waypoint| own.latitude_and_longitude([point.position[0], point.position[1]]);
    let points = file.tracks().flat_map(|track| track.waypoints()).map(degrees);
    let farthest_m = points
        .map(|[latitude, longitude]| datum.distance_m(latitude, longitude))
        .fold(0.0, f64::max);
    if farthest_m > MAX_DISTANCE_M {
        return Err(file.field.error(
            format!(
                "has a point {:.0} km from {origin_name} (latitude {}, longitude {})",
                farthest_m / 1e3,
                datum.latitude,
                datum.longitude
            ),
            format!(
                "keep all points within {} km of it, or set `align = false` to start this file at \
                 (0, 0)",
                MAX_DISTANCE_M / 1e3
            ),
        ));
    }
    let ground_m = if file.has_heights { datum.altitude_m } else { 0.0 };
    file.change_waypoints(|point| {
        let [latitude, longitude] = degrees(&point);
        let [x, y] = datum.east_and_north(latitude, longitude);
        Waypoint { position: [x, y, point.position[2] - ground_m], ..point }
    });
    Ok(())
}

/// Gives the files without heights the mean height of the others, as a reader does for the nodes
/// of one file. At height 0 they could be far below the nodes that they walk beside.
fn fill_heights(files: &mut [&mut TraceFile], warnings: &mut Vec<String>) {
    let known = files.iter().filter(|file| file.is_geographic() && file.has_heights);
    let points = known.flat_map(|file| file.tracks()).flat_map(|track| track.waypoints());
    let (count, sum_m) =
        points.fold((0.0, 0.0), |(count, sum_m), point| (count + 1.0, sum_m + point.position[2]));
    let lacks_heights = |file: &TraceFile| {
        file.is_geographic() && !file.has_heights && file.origin.is_none_or(|[.., z]| z == 0.0)
    };
    let Some(names) = list_files(files, lacks_heights).filter(|_| count > 0.0) else { return };
    let mean_m: f64 = sum_m / count;
    warnings.push(format!(
        "there are no heights in {names}, so those nodes get the mean height of the other files, \
         {mean_m:.0} m"
    ));
    for file in files.iter_mut().filter(|file| lacks_heights(file)) {
        file.change_waypoints(|Waypoint { time_s, position: [x, y, _] }| Waypoint {
            time_s,
            position: [x, y, mean_m],
        });
    }
}

/// Warns of `origin` keys that seem to make up for the files' different first points, which the
/// shared origin does already.
fn warn_of_origins_that_align(
    files: &[&mut TraceFile],
    earliest: &TraceFile,
    warnings: &mut Vec<String>,
) {
    let is_aligned_twice = |file: &TraceFile| {
        let Some((datum, own)) = earliest.recording.datum.zip(file.recording.datum) else {
            return false;
        };
        let [east, north] = datum.east_and_north(own.latitude, own.longitude);
        let moved = |axis: usize| {
            file.origin.unwrap_or_default()[axis] - earliest.origin.unwrap_or_default()[axis]
        };
        file.align && (moved(0) - east).hypot(moved(1) - north) < 0.1 * east.hypot(north)
    };
    if let Some(names) = list_files(files, is_aligned_twice) {
        warnings.push(format!(
            "`origin` moves {names} against `{}` by the distance between their first points, but \
             the files share one origin already, so that distance is doubled; remove `origin`",
            earliest.name
        ));
    }
}
