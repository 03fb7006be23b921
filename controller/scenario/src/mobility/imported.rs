//! Movement and graphs from other tools' files.

use std::collections::HashMap;

use meshbed_input::document::{Field, Table, format_seconds};
use meshbed_input::suggest;
use meshbed_trace::{ReadOptions, Trace, Track, Waypoint, read_trace};

use super::{ListedNode, Model};
use crate::context::Context;
use crate::{Result, limits};

/// The largest `offset` into a trace: a year.
const MAX_OFFSET_S: f64 = 52.0 * limits::DURATION_S;

pub(super) fn read_movement(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    let (file, trace) = load(table, context)?;
    if trace.links.is_some() {
        return Err(
            file.error("is a graph of links, not a trace of movement", "use model = \"graph\"")
        );
    }
    let offset_s =
        table.get_or_insert("offset", "0s").seconds_within(-MAX_OFFSET_S..=MAX_OFFSET_S)?;
    let ends_s = trace.duration_s - offset_s;
    if offset_s > 0.0 && ends_s < 0.0 {
        context.warnings.push(format!(
            "`offset` is past the end of the trace ({})",
            format_seconds(trace.duration_s)
        ));
    } else if ends_s + 1.0 < context.duration_s
        && trace.nodes.iter().any(|node| node.presence.is_some())
    {
        context.warnings.push(format!(
            "the trace ends at {}, and its nodes are switched off then",
            format_seconds(ends_s)
        ));
    }
    let chosen = choose(table, &trace)?;
    Ok(Model::Listed(list(trace, &chosen, offset_s)))
}

pub(super) fn read_graph(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    let (file, trace) = load(table, context)?;
    let Some(links) = &trace.links else {
        return Err(
            file.error("is a trace of movement, not a graph of links", "use model = \"trace\"")
        );
    };
    let chosen = choose(table, &trace)?;
    let numbers: HashMap<usize, usize> =
        chosen.iter().enumerate().map(|(number, position)| (*position, number)).collect();
    let among_chosen = links
        .iter()
        .filter_map(|(first, second)| Some((*numbers.get(first)?, *numbers.get(second)?)));
    let among_chosen = among_chosen.collect();
    Ok(Model::Graph(list(trace, &chosen, 0.0), among_chosen))
}

fn load(table: &Table, context: &mut Context<'_>) -> Result<(Field, Trace)> {
    let mut options = ReadOptions::default();
    options.step_s =
        table.get("step").map(|step| step.seconds_within(1e-6..=limits::DURATION_S)).transpose()?;
    options.dimensions =
        table.get("dimensions").map(|dimensions| dimensions.integer(2..=3)).transpose()?;
    let file = table.require("file", "\"walk.ns2\"")?;
    let (display_name, bytes) = context.loader.load(&file)?;
    let trace = read_trace(&display_name, bytes, &options)?;
    context
        .warnings
        .extend(trace.warnings.iter().map(|warning| format!("{display_name}: {warning}")));
    Ok((file, trace))
}

/// The indices in the file of the nodes that `nodes` names, in file order. All nodes by default.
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
    chosen.sort_unstable();
    chosen.dedup();
    if chosen.is_empty() { Err(field.expected("at least one node")) } else { Ok(chosen) }
}

/// The chosen nodes, shifted in time so that the file's time `offset_s` becomes time 0.
fn list(trace: Trace, chosen: &[usize], offset_s: f64) -> Vec<ListedNode> {
    let shift = |waypoint: &Waypoint| Waypoint { time_s: waypoint.time_s - offset_s, ..*waypoint };
    let nodes = trace.nodes.into_iter().enumerate();
    let listed =
        nodes.filter(|(position, _)| chosen.binary_search(position).is_ok()).map(|(_, node)| {
            ListedNode {
                name: node.id,
                track: node
                    .track
                    .as_ref()
                    .and_then(|track| Track::new(track.waypoints().iter().map(shift).collect())),
                presence: node.presence.as_ref().map(|spans| {
                    spans.iter().map(|span| span.start - offset_s..span.end - offset_s).collect()
                }),
            }
        });
    listed.collect()
}
