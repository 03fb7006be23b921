//! The protocols, their parts and their parameters, as text.

use std::fmt::Write;

use meshbed_api::protocols::Catalog;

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
    for (heading, parts) in [
        ("MPR selectors (protocol.mpr_selector)", &catalog.mpr_selectors),
        ("Willingness sources (protocol.willingness_source)", &catalog.willingness_sources),
    ] {
        let rows: Vec<_> = parts.iter().map(|part| row(&[part.name, part.summary])).collect();
        let _ = writeln!(text, "{heading}\n{}", table(&rows));
    }

    let mut conditions: Vec<&Option<String>> = Vec::new();
    for parameter in &catalog.parameters {
        if !conditions.contains(&&parameter.only_with) {
            conditions.push(&parameter.only_with);
        }
    }
    for condition in conditions {
        let parameters =
            catalog.parameters.iter().filter(|parameter| parameter.only_with == *condition);
        let rows: Vec<_> = parameters
            .map(|parameter| row(&[parameter.name, &parameter.default, parameter.help]))
            .collect();
        let heading =
            condition.as_ref().map_or("Parameters, with their defaults".to_owned(), |condition| {
                format!("With {condition}")
            });
        let _ = writeln!(text, "{heading}\n{}", table(&rows));
    }
    text
}
