//! Graphs with lists of `nodes` and `links`: NetJSON, meshviewer, networkx, d3 and meshnet-lab.

use std::collections::HashSet;

use meshbed_input::InputError;
use serde_json::value::RawValue;

use super::ends::{self, Declared, Ends};
use super::json::{self, Object};
use super::links::{Link, Properties};
use super::listing::Listing;
use super::location::Stated;
use super::no_links;
use crate::Format;
use crate::node_map::normalized;
use crate::warnings::Warnings;

/// One entry of `nodes`.
struct Node<'a> {
    place: &'a str,
    /// `None` in d3's graphs, whose nodes need only their place in the list.
    id: Option<&'a RawValue>,
    name: Option<&'a RawValue>,
    stated: Stated<'a>,
    addresses: Vec<&'a RawValue>,
    is_offline: bool,
    /// olsrd2 lists each attached network as a node.
    is_network: bool,
}

impl<'a> Node<'a> {
    fn read(graph: &Object<'a>, entry: &'a RawValue, format: Format) -> Result<Self, InputError> {
        let mut node = Self {
            place: entry.get(),
            id: Some(entry),
            name: None,
            stated: Stated::Nothing,
            addresses: Vec::new(),
            is_offline: false,
            is_network: false,
        };
        if !json::is_object(entry) {
            return Ok(node);
        }
        let object = Object::parse(graph.source, entry.get(), "a node")?;
        node.id = match format {
            Format::NetJson => Some(object.require("id", "node")?),
            Format::Meshviewer => object.get_any(&["node_id", "id"])?,
            _ => object.get_any(&["id", "node_id"])?,
        };
        node.name = object.get_any(&["name", "label"]).ok().flatten();
        node.stated = Stated::read(&object)?;
        node.addresses = object.get("local_addresses")?.and_then(json::items).unwrap_or_default();
        let (properties, flags) = (object.object("properties")?, object.object("flags")?);
        node.is_offline = [&object].into_iter().chain(&properties).chain(&flags).any(|object| {
            ["is_online", "online", "up"].iter().any(|name| object.is(name, &["false", "0"]))
                || object.is("status", &["down", "offline"])
        });
        node.is_network = properties.is_some_and(|properties| {
            properties.has("router_id") && properties.is("type", &["attached", "lan"])
        });
        Ok(node)
    }
}

pub(super) fn read<'a>(
    graph: &Object<'a>,
    format: Format,
    warnings: &mut Warnings,
) -> Result<Listing<'a>, InputError> {
    let entries = link_entries(graph)?;
    let is_etx =
        graph.get("metric")?.is_some_and(|name| json::text(name).to_lowercase().starts_with("etx"));
    let (mut written, mut properties) = (Vec::new(), Vec::new());
    for entry in entries {
        if let Some(&[from, to]) =
            entry.get().starts_with('[').then(|| json::items(entry)).flatten().as_deref()
        {
            written.push([from, to]);
            properties.push(Properties::default());
            continue;
        }
        let link = Object::parse(graph.source, entry.get(), "a link")?;
        written.push([ends::written(&link, "source")?, ends::written(&link, "target")?]);
        properties.push(Properties::read(&link, is_etx)?);
    }
    let nodes = graph.list("nodes")?.unwrap_or_default().into_iter();
    let nodes: Vec<Node<'a>> =
        nodes.map(|entry| Node::read(graph, entry, format)).collect::<Result<_, _>>()?;

    let mut listing = Listing::new(graph.source, format);
    listing.listed.is_directed = graph.is("directed", &["true", "1"]);
    listing.listed.is_multigraph = graph.is("multigraph", &["true", "1"]);
    let declared = add_nodes(&mut listing, &nodes, warnings)?;
    let mut ends = Ends::new(graph, &declared, &written, warnings)?;
    for ([from, to], properties) in written.into_iter().zip(properties) {
        if let (Some(from), Some(to)) =
            (ends.find(&mut listing, from)?, ends.find(&mut listing, to)?)
        {
            listing.links.push(Link { ends: [from, to], properties });
        }
    }
    ends.warn_of_added_nodes(warnings);
    Ok(listing)
}

/// The list of links, which newer versions of networkx call `edges`.
fn link_entries<'a>(graph: &Object<'a>) -> Result<Vec<&'a RawValue>, InputError> {
    match (graph.list("links")?, graph.list("edges")?) {
        (Some(links), None) | (None, Some(links)) => Ok(links),
        (None, None) => Err(no_links(graph)),
        (Some(_), Some(_)) => {
            Err(graph.source.error("this graph has both `links` and `edges`", "remove one"))
        }
    }
}

/// Adds the entries of `nodes` to the listing, and returns what links may call each of them.
fn add_nodes<'a>(
    listing: &mut Listing<'a>,
    nodes: &[Node<'a>],
    warnings: &mut Warnings,
) -> Result<Vec<Declared<'a>>, InputError> {
    let mut declared = Vec::new();
    let (mut repeated, mut offline, mut networks) = (Vec::new(), Vec::new(), Vec::new());
    for (node, id) in nodes.iter().zip(node_ids(listing, nodes)?) {
        let known = listing.nodes.len();
        let number =
            (!node.is_network).then(|| listing.find_or_add(&id, node.place)).transpose()?;
        match number {
            None => networks.push(id.clone()),
            Some(number) => {
                if number < known {
                    repeated.push(id.clone());
                } else if node.is_offline {
                    offline.push(id.clone());
                }
                let (_, stated) = &mut listing.nodes[number];
                if stated.sample().is_none() && !matches!(node.stated, Stated::Nothing) {
                    *stated = node.stated;
                }
            }
        }
        declared.push(Declared { id, written: node.id, number, addresses: node.addresses.clone() });
    }
    repeated.sort_unstable();
    repeated.dedup();
    warnings.list(
        "ids that are repeated under `nodes`. Each is one node, with all their links and the first \
         position; give different devices different ids",
        &repeated,
    );
    warnings.list(
        "nodes that are marked as offline, but are switched on in a run. Those with links relay, \
         and traffic to the others is lost; remove them, or choose nodes with `mobility.nodes`",
        &offline,
    );
    warnings.list(
        "attached networks, which are no routers and are left out with their links",
        &networks,
    );
    Ok(declared)
}

/// Each entry's id. Where no node has one, they are the nodes' names if those are distinct, and
/// otherwise their indices.
fn node_ids(listing: &Listing<'_>, nodes: &[Node<'_>]) -> Result<Vec<String>, InputError> {
    let source = listing.source;
    if nodes.iter().any(|node| node.id.is_some()) {
        let id = |node: &Node<'_>| match node.id {
            Some(id) => json::id(source, id),
            None => Err(source.error_at(
                node.place,
                "this node has no `id`",
                "add one, as the other nodes have",
            )),
        };
        return nodes.iter().map(id).collect();
    }
    let names: Vec<String> =
        nodes.iter().map_while(|node| json::id(source, node.name?).ok()).collect();
    let distinct: HashSet<_> = names.iter().map(|name| normalized(name)).collect();
    if distinct.len() == nodes.len() {
        return Ok(names);
    }
    Ok((0..nodes.len()).map(|index| index.to_string()).collect())
}
