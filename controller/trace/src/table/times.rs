//! Parsing a table's time column: seconds, dates with times, or times of day.

use meshbed_input::InputError;

use super::columns::Column;
use super::decimals::Decimals;
use crate::clock::{parse_clock, parse_date_and_time};
use crate::samples::Samples;
use crate::source::{Field, Source, quoted};
use crate::warnings::Warnings;

/// Numbers in this range are Unix times, from 1973 to 2286, and not times since a start.
const UNIX_SECONDS: std::ops::Range<f64> = 1e8..1e10;

/// The day numbers with which spreadsheets represent the dates from 1982 to 2064.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 30_000.0..60_000.0;

/// A first time this late is more likely a time of day, or in another unit, than an intended delay.
const LATE_START_S: f64 = 3600.0;

/// A clock that goes back by more than this has passed midnight.
const HALF_A_DAY_S: f64 = 43_200.0;

/// A way to write a time. A table cannot mix notations, because they have no common origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Notation {
    Elapsed,
    Unix,
    Clock,
    Zoned,
    Local,
}

impl Notation {
    fn description(self) -> &'static str {
        match self {
            Self::Elapsed => "a time since the start",
            Self::Unix => "a Unix time",
            Self::Clock => "a time of day",
            Self::Zoned => "a date with a time zone",
            Self::Local => "a date without a time zone",
        }
    }
}

/// Reads the time of each row in turn.
#[derive(Debug, Default)]
pub(super) struct Times {
    previous: Option<(Notation, f64)>,
}

impl Times {
    /// Parses a cell of `column` as seconds. `date` is the row's date, if the table has a date
    /// column.
    pub fn read(
        &mut self,
        source: Source<'_>,
        decimals: &Decimals,
        column: Column,
        field: Field<'_>,
        date: Option<&str>,
    ) -> Result<f64, InputError> {
        let (notation, time_s) = if field.value.contains([':', 'T', '/']) {
            read_date_or_clock(source, field, date)?
        } else {
            match column.convert(decimals.number(source, field, "time", false)?) {
                time_s if UNIX_SECONDS.contains(&time_s) => (Notation::Unix, time_s),
                time_s => {
                    let unit = "seconds, or name the unit in the header, as in `time_ms`";
                    (Notation::Elapsed, source.unsigned(time_s, field, "time", unit)?)
                }
            }
        };
        match self.previous.replace((notation, time_s)) {
            Some((earlier, _)) if earlier != notation => Err(source.error_at(
                field.place,
                format!("this is {}, after {}", notation.description(), earlier.description()),
                "write all times in the same way",
            )),
            Some((Notation::Clock, earlier_s)) if earlier_s - time_s > HALF_A_DAY_S => Err(source
                .error_at(
                    field.place,
                    "the clock goes back by more than 12 hours here, as if past midnight",
                    "add the date, as in `2024-05-31 23:59:00`",
                )),
            _ => Ok(time_s),
        }
    }

    /// Makes the earliest date or time of day time 0. Elapsed times are not shifted.
    pub fn finish(
        self,
        source: Source<'_>,
        samples: &mut Samples<'_>,
        warnings: &mut Warnings,
    ) -> Result<(), InputError> {
        let (Some((notation, _)), Some(earliest)) = (self.previous, samples.earliest()) else {
            return Ok(());
        };
        match notation {
            Notation::Elapsed if are_spreadsheet_days(samples, earliest.time_s) => {
                return Err(source.error_at(
                    earliest.place,
                    "these times look like a spreadsheet's count of days since 1900",
                    "format the column like `2024-05-31 14:00:05`, or give seconds from 0",
                ));
            }
            Notation::Elapsed if earliest.time_s >= LATE_START_S => {
                warnings
                    .push(format!("nothing moves before the first time, {} s", earliest.time_s));
            }
            Notation::Unix | Notation::Clock if earliest.time_s > 0.0 => {
                let description = notation.description();
                warnings
                    .push(format!("each time is read as {description}; the earliest becomes 0"));
            }
            _ => {}
        }
        if notation != Notation::Elapsed {
            samples.start_at_zero();
        }
        Ok(())
    }
}

/// Whether the times look like spreadsheet day numbers. Read as seconds, they would be under 31 s
/// of movement after hours of waiting, with finer than millisecond precision.
fn are_spreadsheet_days(samples: &Samples<'_>, earliest: f64) -> bool {
    let is_finer_than_a_thousandth = |time: f64| (time * 1e3 - (time * 1e3).round()).abs() > 1e-3;
    SPREADSHEET_DAYS.contains(&earliest)
        && samples.all().all(|sample| sample.time_s - earliest < 31.0)
        && samples.all().any(|sample| is_finer_than_a_thousandth(sample.time_s))
}

fn read_date_or_clock(
    source: Source<'_>,
    field: Field<'_>,
    date: Option<&str>,
) -> Result<(Notation, f64), InputError> {
    let written = match (parse_clock(field.value), date) {
        (Some(time_s), None) => return Ok((Notation::Clock, time_s)),
        (_, Some(date)) if parse_date_and_time(field.value).is_none() => {
            format!("{date} {}", field.value)
        }
        _ => field.value.to_owned(),
    };
    let parsed = parse_date_and_time(&written).ok_or_else(|| {
        source.error_at(
            field.place,
            format!("{} is not a time that can be read in only one way", quoted(&written)),
            "write seconds, `14:00:05`, or the year first, as in `2024-05-31 14:00:05`",
        )
    })?;
    Ok((if parsed.has_zone { Notation::Zoned } else { Notation::Local }, parsed.unix_s))
}
