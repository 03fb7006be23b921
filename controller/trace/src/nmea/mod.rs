//! Logs of a GPS receiver's NMEA 0183 sentences. Each file holds one node.

mod sentence;

use meshbed_input::InputError;

use self::sentence::{Report, Sentence};
use crate::dates::{self, DAY_S, on_nearest_day};
use crate::limits::EntryCounter;
use crate::samples::{Sample, Samples};
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, Recording, Start, fixes, geography};

/// How many lines are searched for a sentence. Loggers and receivers write banners before the first.
const SEARCHED_LINES: usize = 1000;

/// A ZDA sentence gives the date of a fix within this time of it. A receiver without a fix sends
/// ZDA from a clock that is not set, which is unlikely to be this close.
const MAX_DATE_AGE_S: f64 = 120.0;

/// Two positions for one time that differ by more than this, about 50 m, are from two receivers.
const MAX_DISAGREEMENT_DEGREES: f64 = 0.0005;

/// The sentences for one time of day, which is the sample's time until the dates are known.
#[derive(Debug)]
struct Epoch<'a> {
    sample: Sample<'a>,
    unix_s: Option<f64>,
}

impl Epoch<'_> {
    /// Takes the date from another sentence with the Unix time `unix_s`, if that is close in time.
    fn take_date(&mut self, unix_s: f64) {
        let own_s = on_nearest_day(self.sample.time_s, unix_s);
        self.unix_s = self.unix_s.or(((own_s - unix_s).abs() <= MAX_DATE_AGE_S).then_some(own_s));
    }
}

/// The sentences that have been read so far.
#[derive(Debug, Default)]
struct Log<'a> {
    epochs: Vec<Epoch<'a>>,
    /// The Unix time of the latest ZDA sentence, until a fix follows it.
    pending_date_s: Option<f64>,
    void: usize,
    damaged: usize,
    unmeasured: usize,
    disagreeing: usize,
    entry_counter: EntryCounter,
}

/// Whether one of the first lines starts with a sentence, or with the `NMEA,` that Android's
/// GnssLogger puts before one.
pub(crate) fn is_log(source: Source<'_>) -> bool {
    let starts_with_sentence = |line: &str| {
        let line = line.strip_prefix("NMEA,").unwrap_or(line);
        sentence::find(line).next().is_some_and(|first| first.place.as_ptr() == line.as_ptr())
    };
    let is_xml = source.text.trim_start().starts_with("<?xml");
    !is_xml && lines(source).take(SEARCHED_LINES).any(starts_with_sentence)
}

/// Whether one of the first lines holds a position or a date, perhaps after a logger's prefix.
pub(crate) fn has_sentences(source: Source<'_>) -> bool {
    lines(source).take(SEARCHED_LINES).flat_map(sentence::find).any(|found| found.is_wanted())
}

/// The text of a log that `error` rejects for its zero bytes. A receiver's binary messages put them
/// between the sentences, and a power cut leaves them on a card. Any other file gives `error`.
pub(crate) fn without_binary_data(
    file: &str,
    bytes: &[u8],
    error: InputError,
) -> Result<String, InputError> {
    // An error without a place is about the whole file, such as its size or its being an archive.
    if error.place.is_none() {
        return Err(error);
    }
    let printable = |byte: &u8| match byte {
        b'\n' | b' '..=b'~' => char::from(*byte),
        _ => ' ',
    };
    let text: String = bytes.iter().map(printable).collect();
    if has_sentences(Source { file, text: &text }) { Ok(text) } else { Err(error) }
}

fn lines(source: Source<'_>) -> impl Iterator<Item = &str> {
    source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Reads the fixes as node 0's track, in metres from the first fix and seconds from its time.
pub(crate) fn read(source: Source<'_>) -> Result<Recording, InputError> {
    let sentences = || lines(source).flat_map(sentence::find).filter(Sentence::is_wanted);
    // In a log with checksums, a sentence without one was cut short.
    let has_checksums = sentences().any(|sentence| sentence.is_intact == Some(true));
    let mut log = Log::default();
    for sentence in sentences() {
        log.unmeasured += usize::from(sentence.is_unmeasured());
        match sentence.report().filter(|_| sentence.is_intact.unwrap_or(!has_checksums)) {
            Some(report) => log.add(source, sentence.place, report)?,
            None => log.damaged += 1,
        }
    }
    if log.epochs.is_empty() {
        return Err(source.error(
            format!(
                "this NMEA log has no position: {} sentences report no fix, and {} are cut short, \
                 malformed or fail their checksum",
                log.void, log.damaged
            ),
            "give an unedited log with GGA, RMC, GNS or GLL sentences from a receiver with a fix",
        ));
    }

    let mut warnings = Warnings::default();
    warnings.count("sentences that report no fix, which are left out", log.void);
    warnings.count(
        "sentences that are cut short, malformed or fail their checksum, which are left out",
        log.damaged,
    );
    warnings.count(
        "sentences that give another place for the same time, which are left out; if the log is \
         from several receivers, give each its own file",
        log.disagreeing,
    );
    warnings.count(
        "positions that the receiver estimated or simulated, which are used as if measured",
        log.unmeasured,
    );
    let has_dates = log.epochs.iter().any(|epoch| epoch.unix_s.is_some());
    let mut samples = Samples(vec![("0".to_owned(), apply_dates(log.epochs))]);
    geography::drop_null_fixes(&mut samples, &mut warnings);
    dates::correct_week_rollover(&mut samples, &mut warnings);
    let start = if has_dates {
        Start::Utc
    } else {
        |time_s: f64| Start::TimeOfDay(time_s.rem_euclid(DAY_S))
    };
    fixes::into_recording(source, Format::Nmea, samples, start, warnings)
}

impl<'a> Log<'a> {
    fn add(
        &mut self,
        source: Source<'_>,
        place: &'a str,
        report: Report,
    ) -> Result<(), InputError> {
        match report {
            Report::Void => self.void += 1,
            Report::Date { time_s, date_s } => {
                self.pending_date_s = Some(date_s + time_s);
                if let Some(last) = self.epochs.last_mut() {
                    last.take_date(date_s + time_s);
                }
            }
            Report::Fix { time_s, date_s, ground, height } => {
                let sample = Sample { time_s, ground, height, place };
                let mut epoch = Epoch { sample, unix_s: date_s.map(|date_s| date_s + time_s) };
                if let Some(unix_s) = self.pending_date_s.take() {
                    epoch.take_date(unix_s);
                }
                if !self.merge(&epoch) {
                    // The last epoch may be the first after a pause of days, and lack its date.
                    if let (Some(last), Some(unix_s)) = (self.epochs.last_mut(), epoch.unix_s) {
                        last.take_date(unix_s);
                    }
                    self.entry_counter.push(source, place, &mut self.epochs, epoch)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the height and the date of `epoch` to the last epoch, if both are for the same time.
    /// Returns whether they are.
    fn merge(&mut self, epoch: &Epoch<'_>) -> bool {
        let Some(last) = self.epochs.last_mut() else { return false };
        let is_other_day = last.unix_s.zip(epoch.unix_s).is_some_and(|(one, other)| one != other);
        if last.sample.time_s != epoch.sample.time_s || is_other_day {
            return false;
        }
        let difference = |axis: usize| (last.sample.ground[axis] - epoch.sample.ground[axis]).abs();
        if difference(0).max(difference(1)) > MAX_DISAGREEMENT_DEGREES {
            self.disagreeing += 1;
        } else {
            last.sample.height = last.sample.height.or(epoch.sample.height);
        }
        last.unix_s = last.unix_s.or(epoch.unix_s);
        true
    }
}

/// Gives each epoch without a date the day that puts it closest to its neighbour, so that a log can
/// pass midnight. If no epoch has a date, times count from the midnight before the first.
fn apply_dates(mut epochs: Vec<Epoch<'_>>) -> Vec<Sample<'_>> {
    let first_dated = epochs.iter().position(|epoch| epoch.unix_s.is_some()).unwrap_or(0);
    let anchor_s = epochs[first_dated].unix_s.unwrap_or(epochs[first_dated].sample.time_s);
    let date = |neighbour_s: f64, epoch: &mut Epoch<'_>| {
        epoch.sample.time_s =
            epoch.unix_s.unwrap_or_else(|| on_nearest_day(epoch.sample.time_s, neighbour_s));
        epoch.sample.time_s
    };
    epochs[..first_dated].iter_mut().rfold(anchor_s, date);
    epochs[first_dated..].iter_mut().fold(anchor_s, date);
    epochs.into_iter().map(|epoch| epoch.sample).collect()
}
