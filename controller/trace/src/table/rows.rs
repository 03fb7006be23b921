//! Splitting a table's text into rows and cells that keep their location in the file.

use std::io::{Read, Take};
use std::iter::repeat;

use csv::{Reader, ReaderBuilder, StringRecord};
use meshbed_input::InputError;

use crate::limits::{MAX_ENTRIES, MAX_ROW_BYTES, too_many_entries};
use crate::source::{Field, Source};

/// The separator that stands for any run of white space, with no quoting.
pub(super) const SPACES: u8 = b' ';

/// A column of points that is split into `width` columns.
#[derive(Debug, Clone, Copy)]
pub(super) struct Split {
    pub index: usize,
    pub width: usize,
}

/// One row.
#[derive(Debug)]
pub(super) struct Row<'a> {
    cells: StringRecord,
    separator: u8,
    split: Option<Split>,
    /// The row's text in the file.
    pub place: &'a str,
}

impl<'a> Row<'a> {
    /// The number of cells, up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|index| !self.value(*index).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// The number of cells, empty or not.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Whether the row is one line that starts with `#`.
    pub fn is_comment(&self) -> bool {
        self.place.trim_start().starts_with('#') && !self.place.contains('\n')
    }

    /// A cell's content, which is empty past the end of the row.
    pub fn value(&self, index: usize) -> &str {
        let value = self.cells.get(index).unwrap_or_default();
        let is_plain = |end: Option<&u8>| end.is_some_and(u8::is_ascii_alphanumeric);
        if is_plain(value.as_bytes().first()) && is_plain(value.as_bytes().last()) {
            return value;
        }
        // The CSV reader does not remove quotes that follow a space.
        let value = value.trim().trim_matches('"').trim();
        // Exports put `'` before text that a spreadsheet would interpret as a formula.
        value
            .strip_prefix('\'')
            .filter(|text| text.starts_with(['=', '+', '-', '@']))
            .unwrap_or(value)
    }

    /// A cell's content and place. This scans the row.
    pub fn field(&self, index: usize) -> Field<'_> {
        Field { value: self.value(index), place: self.place_of(index) }
    }

    /// Replaces a cell with `parts`, which all have its place. Missing parts are empty.
    pub fn split(&mut self, split: Split, parts: &[impl AsRef<str>]) {
        if split.index < self.cells.len() {
            let parts = parts.iter().map(AsRef::as_ref).chain(repeat("")).take(split.width);
            let (before, after) = (self.cells.iter(), self.cells.iter().skip(split.index + 1));
            self.cells = before.take(split.index).chain(parts).chain(after).collect();
            self.split = Some(split);
        }
    }

    fn place_of(&self, index: usize) -> &'a str {
        let added = |split: Split| index.saturating_sub(split.index).min(split.width - 1);
        let index = index - self.split.map_or(0, added);
        let mut in_quotes = false;
        let separates = |character: char| {
            in_quotes ^= character == '"';
            !in_quotes && character == char::from(self.separator)
        };
        let cell = match self.separator {
            SPACES => self.place.split_whitespace().nth(index),
            _ => self.place.split(separates).nth(index),
        };
        cell.map_or(&self.place[self.place.len()..], str::trim)
    }
}

/// Iterates over the rows of a part of the file. Rows that are blank or only separators are
/// skipped.
#[derive(Debug)]
pub(super) struct Rows<'a> {
    text: &'a str,
    separator: u8,
    lines: std::str::Lines<'a>,
    reader: Reader<Take<&'a [u8]>>,
    /// The bytes and the cells of the last row. The next is usually alike, and need not grow.
    last_size: (usize, usize),
    /// The row at which iteration stopped because the row is too long.
    overlong_row: Option<&'a str>,
}

impl<'a> Rows<'a> {
    /// Splits `text` at `separator`.
    pub fn new(text: &'a str, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let reader = builder.from_reader(text.as_bytes().take(0));
        Self { text, separator, lines: text.lines(), reader, last_size: (0, 0), overlong_row: None }
    }

    /// Rejects a table with too many rows or too long a row. Call this first, because plain
    /// iteration ends silently at a long row.
    pub fn check_size(mut self, source: Source<'_>) -> Result<(), InputError> {
        // A small file cannot exceed either limit.
        if self.text.len() <= MAX_ROW_BYTES {
            return Ok(());
        }
        if let Some(excess) = self.nth(MAX_ENTRIES) {
            return Err(too_many_entries(source, excess.place));
        }
        self.overlong_row.map_or(Ok(()), |row| {
            let message = format!("a row can have at most {} MiB", MAX_ROW_BYTES >> 20);
            Err(source.error_at(
                row.trim_start(),
                message,
                "close its quote, or break it into lines",
            ))
        })
    }

    fn split_next(&mut self) -> Option<(StringRecord, &'a str)> {
        if self.separator == SPACES {
            let line = self.lines.next()?;
            return self.check_length(line).map(|line| (line.split_whitespace().collect(), line));
        }
        let offset = |reader: &Reader<_>| usize::try_from(reader.position().byte()).ok();
        let start = offset(&self.reader)?;
        // The reader skips empty lines, so they are added to the limit. Only a row that is too long
        // reaches the limit.
        let blank =
            self.text.as_bytes().get(start..)?.iter().take_while(|byte| **byte == b'\n').count();
        self.reader.get_mut().set_limit((blank + 2 * MAX_ROW_BYTES) as u64);
        let mut cells = StringRecord::with_capacity(self.last_size.0 + 8, self.last_size.1 + 1);
        // The text is UTF-8 and rows may have any width, so only that limit can make this fail.
        let more = self.reader.read_record(&mut cells).unwrap_or(false);
        let end = self.text.floor_char_boundary(offset(&self.reader)?);
        let row = self.text.get(start + blank..end).unwrap_or_default();
        let row = self.check_length(row).filter(|_| more)?;
        self.last_size = (row.len(), cells.len());
        Some((cells, row.trim_end_matches('\n')))
    }

    fn check_length(&mut self, row: &'a str) -> Option<&'a str> {
        if row.len() > MAX_ROW_BYTES {
            self.overlong_row = Some(row);
        }
        self.overlong_row.is_none().then_some(row)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        loop {
            let (cells, place) = self.split_next()?;
            let row = Row { cells, separator: self.separator, split: None, place };
            if row.width() > 0 {
                return Some(row);
            }
        }
    }
}
