//! GPX: each track that has points is a node.

use std::collections::HashSet;

use meshbed_input::InputError;

use crate::clock::parse_date_and_time;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::NodeMap;
use crate::options::{GIVE_STEP, STEP_UNUSED};
use crate::samples::{Sample, Samples};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::xml::{Document, Element, Text};
use crate::{Format, ReadOptions, Trace, geography};

/// Loggers write -99999, -32768 or -9999 for an unknown elevation.
const HIGHEST_PLACEHOLDER_M: f64 = -9999.0;

/// One `<trk>`.
#[derive(Debug, Default)]
struct Recording<'a> {
    name: Option<Text<'a>>,
    timed: Vec<Sample<'a>>,
    untimed: Vec<Sample<'a>>,
}

/// Reads the tracks, in metres from the earliest point and seconds from its time.
pub(crate) fn read(source: Source<'_>, options: &ReadOptions) -> Result<Trace, InputError> {
    let (mut document, root) = Document::root(source)?;
    let (mut recordings, mut others, mut entry_counter) = (Vec::new(), 0, EntryCounter::default());
    while let Some(element) = document.child(&root)? {
        match element.name() {
            "trk" => {
                let recording = read_track(source, &mut document, &element, &mut entry_counter)?;
                if !recording.timed.is_empty() || !recording.untimed.is_empty() {
                    recordings.push(recording);
                }
                check_nodes(source, element.place, recordings.len())?;
            }
            "wpt" | "rte" => others += 1,
            _ => {}
        }
    }
    document.finish()?;
    if recordings.is_empty() {
        return Err(source.error(
            "the GPX file has no track points",
            "export a recorded track: waypoints and routes are not movement",
        ));
    }

    let mut warnings = Warnings::default();
    warnings.count("waypoints and routes, which are ignored", others);
    let mut samples = align_times(source, recordings, options, &mut warnings)?;
    sort_and_deduplicate(&mut samples, &mut warnings);
    samples.fill_heights(&mut warnings);
    geography::project(source, &mut samples)?;
    samples.into_trace(source, Format::Gpx, warnings)
}

fn read_track<'a>(
    source: Source<'a>,
    document: &mut Document<'a>,
    track: &Element<'a>,
    entry_counter: &mut EntryCounter,
) -> Result<Recording<'a>, InputError> {
    let mut recording = Recording::default();
    while let Some(element) = document.child(track)? {
        match element.name() {
            "name" => recording.name = Some(document.text(&element)?),
            "trkpt" => read_point(source, document, &element, &mut recording, entry_counter)?,
            "trkseg" => {
                while let Some(point) = document.child(&element)? {
                    if point.name() == "trkpt" {
                        read_point(source, document, &point, &mut recording, entry_counter)?;
                    }
                }
            }
            _ => {}
        }
    }
    Ok(recording)
}

fn read_point<'a>(
    source: Source<'a>,
    document: &mut Document<'a>,
    point: &Element<'a>,
    recording: &mut Recording<'a>,
    entry_counter: &mut EntryCounter,
) -> Result<(), InputError> {
    let angle = |axis, name| geography::angle(source, axis, point.required(name)?.field());
    let ground = [angle(0, "lon")?, angle(1, "lat")?];
    let (mut unix_s, mut height) = (None, None);
    while let Some(element) = document.child(point)? {
        let text = document.text(&element)?;
        let field = text.field();
        match element.name() {
            _ if field.value.is_empty() => {}
            "ele" => {
                height = Some(source.coordinate(field)?).filter(|at| *at > HIGHEST_PLACEHOLDER_M);
            }
            "time" => {
                let parsed = parse_date_and_time(field.value).ok_or_else(|| {
                    let message = format!("{} is not a date and time", quoted(field.value));
                    source.error_at(field.place, message, "write it like `2024-05-31T14:00:00Z`")
                })?;
                unix_s = Some(parsed.unix_s);
            }
            _ => {}
        }
    }
    let points = if unix_s.is_some() { &mut recording.timed } else { &mut recording.untimed };
    let sample = Sample { time_s: unix_s.unwrap_or(0.0), ground, height, place: point.place };
    entry_counter.push(source, point.place, points, sample)
}

/// The tracks' names if every track has a distinct name, and otherwise their numbers from 0.
fn node_ids(source: Source<'_>, recordings: &[Recording<'_>]) -> Result<Vec<String>, InputError> {
    let names = || recordings.iter().filter_map(|track| track.name.as_ref()).map(Text::field);
    let distinct: HashSet<&str> = names().map(|name| name.value).collect();
    if distinct.len() < recordings.len() || distinct.contains("") {
        return Ok((0..recordings.len()).map(|index| index.to_string()).collect());
    }
    names().map(|name| source.id(name).map(str::to_owned)).collect()
}

/// Makes the earliest point of any track time 0. The points of a track without times are placed
/// one step apart.
fn align_times<'a>(
    source: Source<'_>,
    recordings: Vec<Recording<'a>>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Samples<'a>, InputError> {
    let times = recordings.iter().flat_map(|recording| &recording.timed).map(|at| at.time_s);
    let start_s = times.reduce(f64::min).unwrap_or(0.0);
    let mut by_id = NodeMap::default();
    let (mut left_out, mut step_used) = (0, false);
    for (id, recording) in node_ids(source, &recordings)?.iter().zip(recordings) {
        let Recording { timed, mut untimed, .. } = recording;
        if !timed.is_empty() {
            left_out += untimed.len();
            *by_id.entry(id) = timed;
            continue;
        }
        for (index, point) in untimed.iter_mut().enumerate() {
            let no_times = || source.error_at(point.place, "this track has no times", GIVE_STEP);
            point.time_s = start_s + index as f64 * options.step_s.ok_or_else(no_times)?;
        }
        step_used = true;
        *by_id.entry(id) = untimed;
    }
    warnings.count("points without a time in timed tracks, which are left out", left_out);
    if options.step_s.is_some() && !step_used {
        warnings.push(STEP_UNUSED);
    }
    let mut samples = Samples(by_id.into_ordered());
    samples.start_at_zero();
    Ok(samples)
}

/// Sorts each track by time, and drops points that repeat a time. A receiver does not jump, so two
/// fixes with the same time come from a coarse clock.
fn sort_and_deduplicate(samples: &mut Samples<'_>, warnings: &mut Warnings) {
    let pairs = samples.0.iter().flat_map(|(_, points)| points.windows(2));
    let backward = pairs.filter(|pair| pair[1].time_s < pair[0].time_s).count();
    warnings.count("points earlier than the one before, which are put in order", backward);
    samples.sort();
    let before = samples.all().count();
    for (_, points) in &mut samples.0 {
        points.dedup_by_key(|point| point.time_s);
    }
    warnings.count("points that repeat a time, which are left out", before - samples.all().count());
}
