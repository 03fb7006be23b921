//! A table's times: choosing the column, and deciding what time 0 stands for.
//!
//! - `column`: reading one time column, with the columns that complete it.
//! - `numbers`: what the numbers in a column count.
//! - `dates`: parsing dates and times of day.
//! - `comparison`: checking the chosen column against the others.
//! - `pace`: checking times without a unit against the speed of the nodes.
//! - `wraparound`: clocks that start again at midnight, or at the end of the week.

mod column;
mod comparison;
mod dates;
mod numbers;
mod pace;
mod wraparound;

use jiff::Timestamp;
use meshbed_input::InputError;

use self::column::{TimeColumn, is_text};
use self::dates::{Order, split_date};
use super::Findings;
use super::cells::{Cells, MAX_CANDIDATES};
use super::rows::Row;
use super::titles::{Column, Role, has_word};
use super::units::Unit;
use crate::Start;
use crate::clock::parse_date_and_time;
use crate::dates::{DAY_S, correct_week_rollover};
use crate::samples::Samples;
use crate::warnings::Warnings;

const WEEK_S: f64 = 7.0 * DAY_S;

/// The day numbers with which spreadsheets represent the dates from 1982 to 2064.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 30_000.0..60_000.0;

/// A `date` column with times of day takes precedence over time titles from this rank on, which is
/// after `utc`.
const DATE_RANK: usize = 10;

/// A way to write a time. A table cannot mix notations, because they have no common origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Elapsed,
    Unix,
    Clock,
    TimeOfWeek,
    Zoned,
    Local,
}

impl Notation {
    fn description(self) -> &'static str {
        match self {
            Self::Elapsed => "a time since the start",
            Self::Unix => "a Unix time",
            Self::Clock => "a time of day",
            Self::TimeOfWeek => "a time of the GPS week",
            Self::Zoned => "a date with a time zone",
            Self::Local => "a date without a time zone",
        }
    }

    fn has_date(self) -> bool {
        matches!(self, Self::Unix | Self::Zoned | Self::Local)
    }

    /// The start of a trace whose time 0 is `time_s` in this notation.
    fn start(self, time_s: f64) -> Start {
        match self {
            Self::Elapsed => Start::Unknown,
            Self::Unix | Self::Zoned => Start::Utc(time_s),
            Self::Local => Start::Local(time_s),
            Self::Clock => Start::TimeOfDay(time_s),
            Self::TimeOfWeek => Start::TimeOfDay(time_s % DAY_S),
        }
    }
}

/// The times of a table's rows.
#[derive(Debug)]
pub(super) struct Times {
    column: TimeColumn,
    /// The notation of the first row, which all rows must share.
    notation: Notation,
    /// For elapsed times, the date at which they are 0, if another column tells it.
    zero: Option<(Notation, f64)>,
    in_degrees: bool,
}

impl Times {
    /// Chooses the time column, if there is one.
    pub fn choose(
        cells: &Cells<'_, '_>,
        in_degrees: bool,
        findings: &mut Findings,
    ) -> Result<Option<Self>, InputError> {
        Self::among(cells, &candidates(cells)?, in_degrees, findings)
    }

    /// Chooses the first column that holds a date and a time of day, whatever its title.
    pub fn by_content(
        cells: &Cells<'_, '_>,
        in_degrees: bool,
        findings: &mut Findings,
    ) -> Result<Option<Self>, InputError> {
        let Some(row) = cells.rows().next() else { return Ok(None) };
        let dated = (0..row.width()).filter(|at| parse_date_and_time(row.value(*at)).is_some());
        let as_time = |index| Column { index, role: Role::Time, unit: Unit::Unstated, rank: 0 };
        let candidates: Vec<Column> = dated.take(MAX_CANDIDATES).map(as_time).collect();
        if let Some(best) = candidates.first() {
            findings.warnings.push(format!(
                "{} is taken to give the time of each position; name it `time` to confirm that",
                cells.name(best.index)
            ));
        }
        Self::among(cells, &candidates, in_degrees, findings)
    }

    /// Takes the first of `candidates`, and compares it with the others.
    fn among(
        cells: &Cells<'_, '_>,
        candidates: &[Column],
        in_degrees: bool,
        findings: &mut Findings,
    ) -> Result<Option<Self>, InputError> {
        let (Some((best, others)), Some(first_row)) =
            (candidates.split_first(), cells.rows().next())
        else {
            return Ok(None);
        };
        let column = TimeColumn::new(cells, *best, in_degrees, findings)?;
        let (notation, _) = column.read(cells, &first_row)?;
        let mut times = Self { column, notation, zero: None, in_degrees };
        for other in others {
            times.compare_with(cells, *other, findings);
        }
        Ok(Some(times))
    }

    pub fn index(&self) -> usize {
        self.column.column.index
    }

    /// A row's time in seconds.
    pub fn read(&self, cells: &Cells<'_, '_>, row: &Row<'_>) -> Result<f64, InputError> {
        let (notation, time_s) = self.column.read(cells, row)?;
        if notation == self.notation {
            return Ok(time_s);
        }
        let remedy = match (self.notation, notation) {
            (Notation::Elapsed, Notation::Unix) | (Notation::Unix, Notation::Elapsed) => {
                "remove the rows from before the clock was set, or name the unit of the times in \
                 the header, as in `time_ms`"
            }
            _ => "write all times in the same way",
        };
        Err(cells.source.error_at(
            row.field(self.index()).place,
            format!("this is {}, after {}", notation.description(), self.notation.description()),
            remedy,
        ))
    }

    /// Makes the earliest date or time of day time 0, and returns what that stands for. Times
    /// since a start are not shifted. The samples are in the file's order.
    pub fn align(
        &self,
        cells: &Cells<'_, '_>,
        samples: &mut Samples<'_>,
        warnings: &mut Warnings,
    ) -> Result<Start, InputError> {
        if self.notation.has_date() {
            correct_week_rollover(samples, warnings);
        }
        let notation = self.unwrap_clock(cells.source, samples, warnings)?;
        let Some(earliest) = samples.earliest() else { return Ok(Start::Unknown) };
        let mut zero_s = earliest.time_s;
        let mut description = notation.description().to_owned();
        match notation {
            Notation::Elapsed if are_spreadsheet_days(samples, zero_s) => {
                return Err(cells.source.error_at(
                    earliest.place,
                    "these times look like a spreadsheet's count of days since 1900",
                    "format the column like `2024-05-31 14:00:05`, or give seconds from 0",
                ));
            }
            Notation::Elapsed if self.counts_from_boot(cells) => {
                description = "a time since the device started".to_owned();
            }
            Notation::Elapsed => zero_s = 0.0,
            Notation::Unix => description += &from_date(zero_s),
            _ => {}
        }
        if zero_s > 0.0 && !matches!(notation, Notation::Zoned | Notation::Local) {
            warnings.push(format!("each time is read as {description}; the earliest becomes 0"));
        }
        if notation != Notation::Elapsed || zero_s > 0.0 {
            samples.start_at_zero();
        }
        Ok(self.zero.map_or(notation.start(zero_s), |(dated, at_s)| dated.start(at_s + zero_s)))
    }

    /// Whether elapsed times count from when a device was switched on, which is no start of
    /// anything that it recorded. `TimeUS` is ArduPilot's title.
    fn counts_from_boot(&self, cells: &Cells<'_, '_>) -> bool {
        let title = cells.title(self.index());
        title == "TimeUS" || has_word(title, "boot uptime") || cells.is_autopilot_log()
    }
}

/// The columns that may hold times, in order of precedence. Empty ones come last.
fn candidates(cells: &Cells<'_, '_>) -> Result<Vec<Column>, InputError> {
    let first = |column: &Column| cells.values(column.index).next();
    let dates = cells.candidates(Role::Date)?;
    let as_time = |date: &Column| Column { role: Role::Time, rank: DATE_RANK, ..*date };
    let has_times = |date: &&Column| {
        let has_time = |cell: String| split_date(&cell).is_some_and(|(_, time)| time.contains(':'));
        first(date).is_some_and(|cell| is_text(&cell) && has_time(cell))
    };
    let mut found: Vec<Column> = dates.iter().filter(has_times).map(as_time).collect();
    found.extend(cells.candidates(Role::Time)?);
    found.sort_by_key(|column| column.rank);
    found.extend(cells.candidates(Role::TimeOfDay)?);
    found.extend(cells.candidates(Role::TimeOfWeek)?);
    // DJI's logs have the time of flight twice: as `1m 5.2s`, and in seconds.
    let is_spelled_out = |cell: String| cell.contains("m ") && cell.ends_with('s');
    found.sort_by_cached_key(|column| first(column).is_none_or(is_spelled_out));
    found.truncate(MAX_CANDIDATES);
    if let Some(date) = dates.first().filter(|_| found.is_empty()) {
        let is_date =
            |cell: String| matches!(cell.len(), 6 | 8) && Order::Ymd.parse(&cell).is_some();
        if first(date).is_some() && cells.values(date.index).all(is_date) {
            return Err(cells.source.error_at(
                cells.table.header.field(date.index).place,
                "this column gives dates, but none gives the time of day",
                "name that column `time`, or rename this one if the rows need no times",
            ));
        }
        found.push(as_time(date));
    }
    Ok(found)
}

/// Names the date of a Unix time, so that a counter that was mistaken for one stands out.
fn from_date(unix_s: f64) -> String {
    const YEAR_2000_S: f64 = 946_684_800.0;
    let date = Timestamp::from_second(unix_s as i64).unwrap_or_default();
    if unix_s >= YEAR_2000_S {
        return format!(", from {date}");
    }
    format!(
        ", from {date} (if the times are not seconds, nodes move far too slowly: name the unit, as \
         in `time_us`)"
    )
}

/// Whether the times look like spreadsheet day numbers. Read as seconds, they would be under 31 s
/// of movement after hours of waiting, with finer than millisecond precision.
fn are_spreadsheet_days(samples: &Samples<'_>, earliest: f64) -> bool {
    let is_finer_than_a_thousandth = |time: f64| (time * 1e3 - (time * 1e3).round()).abs() > 1e-3;
    SPREADSHEET_DAYS.contains(&earliest)
        && samples.all().all(|sample| sample.time_s - earliest < 31.0)
        && samples.all().any(|sample| is_finer_than_a_thousandth(sample.time_s))
}
