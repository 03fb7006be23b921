//! Results as text for the terminal.

pub mod campaign;
pub mod comparison;
pub mod fleet;
pub mod plan;
pub mod protocols;
pub mod summary;
pub mod trace;

use meshbed_input::printable;

/// Shown in place of a value that is not known.
const UNKNOWN: &str = "-";

/// Rows in aligned columns, two spaces apart.
fn table(rows: &[Vec<String>]) -> String {
    let escaped = |row: &Vec<String>| row.iter().map(|cell| printable(cell).into_owned()).collect();
    let rows: Vec<Vec<String>> = rows.iter().map(escaped).collect();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// Labelled lines, indented under a heading.
fn facts(lines: impl IntoIterator<Item = (&'static str, String)>) -> String {
    table(
        &lines
            .into_iter()
            .map(|(label, text)| vec![String::new(), label.to_owned(), text])
            .collect::<Vec<_>>(),
    )
}

fn decimal(value: Option<f64>, places: usize) -> String {
    value.map_or(UNKNOWN.to_owned(), |value| format!("{value:.places$}"))
}

/// Rounds to four significant digits, but never within the integer part.
fn significant(value: Option<f64>) -> String {
    let fractional = value.filter(|value| value.fract() != 0.0);
    decimal(
        value,
        fractional.map_or(0.0, |value| 3.0 - value.abs().log10().floor()).min(6.0) as usize,
    )
}

/// A whole number with thousands separators.
fn count(value: impl Into<Option<u64>>) -> String {
    value.into().map_or(UNKNOWN.to_owned(), |value| indicatif::HumanCount(value).to_string())
}
