//! A map from node id to the data that a reader collects for that node.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Characters that print as nothing: the soft hyphen, the zero-width space, the direction marks,
/// the word joiner and the byte-order mark.
const INVISIBLE: [char; 6] = ['\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'];

/// The form in which ids are compared: Unicode NFC, without invisible characters, and with plain
/// spaces. Ids that differ only in those ways print alike, so they name one node.
pub(crate) fn normalized(id: &str) -> Cow<'_, str> {
    if id.is_ascii() {
        return Cow::Borrowed(id);
    }
    let visible = id.chars().filter(|character| !INVISIBLE.contains(character));
    visible.map(|character| if character.is_whitespace() { ' ' } else { character }).nfc().collect()
}

/// Entries by node id, in the order in which the file first names them. An id keeps its first
/// spelling.
#[derive(Debug, Default)]
pub(crate) struct NodeMap<T> {
    indices: HashMap<String, usize>,
    entries: Vec<(String, T)>,
}

impl<T: Default> NodeMap<T> {
    /// Returns a node's entry, and creates it if the node is new.
    pub fn entry(&mut self, id: &str) -> &mut T {
        let key = normalized(id);
        let index = self.indices.get(key.as_ref()).copied().unwrap_or_else(|| {
            self.indices.insert(key.into_owned(), self.entries.len());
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
