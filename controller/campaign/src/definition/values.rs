//! The forms of value that several keys of a campaign file share.

use meshbed_input::document::{Entry, Item, Value};

use crate::Result;

/// Reads a string that is not blank.
pub(super) fn read_text(item: &Item) -> Result<String> {
    match &item.value {
        Value::Text(text) if !text.trim().is_empty() => Ok(text.clone()),
        _ => Err(item.origin.error("this must be text", "write a non-empty string in quotes")),
    }
}

/// The entries of a table, in file order. If `item` is not a table, the remedy shows `example`.
pub(super) fn read_entries<'a>(item: &'a Item, example: &str) -> Result<&'a [Entry]> {
    let not_a_table =
        || item.origin.error("this must be a table", format!("write it like {example}"));
    Ok(&item.as_table().ok_or_else(not_a_table)?.entries)
}

/// The entries of a table with their dotted paths as keys, so that `a.b = 1` means the same as
/// `"a.b" = 1`. A table in braces stays one value, because it replaces the experiment's whole table.
pub(super) fn read_dotted_entries(item: &Item, example: &str) -> Result<Vec<Entry>> {
    let mut flattened = Vec::new();
    for entry in read_entries(item, example)? {
        if entry.item.as_table().is_some_and(|table| !table.is_inline) {
            for mut inner in read_dotted_entries(&entry.item, example)? {
                inner.key = format!("{}.{}", entry.key, inner.key);
                flattened.push(inner);
            }
        } else {
            flattened.push(entry.clone());
        }
    }
    flattened.sort_by_key(|entry| entry.key_origin.offset());
    Ok(flattened)
}
