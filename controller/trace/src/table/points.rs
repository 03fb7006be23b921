//! Positions in one cell, such as `POINT (11.5 48.1)` or `"48.1,11.5"`.

use meshbed_input::InputError;

use super::Table;
use super::cells::is_missing;
use super::rows::Split;
use super::titles::{Role, bare, recognised, words};
use super::units::is_one_of;
use crate::source::{Source, parse_number, quoted};
use crate::warnings::Warnings;

/// The titles that GIS tools give a column of well-known text (WKT), in which longitude is first.
const GIS_TITLES: &str = "wkt geom geometry thegeom";
const OTHER_TITLES: &str = "position pos location geolocation point coordinates coords gps";

/// What a point's first two numbers are: the endings of the titles that say so, and the titles of
/// the columns that the point is split into.
type Axes = (&'static str, [&'static str; 3]);
const LAT_LON: Axes = ("latlon latlng latlong latitudelongitude", ["lat", "lon", "z"]);
const LON_LAT: Axes = ("lonlat lnglat longlat longitudelatitude", ["lon", "lat", "z"]);
const METRES: Axes = ("xy xyz", ["x", "y", "z"]);

/// How many points are examined to find their axes.
const EXAMINED_POINTS: usize = 1000;

/// Splits a table's column of points into one column for each axis, unless it has such columns.
pub(super) fn split_column(
    source: Source<'_>,
    table: &mut Table<'_>,
    warnings: &mut Warnings,
) -> Result<(), InputError> {
    let known = recognised(&table.header);
    let has = |role: Role| known.iter().any(|column| column.role == role);
    if has(Role::X) && has(Role::Y) || has(Role::Longitude) && has(Role::Latitude) {
        return Ok(());
    }
    let Some(index) = (0..table.header.width()).find(|at| is_title(table.header.value(*at))) else {
        return Ok(());
    };
    let (mut points, mut is_wkt) = (Vec::new(), false);
    let rows = table.rows().filter(|row| !row.is_comment() && !is_missing(row.value(index)));
    for row in rows.take(EXAMINED_POINTS) {
        let cell = row.value(index);
        is_wkt |= wkt_body(cell).is_some();
        points
            .extend(numbers(cell).and_then(|parts| parts.into_iter().map(parse_number).collect()));
    }
    let Some(width) = points.iter().map(Vec::len).max() else { return Ok(()) };
    let title = table.header.field(index);
    let name = quoted(title.value);
    let (_, titles) = match stated_axes(title.value) {
        Some(axes) => axes,
        None => {
            let axes = infer_axes(&points, is_wkt, title.value).ok_or_else(|| {
                source.error_at(
                    title.place,
                    format!("the points in {name} could have the latitude or the longitude first"),
                    "name the column `lat_lon` or `lon_lat`, or `xy` for metres",
                )
            })?;
            warnings.push(format!(
                "{name} is read as `{}` and then `{}`; if that is wrong, so are all distances: name \
                 the column `lat_lon`, `lon_lat`, or `xy` for metres",
                axes.1[0], axes.1[1]
            ));
            axes
        }
    };
    let split = Split { index, width };
    table.header.split(split, &titles);
    table.split = Some(split);
    Ok(())
}

/// Whether `title` is that of a column of points.
pub(super) fn is_title(title: &str) -> bool {
    let name = bare(title);
    is_one_of(&name, GIS_TITLES) || is_one_of(&name, OTHER_TITLES) || stated_axes(title).is_some()
}

/// The axes that a title such as `lat_lon` or `position (x y)` states.
fn stated_axes(title: &str) -> Option<Axes> {
    let words = words(title);
    let has_prefix = words.first().is_some_and(|word| is_one_of(word, OTHER_TITLES));
    let name = words[usize::from(has_prefix)..].concat();
    [LAT_LON, LON_LAT, METRES].into_iter().find(|(names, _)| is_one_of(&name, names))
}

/// The axes that the numbers allow, or else the usual ones. `None` for WKT that no GIS tool wrote,
/// because some data sets, such as the taxis of Rome, put its latitude first.
fn infer_axes(points: &[Vec<f64>], is_wkt: bool, title: &str) -> Option<Axes> {
    let exceeds = |axis: usize, limit: f64| points.iter().any(|point| point[axis].abs() > limit);
    let is_whole = points.iter().flatten().all(|number| number.fract() == 0.0);
    let is_unset = points.iter().all(|point| point[..2] == [0.0; 2]);
    match [0, 1].map(|axis| exceeds(axis, 90.0)) {
        _ if exceeds(0, 180.0) || exceeds(1, 180.0) || is_whole && !is_unset => Some(METRES),
        [true, true] => Some(METRES),
        [true, false] => Some(LON_LAT),
        [false, false] if is_wkt => is_one_of(&bare(title), GIS_TITLES).then_some(LON_LAT),
        [false, _] => Some(LAT_LON),
    }
}

/// The cells that a point is split into. Any other text fills them all, so that it is reported.
pub(super) fn parts(cell: &str, width: usize) -> Vec<&str> {
    match numbers(cell) {
        Some(numbers) if numbers.len() <= width => numbers,
        _ if cell.eq_ignore_ascii_case("point empty") => Vec::new(),
        _ => vec![cell; width],
    }
}

/// The two or three numbers of a point.
fn numbers(cell: &str) -> Option<Vec<&str>> {
    let list = wkt_body(cell).unwrap_or(cell).trim_matches(['(', ')', '[', ']']);
    // With both separators, the comma in `48,1 11` may be a decimal mark, and that cell is rejected.
    let parts: Vec<&str> = match list.contains(',') {
        true => list.splitn(4, ',').map(str::trim).collect(),
        false => list.split_whitespace().take(4).collect(),
    };
    let are_numbers = parts.iter().all(|part| parse_number(part).is_some());
    (are_numbers && matches!(parts.len(), 2 | 3)).then_some(parts)
}

/// What follows the bracket in `POINT (1 2)`, `POINT Z (1 2 3)` or `SRID=4326;POINT(1 2)`.
fn wkt_body(cell: &str) -> Option<&str> {
    let (kind, body) = cell.split_once('(')?;
    let kind = kind.rsplit(';').next()?.trim_end_matches([' ', 'Z', 'z']);
    kind.eq_ignore_ascii_case("point").then_some(body)
}
