//! The resolved experiment: the file with its overrides applied and its defaults shown.
//!
//! A default that follows from other values is written as a comment. As a setting it would keep its
//! value when the user edits those others: `name = "etm"` would run with the parts of `olsr`.

use meshbed_input::document::{Entry, Item, Table};
use meshbed_routing::Settings;
use meshbed_routing::settings::{Fallback, Parameter};

use crate::effects::{DefaultValue, Key};

/// The first line. Release 0.2.0 wrote no such line, and wrote every default as a setting.
pub(crate) const HEADING: &str =
    "# Defaults that depend on other values are comments. To set one, remove its first #.\n";
/// Separates a value in a comment from the note that says what the value follows.
const FOLLOWS: &str = "  # follows ";

/// A resolved experiment with the values in its comments turned into settings, so that a TOML parser
/// sees every value that the run used. Use it to compare runs, and not as a file to edit.
pub fn pin_defaults(resolved: &str) -> String {
    let lines = resolved.split_inclusive('\n');
    lines
        .map(|line| line.strip_prefix("# ").filter(|_| line.contains(FOLLOWS)).unwrap_or(line))
        .collect()
}

/// Writes a document that has been read, and so holds its defaults.
pub(crate) fn write(root: &Table) -> String {
    let mut text = HEADING.to_owned();
    write_table(&mut text, "", root);
    text
}

/// What the default of `key` in the table at `path` follows. `None` if it is the same whatever the
/// other values are.
pub(crate) fn dependency(path: &str, key: &str, presets: &[Settings]) -> Option<String> {
    let top_level = match path {
        "group.protocol" => return Some("[protocol] and this group's protocol".to_owned()),
        "group.battery" => return Some("[battery]".to_owned()),
        "group.mobility" => "mobility",
        path => path,
    };
    match Key::find(&join(top_level, key)).and_then(|row| row.default) {
        Some(DefaultValue::Constant(_) | DefaultValue::Generated) => None,
        Some(DefaultValue::Follows(other)) => Some(other.to_owned()),
        None if path == "protocol" => dependency_of_parameter(key, presets),
        None => Some("other values".to_owned()),
    }
}

/// The default settings of every preset.
pub(crate) fn presets() -> Vec<Settings> {
    let registry = meshbed_protocols::registry();
    registry.presets().into_iter().map(|preset| Settings::new(registry, preset)).collect()
}

fn dependency_of_parameter(key: &str, presets: &[Settings]) -> Option<String> {
    let declarations: Vec<(&Settings, &Parameter)> =
        presets.iter().filter_map(|preset| Some((preset, preset.find(key)?))).collect();
    let (first_preset, first) = *declarations.first()?;
    let multiple_of = |preset: &Settings, parameter| match preset.fallback(parameter) {
        Fallback::Times(_, other) => Some(other.name),
        _ => None,
    };
    let is_same_in_all = declarations.iter().all(|(preset, parameter)| {
        multiple_of(preset, parameter) == multiple_of(first_preset, first)
            && preset.default_value(parameter) == first_preset.default_value(first)
    });
    if first.chooses_a_part() || !is_same_in_all {
        return Some("protocol.name".to_owned());
    }
    let part = first.only_with.map(|(part, _)| part.name);
    multiple_of(first_preset, first).or(part).map(|other| format!("protocol.{other}"))
}

fn write_table(text: &mut String, path: &str, table: &Table) {
    let presets = if path == "protocol" { presets() } else { Vec::new() };
    let (sections, values): (Vec<&Entry>, Vec<&Entry>) =
        table.entries.iter().partition(|entry| !tables_in(&entry.item).is_empty());
    // The comments come last, so that resolving this text again gives the same text.
    let mut comments = String::new();
    for Entry { key, item, is_default, .. } in values {
        let line = format!("{} = {}", quoted(key), item.to_toml());
        match is_default.then(|| dependency(path, key, &presets)).flatten() {
            Some(other) => comments.push_str(&format!("# {line}{FOLLOWS}{other}\n")),
            None => text.push_str(&format!("{line}\n")),
        }
    }
    text.push_str(&comments);
    for Entry { key, item, .. } in sections {
        let path = join(path, &quoted(key));
        let heading = if item.as_list().is_some() { format!("[{path}]") } else { path.clone() };
        for table in tables_in(item) {
            text.push_str(&format!("\n[{heading}]\n"));
            write_table(text, &path, table);
        }
    }
}

/// The tables of an item that is a table or a list of tables, and otherwise none.
fn tables_in(item: &Item) -> Vec<&Table> {
    let items = item.as_list().unwrap_or(std::slice::from_ref(item));
    items.iter().map(Item::as_table).collect::<Option<_>>().unwrap_or_default()
}

fn quoted(key: &str) -> String {
    toml_edit::Key::new(key).to_string()
}

fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}
