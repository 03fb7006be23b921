//! A table of links over time, as a run on real radios observed them.

use std::collections::{BTreeMap, HashSet};

use meshbed_input::{InputError, view_text};
use unicode_normalization::UnicodeNormalization;

use super::cells::Cells;
use super::decimals::small_number;
use super::ids::without_zero_fraction;
use super::rows::{Row, Rows};
use super::screening::rows_above_header;
use super::titles::{Column, Role, bare, has_word, recognised, words};
use super::units::Unit;
use super::{Table, unused};
use crate::node_map::normalized;
use crate::source::{Field, Source, quoted};
use crate::warnings::Warnings;

const HEADER: &str = "time_s,sender,receiver,delivery";
/// How many lines are searched for the header.
const SEARCHED_LINES: usize = 100;
/// A first time this late is more likely a time of day, or in another unit, than an intended delay.
const LATE_START_S: f64 = 3600.0;

/// Words in the titles of unused columns, and the warning that lists those columns.
const CONSEQUENCES: [(&str, &str); 3] = [
    (
        "end until stop duration down up active state",
        "a link stays open until a row gives it delivery 0, whatever these columns say",
    ),
    (
        "bidirectional symmetric direction directed undirected duplex reverse",
        "each row opens one direction only, whatever these columns say",
    ),
    (
        "loss delay latency bandwidth bitrate",
        "links get only their delivery from the table, and nothing from these columns",
    ),
];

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
    let (table, columns) = find_header(source).ok_or_else(|| {
        source.error("this is not a table of links", format!("start it with the line {HEADER}"))
    })?;
    // Deliveries show the decimal mark too, as lengths would.
    let share = Column { index: columns.delivery, role: Role::X, ..columns.time };
    let cells = Cells::new(source, &table, vec![columns.time, share])?;
    let columns = Columns { time: cells.with_unit(columns.time)?, ..columns };
    columns.reject_repeats(&cells)?;

    let mut links = Vec::new();
    let mut names = BTreeMap::new();
    for row in cells.rows_and_comments().filter(|row| !row.place.starts_with("# ")) {
        let link = columns.read(&cells, &row, &find)?;
        for (node, index) in [(link.sender, columns.sender), (link.receiver, columns.receiver)] {
            names.entry(node).or_insert_with(|| row.value(index).to_owned());
        }
        links.push(link);
    }
    if links.is_empty() {
        return Err(
            source.error("this table of links has no rows", "check that it was written in full")
        );
    }
    links.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
    let mut warnings = Warnings::default();
    warnings.count("rows above the header, which are left out", rows_above_header(&cells));
    check_links(&links, &names, &mut warnings);
    columns.report_unused(&cells, &mut warnings);
    Ok(LinkTable { links, warnings: warnings.0 })
}

/// The columns of a table of links.
#[derive(Debug, Clone, Copy)]
struct Columns {
    time: Column,
    sender: usize,
    receiver: usize,
    delivery: usize,
    /// Whether the title says that deliveries are percentages.
    in_percent: bool,
}

impl Columns {
    fn find(header: &Row<'_>) -> Option<Self> {
        let titled = |title| (0..header.width()).find(|index| bare(header.value(*index)) == title);
        let (sender, receiver) = (titled("sender")?, titled("receiver")?);
        let delivery = titled("delivery")?;
        let times = recognised(header).into_iter().filter(|at| at.role == Role::Time);
        // `time_s` is the table's own title, so it takes precedence over a bare `time`.
        let time = times.min_by_key(|time| (time.rank, time.unit != Unit::Scale(1.0)))?;
        let title = header.value(delivery);
        let in_percent = title.contains('%') || has_word(title, "percent pct");
        Some(Self { time, sender, receiver, delivery, in_percent })
    }

    fn indices(self) -> [usize; 4] {
        [self.time.index, self.sender, self.receiver, self.delivery]
    }

    /// Rejects a second column with one of the four titles.
    fn reject_repeats(self, cells: &Cells<'_, '_>) -> Result<(), InputError> {
        for used in self.indices() {
            let is_repeat = |index: &usize| words(cells.title(*index)) == words(cells.title(used));
            if let Some(repeat) = (used + 1..cells.table.header.width()).find(is_repeat) {
                return Err(cells.source.error_at(
                    cells.table.header.field(repeat).place,
                    format!("this column means the same as {}", cells.name(used)),
                    "rename one of them",
                ));
            }
        }
        Ok(())
    }

    fn read(
        self,
        cells: &Cells<'_, '_>,
        row: &Row<'_>,
        find: impl Fn(&str) -> Result<u32, String>,
    ) -> Result<RecordedLink, InputError> {
        let source = cells.source;
        if row.width() > cells.table.header.width() {
            let remedy = "put a decimal comma in quotes, or write a point";
            return Err(source.error_at(
                row.place,
                "this row has more cells than the header",
                remedy,
            ));
        }
        cells.table.check_shape(source, row, 0)?;
        let node = |index: usize| {
            let field = row.field(index);
            let id = source.id(field)?;
            let found = find(id).or_else(|remedy| {
                let spellings =
                    [without_zero_fraction(id).into(), normalized(id), id.nfd().collect()];
                spellings.iter().find_map(|spelling| find(spelling).ok()).ok_or(remedy)
            });
            found.map_err(|remedy| {
                source.error_at(field.place, format!("there is no node {}", quoted(id)), remedy)
            })
        };
        let time = row.field(self.time.index);
        let time_s = cells.measure(time, self.time, "time")?;
        let link = RecordedLink {
            time_s: source.unsigned(time_s, time, "time", "seconds from the start")?,
            sender: node(self.sender)?,
            receiver: node(self.receiver)?,
            delivery: self.read_delivery(source, row.field(self.delivery))?,
        };
        if link.sender == link.receiver {
            return Err(source.error_at(
                row.place,
                "this links a node to itself",
                "remove the row",
            ));
        }
        Ok(link)
    }

    fn read_delivery(self, source: Source<'_>, field: Field<'_>) -> Result<f64, InputError> {
        let percentage = field.value.strip_suffix('%').map(str::trim_end);
        let number = small_number(percentage.unwrap_or(field.value));
        let number = number.map_or_else(|| source.number(field, "delivery"), Ok)?;
        let share = if self.in_percent || percentage.is_some() { number / 100.0 } else { number };
        if (0.0..=1.0).contains(&share) {
            return Ok(share);
        }
        Err(source.error_at(
            field.place,
            format!("the delivery {} is not a share", quoted(field.value)),
            "give a number from 0 to 1, or percentages under the title `delivery (%)`",
        ))
    }

    fn report_unused(self, cells: &Cells<'_, '_>, warnings: &mut Warnings) {
        let mut others: Vec<usize> = (0..cells.table.header.width())
            .filter(|index| !self.indices().contains(index) && !cells.title(*index).is_empty())
            .collect();
        for (words, consequence) in CONSEQUENCES {
            let found = others.extract_if(.., |index| has_word(cells.title(*index), words));
            warnings.list(consequence, &unused::titles(cells, &found.collect::<Vec<_>>()));
        }
        warnings.list("columns that are not used", &unused::titles(cells, &others));
    }
}

/// Warns about links that are valid, but probably not what was meant. They are sorted by time.
fn check_links(links: &[RecordedLink], names: &BTreeMap<u32, String>, warnings: &mut Warnings) {
    let mut conflicts = 0;
    for moment in links.chunk_by(|one, other| one.time_s == other.time_s) {
        let mut deliveries = BTreeMap::new();
        for link in moment {
            let earlier = deliveries.insert((link.sender, link.receiver), link.delivery);
            conflicts += usize::from(earlier.is_some_and(|earlier| earlier != link.delivery));
        }
    }
    warnings.count(
        "rows that give a link a second delivery at one time, of which the last counts",
        conflicts,
    );

    let open = || links.iter().filter(|link| link.delivery > 0.0);
    let mut directions: HashSet<_> = open().map(|link| (link.sender, link.receiver)).collect();
    // Real radios have a few one-way links. If all are, the table likely lists each pair once.
    if !directions.iter().any(|(sender, receiver)| directions.contains(&(*receiver, *sender))) {
        let first_rows = open().filter(|link| directions.remove(&(link.sender, link.receiver)));
        let describe =
            |link: &RecordedLink| format!("{} -> {}", names[&link.sender], names[&link.receiver]);
        warnings.list(
            "no link opens in both directions, so protocols find no neighbours; give the reverse \
             direction rows of its own",
            &first_rows.map(describe).collect::<Vec<_>>(),
        );
    }
    match open().next() {
        None => warnings.push("every delivery is 0, so no link ever opens"),
        Some(first) if first.time_s >= LATE_START_S => warnings.push(format!(
            "no link opens before {} s, so nothing is delivered until then; give times in seconds \
             from the start of the run",
            first.time_s
        )),
        Some(_) => {}
    }
}

/// Finds the first line that has the four titles.
fn find_header(source: Source<'_>) -> Option<(Table<'_>, Columns)> {
    source.text.lines().take(SEARCHED_LINES).find_map(|line| {
        [b',', b';', b'\t', b'|'].into_iter().find_map(|separator| {
            let header = Rows::new(line, separator).next()?;
            let columns = Columns::find(&header)?;
            let body = &source.text[source.offset_of(line)? + line.len()..];
            Some((Table { header, separator, body, split: None }, columns))
        })
    })
}
