//! Choosing the column that tells nodes apart.

use std::collections::{HashMap, HashSet};

use meshbed_input::InputError;

use super::Findings;
use super::cells::Cells;
use super::decimals::small_number;
use super::titles::{Column, Role, bare, has_word, words};
use super::units::is_one_of;
use crate::limits::MAX_NODES;

/// The last words of titles that suggest an id.
const ID_WORDS: &str = "id ids identifier uuid guid name label serial mac address session run \
    unit station sensor beacon asset entity object plate mmsi";
/// Words that end in `id` without being one.
const NOT_IDS: &str = "valid invalid grid geoid ellipsoid centroid humid android ssid bssid";
/// Things that have ids, and that a single node passes or produces many of.
const NOT_NODES: &str = "row record event point fix sample frame message msg packet cell tower \
    dgps dgpsid cellid sat satellite lane edge road street segment zone stop waypoint place type \
    mode profile file activity seq sequence line week entry";

/// Why a column with the title of an id does not name nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Flaw {
    Empty,
    /// Some of its cells are empty.
    Gaps,
    /// Each row has a value of its own.
    NumbersRows,
    /// `track` is also the word for the direction of travel.
    Heading,
    /// A measurement, or the kind of point that Columbus loggers write under `TAG`.
    OtherData,
}

/// Chooses the node column by the titles and by what the cells hold. `is_timed` says whether the
/// rows have different times.
pub(super) fn choose(
    cells: &Cells<'_, '_>,
    is_timed: bool,
    findings: &mut Findings,
) -> Result<Option<usize>, InputError> {
    if let Some(column) = cells.pick(Role::Node)? {
        return Ok(Some(column.index));
    }
    let (mut usable, mut flawed) = (Vec::new(), Vec::new());
    for role in [Role::GenericId, Role::CarrierId, Role::JourneyId] {
        for column in cells.candidates(role)? {
            match flaw(cells, column, is_timed) {
                None => usable.push(column),
                Some(flaw) => flawed.push((column, flaw)),
            }
        }
    }
    if let Some((best, others)) = usable.split_first() {
        // `id` may count each carrier's fixes, and two ships may have one `name`.
        let finer = others.iter().find(|other| {
            (best.role, other.role) == (Role::GenericId, Role::CarrierId)
                && splits(cells, other.index, best.index)
        });
        return Ok(Some(finer.unwrap_or(best).index));
    }
    for (column, flaw) in flawed {
        let name = cells.name(column.index);
        let meaning = match (flaw, column.role) {
            (Flaw::Gaps, _) if bare(cells.title(column.index)) == "name" => {
                "is empty in some rows, so it is taken to label points"
            }
            (Flaw::Heading, _) => "is taken to be a heading",
            // These are reported when the rows are read.
            (Flaw::Gaps | Flaw::NumbersRows, Role::GenericId) | (Flaw::Gaps, Role::CarrierId) => {
                return Ok(Some(column.index));
            }
            (Flaw::Gaps | Flaw::NumbersRows, _) => continue,
            (Flaw::Empty | Flaw::OtherData, _) => {
                findings.harmless.push(column.index);
                continue;
            }
        };
        findings.harmless.push(column.index);
        findings.warnings.push(format!(
            "{name} {meaning}, and does not tell nodes apart; if it names nodes, fill it in every \
             row and call it `node`"
        ));
    }
    Ok(None)
}

fn flaw(cells: &Cells<'_, '_>, column: Column, is_timed: bool) -> Option<Flaw> {
    let mut distinct = HashSet::new();
    let (mut filled, mut empty) = (0, 0);
    for row in cells.rows() {
        match row.value(column.index) {
            "" => empty += 1,
            _ if distinct.len() > MAX_NODES => break,
            value => {
                filled += 1;
                if !distinct.contains(value) {
                    distinct.insert(value.to_owned());
                }
            }
        }
    }
    let numbers: Option<Vec<f64>> = distinct.iter().map(|value| small_number(value)).collect();
    let numbers = numbers.unwrap_or_default();
    let has_fractions = numbers.iter().any(|number| number.fract() != 0.0);
    let highest = numbers.iter().copied().fold(0.0, f64::max);
    // Tracks are numbered from 0 or 1, while a heading takes few of its 360 values.
    let is_heading = highest <= 360.0
        && (has_fractions
            || highest > 10.0 * distinct.len() as f64 && cells.titled("speed gs sog").is_some());
    let is_point_kind =
        distinct.contains("T") && distinct.iter().all(|kind| is_one_of(kind, "T C D G V"));
    match bare(cells.title(column.index)).as_str() {
        _ if filled == 0 => Some(Flaw::Empty),
        "track" if is_heading => Some(Flaw::Heading),
        "tag" if is_point_kind => Some(Flaw::OtherData),
        _ if has_fractions && column.role != Role::GenericId => Some(Flaw::OtherData),
        _ if distinct.iter().all(|value| is_one_of(&value.to_lowercase(), "true false yes no")) => {
            Some(Flaw::OtherData)
        }
        _ if empty > 0 => Some(Flaw::Gaps),
        "uid" if is_timed && numbers_rows(cells, column.index) => Some(Flaw::NumbersRows),
        // A snapshot of carriers has one row for each, at slightly different times.
        _ if column.role == Role::CarrierId => None,
        _ if is_timed && filled > 1 && distinct.len() == filled => Some(Flaw::NumbersRows),
        _ => None,
    }
}

/// Whether each row has a value of its own, in a table with too many rows for that to be chance.
pub(super) fn numbers_rows(cells: &Cells<'_, '_>, index: usize) -> bool {
    const MIN_ROWS: usize = 4;
    let mut seen = HashSet::new();
    cells.values(index).take(MAX_NODES).all(|value| seen.insert(value)) && seen.len() >= MIN_ROWS
}

/// Whether some node has several rows. Without a node column, one that looks like an id stands in.
pub(super) fn has_second_row(cells: &Cells<'_, '_>, node: Option<usize>) -> bool {
    let node =
        node.or_else(|| (0..cells.table.header.width()).find(|at| looks_like_id(cells, *at)));
    let mut seen = HashSet::new();
    let ids = cells.rows().map(|row| node.map(|index| row.value(index).to_owned()));
    ids.take(MAX_NODES).any(|id| !seen.insert(id))
}

/// Whether rows that agree in the column `coarse` differ in the column `fine`.
fn splits(cells: &Cells<'_, '_>, fine: usize, coarse: usize) -> bool {
    let mut first_values = HashMap::new();
    cells.rows().any(|row| {
        let first = first_values.entry(row.value(coarse).to_owned());
        *first.or_insert_with(|| row.value(fine).to_owned()) != row.value(fine)
    })
}

/// Whether a column's title suggests that it tells nodes apart, as `sheep_id` does.
pub(super) fn looks_like_id(cells: &Cells<'_, '_>, index: usize) -> bool {
    let title = cells.title(index);
    let is_id_word = |word: &String| {
        is_one_of(word, ID_WORDS) || word.ends_with("id") && !is_one_of(word, NOT_IDS)
    };
    let words = words(title);
    let is_numbered = matches!(&words[..], [_, .., last] if is_one_of(last, "no nr number"));
    cells.known.iter().any(|column| column.index == index && column.role.is_id())
        || (is_numbered
            || words.last().is_some_and(is_id_word)
            || words.first().is_some_and(|word| word == "id"))
            && !has_word(title, NOT_NODES)
}

/// Removes the `.0` from an id, because data frames write node 7 as `7.0`.
pub(super) fn without_zero_fraction(id: &str) -> &str {
    let whole = id.strip_suffix(".0").or_else(|| id.strip_suffix(",0"));
    whole.filter(|whole| whole.parse::<i128>().is_ok()).unwrap_or(id)
}
