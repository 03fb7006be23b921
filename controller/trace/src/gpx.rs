//! GPX: each track that has points is a node.

use std::collections::HashSet;

use meshbed_input::InputError;

use crate::clock::parse_date_and_time;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::{NodeMap, normalized};
use crate::options::{GIVE_STEP, STEP_UNUSED};
use crate::samples::{Sample, Samples};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::xml::{Document, Element, Text};
use crate::{Format, ReadOptions, Recording, Start, dates, fixes, geography};

/// Loggers write -99999, -32768 or -9999 for an unknown elevation.
const HIGHEST_PLACEHOLDER_M: f64 = -9999.0;

/// One `<trk>`.
#[derive(Debug, Default)]
struct GpxTrack<'a> {
    name: Option<Text<'a>>,
    timed: Vec<Sample<'a>>,
    untimed: Vec<Sample<'a>>,
    /// How many of the timed points have no time zone.
    local_times: usize,
    /// How many points were left out because they have `<fix>none</fix>`.
    without_fix: usize,
}

/// Reads the tracks, in metres from the earliest point and seconds from its time.
pub(crate) fn read(source: Source<'_>, options: &ReadOptions) -> Result<Recording, InputError> {
    let (mut document, root) = Document::root(source)?;
    let (mut tracks, mut entry_counter) = (Vec::new(), EntryCounter::default());
    let (mut others, mut without_fix, mut empty) = (0, 0, Vec::new());
    while let Some(element) = document.child(&root)? {
        match element.name() {
            "trk" => {
                let track = read_track(source, &mut document, &element, &mut entry_counter)?;
                without_fix += track.without_fix;
                if !track.timed.is_empty() || !track.untimed.is_empty() {
                    tracks.push(track);
                } else if track.without_fix > 0 {
                    empty.push(track.name.map_or("?".into(), |name| name.field().value.to_owned()));
                }
                check_nodes(source, element.place, tracks.len())?;
            }
            "wpt" | "rte" => others += 1,
            _ => {}
        }
    }
    document.finish()?;
    if tracks.is_empty() {
        return Err(source.error(
            "the GPX file has no track points with a fix",
            "export a recorded track: waypoints and routes are not movement",
        ));
    }

    let mut warnings = Warnings::default();
    warnings.count("waypoints and routes, which are ignored and do not become nodes", others);
    warnings.count("points with `<fix>none</fix>`, which are left out", without_fix);
    warnings.list("nodes that never have a fix, which are left out", &empty);
    let ids = node_ids(source, &tracks, &mut warnings)?;
    let start = kind_of_times(&ids, &tracks, &mut warnings);
    let samples = align_times(source, &ids, tracks, options, &mut warnings)?;
    fixes::into_recording(source, Format::Gpx, samples, start, warnings)
}

fn read_track<'a>(
    source: Source<'a>,
    document: &mut Document<'a>,
    parent: &Element<'a>,
    entry_counter: &mut EntryCounter,
) -> Result<GpxTrack<'a>, InputError> {
    let mut track = GpxTrack::default();
    while let Some(element) = document.child(parent)? {
        match element.name() {
            "name" => track.name = Some(document.text(&element)?),
            "trkpt" => read_point(source, document, &element, &mut track, entry_counter)?,
            "trkseg" => {
                while let Some(point) = document.child(&element)? {
                    if point.name() == "trkpt" {
                        read_point(source, document, &point, &mut track, entry_counter)?;
                    }
                }
            }
            _ => {}
        }
    }
    Ok(track)
}

fn read_point<'a>(
    source: Source<'a>,
    document: &mut Document<'a>,
    point: &Element<'a>,
    track: &mut GpxTrack<'a>,
    entry_counter: &mut EntryCounter,
) -> Result<(), InputError> {
    let angle = |axis, name| geography::angle(source, axis, point.required(name)?.field());
    let ground = [angle(0, "lon")?, angle(1, "lat")?];
    let (mut time, mut height, mut has_fix) = (None, None, true);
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
                time = Some(parsed);
            }
            "fix" => has_fix = field.value != "none",
            _ => {}
        }
    }
    if !has_fix {
        track.without_fix += 1;
        return Ok(());
    }
    track.local_times += usize::from(time.is_some_and(|time| !time.has_zone));
    let unix_s = time.map(|time| time.unix_s);
    let points = if unix_s.is_some() { &mut track.timed } else { &mut track.untimed };
    let sample = Sample { time_s: unix_s.unwrap_or(0.0), ground, height, place: point.place };
    entry_counter.push(source, point.place, points, sample)
}

/// The tracks' names if every track has a distinct name, and otherwise their numbers from 0.
fn node_ids(
    source: Source<'_>,
    tracks: &[GpxTrack<'_>],
    warnings: &mut Warnings,
) -> Result<Vec<String>, InputError> {
    let names = tracks.iter().filter_map(|track| track.name.as_ref()).map(Text::field);
    let names: Vec<_> = names.filter(|name| !name.value.is_empty()).collect();
    let mut distinct = HashSet::new();
    let repeated: Vec<&str> = names
        .iter()
        .map(|name| name.value)
        .filter(|name| !distinct.insert(normalized(name)))
        .collect();
    if distinct.len() == tracks.len() {
        return names.into_iter().map(|name| source.id(name).map(str::to_owned)).collect();
    }
    warnings.list(
        "names that several tracks have, so each track is a node of its own, numbered from 0",
        &repeated,
    );
    Ok((0..tracks.len()).map(|index| index.to_string()).collect())
}

/// Whether the file's times are UTC, local or missing. Warns of a mix of UTC and local times.
fn kind_of_times(
    ids: &[String],
    tracks: &[GpxTrack<'_>],
    warnings: &mut Warnings,
) -> fn(f64) -> Start {
    let with_local = ids.iter().zip(tracks).filter(|(_, track)| track.local_times > 0);
    let with_local: Vec<&String> = with_local.map(|(id, _)| id).collect();
    if tracks.iter().all(|track| track.timed.len() == track.local_times) {
        return if with_local.is_empty() { |_| Start::Unknown } else { Start::Local };
    }
    warnings.list(
        "times with and without a time zone are mixed, and those without are read as UTC; if they \
         are local times, add their zone, or these tracks are hours out of step",
        &with_local,
    );
    Start::Utc
}

/// Gives every point a Unix time. The points of a track without times are placed one step apart,
/// from the earliest time of the other tracks.
fn align_times<'a>(
    source: Source<'_>,
    ids: &[String],
    tracks: Vec<GpxTrack<'a>>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Samples<'a>, InputError> {
    let (mut by_id, mut stepped, mut left_out) = (NodeMap::default(), HashSet::new(), 0);
    for (id, GpxTrack { timed, untimed, .. }) in ids.iter().zip(tracks) {
        if timed.is_empty() {
            stepped.insert(id);
            *by_id.entry(id) = untimed;
        } else {
            left_out += untimed.len();
            *by_id.entry(id) = timed;
        }
    }
    warnings.count("points without a time in timed tracks, which are left out", left_out);
    if options.step_s.is_some() && stepped.is_empty() {
        warnings.push(STEP_UNUSED);
    }
    let mut samples = Samples(by_id.into_ordered());
    geography::drop_null_fixes(&mut samples, warnings);
    // The points without a time are still at time 0, which is not a date to correct or start from.
    let untimed = samples.0.iter_mut().filter(|(id, _)| stepped.contains(id));
    let untimed: Vec<_> = untimed.map(|(_, points)| std::mem::take(points)).collect();
    dates::correct_week_rollover(&mut samples, warnings);
    let start_s = samples.earliest().map(|earliest| earliest.time_s);

    let (slots, mut names) = (samples.0.iter_mut().filter(|(id, _)| stepped.contains(id)), vec![]);
    for ((id, slot), mut points) in slots.zip(untimed) {
        for (index, point) in points.iter_mut().enumerate() {
            let no_times = || source.error_at(point.place, "this track has no times", GIVE_STEP);
            let step_s = options.step_s.ok_or_else(no_times)?;
            point.time_s = start_s.unwrap_or(0.0) + index as f64 * step_s;
        }
        *slot = points;
        names.extend(start_s.map(|_| id.as_str()));
    }
    warnings.list("tracks without times, which start with the earliest timed track", &names);
    Ok(samples)
}
