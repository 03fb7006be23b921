//! A map whose entries expire.

use alloc::vec::Vec;

use crate::Instant;

/// What [`ExpiringMap::insert`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Insertion {
    /// The key is new, or has a different value.
    Changed,
    /// Only the expiry time was updated.
    Refreshed,
    /// The key is new and the map is full, so nothing was stored.
    Refused,
}

/// How processing a message changed a table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct UpdateOutcome {
    /// An entry was added, removed or given a different value.
    pub changed: bool,
    /// The number of entries that were dropped because the table was full.
    pub refused: u64,
}

impl UpdateOutcome {
    pub fn record(&mut self, insertion: Insertion) {
        self.changed |= insertion == Insertion::Changed;
        self.refused += u64::from(insertion == Insertion::Refused);
    }
}

/// A small sorted map whose entries expire. An entry is no longer valid at its expiry time.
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
    /// Inserts or refreshes `key`. A new key is refused if the map already has `capacity` entries.
    pub fn insert(&mut self, key: K, value: V, expires_at: Instant, capacity: usize) -> Insertion {
        match self.find(key) {
            Ok(index) => {
                let (_, old, _) =
                    core::mem::replace(&mut self.entries[index], (key, value, expires_at));
                if old == value { Insertion::Refreshed } else { Insertion::Changed }
            }
            Err(_) if self.entries.len() >= capacity => Insertion::Refused,
            Err(index) => {
                self.entries.insert(index, (key, value, expires_at));
                Insertion::Changed
            }
        }
    }

    pub fn get(&self, key: K) -> Option<V> {
        self.find(key).ok().map(|index| self.entries[index].1)
    }

    /// Removes `key`, and returns whether it was present.
    pub fn remove(&mut self, key: K) -> bool {
        self.find(key).map(|index| self.entries.remove(index)).is_ok()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Removes expired entries, and returns whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        let before = self.entries.len();
        self.entries.retain(|(_, _, expires_at)| *expires_at > now);
        self.entries.len() != before
    }

    pub fn next_expiry(&self) -> Instant {
        self.entries.iter().map(|(_, _, expires_at)| *expires_at).min().unwrap_or(Instant::NEVER)
    }

    /// Keys and values, sorted by key.
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> {
        self.entries.iter().map(|(key, value, _)| (*key, *value))
    }

    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.iter().map(|(key, _)| key)
    }

    fn find(&self, key: K) -> Result<usize, usize> {
        self.entries.binary_search_by(|(stored, _, _)| stored.cmp(&key))
    }
}
