//! The protocols, their parts and their parameters.

use std::collections::BTreeMap;
use std::fmt;

use meshbed_olsr::Settings;
use meshbed_olsr::settings::{Fallback, Kind, Parameter, Part, catalog, presets};
use serde::Serialize;
use utoipa::ToSchema;

use super::table;

/// All that `[protocol]` can say.
#[derive(Serialize, ToSchema)]
pub struct Catalog {
    presets: Vec<PresetEntry>,
    mpr_selectors: Vec<PartEntry>,
    willingness_sources: Vec<PartEntry>,
    parameters: Vec<ParameterEntry>,
}

/// A value of `protocol.name`.
#[derive(Serialize, ToSchema)]
struct PresetEntry {
    name: &'static str,
    summary: &'static str,
    /// Where its defaults differ from the parameters' own.
    defaults: BTreeMap<&'static str, String>,
}

/// A value of `protocol.mpr_selector` or `protocol.willingness_source`.
#[derive(Serialize, ToSchema)]
struct PartEntry {
    name: &'static str,
    summary: &'static str,
}

/// A key under `[protocol]`.
#[derive(Serialize, ToSchema)]
struct ParameterEntry {
    name: &'static str,
    /// The values that it takes, in words.
    values: String,
    default: String,
    help: &'static str,
    /// The setting without which it has no effect.
    only_with: Option<String>,
}

impl Catalog {
    pub fn new() -> Self {
        let presets = presets().map(|preset| {
            let settings = Settings::of(preset);
            let defaults = catalog::all()
                .map(|parameter| (parameter, describe(parameter, settings.fallback(parameter))));
            let own = defaults
                .filter(|(parameter, default)| *default != describe(parameter, parameter.fallback));
            PresetEntry {
                name: preset.name,
                summary: preset.summary,
                defaults: own.map(|(parameter, default)| (parameter.name, default)).collect(),
            }
        });
        let parameters = catalog::all().map(|parameter| ParameterEntry {
            name: parameter.name,
            values: parameter.kind.to_string(),
            default: describe(parameter, parameter.fallback),
            help: parameter.help,
            only_with: parameter
                .only_with
                .map(|(part, choice)| format!("{} = {choice}", part.name)),
        });
        let external = PresetEntry {
            name: meshbed_proto::Protocol::EXTERNAL,
            summary: "A routing daemon, picked with `daemon`: babeld, or one that the node's configuration defines.",
            defaults: BTreeMap::new(),
        };
        Self {
            presets: presets.chain([external]).collect(),
            mpr_selectors: meshbed_olsr::mpr::selectors().map(PartEntry::of).collect(),
            willingness_sources: meshbed_olsr::willingness::sources().map(PartEntry::of).collect(),
            parameters: parameters.collect(),
        }
    }
}

impl PartEntry {
    fn of<T>(part: &Part<T>) -> Self {
        Self { name: part.name, summary: part.summary }
    }
}

fn describe(parameter: &Parameter, fallback: Fallback) -> String {
    match (fallback, parameter.kind) {
        (Fallback::Number(seconds), Kind::Duration(..)) => format!("{seconds}s"),
        (Fallback::Number(number), _) => number.to_string(),
        (Fallback::Flag(flag), _) => flag.to_string(),
        (Fallback::Times(1.0, other), _) => other.name.to_owned(),
        (Fallback::Times(factor, other), _) => format!("{factor} x {}", other.name),
        (Fallback::Text(text), _) if !text.is_empty() => text.to_owned(),
        _ => "none".to_owned(),
    }
}

impl fmt::Display for Catalog {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |cells: &[&str]| {
            [""].iter().chain(cells).map(|cell| (*cell).to_owned()).collect::<Vec<String>>()
        };
        let mut presets = Vec::new();
        for preset in &self.presets {
            presets.push(row(&[preset.name, preset.summary]));
            presets.extend(
                preset
                    .defaults
                    .iter()
                    .map(|(name, default)| row(&["", &format!("  {name} = {default}")])),
            );
        }
        writeln!(formatter, "Protocols (protocol.name)\n{}", table(&presets))?;
        for (heading, parts) in [
            ("MPR selectors (protocol.mpr_selector)", &self.mpr_selectors),
            ("Willingness sources (protocol.willingness_source)", &self.willingness_sources),
        ] {
            let rows: Vec<_> = parts.iter().map(|part| row(&[part.name, part.summary])).collect();
            writeln!(formatter, "{heading}\n{}", table(&rows))?;
        }

        let mut conditions: Vec<&Option<String>> = Vec::new();
        for parameter in &self.parameters {
            if !conditions.contains(&&parameter.only_with) {
                conditions.push(&parameter.only_with);
            }
        }
        for condition in conditions {
            let parameters =
                self.parameters.iter().filter(|parameter| parameter.only_with == *condition);
            let rows: Vec<_> = parameters
                .map(|parameter| row(&[parameter.name, &parameter.default, parameter.help]))
                .collect();
            let heading = condition
                .as_ref()
                .map_or("Parameters, with their defaults".to_owned(), |condition| {
                    format!("With {condition}")
                });
            writeln!(formatter, "{heading}\n{}", table(&rows))?;
        }
        Ok(())
    }
}
