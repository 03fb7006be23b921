//! Reading one time column, together with the columns that complete it.

use std::ops::Range;

use jiff::civil::Date;
use meshbed_input::InputError;

use super::dates::{self, Order, midnight_s, split_date};
use super::numbers::{Numbers, weeks_after_rollover};
use super::{Notation, WEEK_S};
use crate::clock::{DateAndTime, parse_date_and_time};
use crate::source::{Field, quoted};
use crate::table::Findings;
use crate::table::cells::Cells;
use crate::table::decimals::small_number;
use crate::table::rows::Row;
use crate::table::titles::{Column, Role, has_word};
use crate::table::units::Unit;

/// Numbers in this range are Unix times, from 1973 to 2286, and not times since a start.
const UNIX_SECONDS: Range<f64> = 1e8..1e10;
/// Without a unit in the title, a Unix time in ms, us or ns must be from 1998 or later.
const RECENT_UNIX_SECONDS: Range<f64> = 9e8..1e10;
/// The Unix time at which GPS week 0 began, less the 18 leap seconds that UTC has had since.
const GPS_EPOCH_S: f64 = 315_964_800.0 - 18.0;

/// The titles of columns that hold the fraction of a second, and their units.
const FRACTIONS: [(&str, f64); 3] = [
    ("msec msecs millisecond milliseconds", 1e-3),
    ("usec usecs microsecond microseconds", 1e-6),
    ("nsec nsecs nanosec nanoseconds", 1e-9),
];

/// Whether a cell is a date or has a colon, and so is not a number.
pub(super) fn is_text(cell: &str) -> bool {
    let is_compact =
        |(date, time): (&str, &str)| date.len() >= 6 && time.get(..6).is_some_and(dates::is_digits);
    cell.contains([':', 'T', '/']) || split_date(cell).is_some_and(is_compact)
}

/// The columns that give each row's date.
#[derive(Debug)]
pub(super) enum Calendar {
    /// The order is `None` if the dates can be read in several ways.
    Dates { index: usize, order: Option<Order> },
    /// The columns of year, month and day.
    Parts([usize; 3]),
}

impl Calendar {
    fn find(cells: &Cells<'_, '_>, time: Column, findings: &mut Findings) -> Option<Self> {
        let is_local = |column: &Column| has_word(cells.title(column.index), "local");
        let dates = cells.known.iter().filter(|at| at.role == Role::Date && at.index != time.index);
        let Some(date) = dates.min_by_key(|date| (is_local(date) != is_local(&time), date.rank))
        else {
            let [year, month, day] = ["year yyyy", "month", "day dd"].map(|at| cells.titled(at));
            return Some(Self::Parts([year?, month?, day?]));
        };
        let index = date.index;
        let dates = cells.values(index).map(|cell| date_part(&cell).to_owned());
        let order = Order::stated(cells.title(index))
            .or_else(|| Order::infer(dates, &cells.name(index), &mut findings.warnings));
        Some(Self::Dates { index, order })
    }

    fn columns(&self) -> &[usize] {
        match self {
            Self::Dates { index, .. } => std::slice::from_ref(index),
            Self::Parts(parts) => parts,
        }
    }

    pub fn parse(&self, row: &Row<'_>) -> Option<Date> {
        match *self {
            Self::Dates { index, order } => order?.parse(date_part(row.value(index))),
            Self::Parts([year, month, day]) => {
                dates::date_of(row.value(year), row.value(month), row.value(day))
            }
        }
    }
}

/// A date without the time of day, as spreadsheets add `00:00:00` to one.
fn date_part(cell: &str) -> &str {
    split_date(cell).map_or(cell, |(date, _)| date)
}

/// A time column, and how its cells are read.
#[derive(Debug)]
pub(super) struct TimeColumn {
    pub column: Column,
    pub numbers: Numbers,
    /// The order within dates that share a cell with the time.
    order: Option<Order>,
    calendar: Option<Calendar>,
    /// A column that holds the fraction of a second, and its unit.
    fraction: Option<(usize, Unit)>,
    weeks_after_rollover: f64,
    /// Whether the title says that times without a zone are UTC.
    is_utc: bool,
}

impl TimeColumn {
    pub fn new(
        cells: &Cells<'_, '_>,
        column: Column,
        in_degrees: bool,
        findings: &mut Findings,
    ) -> Result<Self, InputError> {
        let mut column = cells.with_unit(column)?;
        let (index, title) = (column.index, cells.title(column.index));
        if column.unit == Unit::Unstated && title == "timestamp" && cells.is_autopilot_log() {
            column.unit = Unit::Scale(1e-6);
        }
        let first = cells.values(index).next().unwrap_or_default();
        let has_date = is_text(&first) && split_date(&first).is_some_and(|at| !at.0.contains(':'));
        let mut of_calendar = Findings::default();
        let mut calendar = Calendar::find(cells, column, &mut of_calendar).filter(|_| !has_date);
        let numbers = match is_text(&first) {
            true => Numbers::Plain,
            false => Numbers::infer(cells, column, calendar.as_ref(), in_degrees, findings)?,
        };
        let is_time_of_day = match numbers {
            Numbers::Plain => is_text(&first),
            Numbers::OfDay | Numbers::Hhmmss | Numbers::OfMinute { .. } => true,
            Numbers::OfWeek { .. } | Numbers::DateAndTime { .. } => false,
        };
        calendar = calendar.filter(|_| is_time_of_day);
        if let Some(calendar) = &calendar {
            findings.used.extend(calendar.columns());
            findings.warnings.0.append(&mut of_calendar.warnings.0);
        }
        let order = Order::stated(title).or_else(|| {
            let dates = cells.values(index).map(|cell| date_part(&cell).to_owned());
            has_date.then(|| Order::infer(dates, &cells.name(index), &mut findings.warnings))?
        });
        let fraction = find_fraction(cells, column, calendar.is_some());
        findings.used.extend([index].into_iter().chain(fraction.map(|(index, _)| index)));
        let weeks_after_rollover = match numbers {
            Numbers::OfWeek { week: Some(week) } => weeks_after_rollover(cells, week),
            _ => 0.0,
        };
        let is_utc = has_word(title, "utc gmt");
        Ok(Self { column, numbers, order, calendar, fraction, weeks_after_rollover, is_utc })
    }

    /// A row's time in seconds, or `None` if it is not valid.
    pub fn parse(&self, cells: &Cells<'_, '_>, row: &Row<'_>) -> Option<(Notation, f64)> {
        // Locating an error scans the file, which a field outside the file's text avoids.
        self.read_with(cells, row, |index| row.value(index).into()).ok()
    }

    /// A row's time in seconds.
    pub fn read(
        &self,
        cells: &Cells<'_, '_>,
        row: &Row<'_>,
    ) -> Result<(Notation, f64), InputError> {
        self.read_with(cells, row, |index| row.field(index))
    }

    fn read_with<'r>(
        &self,
        cells: &Cells<'_, '_>,
        row: &Row<'_>,
        field_at: impl Fn(usize) -> Field<'r>,
    ) -> Result<(Notation, f64), InputError> {
        let field = field_at(self.column.index);
        let unreadable = |field: Field<'_>| {
            cells.source.error_at(
                field.place,
                format!("{} is not a time that can be read in only one way", quoted(field.value)),
                "write seconds, `14:00:05`, or the year first, as in `2024-05-31 14:00:05`; or \
                 state the order in the title, as in `date (dd/mm/yyyy)`",
            )
        };
        let date = self.calendar.as_ref().map(|calendar| {
            calendar.parse(row).ok_or_else(|| unreadable(field_at(calendar.columns()[0])))
        });
        let date = date.transpose()?;
        let time = match is_text(field.value) {
            true => self.parse_text(field.value, date),
            false => self.read_number(cells, &field_at)?,
        };
        let (notation, mut time_s) = time.ok_or_else(|| unreadable(field))?;
        if let Some((index, unit)) = self.fraction {
            time_s += unit.convert(cells.number(field_at(index), "fraction of a second")?);
        }
        let is_utc = self.is_utc;
        Ok(match (notation, date) {
            (Notation::Clock, Some(date)) if is_utc => (Notation::Zoned, midnight_s(date) + time_s),
            (Notation::Clock, Some(date)) => (Notation::Local, midnight_s(date) + time_s),
            (Notation::Local, _) if is_utc => (Notation::Zoned, time_s),
            _ => (notation, time_s),
        })
    }

    fn parse_text(&self, written: &str, date: Option<Date>) -> Option<(Notation, f64)> {
        if let Some(time_s) = dates::parse_time_of_day(written) {
            return Some((Notation::Clock, time_s));
        }
        let in_own_order = || {
            let (date, time) = split_date(written)?;
            dates::on_date(self.order?.parse(date)?, time)
        };
        let DateAndTime { unix_s, has_zone } = parse_date_and_time(written)
            .or_else(in_own_order)
            .or_else(|| dates::on_date(date?, written))?;
        Some((if has_zone { Notation::Zoned } else { Notation::Local }, unix_s))
    }

    fn read_number<'r>(
        &self,
        cells: &Cells<'_, '_>,
        field_at: &impl Fn(usize) -> Field<'r>,
    ) -> Result<Option<(Notation, f64)>, InputError> {
        let field = field_at(self.column.index);
        let measured = || cells.measure(field, self.column, "time");
        let unit = "seconds, or name the unit in the header, as in `time_ms`";
        let seconds = || cells.source.unsigned(measured()?, field, "time", unit);
        let count = |index: usize, what: &str| {
            let field = field_at(index);
            cells.source.unsigned(cells.number(field, what)?, field, what, "whole units")
        };
        Ok(Some(match self.numbers {
            Numbers::Plain => match self.unix_s(measured()?) {
                Some(unix_s) => (Notation::Unix, unix_s),
                None => (Notation::Elapsed, seconds()?),
            },
            Numbers::OfDay => (Notation::Clock, seconds()?),
            Numbers::OfMinute { hour, minute } => {
                let minutes = count(hour, "hour")? * 60.0 + count(minute, "minute")?;
                (Notation::Clock, minutes * 60.0 + seconds()?)
            }
            Numbers::OfWeek { week: None } => (Notation::TimeOfWeek, seconds()?),
            Numbers::OfWeek { week: Some(week) } => {
                let week = count(week, "week")?;
                let week = week + if week < 512.0 { self.weeks_after_rollover } else { 0.0 };
                (Notation::Zoned, GPS_EPOCH_S + week * WEEK_S + seconds()?)
            }
            Numbers::Hhmmss => {
                return Ok(dates::parse_hhmmss(field.value).map(|at| (Notation::Clock, at)));
            }
            Numbers::DateAndTime { date_digits } => {
                let time_s = dates::parse_compact(field.value, date_digits);
                return Ok(time_s.map(|time_s| (Notation::Local, time_s)));
            }
        }))
    }

    /// The Unix time that a number stands for, if it is one. The ranges of the units are far apart.
    fn unix_s(&self, number: f64) -> Option<f64> {
        if UNIX_SECONDS.contains(&number) {
            return Some(number);
        }
        let mut in_each_unit = [1e3, 1e6, 1e9].into_iter().map(|per_second| number / per_second);
        let unix_s = in_each_unit.find(|unix_s| RECENT_UNIX_SECONDS.contains(unix_s));
        unix_s.filter(|_| self.column.unit == Unit::Unstated)
    }
}

/// Finds a column with the fraction of a second, beside times in whole seconds.
fn find_fraction(cells: &Cells<'_, '_>, time: Column, has_date: bool) -> Option<(usize, Unit)> {
    // Outside a logger's date and time, `ms` is as likely to be a delay.
    let abbreviated = cells.titled("ms").filter(|_| has_date).map(|index| (index, 1e-3));
    let named = FRACTIONS.iter().find_map(|(titles, scale)| Some((cells.titled(titles)?, *scale)));
    let (index, scale) = named.or(abbreviated)?;
    let is_fraction = |row: Row<'_>| {
        let fraction = small_number(row.value(index)).map(|number| number * scale);
        fraction.is_some_and(|at| (0.0..1.0).contains(&at))
            && !row.value(time.index).contains(['.', ','])
    };
    let in_seconds =
        matches!(time.unit, Unit::Unstated | Unit::Packed) || time.unit == Unit::Scale(1.0);
    (in_seconds && cells.rows().all(is_fraction)).then_some((index, Unit::Scale(scale)))
}
