//! A table's text, split into rows and cells that keep their places.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::source::Field;

/// The separator that stands for any run of white space, with no quoting.
pub(super) const SPACES: u8 = b' ';

/// One row.
#[derive(Debug)]
pub(super) struct Row<'a> {
    cells: StringRecord,
    separator: u8,
    /// The row as the file has it.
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

    /// A cell's content, which is empty past the end of the row.
    pub fn value(&self, index: usize) -> &str {
        // Quotes that follow a space are still there.
        let value = self.cells.get(index).unwrap_or_default().trim().trim_matches('"').trim();
        // An export marks text that a spreadsheet would take for a formula.
        value
            .strip_prefix('\'')
            .filter(|text| text.starts_with(['=', '+', '-', '@']))
            .unwrap_or(value)
    }

    /// A cell's content and place. This scans the row.
    pub fn field(&self, index: usize) -> Field<'_> {
        Field { value: self.value(index), place: self.place_of(index) }
    }

    fn place_of(&self, index: usize) -> &'a str {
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

/// The rows of a stretch of the file, without those that are blank or only separators.
#[derive(Debug)]
pub(super) struct Rows<'a> {
    text: &'a str,
    separator: u8,
    lines: std::str::Lines<'a>,
    reader: Reader<&'a [u8]>,
}

impl<'a> Rows<'a> {
    /// Splits `text` at `separator`.
    pub fn new(text: &'a str, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        Self { text, separator, lines: text.lines(), reader: builder.from_reader(text.as_bytes()) }
    }

    fn split_next(&mut self) -> Option<(StringRecord, &'a str)> {
        if self.separator == SPACES {
            return self.lines.next().map(|line| (line.split_whitespace().collect(), line));
        }
        let offset = |reader: &Reader<_>| usize::try_from(reader.position().byte()).ok();
        let start = offset(&self.reader)?;
        let mut cells = StringRecord::new();
        // This cannot fail: the text is UTF-8 and in memory, and rows may have any length.
        self.reader.read_record(&mut cells).ok().filter(|more| *more)?;
        Some((cells, self.text.get(start..offset(&self.reader)?)?.trim_matches('\n')))
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        loop {
            let (cells, place) = self.split_next()?;
            let row = Row { cells, separator: self.separator, place };
            if row.width() > 0 {
                return Some(row);
            }
        }
    }
}
