//! The files of `testbeds/`, embedded so that an installed meshbed has them.

use std::collections::BTreeMap;

use meshbed_api::{Example, ExampleKind};
use meshbed_scenario::bundle_path;
use toml::{Table, Value};

/// Each file's path below `testbeds/`, and its text.
pub static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The experiments and campaigns among [`FILES`], folder by folder.
pub fn list() -> Vec<Example> {
    FILES.iter().filter_map(|(path, text)| describe(path, text)).collect()
}

fn describe(path: &str, text: &str) -> Option<Example> {
    let table: Table = text.parse().ok()?;
    let kind = match (
        table.contains_key("duration"),
        table.contains_key("seeds") || table.contains_key("experiment"),
    ) {
        (true, _) => ExampleKind::Experiment,
        (false, true) => ExampleKind::Campaign,
        (false, false) => return None,
    };
    let comment = text.lines().map_while(|line| line.strip_prefix('#')).map(str::trim);
    let name = table.get("name").and_then(Value::as_str).unwrap_or(path).to_owned();
    let mut files = BTreeMap::new();
    add_named(path, "", &Value::Table(table), &mut files);
    Some(Example {
        path: path.to_owned(),
        kind,
        name,
        description: comment.collect::<Vec<_>>().join(" "),
        text: text.to_owned(),
        files,
    })
}

/// Adds the files whose paths appear in `value`, and recursively those that they refer to. `value`
/// comes from the file `within`. That path and the keys of `files` start at the example's folder.
fn add_named(example: &str, within: &str, value: &Value, files: &mut BTreeMap<String, String>) {
    match value {
        Value::Table(table) => {
            table.values().for_each(|value| add_named(example, within, value, files))
        }
        Value::Array(values) => {
            values.iter().for_each(|value| add_named(example, within, value, files))
        }
        Value::String(name) => {
            let key = bundle_path(within, name);
            let path = bundle_path(example, &key);
            if let Some((_, text)) = FILES.iter().find(|(shipped, _)| *shipped == path)
                && files.insert(key.clone(), (*text).to_owned()).is_none()
                && let Ok(table) = text.parse()
            {
                add_named(example, &key, &Value::Table(table), files);
            }
        }
        _ => {}
    }
}
