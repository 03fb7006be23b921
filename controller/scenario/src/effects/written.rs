//! The keys that the user wrote, and the nodes that each applies to.

use std::collections::HashMap;

use meshbed_input::document::{Item, Table};

use super::keys::{DefaultValue, Key};
use crate::parameters::{has_default_value, settings_of};
use crate::plan::Plan;

/// The tables whose keys a group can replace, and `radio`.
const TABLES: [&str; 4] = ["protocol", "radio", "battery", "mobility"];

/// A key that the file or `--set` gives a value.
pub(super) struct Written<'a> {
    /// The dotted path, such as `group.battery.idle`.
    pub name: String,
    pub key: &'a str,
    pub table: &'a Table,
    pub row: Option<&'static Key>,
    /// The key is under `[protocol]`, and is not the protocol's name.
    pub is_parameter: bool,
    /// The value differs from the default.
    pub is_changed: bool,
    /// The nodes that get the value.
    pub nodes: Vec<usize>,
}

/// The written keys of the [`TABLES`] in `root` and in its groups.
pub(super) fn collect<'a>(root: &'a Table, plan: &Plan) -> Vec<Written<'a>> {
    let mut members: HashMap<Option<&str>, Vec<usize>> = HashMap::new();
    for (number, node) in plan.nodes.iter().enumerate() {
        members.entry(node.group.as_deref()).or_default().push(number);
    }
    let members_of = |name: Option<&str>| members.get(&name).cloned().unwrap_or_default();
    let entries = root.item("group").and_then(Item::as_list).unwrap_or_default();
    let groups: Vec<(&Table, Vec<usize>)> = (entries.iter().filter_map(Item::as_table))
        .filter_map(|group| Some((group, members_of(Some(&group.get("name")?.label().ok()?)))))
        .collect();

    let mut written = Vec::new();
    for name in TABLES {
        written.extend(keys_of(root, name, |key| {
            let inheriting = groups.iter().filter(|(group, _)| !replaces(group, name, key));
            let mut nodes = members_of(None);
            nodes.extend(inheriting.flat_map(|(_, members)| members));
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        }));
        for (group, members) in &groups {
            written.extend(keys_of(group, name, |_| members.clone()));
        }
    }
    written
}

/// Whether `group` replaces the value of `key` in the top-level table `name`.
fn replaces(group: &Table, name: &str, key: &str) -> bool {
    let Some(own) = group.item(name).and_then(Item::as_table) else { return false };
    // A group's mobility inherits nothing, but the datum belongs to the whole run.
    name == "mobility" && key != "datum"
        || own.entries.iter().any(|entry| entry.key == key && !entry.is_default)
}

/// The written keys of the table `name` in `owner`, which is the root or a group.
fn keys_of<'a>(
    owner: &'a Table,
    name: &str,
    nodes_of: impl Fn(&str) -> Vec<usize>,
) -> Vec<Written<'a>> {
    let Some(table) = owner.item(name).and_then(Item::as_table) else { return Vec::new() };
    let settings = (name == "protocol").then(|| settings_of(table)).flatten();
    let written = table.entries.iter().filter(|entry| !entry.is_default).map(|entry| {
        let key = entry.key.as_str();
        let row = Key::find(&format!("{name}.{key}"));
        let has_default = match (row.and_then(|row| row.default), &settings) {
            (Some(DefaultValue::Constant(value)), _) => entry.item.to_toml().to_string() == value,
            (_, Some(settings)) => {
                table.get(key).is_some_and(|field| has_default_value(settings, key, &field))
            }
            _ => false,
        };
        Written {
            name: table.path_of(key),
            key,
            table,
            row,
            is_parameter: name == "protocol" && key != "name",
            is_changed: !has_default,
            nodes: nodes_of(key),
        }
    });
    written.collect()
}
