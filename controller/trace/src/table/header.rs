//! Finding a table's header row and separator, below any caption lines.

use meshbed_input::InputError;

use super::points;
use super::rows::{Row, Rows, SPACES, Split};
use super::titles::{Role, recognised};
use crate::source::Source;

/// How many non-blank lines are searched for the header.
const SEARCHED_LINES: usize = 100;

/// The longest line, in bytes, that may be a header.
const MAX_HEADER_BYTES: usize = 1 << 14;

/// If several separators score equally, the last in this list wins.
const SEPARATORS: [u8; 5] = [SPACES, b'|', b',', b';', b'\t'];

/// GeoLife's `.plt` files start with this line, and have six lines of preamble but no header.
const GEOLIFE_SIGNATURE: &str = "Geolife trajectory";
const GEOLIFE_PREAMBLE_LINES: usize = 6;
/// Their columns. The third is always 0, and the fifth repeats the time as a count of days.
const GEOLIFE_HEADER: &str = "lat,lon,,altitude (ft),,date,time (UTC)";

/// How much a line looks like the header. Values are compared field by field, in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likelihood {
    /// The separator is not a space. Spaces are weak evidence, because any sentence contains them.
    has_separator: bool,
    known_titles: usize,
    is_outside_comment: bool,
}

/// A header, and the text below it.
#[derive(Debug)]
pub(crate) struct Table<'a> {
    pub(super) header: Row<'a>,
    pub(super) separator: u8,
    pub(super) body: &'a str,
    /// The column of points, once it is split in the header.
    pub(super) split: Option<Split>,
}

impl<'a> Table<'a> {
    /// Finds the most likely header: a line with at least two known titles, of which one is a
    /// position.
    pub fn find(source: Source<'a>) -> Option<Self> {
        if source.text.starts_with(GEOLIFE_SIGNATURE) {
            let body = source.text.splitn(GEOLIFE_PREAMBLE_LINES + 1, '\n').last()?;
            let header = Rows::new(GEOLIFE_HEADER, b',').next()?;
            return Some(Self { header, separator: b',', body, split: None });
        }
        let mut best: Option<(Likelihood, Self)> = None;
        let lines = source.text.lines().filter(|line| !line.trim().is_empty());
        for line in lines.take(SEARCHED_LINES).filter(|line| line.len() <= MAX_HEADER_BYTES) {
            let body = &source.text[source.offset_of(line)? + line.len()..];
            let candidates = SEPARATORS.iter().filter_map(|separator| {
                let header = Rows::new(line.trim_start_matches(['#', '%']), *separator).next()?;
                let table = Self { header, separator: *separator, body, split: None };
                Some((table.score(line.starts_with(['#', '%']))?, table))
            });
            if let Some((score, table)) = candidates.max_by_key(|(score, _)| *score)
                && best.as_ref().is_none_or(|(best, _)| score > *best)
            {
                best = Some((score, table));
            }
        }
        best.map(|(_, table)| table)
    }

    /// Takes `line` as the header, if it has a known title. Such a table has its positions in one
    /// column, or is rejected for lacking them.
    pub fn under(source: Source<'a>, line: &'a str) -> Option<Self> {
        let body = &source.text[source.offset_of(line)? + line.len()..];
        let separators = SEPARATORS.into_iter().filter(|separator| *separator != SPACES);
        let tables =
            separators.filter(|_| line.len() <= MAX_HEADER_BYTES).filter_map(|separator| {
                Some(Self {
                    header: Rows::new(line, separator).next()?,
                    separator,
                    body,
                    split: None,
                })
            });
        tables.max_by_key(|table| table.header.width()).filter(|Self { header, .. }| {
            let has_points = (0..header.width()).any(|at| points::is_title(header.value(at)));
            header.width() > 1 && (has_points || !recognised(header).is_empty())
        })
    }

    fn score(&self, is_comment: bool) -> Option<Likelihood> {
        let known = recognised(&self.header);
        let positions = [Role::X, Role::Y, Role::Longitude, Role::Latitude];
        if known.len() < 2 || !known.iter().any(|column| positions.contains(&column.role)) {
            return None;
        }
        let likelihood = Likelihood {
            has_separator: self.separator != SPACES,
            known_titles: known.len(),
            is_outside_comment: !is_comment,
        };
        if !is_comment {
            return Some(likelihood);
        }
        // `# t x y` could also be a comment in a BonnMotion file, so the next row must be equally
        // wide.
        let mut lines = self.body.lines().take(SEARCHED_LINES).map(str::trim_start);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(['#', '%']))?;
        let fits = first.len() <= MAX_HEADER_BYTES
            && Rows::new(first, self.separator).next()?.cell_count() == self.header.cell_count();
        fits.then_some(likelihood)
    }

    /// The rows below the header. Repeats of the header, which concatenating files leaves, are
    /// skipped.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        let header = self.header.place.trim();
        self.rows_in(self.body).filter(move |row| row.place.trim() != header)
    }

    /// The rows in a part of the file, with the same columns as the header.
    pub(super) fn rows_in(&self, text: &'a str) -> impl Iterator<Item = Row<'a>> {
        Rows::new(text, self.separator).map(|mut row| {
            if let Some(split) = self.split {
                let point = row.value(split.index).to_owned();
                row.split(split, &points::parts(&point, split.width));
            }
            row
        })
    }

    /// The number of cells that a row needs if the column `last_needed` is the last one in use.
    pub(super) fn cells_needed(&self, last_needed: usize) -> usize {
        // With spaces as the separator, a missing cell shifts all later cells.
        if self.separator == SPACES { self.header.width() } else { last_needed + 1 }
    }

    /// Rejects a row whose cells may not line up with the header: a row with an unclosed quote,
    /// with more cells than the header, or with too few to reach the column `last_needed`.
    pub(super) fn check_shape(
        &self,
        source: Source<'_>,
        row: &Row<'_>,
        last_needed: usize,
    ) -> Result<(), InputError> {
        let (width, needed) = (self.header.width(), self.cells_needed(last_needed));
        if row.place.contains('\n') && row.place.matches('"').count() % 2 == 1 {
            let remedy = "close the quote, or the rows below become part of this cell";
            return Err(source.error_at(row.place, "a quote in this row is never closed", remedy));
        }
        if row.width() > width {
            return Err(source.error_at(
                row.field(width).place,
                format!("this row has {} cells, but the header has {width}", row.width()),
                "give each column a title, and put quotes around a value that contains the separator",
            ));
        }
        if row.cell_count() < needed {
            return Err(source.error_at(
                row.place,
                format!("this row has {} cells, but the header has {width}", row.cell_count()),
                "give the row one cell for each column, with the header's separator",
            ));
        }
        Ok(())
    }
}
