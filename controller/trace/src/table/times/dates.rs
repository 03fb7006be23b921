//! Dates and times of day as tables write them.

use std::collections::BTreeSet;

use jiff::civil::Date;

use crate::clock::{DateAndTime, parse_clock, parse_date_and_time};
use crate::table::titles::words;
use crate::warnings::Warnings;

/// How many different dates are examined to find the order of their parts.
const EXAMINED_DATES: usize = 1000;
/// A year of two digits is between this one, in which GPS time starts, and 99 years later.
const FIRST_YEAR: i16 = 1980;
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";

/// The order of year, month and day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Ymd,
    Dmy,
    Mdy,
}

impl Order {
    /// The order that a title such as `date (dd/mm/yyyy)` states.
    pub fn stated(title: &str) -> Option<Self> {
        let letters = words(title).concat();
        [("yymmdd", Self::Ymd), ("ddmmyy", Self::Dmy), ("mmddyy", Self::Mdy)]
            .into_iter()
            .find_map(|(pattern, order)| letters.contains(pattern).then_some(order))
    }

    /// The order that fits all `dates`, of the column `name`. `None` if several fit.
    ///
    /// Loggers write six digits as `yymmdd` or `ddmmyy`, and users cannot choose. There, the order
    /// that puts the dates closest together is taken, with a warning.
    pub fn infer(
        dates: impl Iterator<Item = String>,
        name: &str,
        warnings: &mut Warnings,
    ) -> Option<Self> {
        let mut dates = dates.peekable();
        let first = dates.peek()?.clone();
        if first.find(['-', '/', '.']) == Some(4) {
            return Some(Self::Ymd);
        }
        let mut distinct = BTreeSet::new();
        for date in dates {
            distinct.insert(date);
            if distinct.len() == EXAMINED_DATES {
                break;
            }
        }
        let is_compact = is_digits(&first);
        let orders: &[Self] = match is_compact || first.contains('.') {
            true => &[Self::Ymd, Self::Dmy],
            false => &[Self::Ymd, Self::Dmy, Self::Mdy],
        };
        let read_all = |order: &Self| {
            let dates = distinct.iter().map(|date| order.parse(date));
            Some((*order, dates.collect::<Option<Vec<Date>>>()?))
        };
        let readings: Vec<(Self, Vec<Date>)> = orders.iter().filter_map(read_all).collect();
        let Some((order, dates)) = readings.first() else {
            // A cell is faulty. Reading the others in their order lets the error point at it.
            return orders.iter().copied().find(|order| order.parse(&first).is_some());
        };
        if readings.iter().all(|(_, others)| others == dates) || is_compact && first.len() == 8 {
            return Some(*order);
        }
        let span = |dates: &[Date]| Some(dates.iter().max()?.duration_since(*dates.iter().min()?));
        let closest = readings.iter().min_by_key(|(_, dates)| span(dates));
        let (order, _) = closest.filter(|_| is_compact)?;
        let [taken, other] = match order {
            Self::Ymd => ["yymmdd", "ddmmyy"],
            _ => ["ddmmyy", "yymmdd"],
        };
        warnings.push(format!(
            "the dates in {name} are read as {taken}, so the first is {}; if they are {other}, \
             name the column `date ({other})`, or the time between days will be wrong",
            order.parse(&first)?
        ));
        Some(*order)
    }

    /// Parses a date of three numbers, with or without separators.
    pub fn parse(self, written: &str) -> Option<Date> {
        let padded;
        let parts: [&str; 3] = if is_digits(written) {
            // A spreadsheet drops a leading zero.
            padded = format!("{}{written}", "0".repeat(written.len() % 2));
            let lead = match (padded.len(), self) {
                (8, Self::Ymd) => 4,
                (6 | 8, _) => 2,
                _ => return None,
            };
            [&padded[..lead], &padded[lead..lead + 2], &padded[lead + 2..]]
        } else {
            written.splitn(4, ['-', '/', '.']).collect::<Vec<_>>().try_into().ok()?
        };
        let [year, month, day] = match self {
            Self::Ymd => parts,
            Self::Dmy => [parts[2], parts[1], parts[0]],
            Self::Mdy => [parts[2], parts[0], parts[1]],
        };
        date_of(year, month, day)
    }
}

/// The date with these parts. The year has two or four digits.
pub(super) fn date_of(year: &str, month: &str, day: &str) -> Option<Date> {
    let number: i16 = year.parse().ok()?;
    let year = match year.len() {
        2 => FIRST_YEAR + (number - FIRST_YEAR).rem_euclid(100),
        4 if (1900..2200).contains(&number) => number,
        _ => return None,
    };
    let named = || MONTHS.split(' ').zip(1..).find(|(name, _)| name.eq_ignore_ascii_case(month));
    Date::new(year, month.parse().ok().or_else(|| Some(named()?.1))?, day.parse().ok()?).ok()
}

/// Seconds from 1970 to the start of `date`.
pub(super) fn midnight_s(date: Date) -> f64 {
    date.duration_since(Date::constant(1970, 1, 1)).as_secs_f64()
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits a number into its whole digits and its fraction.
pub(super) fn split_fraction(written: &str) -> Option<(&str, f64)> {
    let (whole, fraction) = written.split_once(['.', ',']).unwrap_or((written, "0"));
    let is_number = is_digits(whole) && is_digits(fraction);
    Some((whole, format!("0.{fraction}").parse().ok().filter(|_| is_number)?))
}

/// Parses `hhmmss`, with an optional fraction, as seconds. Leading zeros may be missing.
pub(super) fn parse_hhmmss(written: &str) -> Option<f64> {
    let (whole, fraction) = split_fraction(written).filter(|(whole, _)| whole.len() <= 6)?;
    let packed: u32 = whole.parse().ok()?;
    let (hours, minutes, seconds) = (packed / 10_000, packed / 100 % 100, packed % 100);
    (hours < 24 && minutes < 60 && seconds < 60)
        .then(|| f64::from((hours * 60 + minutes) * 60 + seconds) + fraction)
}

/// Parses `H:MM:SS`, with an optional `AM` or `PM`, as seconds.
pub(super) fn parse_time_of_day(written: &str) -> Option<f64> {
    const HALF_A_DAY_S: f64 = 43_200.0;
    let clock = written.trim_end_matches(char::is_alphabetic);
    let time_s = parse_clock(clock)?;
    let is_twelve_hour = (3600.0..HALF_A_DAY_S + 3600.0).contains(&time_s);
    match written[clock.len()..].to_ascii_lowercase().as_str() {
        "" => Some(time_s),
        "am" if is_twelve_hour => Some(time_s % HALF_A_DAY_S),
        "pm" if is_twelve_hour => Some(time_s % HALF_A_DAY_S + HALF_A_DAY_S),
        _ => None,
    }
}

/// Splits a cell into its date and its time of day.
pub(super) fn split_date(written: &str) -> Option<(&str, &str)> {
    let compact = written.split_once('-').filter(|(date, _)| date.len() == 8 && is_digits(date));
    let (date, time) = written.split_once([' ', 'T', '_']).or(compact)?;
    Some((date.trim_end_matches(','), time.trim()))
}

/// The time `written` on `date`. It may have a zone.
pub(super) fn on_date(date: Date, written: &str) -> Option<DateAndTime> {
    let compact = || parse_hhmmss(written).filter(|_| written.len() >= 6);
    // After a date, `9:05` is hours and minutes.
    let without_seconds = || {
        let (clock, half) = written.split_once(' ').unwrap_or((written, ""));
        parse_time_of_day(&format!("{clock}:00{half}")).filter(|_| clock.len() <= 5)
    };
    match parse_time_of_day(written).or_else(compact).or_else(without_seconds) {
        Some(time_s) => Some(DateAndTime { unix_s: midnight_s(date) + time_s, has_zone: false }),
        None => parse_date_and_time(&format!("{date} {written}")),
    }
}

/// Parses a date and a time in one number, such as `yyyymmddhhmmss`, as seconds since 1970. The
/// date has `date_digits` digits. Seconds may be missing, or be followed by milliseconds.
pub(super) fn parse_compact(written: &str, date_digits: usize) -> Option<f64> {
    let (whole, fraction) = split_fraction(written)?;
    let (date, time) = whole.split_at_checked(date_digits)?;
    let time_s = match (date_digits, time.len()) {
        (_, 6) => parse_hhmmss(time)? + fraction,
        (8, 4) => parse_hhmmss(&format!("{time}00"))?,
        (8, 9) => parse_hhmmss(&format!("{}.{}", &time[..6], &time[6..]))?,
        _ => return None,
    };
    Some(midnight_s(Order::Ymd.parse(date)?) + time_s)
}
