//! Warnings about a file whose tracks, in the run's time, miss the run or a large part of it.

use std::ops::Range;

use meshbed_input::document::format_seconds;
use meshbed_trace::Format;

use super::{TraceFile, list};
use crate::mobility::ListedNode;

/// A trace starts late if it leaves more than this part of the run empty, and `MIN_DELAY_S`.
const MAX_EMPTY_FRACTION: f64 = 0.5;
const MIN_DELAY_S: f64 = 10.0;

/// The warnings for `file`. One about the whole file replaces those about its nodes.
pub(super) fn check(file: &TraceFile, duration_s: f64) -> Vec<String> {
    if let Some(warning) = late_start(file, duration_s).or_else(|| past_the_end(file)) {
        return vec![warning];
    }
    let mut warnings = Vec::from_iter(early_end(file, duration_s));
    let mut name = |cases: &str, condition: &dyn Fn(&ListedNode) -> bool| {
        let names = file.nodes.iter().filter(|node| condition(node)).map(|node| node.name.as_str());
        warnings.extend(list(names).map(|names| format!("{cases}: {names}")));
    };
    name(
        "nodes that are absent for the whole run, so they are switched off and their flows deliver \
         nothing (choose others with `nodes`, or another time with `offset`)",
        &|node| {
            let in_run = |span: &Range<f64>| span.start < duration_s && span.end > 0.0;
            node.presence.as_ref().is_some_and(|spans| !spans.iter().any(in_run))
        },
    );
    // An ns-2 file lists only moves, so a node that has none in the run is resting.
    let covered_s = |node: &ListedNode| {
        let is_sampled = node.presence.is_none() && file.recording.trace.format != Format::Ns2;
        let span = recorded_span(node).filter(|_| is_sampled && moves(node))?;
        Some(span.end.min(duration_s) - span.start.max(0.0))
    };
    name(
        "tracks that lie outside the run's time, so their nodes do not move (check their times, \
         `offset` and `duration`)",
        &|node| covered_s(node).is_some_and(|covered_s| covered_s < 0.0),
    );
    // In a generated scenario, a node that has arrived and rests is no mistake.
    if file.recording.is_log() {
        let is_short = |covered_s: f64| {
            covered_s >= 0.0 && is_mostly_empty(duration_s - covered_s, duration_s)
        };
        name(
            "tracks that cover less than half of the run, so their nodes stand at their first or \
             last position for the rest (check `offset` and `duration`)",
            &|node| covered_s(node).is_some_and(is_short),
        );
    }
    warnings
}

fn is_mostly_empty(empty_s: f64, duration_s: f64) -> bool {
    empty_s > MIN_DELAY_S.max(MAX_EMPTY_FRACTION * duration_s)
}

fn moves(node: &ListedNode) -> bool {
    node.track.as_ref().is_some_and(|track| track.moves().next().is_some())
}

fn recorded_span(node: &ListedNode) -> Option<Range<f64>> {
    node.track.as_ref().map(|track| track.span())
}

/// Warns if the file's first node appears, or starts to move, after most of the run.
fn late_start(file: &TraceFile, duration_s: f64) -> Option<String> {
    let is_ns2 = file.recording.trace.format == Format::Ns2;
    let first_s = file.nodes.iter().filter_map(|node| match &node.presence {
        Some(spans) => spans.first().map(|span| span.start),
        // An ns-2 node has a waypoint at time 0 even if its first command is much later.
        None if is_ns2 => node.track.as_ref()?.moves().next().map(|moving| moving.start),
        None => recorded_span(node).filter(|_| moves(node)).map(|span| span.start),
    });
    let first_s = first_s.reduce(f64::min)?;
    // A negative offset asks for a delay, and so does an initial pause of ns-2's setdest.
    let is_intended = file.offset_s < 0.0 || is_ns2;
    if first_s < duration_s && (is_intended || !is_mostly_empty(first_s, duration_s)) {
        return None;
    }
    let is_absent = file.nodes.iter().all(|node| node.presence.is_some());
    let state = if is_absent { "are switched off" } else { "do not move" };
    let extent = if first_s < duration_s { "until then" } else { "for the whole run" };
    let offset_s = ((first_s + file.offset_s) * 1e6).round() / 1e6;
    let key = &file.offset_key;
    let remedy = if file.start_s > 0.0 {
        format!(
            "check its clock against the other files', and set `offset = {offset_s}` for all files \
             to start the run there, or only as `{key}` to move this one"
        )
    } else {
        format!("to start the run there, set `offset = {offset_s}` (`{key}`)")
    };
    Some(format!(
        "the trace starts {} into the run, so its nodes {state} {extent}; {remedy}",
        format_seconds(first_s)
    ))
}

/// Warns if `offset` skips all of the file.
fn past_the_end(file: &TraceFile) -> Option<String> {
    let end_s = file.start_s + file.recording.trace.duration_s;
    // An ns-2 node may still be on its last leg after the last command.
    let moves_in_run = file.tracks().any(|track| track.moves().any(|moving| moving.end > 0.0));
    let has_movement = file.nodes.iter().any(|node| moves(node) || node.presence.is_some());
    (file.offset_s > 0.0 && file.offset_s >= end_s && has_movement && !moves_in_run).then(|| {
        format!(
            "`offset` is past the end of the trace ({}), so its nodes do not move or are switched \
             off; lower `{}`",
            format_seconds(end_s),
            file.offset_key
        )
    })
}

/// Warns if all of the file's nodes leave before the run ends.
fn early_end(file: &TraceFile, duration_s: f64) -> Option<String> {
    let leaves_s = |node: &ListedNode| match &node.presence {
        Some(spans) => spans.last().map_or(0.0, |span| span.end),
        None => f64::INFINITY,
    };
    let end_s = file.nodes.iter().map(leaves_s).fold(0.0, f64::max);
    (end_s > 0.0 && end_s < duration_s - 1e-6).then(|| {
        format!("the trace ends at {}, and its nodes are switched off then", format_seconds(end_s))
    })
}
