//! Parsing dates and times of day.

use std::borrow::Cow;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

/// A date and time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DateAndTime {
    /// Seconds since 1970. A time without a zone counts as UTC.
    pub unix_s: f64,
    pub has_zone: bool,
}

/// Parses an ISO 8601 date and time. Also accepts a space for the `T`, and slashes in a year-first
/// date.
pub(crate) fn parse_date_and_time(written: &str) -> Option<DateAndTime> {
    // A date alone would parse as midnight, and put all of a day's rows at one time.
    if !written.contains([':', 'T']) {
        return None;
    }
    let is_standard = !written.contains(['/', ' ']);
    let standardized =
        || written.trim().replacen('/', "-", 2).replace(" UTC", "Z").replace(" +", "+");
    let written = if is_standard { Cow::Borrowed(written.trim()) } else { standardized().into() };
    let (timestamp, has_zone) = match written.parse::<Timestamp>() {
        Ok(timestamp) => (timestamp, true),
        Err(_) => (Offset::UTC.to_timestamp(written.parse::<DateTime>().ok()?).ok()?, false),
    };
    Some(DateAndTime { unix_s: timestamp.as_duration().as_secs_f64(), has_zone })
}

/// Parses `H:MM:SS` or `D:HH:MM:SS`, with an optional fraction, as seconds. `12:30` is rejected,
/// because it could be hours and minutes or minutes and seconds.
pub(crate) fn parse_clock(written: &str) -> Option<f64> {
    let parts: Vec<&str> = written.trim().splitn(5, ':').collect();
    let (days, hours, minutes, seconds) = match parts[..] {
        [hours, minutes, seconds] => ("0", hours, minutes, seconds),
        [days, hours, minutes, seconds] => (days, hours, minutes, seconds),
        _ => return None,
    };
    let whole = |part: &str| part.parse::<u32>().ok().map(f64::from);
    let seconds: f64 = seconds.replace(',', ".").parse().ok()?;
    let (hours, minutes) = (whole(days)? * 24.0 + whole(hours)?, whole(minutes)?);
    (minutes < 60.0 && (0.0..=60.0).contains(&seconds))
        .then_some((hours * 60.0 + minutes) * 60.0 + seconds)
}
