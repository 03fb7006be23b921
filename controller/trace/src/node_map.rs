//! A map from node id to the data that a reader collects for that node.

use std::collections::HashMap;

/// Entries by node id, in the order in which the file first names them.
#[derive(Debug, Default)]
pub(crate) struct NodeMap<T> {
    indices: HashMap<String, usize>,
    entries: Vec<(String, T)>,
}

impl<T: Default> NodeMap<T> {
    /// Returns a node's entry, and creates it if the node is new.
    pub fn entry(&mut self, id: &str) -> &mut T {
        let index = self.indices.get(id).copied().unwrap_or_else(|| {
            self.indices.insert(id.to_owned(), self.entries.len());
            self.entries.push((id.to_owned(), T::default()));
            self.entries.len() - 1
        });
        &mut self.entries[index].1
    }

    /// How many nodes there are.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries in numeric order if all ids are whole numbers, else in the file's order.
    pub fn into_ordered(mut self) -> Vec<(String, T)> {
        if self.entries.iter().all(|(id, _)| id.parse::<i128>().is_ok()) {
            self.entries.sort_by_cached_key(|(id, _)| id.parse::<i128>().ok());
        }
        self.entries
    }
}
