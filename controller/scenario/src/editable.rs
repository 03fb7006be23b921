//! The user's own text, with the overrides written into it and its comments and layout kept.

use std::collections::HashSet;

use meshbed_input::document::{Item, Table, Value};
use toml_edit::{DocumentMut, TableLike};

/// Edits `text` so that it gives the same plan without any overrides.
///
/// `root` is the document of `text` after it has been overridden and read. The readers have removed
/// the keys and emptied the entries that the overrides made irrelevant, which would be errors in a
/// file.
pub(crate) fn write(text: &str, root: &Table) -> Option<String> {
    let mut document: DocumentMut = text.parse().ok()?;
    update_table(document.as_table_mut(), root, true)?;
    Some(document.to_string())
}

fn update_table(target: &mut dyn TableLike, table: &Table, is_root: bool) -> Option<()> {
    let written = || table.entries.iter().filter(|entry| !entry.is_default);
    let mut removed: Vec<String> = target.iter().map(|(key, _)| key.to_owned()).collect();
    let kept: HashSet<&str> = written().map(|entry| entry.key.as_str()).collect();
    removed.retain(|key| !kept.contains(key.as_str()));
    for key in removed {
        target.remove(&key);
    }
    for entry in written() {
        let is_override = entry.item.origin.is_argument();
        match (target.get_mut(&entry.key), &entry.item.value) {
            (Some(toml_edit::Item::Value(old)), _) => update_value(old, &entry.item)?,
            (Some(toml_edit::Item::Table(old)), Value::Table(new)) => {
                // The order of keys matters, because `tracks` numbers its nodes by it.
                if is_override {
                    old.clear();
                }
                update_table(old, new, false)?;
            }
            (Some(toml_edit::Item::ArrayOfTables(old)), Value::List(new)) if !is_override => {
                for (old, new) in old.iter_mut().zip(new) {
                    update_table(old, new.as_table()?, false)?;
                }
                old.retain(|table| !table.is_empty());
            }
            _ => {
                let new = toml_edit::Item::Value(new_value(&entry.item)?);
                target.insert(&entry.key, if is_root { with_headings(new) } else { new });
            }
        }
    }
    Some(())
}

fn update_value(target: &mut toml_edit::Value, item: &Item) -> Option<()> {
    match (target, &item.value) {
        (target, _) if item.origin.is_argument() => {
            let comments = target.decor().clone();
            *target = new_value(item)?;
            *target.decor_mut() = comments;
        }
        (toml_edit::Value::InlineTable(old), Value::Table(new)) => update_table(old, new, false)?,
        (toml_edit::Value::Array(old), Value::List(new)) => {
            old.iter_mut().zip(new).try_for_each(|(old, new)| update_value(old, new))?;
            old.retain(|value| value.as_inline_table().is_none_or(|table| !table.is_empty()));
        }
        _ => {}
    }
    Some(())
}

fn new_value(item: &Item) -> Option<toml_edit::Value> {
    without_defaults(item).to_string().parse().ok()
}

fn without_defaults(item: &Item) -> toml::Value {
    match &item.value {
        Value::Table(table) => {
            let written = table.entries.iter().filter(|entry| !entry.is_default);
            toml::Value::Table(
                written.map(|entry| (entry.key.clone(), without_defaults(&entry.item))).collect(),
            )
        }
        Value::List(items) => {
            let is_kept =
                |item: &&Item| item.as_table().is_none_or(|table| !table.entries.is_empty());
            toml::Value::Array(items.iter().filter(is_kept).map(without_defaults).collect())
        }
        _ => item.to_toml(),
    }
}

/// Turns an inline table into `[key]`, and a list of them into `[[key]]`.
fn with_headings(item: toml_edit::Item) -> toml_edit::Item {
    match item.into_table() {
        Ok(table) => table.into(),
        Err(item) => item.into_array_of_tables().map_or_else(|value| value, Into::into),
    }
}
