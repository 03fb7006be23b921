//! Warnings about tracks that are valid, but probably not the movement that took place.

use std::ops::Range;

use crate::dates::DAY_S;
use crate::source::quoted;
use crate::warnings::Warnings;
use crate::{Format, Recording, Start, Trace, TraceNode, Track, Waypoint};

/// A first time this late is more likely a time of day, or in another unit, than an intended delay.
const LATE_START_S: f64 = 3600.0;

/// A gap in a log is at least this long, and at least `GAP_INTERVALS` of the log's usual intervals.
const MIN_GAP_S: f64 = 60.0;
const GAP_INTERVALS: f64 = 10.0;
/// A node that moves less than this during a gap was resting, so interpolation does no harm.
const MIN_GAP_M: f64 = 50.0;

/// No vehicle is this fast, and a receiver's noise does not reach `MIN_JUMP_M`.
const MAX_SPEED_M_S: f64 = 1000.0;
const MIN_JUMP_M: f64 = 500.0;

/// If all other heights are above this, a height of exactly 0 stands for an unknown one.
const MIN_HIGH_GROUND_M: f64 = 150.0;

/// The warnings about a recording's gaps and jumps.
pub(crate) fn check(recording: &Recording) -> Vec<String> {
    let trace = &recording.trace;
    let mut warnings = Warnings::default();
    if recording.start != Start::Unknown && !warn_of_far_dates(trace, &mut warnings) {
        warn_of_consecutive_tracks(trace, &mut warnings);
    }
    // The waypoints of ns-2 are the ends of its legs, and a SUMO node is absent during a gap.
    let is_sampled =
        trace.format != Format::Ns2 && trace.nodes.iter().all(|node| node.presence.is_none());
    if is_sampled && (recording.is_log() || trace.format == Format::TheOne) {
        warn_of_gaps(trace, &mut warnings);
    }
    if is_sampled && recording.datum.is_some() {
        warn_of_jumps(trace, &mut warnings);
        warn_of_zero_heights(trace, &mut warnings);
    }
    warnings.0
}

/// The warning for a trace in which nothing happens for the first hour or more.
pub(crate) fn late_start(trace: &Trace) -> Option<String> {
    let first_s = tracks(trace).filter_map(|(node, track)| match (&node.presence, trace.format) {
        (Some(presence), _) => presence.first().map(|span| span.start),
        // An ns-2 node has a waypoint at time 0 even if its first command is much later.
        (None, Format::Ns2) => track.moves().next().map(|moving| moving.start),
        (None, _) => Some(track.span().start),
    });
    let first_s = first_s.reduce(f64::min).filter(|first_s| *first_s >= LATE_START_S)?;
    Some(format!(
        "nothing moves before the first time, {first_s} s; to start a run there, set \
         `offset = {first_s}` under [mobility]"
    ))
}

fn tracks(trace: &Trace) -> impl Iterator<Item = (&TraceNode, &Track)> {
    trace.nodes.iter().filter_map(|node| Some((node, node.track.as_ref()?)))
}

fn seconds(leg: &[Waypoint]) -> f64 {
    leg[1].time_s - leg[0].time_s
}

fn metres(leg: &[Waypoint]) -> f64 {
    let change = |axis: usize| leg[1].position[axis] - leg[0].position[axis];
    change(0).hypot(change(1))
}

/// Warns if no node has a position for more than a day. Returns whether it warned.
fn warn_of_far_dates(trace: &Trace, warnings: &mut Warnings) -> bool {
    let waypoints = tracks(trace).flat_map(|(_, track)| track.waypoints());
    let mut times: Vec<f64> = waypoints.map(|waypoint| waypoint.time_s).collect();
    times.sort_unstable_by(f64::total_cmp);
    let Some(gap) = times.windows(2).find(|pair| pair[1] - pair[0] > DAY_S) else {
        return false;
    };
    let early = tracks(trace).filter(|(_, track)| track.span().start <= gap[0]);
    warnings.list(
        &format!(
            "no node has a position for {:.0} days, from {} s to {} s; correct any wrong dates, or \
             choose the part to run with `offset`. Tracks with points before that gap",
            (gap[1] - gap[0]) / DAY_S,
            gap[0],
            gap[1]
        ),
        &early.map(|(node, _)| &node.id).collect::<Vec<_>>(),
    );
    true
}

/// Warns if each track ends before the next starts, as the trips of one device do.
fn warn_of_consecutive_tracks(trace: &Trace, warnings: &mut Warnings) {
    let spans = tracks(trace).map(|(_, track)| track.span());
    let mut spans: Vec<Range<f64>> = spans.filter(|span| !span.is_empty()).collect();
    spans.sort_by(|left, right| left.start.total_cmp(&right.start));
    if spans.len() > 1 && spans.windows(2).all(|pair| pair[0].end < pair[1].start) {
        warnings.push(format!(
            "no two of the {} tracks overlap in time, so only one node moves at a time; if they \
             were recorded together, correct their clocks or time zones",
            spans.len()
        ));
    }
}

fn warn_of_gaps(trace: &Trace, warnings: &mut Warnings) {
    let gaps = tracks(trace).flat_map(|(node, track)| {
        let mut intervals: Vec<f64> = track.waypoints().windows(2).map(seconds).collect();
        intervals.retain(|interval_s| *interval_s > 0.0);
        intervals.sort_unstable_by(f64::total_cmp);
        let usual_s = intervals.get(intervals.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
        let is_gap = move |leg: &&[Waypoint]| {
            seconds(leg) >= MIN_GAP_S.max(GAP_INTERVALS * usual_s) && metres(leg) >= MIN_GAP_M
        };
        track.waypoints().windows(2).filter(is_gap).map(move |leg| (node, leg))
    });
    let cases = "gaps in a track, which the node crosses in a straight line, so its links there \
        are a guess";
    warn_of_legs(cases, gaps.collect(), seconds, warnings);
}

fn warn_of_jumps(trace: &Trace, warnings: &mut Warnings) {
    let is_jump = |leg: &&[Waypoint]| metres(leg) > MIN_JUMP_M.max(MAX_SPEED_M_S * seconds(leg));
    let jumps = tracks(trace).flat_map(|(node, track)| {
        track.waypoints().windows(2).filter(is_jump).map(move |leg| (node, leg))
    });
    let remedy = match (trace.format, trace.nodes.len()) {
        (Format::Csv, 1) => "if the rows belong to several nodes, name their column `node`",
        _ => "remove any bad fixes",
    };
    let cases = format!(
        "moves at more than {MAX_SPEED_M_S} m/s, which the node makes too, breaking its links \
         ({remedy})"
    );
    warn_of_legs(&cases, jumps.collect(), metres, warnings);
}

fn warn_of_zero_heights(trace: &Trace, warnings: &mut Warnings) {
    let heights =
        || tracks(trace).flat_map(|(_, track)| track.waypoints()).map(|at| at.position[2]);
    let lowest_m = heights().filter(|height| *height != 0.0).reduce(f64::min);
    if let Some(lowest_m) = lowest_m.filter(|lowest_m| *lowest_m > MIN_HIGH_GROUND_M) {
        warnings.count(
            &format!(
                "points at height 0 among others at {lowest_m:.0} m or more, which may put the node \
                 out of range (if 0 means unknown, remove those heights)"
            ),
            heights().filter(|height| *height == 0.0).count(),
        );
    }
}

/// Adds a warning that counts `legs`, and describes the largest by `size`.
fn warn_of_legs(
    cases: &str,
    legs: Vec<(&TraceNode, &[Waypoint])>,
    size: fn(&[Waypoint]) -> f64,
    warnings: &mut Warnings,
) {
    if let Some((node, leg)) =
        legs.iter().max_by(|one, other| size(one.1).total_cmp(&size(other.1)))
    {
        warnings.push(format!(
            "{cases}: {}; in the longest, {} moves {:.0} m from {} s to {} s",
            legs.len(),
            quoted(&node.id),
            metres(leg),
            leg[0].time_s,
            leg[1].time_s
        ));
    }
}
