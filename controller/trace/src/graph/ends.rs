//! Which nodes the `source` and `target` of a link mean: an id, another address of a node, or an
//! index into `nodes`.

use std::collections::HashMap;

use meshbed_input::InputError;
use serde_json::value::RawValue;

use super::json::{self, Object};
use super::listing::Listing;
use crate::Format;
use crate::node_map::normalized;
use crate::source::quoted;
use crate::warnings::Warnings;

/// One entry of `nodes`, as links can refer to it.
pub(super) struct Declared<'a> {
    pub id: String,
    /// The id as it is written, if the entry has one.
    pub written: Option<&'a RawValue>,
    /// The node's number in the listing. `None` if it is left out.
    pub number: Option<usize>,
    /// NetJSON's `local_addresses`.
    pub addresses: Vec<&'a RawValue>,
}

/// The end of `link` that is called `name`. d3 replaces each end by its whole node when it draws.
pub(super) fn written<'a>(link: &Object<'a>, name: &str) -> Result<&'a RawValue, InputError> {
    let end = link.require(name, "link")?;
    let Some(node) = link.object(name)? else { return Ok(end) };
    Ok(node.get_any(&["id", "node_id", "index", "name"])?.unwrap_or(end))
}

/// The value, if it is a whole number with or without quotes.
fn number(value: &RawValue) -> Option<i128> {
    json::whole_number(value).or_else(|| json::text(value).trim().parse().ok())
}

pub(super) struct Ends<'a> {
    declared: &'a [Declared<'a>],
    by_index: bool,
    by_id: HashMap<String, &'a Declared<'a>>,
    /// The node that has each address, and a second one if the address is ambiguous.
    by_address: HashMap<String, (&'a Declared<'a>, Option<&'a Declared<'a>>)>,
    added: Vec<String>,
}

impl<'a> Ends<'a> {
    pub fn new(
        graph: &Object<'_>,
        declared: &'a [Declared<'a>],
        links: &[[&RawValue; 2]],
        warnings: &mut Warnings,
    ) -> Result<Self, InputError> {
        let key = |text: &str| normalized(text.trim()).into_owned();
        let by_id: HashMap<_, _> = declared.iter().map(|node| (key(&node.id), node)).collect();
        let mut by_address = HashMap::new();
        let mut also_nodes = Vec::new();
        for node in declared {
            for address in node.addresses.iter().map(|address| key(&json::text(address))) {
                if by_id.get(&address).is_some_and(|other| other.number != node.number) {
                    also_nodes.push(address.clone());
                }
                let (first, second) = by_address.entry(address).or_insert((node, None));
                if first.number != node.number {
                    *second = Some(node);
                }
            }
        }
        warnings.list(
            "ids that are also among another node's `local_addresses`. Each stays a node of its \
             own; if it is only an interface, remove it from `nodes`",
            &also_nodes,
        );
        let mut ends = Self { declared, by_index: false, by_id, by_address, added: Vec::new() };
        ends.by_index = ends.are_indices(graph, links.as_flattened(), warnings)?;
        Ok(ends)
    }

    /// Whether the links give indices into `nodes`, as d3 and networkx before version 2 do.
    fn are_indices(
        &self,
        graph: &Object<'_>,
        ends: &[&RawValue],
        warnings: &mut Warnings,
    ) -> Result<bool, InputError> {
        let numbers: Option<Vec<i128>> = ends.iter().map(|end| number(end)).collect();
        let Some(numbers) =
            numbers.filter(|numbers| !numbers.is_empty() && !self.declared.is_empty())
        else {
            return Ok(false);
        };
        let count = self.declared.len();
        let outside = numbers.iter().position(|number| !(0..count as i128).contains(number));
        if self.declared.iter().all(|node| node.id.parse::<i128>().is_err()) {
            let Some(outside) = outside else { return Ok(true) };
            return Err(graph.source.error_at(
                ends[outside].get(),
                format!(
                    "the links give indices into `nodes`, but no node has the index {}",
                    numbers[outside]
                ),
                format!("count the nodes from 0 to {}, or give their ids", count - 1),
            ));
        }
        // Some ids are numbers, so the ends could be either.
        let is_id = |number: &i128| self.by_id.contains_key(&number.to_string());
        let names_other_node = |number: &i128| {
            self.declared.get(*number as usize).is_some_and(|node| node.id != number.to_string())
        };
        // Only early versions of networkx wrote the graph's attributes as a list.
        let is_early_networkx =
            graph.get("graph")?.is_some_and(|value| value.get().starts_with('['));
        // meshnet-lab's graphs may leave nodes out of `nodes`, but networkx's never do.
        let lists_all_nodes = graph.has("multigraph") || graph.has("directed");
        let are_ids_strings =
            self.declared.iter().all(|node| node.written.and_then(json::whole_number).is_none());
        let are_indices = outside.is_none()
            && ends.iter().all(|end| json::whole_number(end).is_some())
            && numbers.iter().any(names_other_node)
            && (is_early_networkx
                || !numbers.iter().any(is_id)
                || (!numbers.iter().all(is_id) && (lists_all_nodes || are_ids_strings)));
        if are_indices {
            warnings.push(
                "the ends of the links are read as indices into `nodes`, counted from 0. If they \
                 are ids, the wrong nodes are linked: write them as strings",
            );
        }
        Ok(are_indices)
    }

    /// The number of the node at one end of a link. `None` if that node is left out.
    pub fn find(
        &mut self,
        listing: &mut Listing<'_>,
        end: &RawValue,
    ) -> Result<Option<usize>, InputError> {
        if self.by_index
            && let Some(index) = number(end)
        {
            return Ok(self.declared[index as usize].number);
        }
        let (source, id) = (listing.source, json::id(listing.source, end)?);
        let key = normalized(&id);
        if let Some(node) = self.by_id.get(key.as_ref()) {
            return Ok(node.number);
        }
        let problem = |problem: String, remedy| {
            source.error_at(
                end.get(),
                format!("this link ends at {}, {problem}", quoted(&id)),
                remedy,
            )
        };
        match self.by_address.get(key.as_ref()) {
            Some((node, None)) => return Ok(node.number),
            Some((first, Some(second))) => {
                let [first, second] = [first, second].map(|node| quoted(&node.id));
                let cause = format!("which is an address of both {first} and {second}");
                return Err(problem(cause, "give the id of the node that is meant"));
            }
            None if listing.format == Format::NetJson => {
                let cause = "which is not among `nodes` or their `local_addresses`".to_owned();
                return Err(problem(cause, "add the node, or correct the id"));
            }
            None if self.declared.first().is_some_and(|node| node.written.is_none()) => {
                let cause = "but no node has an `id`, and their names do not identify it";
                return Err(problem(cause.to_owned(), "give each node an `id`"));
            }
            None => {}
        }
        if !self.declared.is_empty() && listing.find(&id).is_none() {
            self.added.push(id.clone());
        }
        listing.find_or_add(&id, end.get()).map(Some)
    }

    pub fn warn_of_added_nodes(&self, warnings: &mut Warnings) {
        warnings.list(
            "link endpoints that are not among `nodes`, and are added as further nodes",
            &self.added,
        );
    }
}
