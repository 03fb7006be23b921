//! Deciding what the numbers in a time column count.

use std::collections::BTreeMap;

use jiff::civil::Date;
use meshbed_input::InputError;

use super::column::Calendar;
use super::dates::{parse_compact, parse_hhmmss, split_fraction};
use super::{DAY_S, WEEK_S};
use crate::table::Findings;
use crate::table::cells::Cells;
use crate::table::decimals::small_number;
use crate::table::titles::{Column, Role, bare};
use crate::table::units::{Unit, is_one_of};

/// A first time this late is a time of day, and not the time since a start.
const LATE_S: f64 = 3600.0;
/// A week number that receivers give in 10 bits starts again after this many weeks.
const WEEKS_PER_ERA: f64 = 1024.0;

/// What the numbers in a time column count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    /// The time since a start, or since 1970.
    Plain,
    /// The time since midnight.
    OfDay,
    /// The time of day as `hhmmss`.
    Hhmmss,
    /// The seconds beside the columns of hours and minutes.
    OfMinute { hour: usize, minute: usize },
    /// The time since a GPS week began, with the column of weeks if there is one.
    OfWeek { week: Option<usize> },
    /// A date of this many digits, followed by the time of day.
    DateAndTime { date_digits: usize },
}

impl Numbers {
    pub fn infer(
        cells: &Cells<'_, '_>,
        column: Column,
        calendar: Option<&Calendar>,
        in_degrees: bool,
        findings: &mut Findings,
    ) -> Result<Self, InputError> {
        let title = bare(cells.title(column.index));
        let stays_below = |limit_s: f64| {
            let is_below = |number: f64| column.unit.convert(number) < limit_s;
            cells.values(column.index).all(|cell| small_number(&cell).is_some_and(is_below))
        };
        if column.unit == Unit::Packed {
            return Ok(Self::Hhmmss);
        }
        if let Some(hour) = cells.titled("hour hours hr hh")
            && let Some(minute) = cells.titled("minute minutes min mm")
            && is_one_of(&title, "second seconds sec secs")
            && stays_below(61.0)
        {
            findings.used.extend([hour, minute]);
            return Ok(Self::OfMinute { hour, minute });
        }
        let week = cells.titled("gpsweek gnssweek week weeknumber weekno gwk wn");
        // A calendar's weeks only go up to 53.
        let is_gps_week = |cell: String| small_number(&cell).is_some_and(|week| week > 53.0);
        if column.role == Role::TimeOfWeek
            || week.is_some_and(|week| cells.values(week).any(is_gps_week)) && stays_below(WEEK_S)
        {
            findings.used.extend(week);
            return Ok(Self::OfWeek { week });
        }
        if column.role == Role::TimeOfDay {
            return Ok(Self::OfDay);
        }
        if column.unit == Unit::Unstated && !title.contains("sec") && !title.contains("elapsed") {
            if let Some(date_digits) = compact_date_digits(cells, column)? {
                return Ok(Self::DateAndTime { date_digits });
            }
            if is_hhmmss(cells, column, in_degrees || calendar.is_some(), findings) {
                return Ok(Self::Hhmmss);
            }
            if calendar.is_some() && cells.values(column.index).all(|cell| is_hhmm(&cell)) {
                findings.warnings.push(format!(
                    "{} is read as seconds, but could be hhmm, which would make nodes move about \
                     60 times too fast; name it `time_s`, or write the times as `09:30`",
                    cells.name(column.index)
                ));
            }
        }
        match calendar {
            Some(calendar) => Ok(beside_dates(cells, column, calendar, findings)),
            None => Ok(Self::Plain),
        }
    }
}

/// The number of digits of the date, if every cell is a date and a time in one number.
fn compact_date_digits(cells: &Cells<'_, '_>, column: Column) -> Result<Option<usize>, InputError> {
    let title = cells.title(column.index).to_lowercase();
    let fits = |digits: usize| {
        let is_ruled_out = title.contains("yymm") && title.contains("yyyy") != (digits == 8);
        !is_ruled_out && cells.values(column.index).all(|at| parse_compact(&at, digits).is_some())
    };
    match (fits(8), fits(6)) {
        (true, true) => Err(cells.source.error_at(
            cells.table.header.field(column.index).place,
            "these times can be read both as yyyymmddhhmm and as yymmddhhmmss",
            "name the right one in the title, as in `time (yymmddhhmmss)`",
        )),
        (true, false) => Ok(Some(8)),
        (false, fits) => Ok(fits.then_some(6)),
    }
}

/// Whether numbers without a unit are `hhmmss`. Warns if both that and seconds are possible, and
/// the choice changes the time between rows.
fn is_hhmmss(cells: &Cells<'_, '_>, column: Column, is_log: bool, findings: &mut Findings) -> bool {
    let values = || cells.values(column.index);
    let whole = |cell: &str| split_fraction(cell).map_or(String::new(), |(whole, _)| whole.into());
    let Some(first) = values().next().map(|cell| whole(&cell)) else { return false };
    if first.len() < 5 || !values().all(|cell| parse_hhmmss(&cell).is_some()) {
        return false;
    }
    let is_padded =
        values().all(|cell| whole(&cell).len() == 6) && values().any(|cell| cell.starts_with('0'));
    let exceeds_day = first.parse().is_ok_and(|number: f64| number > DAY_S);
    let minute = |cell: &str| whole(cell).parse::<u32>().ok().map(|packed| packed / 100);
    let is_one_minute = values().all(|cell| minute(&cell) == minute(&first));
    let name = cells.name(column.index);
    let is_clock = is_padded || exceeds_day && is_log;
    if is_clock && cells.titled("date").is_none() {
        findings.warnings.push(format!(
            "{name} is read as hhmmss; if it counts seconds, name it `time_s`, or the time \
             between rows will be wrong"
        ));
    } else if !is_clock && !is_one_minute {
        findings.warnings.push(format!(
            "{name} is read as seconds, but could be hhmmss, which would change the time between \
             rows; name it `time_s` or `time (hhmmss)`"
        ));
    }
    is_clock
}

/// Whether a cell could be a time of day without seconds, such as `930` or `0930`.
fn is_hhmm(cell: &str) -> bool {
    matches!(cell.len(), 3 | 4)
        && parse_hhmmss(&format!("{cell}00")).is_some()
        && !cell.contains('.')
}

/// Whether numbers beside a date count from midnight or from a start.
fn beside_dates(
    cells: &Cells<'_, '_>,
    column: Column,
    calendar: &Calendar,
    findings: &mut Findings,
) -> Numbers {
    let mut days: BTreeMap<Date, [f64; 2]> = BTreeMap::new();
    for row in cells.rows() {
        let time_s = cells.measure(row.value(column.index).into(), column, "time");
        let Some((date, time_s)) = calendar.parse(&row).zip(time_s.ok()) else {
            return Numbers::Plain;
        };
        let [first_s, last_s] = days.entry(date).or_insert([time_s; 2]);
        (*first_s, *last_s) = (first_s.min(time_s), last_s.max(time_s));
    }
    let days: Vec<[f64; 2]> = days.into_values().collect();
    let restarts = days.windows(2).any(|pair| pair[1][0] <= pair[0][1]);
    // A day with a leap second has 86,401.
    let fits_in_day =
        days.iter().all(|[first_s, last_s]| *first_s >= 0.0 && *last_s <= DAY_S + 1.0);
    let starts_late = days.first().is_some_and(|[first_s, _]| *first_s >= LATE_S);
    let is_finer = |[first_s, _]: &[f64; 2]| (DAY_S..DAY_S * 1e4).contains(first_s);
    if !fits_in_day && column.unit == Unit::Unstated && days.first().is_some_and(is_finer) {
        findings.warnings.push(format!(
            "{} is read as seconds, but is too large for seconds of the date beside it, so nodes \
             may move far too slowly; name its unit, as in `time_ms`, or write it like \
             `09:30:00.123`",
            cells.name(column.index)
        ));
    }
    if fits_in_day && (restarts || starts_late) { Numbers::OfDay } else { Numbers::Plain }
}

/// The number of weeks to add to week numbers below 512. It is 1024 if the column also has weeks
/// just below 1024, because the count then started again within the table.
pub(super) fn weeks_after_rollover(cells: &Cells<'_, '_>, week: usize) -> f64 {
    let is_late = |week: f64| (0.75 * WEEKS_PER_ERA..WEEKS_PER_ERA).contains(&week);
    let has_late = cells.values(week).any(|cell| small_number(&cell).is_some_and(is_late));
    if has_late { WEEKS_PER_ERA } else { 0.0 }
}
