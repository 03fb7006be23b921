//! Checking the shape of rows, and leaving out those that have no valid position.

use std::collections::HashSet;

use meshbed_input::InputError;

use super::cells::{Cells, MAX_CANDIDATES, is_missing};
use super::coordinates::{Coordinates, distance_on_earth_m};
use super::ids::without_zero_fraction;
use super::rows::Row;
use super::titles::bare;
use super::units::is_one_of;
use super::{Findings, decimals};
use crate::limits::MAX_NODES;
use crate::node_map::normalized;
use crate::samples::Samples;
use crate::source::quoted;
use crate::warnings::Warnings;

/// Latitude 0, longitude 0 is a placeholder if every other fix is further from it than this. The
/// nearest land is 570 km away.
const NULL_ISLAND_RADIUS_M: f64 = 500e3;
/// The longitude and latitude with which AIS says that a position is not available.
const AIS_NOT_AVAILABLE: [f64; 2] = [181.0, 91.0];

/// The titles of columns about the fix contain one of these words.
const FIX_WORDS: &str = "valid fix visible outlier quality status mode";
/// Words that mean "no fix" in any column about the fix, without spaces.
const NO_FIX: &str = "nofix invalid void notvalid nogps";
/// The highest of NMEA's codes for the quality of a fix. A column that goes higher is a counter.
const MAX_FIX_CODE: u8 = 9;

/// Rejects rows whose cells do not line up with the header, and warns about irregular ones. Each
/// row must reach the column `last_needed`.
pub(super) fn check_shapes(
    cells: &Cells<'_, '_>,
    last_needed: usize,
    warnings: &mut Warnings,
) -> Result<(), InputError> {
    let (mut comments, mut short, mut multiline) = (0, 0, 0);
    let width = cells.table.header.width();
    for row in cells.rows_and_comments() {
        if row.is_comment() {
            comments += usize::from(looks_like_data(cells, &row)?);
            continue;
        }
        cells.table.check_shape(cells.source, &row, last_needed)?;
        multiline += usize::from(row.place.contains('\n'));
        short += usize::from(row.cell_count() < width);
    }
    warnings.count("rows that start with `#`, which are left out", comments);
    warnings.count("rows with fewer cells than the header", short);
    warnings.count("rows in which a quoted cell runs over several lines", multiline);
    warnings.count("rows above the header, which are left out", rows_above_header(cells));
    Ok(())
}

/// Whether a row that starts with `#` has as many cells as a data row. Such a row is a comment only
/// if it starts with `# `, because `#VALUE!` is a spreadsheet error and `#1` may be an id.
fn looks_like_data(cells: &Cells<'_, '_>, row: &Row<'_>) -> Result<bool, InputError> {
    let last_known = cells.known.iter().map(|column| column.index).max().unwrap_or(0);
    let is_wide = row.cell_count() >= cells.table.cells_needed(last_known) && row.width() > 1;
    if is_wide && !row.place.trim_start().trim_start_matches('#').starts_with([' ', '\t']) {
        return Err(cells.source.error_at(
            row.field(0).place,
            format!("{} could start a comment or a row of data", quoted(row.value(0))),
            "correct the cell, put quotes around an id, or put a space after a comment's `#`",
        ));
    }
    Ok(is_wide)
}

/// Counts the lines above the header that look like data, as sorting a whole file leaves them.
pub(super) fn rows_above_header(cells: &Cells<'_, '_>) -> usize {
    let header = &cells.table.header;
    let above = cells.source.slice(0, cells.source.offset_of(header.place).unwrap_or(0));
    let is_data = |row: &Row<'_>| {
        let numbers = cells.known.iter().filter(|column| {
            column.role.quantity().is_some()
                && decimals::small_number(row.value(column.index)).is_some()
        });
        !row.is_comment() && row.cell_count() == header.cell_count() && numbers.count() >= 2
    };
    cells.table.rows_in(above).filter(is_data).count()
}

/// Leaves out the rows without a position, and those of a receiver that has no fix.
pub(super) fn leave_out_invalid(
    cells: &mut Cells<'_, '_>,
    coordinates: &Coordinates,
    findings: &mut Findings,
) -> Result<(), InputError> {
    let flags = if coordinates.in_degrees() { FixFlag::find(cells) } else { Vec::new() };
    let (mut unplaced, mut at_zero) = (Vec::new(), Vec::new());
    let mut flagged = vec![Vec::new(); flags.len()];
    let (mut has_fix, mut is_near_zero) = (false, false);
    for row in cells.rows() {
        let degrees = coordinates.angles.as_ref().and_then(|angles| angles.parse(&row));
        if coordinates.ground.iter().all(|column| is_missing(row.value(column.index)))
            || degrees == Some(AIS_NOT_AVAILABLE)
        {
            unplaced.push(row.place);
        } else if let Some(flag) = flags.iter().position(|flag| flag.rejects(&row)) {
            flagged[flag].push(row.place);
        } else if degrees == Some([0.0; 2]) {
            at_zero.push(row.place);
        } else {
            let is_near = |degrees| distance_on_earth_m([0.0; 2], degrees) <= NULL_ISLAND_RADIUS_M;
            is_near_zero = is_near_zero || degrees.is_some_and(is_near);
            has_fix = true;
        }
    }
    let first_flagged = flagged.iter().zip(&flags).find_map(|(rows, at)| Some((rows.first()?, at)));
    if let Some((place, flag)) = first_flagged.filter(|_| !has_fix) {
        return Err(cells.source.error_at(
            place,
            format!("no row has a valid fix, according to {}", cells.name(flag.index)),
            "record again with a view of the sky, or rename that column if it means something else",
        ));
    }

    let warnings = &mut findings.warnings;
    warnings.count("rows without a position, which are left out", unplaced.len());
    for (flag, rows) in flags.iter().zip(&flagged) {
        let name = cells.name(flag.index);
        let cases = format!("rows that {name} marks as having no valid fix, which are left out");
        warnings.count(&cases, rows.len());
        findings.used.push(flag.index);
    }
    if !has_fix && !at_zero.is_empty() {
        warnings.push(
            "every position is latitude 0, longitude 0, which a receiver writes when it has no \
             fix, so all nodes stand at one point",
        );
    } else if !is_near_zero {
        let cases = "rows at latitude 0 and longitude 0, which mean no fix and are left out";
        warnings.count(cases, at_zero.len());
        unplaced.append(&mut at_zero);
    }
    cells.leave_out(unplaced.into_iter().chain(flagged.into_iter().flatten()));
    Ok(())
}

/// Warns about the nodes of the column `node` that have no row left.
pub(super) fn report_lost_nodes(
    cells: &Cells<'_, '_>,
    node: usize,
    samples: &Samples<'_>,
    warnings: &mut Warnings,
) {
    let mut seen: HashSet<String> = HashSet::new();
    let mut lost = Vec::new();
    for row in cells.left_out_rows().filter(|row| !row.value(node).is_empty()) {
        if seen.is_empty() {
            seen.extend(samples.0.iter().map(|(id, _)| normalized(id).into_owned()));
        }
        let id = without_zero_fraction(row.value(node));
        if lost.len() < MAX_NODES && seen.insert(normalized(id).into_owned()) {
            lost.push(id.to_owned());
        }
    }
    warnings.list("nodes that never have a valid position, which are left out", &lost);
}

/// A column that says whether a row's fix is valid.
struct FixFlag {
    index: usize,
    /// The values that mean "not valid", besides [`NO_FIX`].
    invalid: &'static str,
}

impl FixFlag {
    fn find(cells: &Cells<'_, '_>) -> Vec<Self> {
        let flag = |index: usize| Some(Self { index, invalid: invalid_values(cells, index)? });
        let is_about_fix = |index: &usize| {
            let title = bare(cells.title(*index));
            FIX_WORDS.split(' ').any(|word| title.contains(word))
        };
        let columns = (0..cells.table.header.width()).filter(is_about_fix);
        columns.take(4 * MAX_CANDIDATES).filter_map(flag).collect()
    }

    fn rejects(&self, row: &Row<'_>) -> bool {
        let value = row.value(self.index);
        let value = bare(value.strip_suffix(".0").unwrap_or(value));
        !value.is_empty() && (is_one_of(&value, NO_FIX) || is_one_of(&value, self.invalid))
    }
}

/// The values with which a column marks a fix as invalid. `None` if it is about something else.
fn invalid_values(cells: &Cells<'_, '_>, index: usize) -> Option<&'static str> {
    let values = || cells.values(index);
    let title = bare(cells.title(index));
    match title.trim_start_matches("gps").trim_start_matches("gnss") {
        "valid" | "isvalid" | "validity" | "fixvalid" | "hasfix" | "visible" => {
            Some("0 false no n v")
        }
        "outlier" | "manuallymarkedoutlier" | "algorithmmarkedoutlier" => Some("1 true yes"),
        "fix" | "fixquality" | "fixstatus" | "quality" => {
            let is_counter =
                |cell: String| cell.parse().is_ok_and(|at: f64| at > MAX_FIX_CODE.into());
            (!values().any(is_counter)).then_some("0 false no none v")
        }
        // Where 3 is a fix in three dimensions, 1 is no fix. Elsewhere it is a plain fix.
        "fixtype" | "fixmode" if values().any(|cell| cell == "3") => Some("0 1 none"),
        "fixtype" | "fixmode" => Some("0 none"),
        // ArduPilot's GPS messages have the week `GWk`. A ship's or a taxi's status 0 is no fault.
        "status" if cells.titled("gwk").is_some() => Some("0 1"),
        "status" if values().all(|cell| is_one_of(&cell, "A V")) => Some("v"),
        "status" | "mode" if values().any(|cell| is_one_of(&bare(&cell), NO_FIX)) => Some(""),
        _ => None,
    }
}
