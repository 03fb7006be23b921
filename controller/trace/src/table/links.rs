//! A table of links over time, as a run on real radios observed them.

use meshbed_input::{InputError, view_text};

use super::decimals::Decimals;
use super::rows::{Row, Rows};
use super::{Table, without_zero_fraction};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;

const TITLES: [&str; 4] = ["time_s", "sender", "receiver", "delivery"];
/// How many lines are searched for the header.
const SEARCHED_LINES: usize = 100;

/// From `time_s` on, `receiver` receives the fraction `delivery` of the broadcasts of `sender`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RecordedLink {
    /// Seconds from the start.
    pub time_s: f64,
    /// The sending node.
    pub sender: u32,
    /// The receiving node.
    pub receiver: u32,
    /// The delivery ratio, from 0 to 1. 0 closes the link.
    pub delivery: f64,
}

/// The contents of a table of links.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LinkTable {
    /// The rows, sorted by time.
    pub links: Vec<RecordedLink>,
    /// What the reader ignored or found suspect, to be shown to the user.
    pub warnings: Vec<String>,
}

/// Like [`read_link_table`], without the warnings.
pub fn read_links(
    file: &str,
    bytes: &[u8],
    find: impl Fn(&str) -> Result<u32, String>,
) -> Result<Vec<RecordedLink>, InputError> {
    read_link_table(file, bytes, find).map(|table| table.links)
}

/// Reads CSV with the columns `time_s`, `sender`, `receiver` and `delivery`, in any order. `find`
/// maps a node's name to its number, or returns the remedy for an unknown name.
pub fn read_link_table(
    file: &str,
    bytes: &[u8],
    find: impl Fn(&str) -> Result<u32, String>,
) -> Result<LinkTable, InputError> {
    let text = view_text(file, bytes)?;
    let source = Source { file, text: &text };
    let (Table { header, separator, body }, columns) = find_header(source).ok_or_else(|| {
        source.error(
            "this is not a table of links",
            format!("start it with the line {}", TITLES.join(",")),
        )
    })?;
    let [time, sender, receiver, delivery] = columns;
    Rows::new(body, separator).check_size(source)?;
    let rows = || Rows::new(body, separator).filter(|row| !row.place.starts_with("# "));
    let mut decimals = Decimals::new(separator);
    for row in rows() {
        [time, delivery].iter().for_each(|column| decimals.observe(row.value(*column)));
    }

    let read = |row: Row<'_>| {
        if row.width() > header.width() {
            let remedy = "put a decimal comma in quotes, or write a point";
            return Err(source.error_at(
                row.place,
                "this row has more cells than the header",
                remedy,
            ));
        }
        let node = |column: usize| {
            let field = row.field(column);
            let id = source.id(field)?;
            find(id).or_else(|_| find(without_zero_fraction(id))).map_err(|remedy| {
                source.error_at(field.place, format!("there is no node {}", quoted(id)), remedy)
            })
        };
        let time_s = decimals.number(source, row.field(time), "time", false)?;
        let link = RecordedLink {
            time_s: source.unsigned(time_s, row.field(time), "time", "seconds from the start")?,
            sender: node(sender)?,
            receiver: node(receiver)?,
            delivery: decimals.number(source, row.field(delivery), "delivery", true)?,
        };
        if !(0.0..=1.0).contains(&link.delivery) {
            let message = format!("the delivery {} is not a share", quoted(row.value(delivery)));
            return Err(source.error_at(
                row.field(delivery).place,
                message,
                "give a number from 0 to 1",
            ));
        }
        if link.sender == link.receiver {
            return Err(source.error_at(
                row.place,
                "this links a node to itself",
                "remove the row",
            ));
        }
        Ok(link)
    };
    let mut links: Vec<RecordedLink> = rows().map(read).collect::<Result<_, _>>()?;
    if links.is_empty() {
        return Err(
            source.error("this table of links has no rows", "check that it was written in full")
        );
    }
    links.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
    let unused: Vec<&str> = (0..header.width())
        .filter(|index| !columns.contains(index))
        .map(|index| header.value(index))
        .collect();
    let mut warnings = Warnings::default();
    warnings.list("columns that are not used", &unused);
    Ok(LinkTable { links, warnings: warnings.0 })
}

/// A title's letters and digits in lower case, so that `Time (s)` matches `time_s`.
fn letters(title: &str) -> impl Iterator<Item = char> {
    title
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .map(|letter| letter.to_ascii_lowercase())
}

/// Finds the table, and the column index of each of [`TITLES`].
fn find_header(source: Source<'_>) -> Option<(Table<'_>, [usize; 4])> {
    source.text.lines().take(SEARCHED_LINES).find_map(|line| {
        [b',', b';', b'\t', b'|'].into_iter().find_map(|separator| {
            let header = Rows::new(line, separator).next()?;
            let column = |title: &str| {
                (0..header.width()).find(|index| letters(header.value(*index)).eq(letters(title)))
            };
            let [time, sender, receiver, delivery] = TITLES.map(column);
            let body = &source.text[source.offset_of(line)? + line.len()..];
            let columns = [time?, sender?, receiver?, delivery?];
            Some((Table { header, separator, body }, columns))
        })
    })
}
