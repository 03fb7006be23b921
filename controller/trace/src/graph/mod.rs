//! Topologies in JSON: NetJSON's NetworkGraph, and meshnet-lab's graphs.

mod json;
mod location;

use std::collections::{HashMap, HashSet};

use meshbed_input::InputError;
use serde::Deserialize;
use serde_json::value::RawValue;

use self::json::List;
use self::location::Location;
use crate::limits::{MAX_LINKS, check_nodes};
use crate::node_map::NodeMap;
use crate::samples::Samples;
use crate::source::{Source, parse_number, quoted};
use crate::warnings::Warnings;
use crate::{Format, Trace, TraceNode, geography};

#[derive(Debug, Deserialize)]
struct Graph<'a> {
    #[serde(borrow, rename = "type")]
    kind: Option<&'a RawValue>,
    #[serde(borrow)]
    nodes: Option<List<'a>>,
    #[serde(borrow, alias = "edges")]
    links: Option<List<'a>>,
}

#[derive(Debug, Deserialize)]
struct Node<'a> {
    #[serde(borrow)]
    id: &'a RawValue,
}

#[derive(Debug, Deserialize)]
struct Link<'a> {
    #[serde(borrow)]
    source: &'a RawValue,
    target: &'a RawValue,
    cost: Option<&'a RawValue>,
    source_tq: Option<&'a RawValue>,
    target_tq: Option<&'a RawValue>,
}

/// Reads a graph. Its links are undirected and have no quality.
pub(crate) fn read(source: Source<'_>) -> Result<Trace, InputError> {
    let graph: Graph<'_> = json::object(source, source.text, "the graph")?;
    let kind = graph.kind.map(json::text);
    let is_netjson =
        kind.as_ref().is_some_and(|kind| kind.trim().eq_ignore_ascii_case("NetworkGraph"));
    let format = if is_netjson { Format::NetJson } else { Format::MeshnetLab };
    let Some(List(links)) = graph.links else {
        let what = kind.map_or("file".to_owned(), |kind| quoted(&kind));
        return Err(source.error(
            format!("this JSON {what} has no `links`"),
            "give one NetJSON NetworkGraph or one meshnet-lab graph",
        ));
    };

    if let Some(excess) = links.get(MAX_LINKS) {
        let message = format!("a graph can have at most {MAX_LINKS} links");
        return Err(source.error_at(
            excess.get(),
            message,
            "cut it down to the nodes that you need",
        ));
    }

    let mut by_id = NodeMap::default();
    let mut declared = HashSet::new();
    for node in graph.nodes.unwrap_or_default().0 {
        let Node { id: written } = json::object(source, node.get(), "a node")?;
        let id = json::id(source, written)?;
        *by_id.entry(&id) = location::find(source, node.get())?;
        check_nodes(source, node.get(), by_id.len())?;
        if !declared.insert(id) {
            let message = format!("two nodes have the id {}", quoted(&json::text(written)));
            return Err(source.error_at(written.get(), message, "remove or rename one"));
        }
    }

    let mut warnings = Warnings::default();
    let ends = read_links(source, &links, &declared, format, &mut warnings)?;
    for ([from, to], link) in ends.iter().zip(&links) {
        by_id.entry(from);
        by_id.entry(to);
        check_nodes(source, link.get(), by_id.len())?;
    }
    let nodes = by_id.into_ordered();
    if !declared.is_empty() {
        let added: Vec<_> =
            nodes.iter().map(|(id, _)| id).filter(|id| !declared.contains(*id)).collect();
        warnings.list("link endpoints that are not among `nodes`, and are added", &added);
    }
    let links = distinct_links(&nodes, &ends, &mut warnings);
    let nodes = place_nodes(source, nodes, format, &mut warnings)?;
    Ok(Trace { format, nodes, duration_s: 0.0, links: Some(links), warnings: warnings.0 })
}

/// The ids of each link's endpoints. NetJSON must list them under `nodes`, but meshnet-lab need
/// not.
fn read_links(
    source: Source<'_>,
    links: &[&RawValue],
    declared: &HashSet<String>,
    format: Format,
    warnings: &mut Warnings,
) -> Result<Vec<[String; 2]>, InputError> {
    let end = |written: &RawValue| {
        let id = json::id(source, written)?;
        if format == Format::NetJson && !declared.contains(&id) {
            let message = format!("this link ends at {}, which is not among `nodes`", quoted(&id));
            return Err(source.error_at(written.get(), message, "add the node, or correct the id"));
        }
        Ok(id)
    };
    let (mut ends, mut rated) = (Vec::new(), 0);
    for link in links {
        let link: Link<'_> = json::object(source, link.get(), "a link")?;
        let mut ratings = [link.cost, link.source_tq, link.target_tq].into_iter().flatten();
        rated += usize::from(ratings.any(|raw| parse_number(&json::text(raw)) != Some(1.0)));
        ends.push([end(link.source)?, end(link.target)?]);
    }
    warnings.count("links whose cost or quality is ignored", rated);
    Ok(ends)
}

fn distinct_links<T>(
    nodes: &[(String, T)],
    ends: &[[String; 2]],
    warnings: &mut Warnings,
) -> Vec<(usize, usize)> {
    let indices: HashMap<&String, usize> = nodes.iter().map(|(id, _)| id).zip(0..).collect();
    let mut links: Vec<(usize, usize)> = ends
        .iter()
        .filter(|[from, to]| from != to)
        .map(|[from, to]| (indices[from].min(indices[to]), indices[from].max(indices[to])))
        .collect();
    warnings.count("links from a node to itself, which are left out", ends.len() - links.len());
    links.sort_unstable();
    links.dedup();
    links
}

/// Gives the nodes their positions, if every node has a position and all are in the same unit.
fn place_nodes(
    source: Source<'_>,
    nodes: Vec<(String, Option<Location<'_>>)>,
    format: Format,
    warnings: &mut Warnings,
) -> Result<Vec<TraceNode>, InputError> {
    let locations = || nodes.iter().filter_map(|(id, location)| Some((id, location.as_ref()?)));
    let in_degrees = locations().filter(|(_, location)| location.in_degrees).count();
    let mut samples = Samples(locations().map(|(id, at)| (id.clone(), vec![at.sample])).collect());
    if samples.0.len() < nodes.len() || (1..nodes.len()).contains(&in_degrees) {
        if !samples.0.is_empty() {
            warnings.push("positions are left out, since not every node has one in the same unit");
        }
        let unplaced = |(id, _)| TraceNode { id, track: None, presence: None };
        return Ok(nodes.into_iter().map(unplaced).collect());
    }
    if in_degrees > 0 {
        geography::project(source, &mut samples)?;
    } else if format == Format::MeshnetLab {
        warnings.push("x and y are read as metres, but meshnet-lab also puts degrees there");
    }
    samples.fill_heights(warnings);
    Ok(samples.into_trace(source, format, Warnings::default())?.nodes)
}
