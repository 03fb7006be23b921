//! Merges a member's tables with the defaults at the top of the file. Every value keeps its place,
//! so an error in the merged table points at the line that supplied the value.

use std::collections::{HashMap, HashSet};

use meshbed_input::document::{Entry, Table, Value};

/// A table of `keys` only, in which the values of `member` override those of `defaults`.
pub(super) fn with_defaults(member: &Table, defaults: &Table, keys: &[&str]) -> Table {
    let mut merged = Table::new(member.origin.clone(), Vec::new());
    for layer in [defaults, member] {
        let chosen =
            keys.iter().filter_map(|key| layer.entries.iter().find(|entry| entry.key == *key));
        merge(&mut merged.entries, chosen.cloned().collect());
    }
    merged
}

/// Tables merge key by key, `false` removes the key, and any other value replaces the old one.
fn merge(base: &mut Vec<Entry>, overrides: Vec<Entry>) {
    let keys: HashSet<&str> = overrides.iter().map(|entry| entry.key.as_str()).collect();
    let mut replaced: HashMap<String, Value> = base
        .extract_if(.., |entry| keys.contains(entry.key.as_str()))
        .map(|entry| (entry.key, entry.item.value))
        .collect();
    for mut entry in overrides {
        match (replaced.remove(&entry.key), &mut entry.item.value) {
            (_, Value::Boolean(false)) => continue,
            (Some(Value::Table(old)), Value::Table(new)) => {
                let overrides = std::mem::replace(&mut new.entries, old.entries);
                merge(&mut new.entries, overrides);
            }
            _ => {}
        }
        base.push(entry);
    }
}
