//! Applies `--set KEY=VALUE` overrides to an experiment's document.
//!
//! The key is a dotted path. A number in the path indexes a list, as in `traffic.0.rate`. Without
//! the number, the override applies to every entry of the list.

use meshbed_input::document::{Entry, Item, Origin, Table, Value};
use meshbed_input::{InputError, check_toml};

use crate::{Result, limits};

/// The most parts in the path of one override, which bounds the depth of recursion.
const MAX_PATH_PARTS: usize = 16;

/// Applies `overrides` in order.
pub(crate) fn apply_overrides(root: &mut Table, overrides: &[String]) -> Result<()> {
    let mut remaining_bytes = limits::SETTING_BYTES;
    overrides.iter().try_for_each(|setting| apply(root, setting, &mut remaining_bytes))
}

fn apply(root: &mut Table, setting: &str, remaining_bytes: &mut usize) -> Result<()> {
    reserve(remaining_bytes, setting.len())?;
    let origin = Origin::argument("--set", setting);
    let (path, text) =
        setting.split_once('=').ok_or_else(|| malformed(&origin, "there is no `=`"))?;
    let path = path.replace('[', ".").replace(']', "");
    let keys: Vec<&str> = path.split('.').map(str::trim).collect();
    if keys.len() > MAX_PATH_PARTS || keys.contains(&"") {
        return Err(malformed(&origin, "this is not a key"));
    }
    if text.trim_start().starts_with(['[', '{']) {
        check_toml("--set", &format!("value = {text}"))?;
    }
    let extra_copies = count_in_table(root, &keys).saturating_sub(1);
    reserve(remaining_bytes, extra_copies * setting.len())?;
    set_in_table(root, &keys, &parse_value(text.trim(), origin))
}

/// A value that is not valid TOML is text, so `protocol.name=etm` needs no quotes. A date is text
/// too, because no key accepts a date and `name=2025-06-01` is a natural name.
fn parse_value(text: &str, origin: Origin) -> Item {
    Item::parse_argument(text, &origin)
        .filter(|item| !contains_datetime(item))
        .unwrap_or_else(|| Item { value: Value::Text(text.to_owned()), origin })
}

fn contains_datetime(item: &Item) -> bool {
    match &item.value {
        Value::Datetime(_) => true,
        Value::List(items) => items.iter().any(contains_datetime),
        Value::Table(table) => table.entries.iter().any(|entry| contains_datetime(&entry.item)),
        _ => false,
    }
}

fn reserve(remaining_bytes: &mut usize, bytes: usize) -> Result<()> {
    *remaining_bytes = remaining_bytes.checked_sub(bytes).ok_or_else(|| {
        let message = format!("settings can add at most {} MiB", limits::SETTING_BYTES >> 20);
        InputError::new("--set", message, "write them into the experiment file")
    })?;
    Ok(())
}

fn malformed(origin: &Origin, problem: impl Into<String>) -> InputError {
    origin.error(problem, "write it like protocol.hello_interval=1s or traffic.0.rate=10")
}

/// How many values [`set_in_table`] would set.
fn count_in_table(table: &Table, keys: &[&str]) -> usize {
    let item = keys.first().and_then(|key| table.item(key));
    item.map_or(1, |item| count_in_item(item, &keys[1..]))
}

fn count_in_item(target: &Item, keys: &[&str]) -> usize {
    match (&target.value, keys.first().map(|key| key.parse::<usize>())) {
        (Value::Table(table), Some(_)) => count_in_table(table, keys),
        (Value::List(items), Some(Ok(index))) => {
            items.get(index).map_or(1, |item| count_in_item(item, &keys[1..]))
        }
        (Value::List(items), Some(Err(_))) => {
            items.iter().map(|item| count_in_item(item, keys)).sum()
        }
        _ => 1,
    }
}

/// Sets the path `keys`, which must not be empty, to `new`. Missing tables on the path are created.
fn set_in_table(table: &mut Table, keys: &[&str], new: &Item) -> Result<()> {
    let position = table.entries.iter().position(|entry| entry.key == keys[0]);
    let position = position.unwrap_or_else(|| {
        let empty = Table::new(new.origin.clone(), Vec::new());
        table.entries.push(Entry::new(keys[0], empty.into()));
        table.entries.len() - 1
    });
    set_in_item(&mut table.entries[position].item, &keys[1..], new)
}

fn set_in_item(target: &mut Item, keys: &[&str], new: &Item) -> Result<()> {
    let Some((key, rest)) = keys.split_first() else {
        *target = new.clone();
        return Ok(());
    };
    match (&mut target.value, key.parse::<usize>()) {
        (Value::Table(table), _) => set_in_table(table, keys, new),
        (Value::List(items), Ok(index)) => {
            let count = items.len();
            let item = items.get_mut(index).ok_or_else(|| {
                let problem =
                    format!("there is no entry {index}: the list has {count}, numbered from 0");
                malformed(&new.origin, problem)
            })?;
            set_in_item(item, rest, new)
        }
        (Value::List(items), Err(_)) => {
            items.iter_mut().try_for_each(|item| set_in_item(item, keys, new))
        }
        _ => Err(malformed(&new.origin, format!("`{key}` is under a value that has no keys"))),
    }
}
