//! Checks the sensor tables one by one, to report a bad value at its own line.
//!
//! A sensor's settings are validated as a whole, so deserializing them can only point at the table.
//! That is not enough here: the keys of a merged table come from different parts of the file.

use std::fmt::Display;

use meshbed_input::InputError;
use meshbed_input::document::{Item, Table};
use meshbed_sensors::{GpsTable, PowerTable};

use super::DOCS_REMEDY;

/// Checks the `ina219` and `gps` tables of a member, after merging.
pub(super) fn check_sensors(member: &Table) -> Result<(), InputError> {
    if let Some(item) = member.item("ina219") {
        let table: PowerTable = item.deserialize(DOCS_REMEDY)?;
        table.resolve().map_err(|error| error_at_key(item, error.key(), error))?;
    }
    if let Some(item) = member.item("gps") {
        let table: GpsTable = item.deserialize(DOCS_REMEDY)?;
        table.resolve().map_err(|error| error_at_key(item, error.key(), error))?;
    }
    Ok(())
}

/// An error at the value of `key` within `table`, or at the table if the key is not written.
fn error_at_key(table: &Item, key: &str, error: impl Display) -> InputError {
    find(table, key).unwrap_or(table).origin.error(error.to_string(), DOCS_REMEDY)
}

/// The value of `key` in `table` or in any table within it.
fn find<'a>(table: &'a Item, key: &str) -> Option<&'a Item> {
    let table = table.as_table()?;
    table.item(key).or_else(|| table.entries.iter().find_map(|entry| find(&entry.item, key)))
}
