//! Finding NMEA 0183 sentences in a log's lines, and parsing those that give a position or a date.
//!
//! The `nmea` crate is not used, because logs need more than it accepts: sentences without a
//! checksum, and the long ones of receivers with centimetre precision.

use jiff::civil::Date;
use jiff::tz::Offset;

/// A sentence as it stands in the log.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sentence<'a> {
    /// From the `$` to the next `$` or the end of the line.
    pub place: &'a str,
    /// The type without the talker, such as `GGA`. Empty for a proprietary sentence.
    kind: &'a str,
    /// The text between `$` and `*`.
    body: &'a str,
    /// Whether the checksum is right. `None` if the sentence has none.
    pub is_intact: Option<bool>,
}

/// What a sentence reports. Times are seconds since midnight, and dates are Unix times of midnight.
#[derive(Debug, Clone, Copy)]
pub(super) enum Report {
    Fix {
        time_s: f64,
        date_s: Option<f64>,
        ground: [f64; 2],
        height: Option<f64>,
    },
    /// The receiver has no fix. Its position and its clock are then not to be trusted.
    Void,
    Date {
        time_s: f64,
        date_s: f64,
    },
}

/// The sentences of a line. A logger may put text before and after a sentence, and a torn sentence
/// may be followed by the next one on the same line.
pub(super) fn find(line: &str) -> impl Iterator<Item = Sentence<'_>> {
    line.match_indices('$').filter_map(|(start, _)| {
        let rest = &line[start + 1..];
        let text = &rest[..rest.find('$').unwrap_or(rest.len())];
        let address = text.get(..5).filter(|_| text[5..].starts_with(','))?;
        if !address.bytes().all(|byte| byte.is_ascii_uppercase()) {
            return None;
        }
        let (body, is_intact) = match text.split_once('*') {
            Some((body, after)) => {
                let stated = after.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok());
                (body, Some(stated == Some(body.bytes().fold(0, |sum, byte| sum ^ byte))))
            }
            None => (text.trim_end(), None),
        };
        let kind = if address.starts_with('P') { "" } else { &address[2..] };
        Some(Sentence { place: line[start..=start + text.len()].trim_end(), kind, body, is_intact })
    })
}

impl Sentence<'_> {
    /// Whether the sentence is of a type that gives a position or a date.
    pub fn is_wanted(&self) -> bool {
        matches!(self.kind, "GGA" | "GNS" | "RMC" | "GLL" | "ZDA")
    }

    /// Whether the sentence says that its position was estimated, entered by hand or simulated.
    pub fn is_unmeasured(&self) -> bool {
        self.kind == "GGA" && matches!(self.body.split(',').nth(6), Some("6" | "7" | "8"))
    }

    /// Parses a wanted sentence. `None` if a field is missing or malformed.
    pub fn report(&self) -> Option<Report> {
        // The longest of these sentences has 15 fields.
        let fields: Vec<&str> = self.body.split(',').skip(1).take(16).map(str::trim).collect();
        let (time, position, date_s, height) = match (self.kind, &fields[..]) {
            ("GGA", [_, _, _, _, _, "" | "0", ..])
            | ("RMC", [_, "V", ..] | [_, _, _, _, _, _, _, _, _, _, _, "N", ..])
            | ("GLL", [_, _, _, _, _, "V", ..] | [_, _, _, _, _, _, "N", ..])
            | ("ZDA", ["", ..] | [_, "" | "00", ..]) => return Some(Report::Void),
            ("GNS", [_, _, _, _, _, modes, ..]) if modes.bytes().all(|mode| mode == b'N') => {
                return Some(Report::Void);
            }
            ("GGA" | "GNS", [time, _, _, _, _, _, _, _, altitude, _, ..]) => {
                let height = if altitude.is_empty() { None } else { Some(height(altitude)?) };
                (time, &fields[1..5], None, height)
            }
            ("RMC", [time, "A" | "D", _, _, _, _, _, _, date, ..]) => {
                let date_s = if date.is_empty() { None } else { Some(short_date(date)?) };
                (time, &fields[2..6], date_s, None)
            }
            ("GLL", [_, _, _, _, time, "A" | "D", ..]) => (time, &fields[..4], None, None),
            ("ZDA", [time, day, month, year, ..]) if year.len() == 4 => {
                let date_s = midnight(year.parse().ok()?, month, day)?;
                return Some(Report::Date { time_s: time_of_day(time)?, date_s });
            }
            _ => return None,
        };
        let ground = [
            angle(position[2], position[3], ["E", "W"], 180.0)?,
            angle(position[0], position[1], ["N", "S"], 90.0)?,
        ];
        Some(Report::Fix { time_s: time_of_day(time)?, date_s, ground, height })
    }
}

/// Parses digits with an optional fraction, without the signs and exponents that `parse` accepts.
fn unsigned(written: &str) -> Option<f64> {
    let is_plain = written.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    written.parse().ok().filter(|_| is_plain)
}

fn height(written: &str) -> Option<f64> {
    written.parse().ok().filter(|metres: &f64| metres.abs() < 1e6)
}

/// Parses `dddmm.mmmm` and its hemisphere as degrees.
fn angle(written: &str, side: &str, [positive, negative]: [&str; 2], limit: f64) -> Option<f64> {
    let number = unsigned(written)?;
    let minutes = number % 100.0;
    let degrees = (number / 100.0).floor() + minutes / 60.0;
    let is_valid = minutes <= 60.0 && degrees <= limit && (side == positive || side == negative);
    is_valid.then_some(if side == negative { -degrees } else { degrees })
}

/// Parses `hhmmss.sss` as seconds since midnight. Second 60 is a leap second.
fn time_of_day(written: &str) -> Option<f64> {
    let whole = written.split('.').next().filter(|whole| whole.len() == 6)?;
    let (hours, minutes) = (unsigned(whole.get(..2)?)?, unsigned(whole.get(2..4)?)?);
    let seconds = unsigned(written.get(4..)?)?;
    (hours < 24.0 && minutes < 60.0 && seconds < 61.0)
        .then_some((hours * 60.0 + minutes) * 60.0 + seconds)
}

/// Parses `ddmmyy`. GPS time began in 1980, so the years run from 1980 to 2079.
fn short_date(written: &str) -> Option<f64> {
    let year: u8 = written.get(4..).filter(|year| year.len() == 2)?.parse().ok()?;
    let century = if year < 80 { 2000 } else { 1900 };
    midnight(century + i16::from(year), written.get(2..4)?, written.get(..2)?)
}

fn midnight(year: i16, month: &str, day: &str) -> Option<f64> {
    let date = Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()?;
    Some(Offset::UTC.to_timestamp(date.into()).ok()?.as_duration().as_secs_f64())
}
