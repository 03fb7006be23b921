//! Choosing and reading the columns that give positions.

use meshbed_input::InputError;
use meshbed_proto::Datum;

use super::Findings;
use super::angles::Angles;
use super::cells::{Cells, is_missing};
use super::rows::Row;
use super::titles::{Column, Role, bare, has_word};
use super::units::{FOOT_M, Unit, is_one_of};
use crate::samples::Sample;

/// Loggers write -99999, -32768 or -9999 for an unknown height.
const HIGHEST_PLACEHOLDER_M: f64 = -9999.0;
/// What GeoLife and OziExplorer write for an unknown height, -777 feet.
const PLT_PLACEHOLDER_M: f64 = -777.0 * FOOT_M;

/// x and y show the same movement as the angles if distances differ by at most this share of the
/// distance plus [`ROUNDING_M`]. Map projections such as UTM are well within it.
const SCALE_TOLERANCE: f64 = 0.1;
const ROUNDING_M: f64 = 0.15;

/// The columns of a position.
#[derive(Debug)]
pub(super) struct Coordinates {
    /// x and y, or longitude and latitude.
    pub ground: [Column; 2],
    /// `None` if positions are in metres.
    pub angles: Option<Angles>,
    pub height: Option<Column>,
}

impl Coordinates {
    pub fn choose(cells: &Cells<'_, '_>, findings: &mut Findings) -> Result<Self, InputError> {
        let (ground, angles) = choose_ground(cells, findings)?;
        let mut chosen = Self { ground, angles, height: None };
        chosen.height = chosen.choose_height(cells, findings)?;
        findings.used.extend(ground.iter().chain(&chosen.height).map(|column| column.index));
        Ok(chosen)
    }

    pub fn in_degrees(&self) -> bool {
        self.angles.is_some()
    }

    /// A row's position, at time 0.
    pub fn read<'a>(&self, cells: &Cells<'_, '_>, row: &Row<'a>) -> Result<Sample<'a>, InputError> {
        let ground = match &self.angles {
            Some(angles) => angles.read(cells, row)?,
            None => [cells.metres(row, self.ground[0])?, cells.metres(row, self.ground[1])?],
        };
        let height = self.height.filter(|column| !is_missing(row.value(column.index)));
        let height = height.map(|column| cells.metres(row, column)).transpose()?;
        let is_placeholder = |height_m: f64| {
            self.in_degrees()
                && (height_m <= HIGHEST_PLACEHOLDER_M || height_m == PLT_PLACEHOLDER_M)
        };
        let height = height.filter(|height_m| !is_placeholder(*height_m));
        Ok(Sample { time_s: 0.0, ground, height, place: row.place })
    }

    /// The distance over ground between two samples that are not yet projected.
    pub fn distance_m(&self, from: &Sample<'_>, to: &Sample<'_>) -> f64 {
        match self.angles {
            Some(_) => distance_on_earth_m(from.ground, to.ground),
            None => distance_on_plane_m(from.ground, to.ground),
        }
    }

    fn choose_height(
        &self,
        cells: &Cells<'_, '_>,
        findings: &mut Findings,
    ) -> Result<Option<Column>, InputError> {
        let mut candidates = cells.candidates(Role::Z)?;
        // If `x` and `y` are not the position, then `z` is not its height.
        let has_other_x = self.in_degrees() && cells.known.iter().any(|at| at.role == Role::X);
        let means_something_else = |column: &mut Column| match bare(cells.title(column.index)) {
            title if title == "height" => cells.titled("width").is_some(),
            title if title == "elevation" => cells.titled("azimuth").is_some(),
            _ => has_other_x && has_word(cells.title(column.index), "z"),
        };
        let passed_over: Vec<Column> = candidates.extract_if(.., means_something_else).collect();
        if has_word(cells.title(self.ground[0].index), "east") {
            let up = cells.titled("up").map(|index| Column { index, ..self.ground[0] });
            candidates.extend(up);
        }
        let filled = candidates.iter().find(|column| cells.values(column.index).next().is_some());
        let Some(column) = filled.or(candidates.first()) else {
            if let Some(other) = passed_over.first() {
                findings.harmless.push(other.index);
                findings.warnings.push(format!(
                    "{} seems to be something other than a node's height, so all nodes are at \
                     height 0; name it `altitude` to use it",
                    cells.name(other.index)
                ));
            }
            return Ok(None);
        };
        let mut column = cells.with_unit(*column)?;
        if column.unit == Unit::Unstated {
            column.unit = self.unit_of_heights(cells, column, findings);
        }
        Ok(Some(column))
    }

    /// The unit of heights whose title states none. Warns in the kinds of table that often do not
    /// give metres.
    fn unit_of_heights(
        &self,
        cells: &Cells<'_, '_>,
        column: Column,
        findings: &mut Findings,
    ) -> Unit {
        let is_scaled = self.angles.as_ref().is_some_and(Angles::are_e7)
            && !has_word(cells.title(self.ground[0].index), "e7");
        // OpenSky, whose titles are `geoaltitude` and `baroaltitude`, gives metres.
        let is_aviation = cells.titled("icao icao24 squawk callsign").is_some()
            && is_one_of(&bare(cells.title(column.index)), "alt altitude");
        let is_flightradar = cells.table.split.is_some() && cells.titled("direction").is_some();
        let (unit, reading) = match (is_scaled, is_aviation) {
            (false, true) if is_flightradar => {
                (Unit::Scale(FOOT_M), "feet, as Flightradar24 writes it")
            }
            (true, _) if cells.is_autopilot_log() => (Unit::Scale(1e-3), "mm, as PX4 writes it"),
            (true, _) => (Unit::Unstated, "metres, although the angles are scaled"),
            (false, true) => (Unit::Unstated, "metres, although aviation uses feet"),
            (false, false) => return Unit::Unstated,
        };
        findings.warnings.push(format!(
            "{} is read in {reading}; name the unit in the title, as in `alt_m` or `alt_ft`, as \
             another one would change all heights",
            cells.name(column.index)
        ));
        unit
    }
}

pub(super) fn distance_on_earth_m([longitude, latitude]: [f64; 2], to: [f64; 2]) -> f64 {
    Datum { latitude, longitude, altitude_m: 0.0 }.distance_m(to[1], to[0])
}

fn distance_on_plane_m(from: [f64; 2], to: [f64; 2]) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// Chooses between x and y, and longitude and latitude. A table with both may hold one position
/// twice, or a position and something else, such as an acceleration.
fn choose_ground(
    cells: &Cells<'_, '_>,
    findings: &mut Findings,
) -> Result<([Column; 2], Option<Angles>), InputError> {
    let pair = |east: Role, north: Role| {
        let has = |role: Role| cells.known.iter().any(|column| column.role == role);
        let pick = || Ok(cells.pick(east)?.zip(cells.pick(north)?).map(<[Column; 2]>::from));
        if has(east) && has(north) { pick() } else { Ok::<_, InputError>(None) }
    };
    let (plane, earth) = match (pair(Role::X, Role::Y), pair(Role::Longitude, Role::Latitude)) {
        (Ok(Some(plane)), Ok(Some(earth))) => (plane, earth),
        (Ok(Some(plane)), _) => return Ok((plane, None)),
        (_, Ok(Some(earth))) => return Ok((earth, Some(Angles::new(cells, earth, findings)?))),
        (Err(error), _) | (_, Err(error)) => return Err(error),
        (Ok(None), Ok(None)) => {
            return Err(cells.source.error_at(
                cells.table.header.place,
                "this header lacks a pair of position columns",
                "name them `x` and `y`, in metres, or `lat` and `lon`, in degrees; name one column \
                 that holds both `xy`, `lat_lon` or `lon_lat`",
            ));
        }
    };
    let mut of_angles = Findings::default();
    let Ok(angles) = Angles::new(cells, earth, &mut of_angles) else { return Ok((plane, None)) };
    let names = |[first, second]: [Column; 2]| {
        format!("{} and {}", cells.name(first.index), cells.name(second.index))
    };
    let (in_metres, in_degrees) = (names(plane), names([earth[1], earth[0]]));
    match compare(cells, plane, &angles) {
        Comparison::Agree => {
            findings.harmless.extend(earth.map(|column| column.index));
            findings.harmless.extend(of_angles.used);
            Ok((plane, None))
        }
        Comparison::AnglesStandStill => {
            findings.warnings.push(format!(
                "positions come from {in_metres}, because {in_degrees} never change; if those are \
                 the position, rename {in_metres}"
            ));
            Ok((plane, None))
        }
        Comparison::Differ => {
            findings.used.extend(of_angles.used);
            findings.warnings.0.extend(of_angles.warnings.0);
            findings.warnings.push(format!(
                "positions come from {in_degrees}, because {in_metres} do not show the same \
                 movement in metres; if those are the position, rename {in_degrees}"
            ));
            Ok((earth, Some(angles)))
        }
    }
}

enum Comparison {
    Agree,
    /// The angles may be a fixed origin, or the position of a node at rest.
    AnglesStandStill,
    Differ,
}

/// Compares each row's distance from the first row, by x and y and by the angles.
fn compare(cells: &Cells<'_, '_>, plane: [Column; 2], angles: &Angles) -> Comparison {
    let metres = |row: &Row<'_>, column: Column| {
        // An error scans the file for its place, which this field lacks.
        let value = row.value(column.index);
        cells.measure(value.into(), column, "coordinate").ok()
    };
    let fixes = || {
        let fixes = cells.rows().filter_map(|row| Some((angles.parse(&row)?, row)));
        fixes.filter(|(degrees, _)| *degrees != [0.0; 2])
    };
    let mut positions = fixes().filter_map(|(degrees, row)| {
        Some((degrees, [metres(&row, plane[0])?, metres(&row, plane[1])?]))
    });
    let Some(first) = positions.next() else {
        return if fixes().next().is_some() { Comparison::Differ } else { Comparison::Agree };
    };
    let (mut moved_m, mut excess_m) = (0.0, 0.0);
    for (degrees, metres) in positions {
        let on_earth_m = distance_on_earth_m(first.0, degrees);
        let difference_m = (distance_on_plane_m(first.1, metres) - on_earth_m).abs();
        moved_m += on_earth_m;
        excess_m += difference_m - SCALE_TOLERANCE * on_earth_m - ROUNDING_M;
    }
    match (excess_m > 0.0, moved_m > ROUNDING_M) {
        (_, false) => Comparison::AnglesStandStill,
        (false, true) => Comparison::Agree,
        (true, true) => Comparison::Differ,
    }
}
