//! Topologies in JSON.
//!
//! - This file: finding the graph in a file, and choosing its reader.
//! - `node_link`, `olsrd`: the readers, for lists of `nodes` and `links` and for olsrd's jsoninfo.
//! - `ends`: which nodes the `source` and `target` of a link mean.
//! - `listing`: the nodes and links that a reader collects, and the trace that they make.
//! - `links`, `location`: what a file says about links and positions, and what a run keeps of it.
//! - `json`, `relaxed`: JSON values, and what tools write that strict JSON forbids.

mod ends;
mod json;
mod links;
mod listing;
mod location;
mod node_link;
mod olsrd;
mod relaxed;

use meshbed_input::InputError;
use serde_json::value::RawValue;

use self::json::Object;
pub(crate) use self::relaxed::is_json;
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::{Format, Trace};

/// Reads a graph. Its links are undirected and have no quality.
pub(crate) fn read(source: Source<'_>) -> Result<Trace, InputError> {
    let text = relaxed::to_strict(source.text);
    let source = Source { file: source.file, text: &text };
    let mut warnings = Warnings::default();
    let mut graph = Object::parse(source, source.text, "the graph")?;
    if graph.has_type("NetworkCollection") {
        graph = choose_from_collection(graph, &mut warnings)?;
    }
    let listing = if let Some(tables) = olsrd::Tables::find(&graph)? {
        tables.read(&mut warnings)?
    } else if let Some(inner) = graph.object("batadv")? {
        // The `graph.json` of older Freifunk maps.
        node_link::read(&inner, Format::Meshviewer, &mut warnings)?
    } else {
        node_link::read(&graph, format_of(&graph), &mut warnings)?
    };
    listing.into_trace(warnings)
}

/// The format of a graph that has lists of nodes and links.
fn format_of(graph: &Object<'_>) -> Format {
    if graph.has_type("NetworkGraph") {
        Format::NetJson
    } else if graph.first_item("nodes").is_some_and(|node| node.has("node_id") && !node.has("id")) {
        Format::Meshviewer
    } else {
        Format::MeshnetLab
    }
}

/// The first graph with links in a NetJSON NetworkCollection. olsrd2 writes a graph for each IP
/// family, in use or not.
fn choose_from_collection<'a>(
    collection: Object<'a>,
    warnings: &mut Warnings,
) -> Result<Object<'a>, InputError> {
    let (mut chosen, mut others) = (None, 0);
    for member in collection.list("collection")?.unwrap_or_default() {
        let member = Object::parse(collection.source, member.get(), "a member of the collection")?;
        if !member.has_type("NetworkGraph") || member.list("links")?.unwrap_or_default().is_empty()
        {
            continue;
        }
        match chosen {
            None => chosen = Some(member),
            Some(_) => others += 1,
        }
    }
    warnings.count(
        "only the collection's first graph with links is read; to use another, save it as a file \
         of its own. Graphs whose nodes and links are left out",
        others,
    );
    Ok(chosen.unwrap_or(collection))
}

/// The error for JSON that is valid, but is not a graph.
fn no_links(graph: &Object<'_>) -> InputError {
    let kind: Option<&RawValue> = graph.get("type").ok().flatten();
    let what = kind.map_or("file".to_owned(), |kind| quoted(&json::text(kind)));
    graph.source.error(
        format!("this JSON {what} has no `links`"),
        "give a NetJSON NetworkGraph, a Freifunk map's meshviewer.json or graph.json, the \
         `topology` of olsrd's jsoninfo, or the `nodes` and `links` of networkx, d3 or meshnet-lab",
    )
}
