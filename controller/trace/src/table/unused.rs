//! Reporting the columns that are not used, with what follows where one could change the result.

use super::Findings;
use super::angles::sign_of;
use super::cells::{Cells, MAX_CANDIDATES};
use super::coordinates::Coordinates;
use super::ids::{looks_like_id, numbers_rows};
use super::titles::{Role, bare, has_word};
use super::units::is_one_of;

/// Words that make a title about something other than the node's own position or time.
const DERIVED: &str = "accuracy acc error err sd std sigma var variance dop speed velocity vel \
    rate accel acceleration max min home ref origin target geoid ground terrain sonar gain loss \
    delta diff valid reset counter sat sun";

/// What an unused column may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Id,
    Hemisphere,
    Position,
    Height,
    Time,
    Reference,
    Presence,
}

/// Each kind, and the warning that lists its columns.
const CONSEQUENCES: [(Kind, &str); 7] = [
    (
        Kind::Reference,
        "positions may be wrong, as these columns give units or map zones that are not applied \
         (convert all rows to one, and put the unit in the titles)",
    ),
    (
        Kind::Id,
        "all rows are read as one node, although these columns look like ids (if one tells nodes \
         apart, name it `node`)",
    ),
    (
        Kind::Hemisphere,
        "positions may be mirrored, as these columns look like hemispheres but are not used (name \
         them `N/S` and `E/W`)",
    ),
    (
        Kind::Position,
        "no node follows the other positions in these columns (give each node rows of its own)",
    ),
    (
        Kind::Height,
        "all nodes are at height 0, so distances ignore these columns (name one `z` to use it)",
    ),
    (
        Kind::Time,
        "rows may be at the wrong times, as these columns change but are not used (give one column \
         like `2024-05-31T14:00:05+02:00`)",
    ),
    (
        Kind::Presence,
        "every row counts and nodes are always on, whatever these columns say (remove invalid \
         rows, and switch nodes off with events)",
    ),
];

/// The columns that are not used.
pub(super) fn columns(cells: &Cells<'_, '_>, findings: &Findings) -> Vec<usize> {
    (0..cells.table.header.width()).filter(|index| !findings.used.contains(index)).collect()
}

/// Warns about the unused columns that could change the result, and lists the others.
pub(super) fn report(
    cells: &Cells<'_, '_>,
    coordinates: &Coordinates,
    has_node_column: bool,
    findings: &mut Findings,
) {
    let mut others = columns(cells, findings);
    others.retain(|index| !cells.title(*index).is_empty());
    if let Some(height) = coordinates.height {
        let is_height = |index: &mut usize| {
            let is_known = cells.known.iter().any(|at| (at.index, at.role) == (*index, Role::Z));
            is_known && !has_word(cells.title(*index), "z")
        };
        let other_heights: Vec<usize> = others.extract_if(.., is_height).collect();
        let cases = format!("heights come from {}, and not from", cells.name(height.index));
        findings.warnings.list(&cases, &titles(cells, &other_heights));
    }
    for (kind, consequence) in CONSEQUENCES {
        let suspects = others.iter().copied().filter(|index| {
            !findings.harmless.contains(index)
                && kind.suits(cells, *index, coordinates, has_node_column)
        });
        let suspects = suspects.take(MAX_CANDIDATES).filter(|index| kind.matters(cells, *index));
        let found: Vec<usize> = suspects.collect();
        findings.warnings.list(consequence, &titles(cells, &found));
        others.retain(|index| !found.contains(index));
    }
    findings.warnings.list("columns that are not used", &titles(cells, &others));
}

pub(super) fn titles<'t>(cells: &Cells<'_, 't>, columns: &[usize]) -> Vec<&'t str> {
    columns.iter().map(|index| cells.title(*index)).collect()
}

/// Whether a column's title is that of a hemisphere. `ns` alone may be the number of satellites.
fn names_hemisphere(cells: &Cells<'_, '_>, index: usize) -> bool {
    let title = cells.title(index);
    has_word(title, "hemisphere") && !has_word(title, DERIVED)
        || is_one_of(&bare(title), "ns ew") && cells.titled("ew").is_some()
}

impl Kind {
    /// Whether a column's title suggests this kind.
    fn suits(
        self,
        cells: &Cells<'_, '_>,
        index: usize,
        coordinates: &Coordinates,
        has_node_column: bool,
    ) -> bool {
        let title = cells.title(index);
        let mentions = |words: &str| has_word(title, words) && !has_word(title, DERIVED);
        let is = |titles: &str| is_one_of(&bare(title), titles);
        match self {
            Self::Id => !has_node_column && looks_like_id(cells, index),
            Self::Hemisphere => {
                let first = cells.rows().next().map(|row| row.value(index).to_owned());
                let is_negative =
                    |axis| first.as_ref().and_then(|at| sign_of(at, axis)) == Some(-1.0);
                coordinates.in_degrees()
                    && !has_word(title, "heading course bearing compass wind direction")
                    && (names_hemisphere(cells, index) || is_negative(0) || is_negative(1))
            }
            Self::Position => {
                let stem = bare(title);
                mentions("lat lon lng latitude longitude")
                    || is_one_of(stem.trim_end_matches(char::is_numeric), "lat lon lng")
                    || stem.len() > 1 && is_one_of(stem.trim_end_matches(char::is_numeric), "x y")
            }
            Self::Height => {
                coordinates.height.is_none()
                    && mentions("alt altitude height elevation depth floor down")
            }
            Self::Time => is("date day doy dayofyear week hour minute tz timezone utcoffset"),
            Self::Reference => {
                is("unit units altunit altitudeunit heightunit timeunit utmzone epsg crs srid")
                    || is("zone") && has_word(cells.title(coordinates.ground[0].index), "easting")
            }
            Self::Presence => is("active alive online present enabled valid visible"),
        }
    }

    /// Whether the cells of a column of this kind could change the result.
    fn matters(self, cells: &Cells<'_, '_>, index: usize) -> bool {
        let is_unit = has_word(cells.title(index), "unit units");
        match self {
            Self::Hemisphere => cells.values(index).all(|cell| {
                (0..2).any(|axis| sign_of(&cell, axis).is_some()) || names_hemisphere(cells, index)
            }),
            Self::Reference if is_unit => cells
                .values(index)
                .any(|cell| is_one_of(&cell.to_lowercase(), "ft feet km cm mm ms us rad")),
            Self::Id => cells.varies(index) && !numbers_rows(cells, index),
            _ => cells.varies(index),
        }
    }
}
