//! Movement and graphs from other tools' files.

use std::collections::{HashMap, HashSet};

use meshbed_input::document::{Field, Table};
use meshbed_input::suggest;
use meshbed_trace::{Format, ReadOptions, Recording, Trace, TraceNode, read_recording};

use super::traces::TraceFile;
use super::{ListedNode, Model, point};
use crate::context::Context;
use crate::{Result, limits};

/// The largest `offset` into a trace, which is also the latest time that a trace can have.
const MAX_OFFSET_S: f64 = 1e9;

pub(super) fn read_movement(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    let (field, name, mut recording) = load(table, context)?;
    if recording.trace.links.is_some() {
        return Err(
            field.error("is a graph of links, not a trace of movement", "use model = \"graph\"")
        );
    }
    let chosen = choose(table, &recording.trace)?;
    let has_own_ids = !is_numbered_by_position(&recording.trace);
    let heights = recording.trace.nodes.iter().filter_map(|node| node.track.as_ref());
    let has_heights =
        heights.flat_map(|track| track.waypoints()).any(|point| point.position[2] != 0.0);
    Ok(Model::Trace(Box::new(TraceFile {
        nodes: take_nodes(&mut recording.trace, &chosen),
        pairs_by_name: has_own_ids && !table.has("nodes"),
        offset_s: table
            .get_or_insert("offset", "0s")
            .seconds_within(-MAX_OFFSET_S..=MAX_OFFSET_S)?,
        offset_key: table.path_of("offset"),
        origin: table.get("origin").map(|origin| point(&origin)).transpose()?,
        align: table.get("align").map_or(Ok(true), |align| align.boolean())?,
        start_s: 0.0,
        has_heights,
        field,
        name,
        recording,
    })))
}

pub(super) fn read_graph(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    let (field, _, Recording { mut trace, .. }) = load(table, context)?;
    let Some(links) = &trace.links else {
        return Err(
            field.error("is a trace of movement, not a graph of links", "use model = \"trace\"")
        );
    };
    let mut chosen = choose(table, &trace)?;
    chosen.sort_unstable();
    let numbers: HashMap<usize, usize> =
        chosen.iter().enumerate().map(|(number, position)| (*position, number)).collect();
    let among_chosen = links
        .iter()
        .filter_map(|(first, second)| Some((*numbers.get(first)?, *numbers.get(second)?)));
    let among_chosen = among_chosen.collect();
    Ok(Model::Graph(take_nodes(&mut trace, &chosen), among_chosen))
}

/// Returns the `file` key, the file's name for messages, and its contents.
fn load(table: &Table, context: &mut Context<'_>) -> Result<(Field, String, Recording)> {
    let mut options = ReadOptions::default();
    options.step_s =
        table.get("step").map(|step| step.seconds_within(1e-6..=limits::DURATION_S)).transpose()?;
    options.dimensions =
        table.get("dimensions").map(|dimensions| dimensions.integer(2..=3)).transpose()?;
    let field = table.require("file", "\"walk.ns2\"")?;
    let (name, bytes) = context.loader.load(&field)?;
    let recording = read_recording(&name, bytes, &options)?;
    context
        .warnings
        .extend(recording.trace.warnings.iter().map(|warning| format!("{name}: {warning}")));
    Ok((field, name, recording))
}

/// Whether the reader made up the ids, because the file has none.
fn is_numbered_by_position(trace: &Trace) -> bool {
    matches!(trace.format, Format::BonnMotion2d | Format::BonnMotion3d | Format::Gpx)
        && trace.nodes.iter().enumerate().all(|(position, node)| node.id == position.to_string())
}

/// The indices in the file of the nodes that `nodes` names, in the order written and each once.
/// All nodes by default.
fn choose(table: &Table, trace: &Trace) -> Result<Vec<usize>> {
    let Some(field) = table.get("nodes") else {
        return Ok((0..trace.nodes.len()).collect());
    };
    if field.as_number().is_some() {
        return Err(field.expected("a list of the file's node ids, such as [0, 1, 2]"));
    }
    let ids = || trace.nodes.iter().map(|node| node.id.as_str());
    let positions: HashMap<&str, usize> = ids().zip(0..).collect();
    let find = |entry: &Field| {
        let id = entry.label()?;
        positions.get(id.as_str()).copied().ok_or_else(|| {
            entry.error(format!("names the unknown node `{id}`"), suggest(&id, ids()))
        })
    };
    let mut chosen: Vec<usize> = field.list().iter().map(find).collect::<Result<_>>()?;
    let mut seen = HashSet::new();
    chosen.retain(|position| seen.insert(*position));
    if chosen.is_empty() { Err(field.expected("at least one node")) } else { Ok(chosen) }
}

/// Takes all nodes out of `trace`, and returns the chosen ones in the order of `chosen`.
fn take_nodes(trace: &mut Trace, chosen: &[usize]) -> Vec<ListedNode> {
    let mut nodes: Vec<Option<TraceNode>> = trace.nodes.drain(..).map(Some).collect();
    let take = |&position: &usize| {
        let TraceNode { id, track, presence, .. } = nodes[position].take()?;
        Some(ListedNode { name: id, position, track, presence })
    };
    chosen.iter().filter_map(take).collect()
}
