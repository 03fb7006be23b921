//! The protocols, their parts and their parameters.

use std::collections::BTreeMap;

use meshbed_olsr::Settings;
use meshbed_olsr::settings::{Fallback, Kind, Parameter, Part, catalog, presets};
use serde::Serialize;
use utoipa::ToSchema;

/// All that `[protocol]` can say.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct Catalog {
    /// The protocols.
    pub presets: Vec<PresetEntry>,
    /// The algorithms that select MPRs.
    pub mpr_selectors: Vec<PartEntry>,
    /// The ways to set a node's willingness.
    pub willingness_sources: Vec<PartEntry>,
    /// Every protocol's parameters.
    pub parameters: Vec<ParameterEntry>,
}

/// A value of `protocol.name`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct PresetEntry {
    /// The protocol's name.
    pub name: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// Where its defaults differ from the parameters' own.
    pub defaults: BTreeMap<&'static str, String>,
}

/// A value of `protocol.mpr_selector` or `protocol.willingness_source`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct PartEntry {
    /// The part's name.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
}

/// A key under `[protocol]`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct ParameterEntry {
    /// The key.
    pub name: &'static str,
    /// The values that it takes, in words.
    pub values: String,
    /// The default value, as text.
    pub default: String,
    /// What it sets.
    pub help: &'static str,
    /// The setting without which it has no effect.
    pub only_with: Option<String>,
}

impl Default for Catalog {
    fn default() -> Self {
        Self::new()
    }
}

impl Catalog {
    /// The catalog of this program.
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
