//! The protocols, their parts and their parameters, as text.

use std::fmt::Write;

use meshbed_api::protocols::{Catalog, ParameterEntry};

use super::table;

pub fn describe(catalog: &Catalog) -> String {
    let mut text = String::new();
    let row = |cells: &[&str]| {
        [""].iter().chain(cells).map(|cell| (*cell).to_owned()).collect::<Vec<String>>()
    };
    let mut presets = Vec::new();
    for preset in &catalog.presets {
        presets.push(row(&[preset.name, preset.summary]));
        presets.extend(
            preset
                .defaults
                .iter()
                .map(|(name, default)| row(&["", &format!("  {name} = {default}")])),
        );
    }
    let _ = writeln!(text, "Protocols (protocol.name)\n{}", table(&presets));
    let known_parts = [
        ("MPR selectors (protocol.mpr_selector)".to_owned(), &catalog.mpr_selectors),
        (
            "Willingness sources (protocol.willingness_source)".to_owned(),
            &catalog.willingness_sources,
        ),
    ];
    let other_parts = catalog.other_parts.iter();
    let other_parts = other_parts.map(|(key, parts)| (format!("Parts (protocol.{key})"), parts));
    for (heading, parts) in known_parts.into_iter().chain(other_parts) {
        let rows: Vec<_> = parts.iter().map(|part| row(&[part.name, part.summary])).collect();
        let _ = writeln!(text, "{heading}\n{}", table(&rows));
    }

    // Parameters are grouped by the protocols that have them, and by the setting that they need.
    let mut groups: Vec<(&ParameterEntry, Vec<Vec<String>>)> = Vec::new();
    for parameter in &catalog.parameters {
        let cells = row(&[parameter.name, &parameter.default, parameter.help]);
        let group = groups.iter_mut().find(|(first, _)| {
            first.presets == parameter.presets && first.only_with == parameter.only_with
        });
        match group {
            Some((_, rows)) => rows.push(cells),
            None => groups.push((parameter, vec![cells])),
        }
    }
    for (first, rows) in groups {
        let heading = match &first.only_with {
            Some(condition) => format!("With {condition}"),
            None => format!("Parameters, with their defaults, of {}", first.presets.join(", ")),
        };
        let _ = writeln!(text, "{heading}\n{}", table(&rows));
    }
    text
}
