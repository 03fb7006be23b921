//! A table whose entries are removed when their time is up.

use alloc::vec::Vec;

use crate::Instant;

/// What [`ExpiringMap::insert`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Insertion {
    /// The key is new, or its value is.
    Changed,
    /// Only the time moved.
    Refreshed,
    /// The table is full.
    Refused,
}

/// What a message did to a table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Effect {
    pub changed: bool,
    pub refused: u64,
}

impl Effect {
    pub fn note(&mut self, insertion: Insertion) {
        self.changed |= insertion == Insertion::Changed;
        self.refused += u64::from(insertion == Insertion::Refused);
    }
}

/// A small sorted map. An entry is valid until, and not at, its time.
#[derive(Debug, Clone)]
pub(crate) struct ExpiringMap<K, V = ()> {
    entries: Vec<(K, V, Instant)>,
}

impl<K, V> Default for ExpiringMap<K, V> {
    fn default() -> Self {
        Self { entries: Vec::new() }
    }
}

impl<K: Ord + Copy, V: PartialEq + Copy> ExpiringMap<K, V> {
    /// Holds `key` until `until`, unless it is new and `capacity` entries are held already.
    pub fn insert(&mut self, key: K, value: V, until: Instant, capacity: usize) -> Insertion {
        match self.find(key) {
            Ok(index) => {
                let (_, old, _) = core::mem::replace(&mut self.entries[index], (key, value, until));
                if old == value { Insertion::Refreshed } else { Insertion::Changed }
            }
            Err(_) if self.entries.len() >= capacity => Insertion::Refused,
            Err(index) => {
                self.entries.insert(index, (key, value, until));
                Insertion::Changed
            }
        }
    }

    pub fn get(&self, key: K) -> Option<V> {
        self.find(key).ok().map(|index| self.entries[index].1)
    }

    /// Whether `key` was held.
    pub fn remove(&mut self, key: K) -> bool {
        self.find(key).map(|index| self.entries.remove(index)).is_ok()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Removes what has run out. Whether anything had.
    pub fn expire(&mut self, now: Instant) -> bool {
        let before = self.entries.len();
        self.entries.retain(|(_, _, until)| *until > now);
        self.entries.len() != before
    }

    pub fn next_expiry(&self) -> Instant {
        self.entries.iter().map(|(_, _, until)| *until).min().unwrap_or(Instant::NEVER)
    }

    /// Keys and values, in order of key.
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> {
        self.entries.iter().map(|(key, value, _)| (*key, *value))
    }

    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.iter().map(|(key, _)| key)
    }

    fn find(&self, key: K) -> Result<usize, usize> {
        self.entries.binary_search_by(|(held, _, _)| held.cmp(&key))
    }
}
