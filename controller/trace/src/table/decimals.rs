//! Numbers with a decimal point or a decimal comma, and perhaps with grouped thousands.

use meshbed_input::InputError;

use crate::source::{Field, Source, parse_number, quoted};

const MARKS: [char; 2] = ['.', ','];

/// Marks that can only group thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// A table's number format, as inferred from its cells.
///
/// Only a cell like `1,234` needs this. Every other cell has at most one valid interpretation.
#[derive(Debug)]
pub(super) struct Decimals {
    /// Whether each of [`MARKS`] was seen before a fraction.
    decimal: [bool; 2],
    /// Whether each of [`MARKS`] was seen between thousands.
    grouping: [bool; 2],
    /// The index of the decimal mark that is usual with the table's separator: a comma with
    /// semicolons.
    customary: usize,
}

impl Decimals {
    /// Starts with no evidence, for a table with this separator.
    pub fn new(separator: u8) -> Self {
        let customary = usize::from(separator == b';');
        Self { decimal: [false; 2], grouping: [false; 2], customary }
    }

    /// Records what one cell shows about the number format.
    pub fn observe(&mut self, written: &str) {
        let mark = match interpretations(written) {
            [Some(_), None] => 0,
            [None, Some(_)] => 1,
            _ => return,
        };
        self.decimal[mark] |= written.contains(MARKS[mark]);
        self.grouping[1 - mark] |= written.contains(MARKS[1 - mark]);
    }

    /// Parses a cell.
    pub fn number(
        &self,
        source: Source<'_>,
        field: Field<'_>,
        what: &str,
    ) -> Result<f64, InputError> {
        let both = match interpretations(field.value) {
            [Some(point), Some(comma)] if point != comma => [point, comma],
            [point, comma] => {
                return point.or(comma).map_or_else(|| source.number(field, what), Ok);
            }
        };
        let mark = usize::from(field.value.contains(','));
        let (as_fraction, as_thousands) = (both[mark], both[1 - mark]);
        let looks_decimal = self.decimal[mark] || !self.decimal[1 - mark] && self.customary == mark;
        match (looks_decimal, self.grouping[mark]) {
            (true, false) => Ok(as_fraction),
            (_, true) if !self.decimal[mark] => Ok(as_thousands),
            _ => Err(source.error_at(
                field.place,
                format!("{} could be {as_fraction} or {as_thousands}", quoted(field.value)),
                format!(
                    "write `{as_thousands}` for the whole number, or `{}0` for the decimal",
                    field.value
                ),
            )),
        }
    }
}

/// Parses a number that can be read in only one way.
pub(super) fn unambiguous(written: &str) -> Option<f64> {
    // Most cells are plain numbers, in which only a point before three digits could group.
    let could_group = written.len() > 4 && written.as_bytes()[written.len() - 4] == b'.';
    if let Some(number) = parse_number(written).filter(|_| !could_group) {
        return Some(number);
    }
    match interpretations(written) {
        [Some(point), Some(comma)] if point != comma => None,
        [point, comma] => point.or(comma),
    }
}

/// Parses a number that is not expected to have thousands, such as an angle. An ambiguous mark is
/// the decimal mark.
pub(super) fn small_number(written: &str) -> Option<f64> {
    parse_number(written).or_else(|| {
        let [point, comma] = interpretations(written);
        comma.or(point)
    })
}

/// The number if the point is the decimal mark, and the number if the comma is.
fn interpretations(written: &str) -> [Option<f64>; 2] {
    [parse_with_marks(written, '.', ','), parse_with_marks(written, ',', '.')]
}

fn parse_with_marks(written: &str, decimal: char, grouping: char) -> Option<f64> {
    let groups_thousands = |mark: char| mark == grouping || GROUP_MARKS.contains(&mark);
    if !written.contains(groups_thousands) {
        return parse_number(written).or_else(|| parse_number(&written.replace(decimal, ".")));
    }
    let (whole, fraction) = written.split_once(decimal).unwrap_or((written, ""));
    let mut groups = whole.trim_start_matches(['-', '+', '\u{2212}']).split(groups_thousands);
    let leads =
        groups.next().is_some_and(|lead| (1..=3).contains(&lead.len()) && !lead.starts_with('0'));
    let is_group =
        |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    if !leads || !groups.all(is_group) || fraction.contains(groups_thousands) {
        return None;
    }
    parse_number(&written.replace(groups_thousands, "").replace(decimal, "."))
}
