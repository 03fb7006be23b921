//! Latitudes and longitudes: decimal degrees, degrees with minutes and seconds, NMEA's
//! `ddmm.mmmm` and scaled integers, each with or without a hemisphere.

use meshbed_input::InputError;

use super::Findings;
use super::cells::Cells;
use super::decimals::small_number;
use super::rows::Row;
use super::titles::{Column, bare, has_word, words};
use super::units::{SEMICIRCLE_DEGREES, Unit, is_one_of};
use crate::geography::check_angle;
use crate::source::quoted;

/// For longitude and then latitude: the names of the positive and the negative hemisphere.
const HEMISPHERES: [[&str; 2]; 2] = [["e east", "w west"], ["n north", "s south"]];
/// For longitude and then latitude: how the titles of its other columns start.
const STEMS: [&str; 2] = ["longitude long lon lng", "latitude lat"];
/// The marks after degrees, minutes and seconds. A degree sign in a legacy code page does not
/// decode.
const MARKS: [char; 13] =
    ['°', 'º', '˚', '\u{fffd}', '\'', '′', '’', '"', '″', '”', ':', ' ', '\u{a0}'];

/// The columns of one angle.
#[derive(Debug, Clone, Copy)]
struct Angle {
    column: Column,
    /// 0 for longitude, 1 for latitude.
    axis: usize,
    hemisphere: Option<usize>,
    /// The columns of minutes and of seconds, beside whole degrees.
    parts: [Option<usize>; 2],
}

/// The columns of longitude and latitude.
#[derive(Debug)]
pub(super) struct Angles([Angle; 2]);

impl Angles {
    /// Finds the columns that belong to longitude and latitude, and how their numbers are written.
    pub fn new(
        cells: &Cells<'_, '_>,
        mut columns: [Column; 2],
        findings: &mut Findings,
    ) -> Result<Self, InputError> {
        if columns.iter().all(|column| column.unit == Unit::Unstated) {
            let unit = infer_unit(cells, columns, findings)?;
            columns.iter_mut().for_each(|column| column.unit = unit);
        }
        let angles = [0, 1].map(|axis| Angle::new(cells, columns[axis], axis));
        for angle in &angles {
            findings.used.extend(angle.parts.into_iter().chain([angle.hemisphere]).flatten());
        }
        Ok(Self(angles))
    }

    /// Whether positions are whole numbers of 1e-7 degrees.
    pub fn are_e7(&self) -> bool {
        self.0[0].column.unit == Unit::Scale(1e-7)
    }

    /// A row's longitude and latitude in degrees. `None` if a cell is not an angle.
    pub fn parse(&self, row: &Row<'_>) -> Option<[f64; 2]> {
        Some([self.0[0].parse(row).ok()?, self.0[1].parse(row).ok()?])
    }

    /// A row's longitude and latitude in degrees.
    pub fn read(&self, cells: &Cells<'_, '_>, row: &Row<'_>) -> Result<[f64; 2], InputError> {
        Ok([self.0[0].read(cells, row)?, self.0[1].read(cells, row)?])
    }
}

/// Why a row has no valid angle.
enum Fault {
    Notation,
    /// The column whose cell should name a hemisphere.
    NoHemisphere(usize),
    Contradiction,
}

impl Angle {
    fn new(cells: &Cells<'_, '_>, column: Column, axis: usize) -> Self {
        let with_ending = |endings: &str| {
            (0..cells.table.header.width()).find(|index| {
                let title = words(cells.title(*index)).concat();
                let mut rests = STEMS[axis]
                    .split(' ')
                    .filter_map(|stem| title.trim_start_matches("gps").strip_prefix(stem));
                *index != column.index && rests.any(|rest| is_one_of(rest, endings))
            })
        };
        let endings = "ns ew dir direction hem hemi hemisphere ref indicator";
        let next = Some(column.index + 1).filter(|next| {
            !has_word(cells.title(*next), "heading course bearing compass wind status mode type")
                && bare(cells.title(*next)) != "direction"
        });
        let titled = cells.titled(["ew eorw eastwest", "ns nors northsouth"][axis]);
        let hemisphere = [with_ending(endings), titled, next, cells.titled("hemisphere")]
            .into_iter()
            .flatten()
            .find(|index| {
                cells.values(*index).next().is_some_and(|cell| sign_of(&cell, axis).is_some())
            });
        let parts = ["m min mins minutes", "s sec secs seconds"].map(with_ending);
        let is_whole = |cell: String| small_number(&cell).is_some_and(|at| at.fract() == 0.0);
        let has_parts = parts[0].is_some() && cells.values(column.index).all(is_whole);
        Self { column, axis, hemisphere, parts: if has_parts { parts } else { [None; 2] } }
    }

    fn parse(&self, row: &Row<'_>) -> Result<f64, Fault> {
        let (written, mut sign) = split_hemisphere(row.value(self.column.index), self.axis);
        let unsigned = written.trim_start_matches(['-', '\u{2212}']);
        let is_negative = unsigned.len() < written.len();
        let size = match (small_number(written), self.column.unit) {
            (Some(number), Unit::Packed) => unpack(number.abs()),
            (Some(_), _) if self.parts[0].is_some() => {
                let parts = self.parts.iter().flatten().map(|index| row.value(*index));
                sexagesimal([unsigned].into_iter().chain(parts))
            }
            (Some(number), unit) => Some(unit.convert(number).abs()),
            (None, _) => sexagesimal(unsigned.split(MARKS).filter(|part| !part.is_empty())),
        };
        let size = size.ok_or(Fault::Notation)?;
        if let Some(index) = self.hemisphere {
            let beside = sign_of(row.value(index), self.axis);
            if beside.is_none() && sign.is_none() && !is_negative && size != 0.0 {
                return Err(Fault::NoHemisphere(index));
            }
            if beside.zip(sign).is_some_and(|(beside, own)| beside != own) {
                return Err(Fault::Contradiction);
            }
            sign = sign.or(beside);
        }
        // Some loggers write both a minus and `S`, which agree.
        match sign {
            Some(sign) if sign > 0.0 && is_negative && size != 0.0 => Err(Fault::Contradiction),
            Some(sign) => Ok(sign * size),
            None if is_negative || self.column.unit == Unit::Scale(-1.0) => Ok(-size),
            None => Ok(size),
        }
    }

    fn read(&self, cells: &Cells<'_, '_>, row: &Row<'_>) -> Result<f64, InputError> {
        let field = row.field(self.column.index);
        let name = ["longitude", "latitude"][self.axis];
        let letters = ["`E` or `W`", "`N` or `S`"][self.axis];
        let (place, message, remedy) = match self.parse(row) {
            Ok(degrees) => return check_angle(cells.source, self.axis, degrees, field),
            Err(Fault::Notation) if field.value.is_empty() => (
                field.place,
                format!("the {name} is missing"),
                "give both angles or neither".into(),
            ),
            Err(Fault::Notation) => (
                field.place,
                format!("{} is not a {name}", quoted(field.value)),
                format!("write degrees like `-33.9` or `33°54'00\"`, with a sign or {letters}"),
            ),
            Err(Fault::NoHemisphere(index)) => (
                row.field(index).place,
                format!("this cell does not give the hemisphere of the {name}"),
                format!("write {letters}"),
            ),
            Err(Fault::Contradiction) => (
                field.place,
                format!("the {name} {} is given in both hemispheres", quoted(field.value)),
                format!("give either a sign or {letters}"),
            ),
        };
        Err(cells.source.error_at(place, message, remedy))
    }
}

/// 1 or -1, if `cell` names a hemisphere of the axis. It may name both axes', as `SW` does.
pub(super) fn sign_of(cell: &str, axis: usize) -> Option<f64> {
    let cell = cell.trim().to_ascii_lowercase();
    let name = if is_one_of(&cell, "ne nw se sw") { &cell[1 - axis..2 - axis] } else { &cell };
    let side = HEMISPHERES[axis].iter().position(|names| is_one_of(name, names))?;
    Some([1.0, -1.0][side])
}

/// Splits a cell such as `47.1N` or `S 33.9` into the angle and its hemisphere's sign.
fn split_hemisphere(cell: &str, axis: usize) -> (&str, Option<f64>) {
    let is_letter = |letter: char| letter.is_ascii_alphabetic();
    let angle = cell.trim_matches(is_letter);
    match cell.split_once(angle).filter(|_| angle.len() < cell.len()) {
        Some((letters, "") | ("", letters)) if sign_of(letters, axis).is_some() => {
            (angle.trim(), sign_of(letters, axis))
        }
        Some(("", unit)) if is_one_of(unit, "deg degrees") => (angle.trim(), None),
        _ => (cell, None),
    }
}

/// Adds up degrees, minutes and seconds, of which only the last given may have a fraction.
fn sexagesimal<'a>(mut parts: impl Iterator<Item = &'a str>) -> Option<f64> {
    let number = |part: &str| small_number(part).filter(|number| number.is_sign_positive());
    let mut degrees = number(parts.next()?)?;
    let mut previous = degrees;
    for (per_degree, part) in [60.0, 3600.0].into_iter().zip(&mut parts) {
        let part = number(part).filter(|part| *part <= 60.0 && previous.fract() == 0.0)?;
        degrees += part / per_degree;
        previous = part;
    }
    parts.next().is_none().then_some(degrees)
}

/// Converts `ddmm.mmmm` to degrees.
fn unpack(packed: f64) -> Option<f64> {
    let minutes = packed % 100.0;
    (minutes < 60.0).then_some((packed / 100.0).floor() + minutes / 60.0)
}

/// The unit of angles whose titles state none. It is degrees, unless every position is far out of
/// their range.
fn infer_unit(
    cells: &Cells<'_, '_>,
    columns: [Column; 2],
    findings: &mut Findings,
) -> Result<Unit, InputError> {
    let sizes = || {
        let size = move |row: &Row<'_>, axis: usize| {
            small_number(split_hemisphere(row.value(columns[axis].index), axis).0).map(f64::abs)
        };
        let sizes = cells.rows().filter_map(move |row| Some([size(&row, 0)?, size(&row, 1)?]));
        sizes.filter(|sizes| *sizes != [0.0; 2])
    };
    if sizes().next().is_none() || sizes().any(|[east, north]| east.max(north) <= 360.0) {
        return Ok(Unit::Unstated);
    }
    let names = format!("{} and {}", cells.name(columns[1].index), cells.name(columns[0].index));
    let is_packed = |size: f64, limit: f64| unpack(size).is_some_and(|degrees| degrees <= limit);
    if sizes().all(|[east, north]| is_packed(east, 180.0) && is_packed(north, 90.0)) {
        findings.warnings.push(format!(
            "{names} are too large for degrees, and are read as NMEA's degrees and minutes, \
             ddmm.mmmm; if they are metres, name them `y` and `x`"
        ));
        return Ok(Unit::Packed);
    }
    let is_integer = |cell: String| cell.parse::<i32>().is_ok();
    if !columns.iter().all(|column| cells.values(column.index).all(is_integer)) {
        return Ok(Unit::Unstated);
    }
    let is_fit = bare(cells.title(columns[0].index)) == "positionlong";
    if is_fit {
        findings.warnings.push(format!("{names} are read as semicircles, as in FIT files"));
        return Ok(Unit::Scale(SEMICIRCLE_DEGREES));
    }
    if cells.is_autopilot_log() {
        return Ok(Unit::Scale(1e-7));
    }
    if sizes().any(|[east, north]| east > 180e6 || north > 90e6) {
        findings.warnings.push(format!(
            "{names} are too large for degrees, and are read as degrees times 1e7; name any \
             other unit in the title, as in `lat (semicircles)`"
        ));
        return Ok(Unit::Scale(1e-7));
    }
    Err(cells.source.error_at(
        cells.table.header.field(columns[1].index).place,
        format!("{names} are out of range for degrees, and their scale is not known"),
        "name it in both titles, as in `lat_e7` or `lat_e6`; name metres `x` and `y`",
    ))
}
