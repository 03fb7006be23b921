//! The nodes and links that a reader collects, and the trace that they make.

use std::collections::HashMap;

use meshbed_input::InputError;

use super::links::{self, Link, Listed};
use super::location::{self, Stated};
use crate::limits::check_nodes;
use crate::node_map::{NodeMap, normalized};
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, Trace};

/// A graph as its file lists it. Nodes are numbered in the order in which they are added.
pub(super) struct Listing<'a> {
    pub source: Source<'a>,
    pub format: Format,
    pub listed: Listed,
    pub nodes: Vec<(String, Stated<'a>)>,
    pub links: Vec<Link>,
    numbers: HashMap<String, usize>,
}

impl<'a> Listing<'a> {
    pub fn new(source: Source<'a>, format: Format) -> Self {
        let (nodes, links, numbers) = Default::default();
        Self { source, format, listed: Listed::default(), nodes, links, numbers }
    }

    /// The number of the node called `id`.
    pub fn find(&self, id: &str) -> Option<usize> {
        self.numbers.get(normalized(id).as_ref()).copied()
    }

    /// The number of the node called `id`, which is added if it is new. `place` is for errors.
    pub fn find_or_add(&mut self, id: &str, place: &str) -> Result<usize, InputError> {
        if let Some(number) = self.find(id) {
            return Ok(number);
        }
        check_nodes(self.source, place, self.nodes.len() + 1)?;
        self.numbers.insert(normalized(id).into_owned(), self.nodes.len());
        self.nodes.push((id.to_owned(), Stated::Nothing));
        Ok(self.nodes.len() - 1)
    }

    pub fn into_trace(mut self, mut warnings: Warnings) -> Result<Trace, InputError> {
        let mut by_id = NodeMap::default();
        for (number, (id, stated)) in self.nodes.into_iter().enumerate() {
            *by_id.entry(&id) = (number, stated);
        }
        let mut indices = vec![0; by_id.len()];
        let mut nodes = Vec::new();
        for (index, (id, (number, stated))) in by_id.into_ordered().into_iter().enumerate() {
            indices[number] = index;
            nodes.push((id, stated));
        }
        for link in &mut self.links {
            link.ends = link.ends.map(|number| indices[number]);
        }
        let ids: Vec<&str> = nodes.iter().map(|(id, _)| id.as_str()).collect();
        let links = links::distinct(self.links, self.listed, &ids, &mut warnings);
        let nodes = location::place_nodes(self.source, nodes, self.format, &mut warnings)?;
        let (format, warnings) = (self.format, warnings.0);
        Ok(Trace { format, nodes, duration_s: 0.0, links: Some(links), warnings })
    }
}
