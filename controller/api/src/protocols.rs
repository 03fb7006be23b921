//! The protocols, their parts and their parameters.

use std::collections::BTreeMap;

use meshbed_routing::settings::{Fallback, Kind, Parameter};
use meshbed_routing::{Preset, Registry, Settings};
use serde::Serialize;
use utoipa::ToSchema;

/// Everything that can be set under `[protocol]`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct Catalog {
    /// The protocols.
    pub presets: Vec<PresetEntry>,
    /// The algorithms that select MPRs.
    pub mpr_selectors: Vec<PartEntry>,
    /// The ways to set a node's willingness.
    pub willingness_sources: Vec<PartEntry>,
    /// Parts of any other kind, by the name of the parameter that chooses among them.
    pub other_parts: BTreeMap<&'static str, Vec<PartEntry>>,
    /// Every protocol's parameters.
    pub parameters: Vec<ParameterEntry>,
}

/// A value of `protocol.name`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct PresetEntry {
    /// The protocol's name.
    pub name: &'static str,
    /// One line of help.
    pub summary: &'static str,
    /// The defaults that this protocol overrides.
    pub defaults: BTreeMap<&'static str, String>,
}

/// An exchangeable part of a protocol, such as a value of `protocol.mpr_selector`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct PartEntry {
    /// The part's name.
    pub name: &'static str,
    /// One line of help.
    pub summary: &'static str,
}

/// A key under `[protocol]`.
#[derive(Serialize, ToSchema)]
#[non_exhaustive]
pub struct ParameterEntry {
    /// The key.
    pub name: &'static str,
    /// The values that the parameter accepts, in words.
    pub values: String,
    /// The default value, as text.
    pub default: String,
    /// One line of help.
    pub help: &'static str,
    /// The setting without which the parameter has no effect.
    pub only_with: Option<String>,
    /// The protocols that have this parameter.
    pub presets: Vec<&'static str>,
}

impl Default for Catalog {
    fn default() -> Self {
        Self::new()
    }
}

impl Catalog {
    /// The catalog of this program.
    pub fn new() -> Self {
        let registry = meshbed_protocols::registry();
        let external = PresetEntry {
            name: meshbed_proto::Protocol::EXTERNAL,
            summary: "A routing daemon, chosen with `daemon`: babeld, or one that the node's configuration defines.",
            defaults: BTreeMap::new(),
        };
        let presets = registry.presets().into_iter().map(PresetEntry::of);
        let mut parts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for part in registry.parts() {
            let entry = PartEntry { name: part.name(), summary: part.summary() };
            parts.entry(part.chosen_by().name).or_default().push(entry);
        }
        let parameters = registry.parameters().into_iter();
        Self {
            presets: presets.chain([external]).collect(),
            mpr_selectors: parts.remove("mpr_selector").unwrap_or_default(),
            willingness_sources: parts.remove("willingness_source").unwrap_or_default(),
            other_parts: parts,
            parameters: parameters.map(|found| ParameterEntry::of(registry, found)).collect(),
        }
    }
}

impl PresetEntry {
    fn of(preset: &Preset) -> Self {
        let defaults = preset
            .defaults
            .iter()
            .map(|(parameter, default)| (parameter, describe(parameter, *default)))
            .filter(|(parameter, default)| *default != describe(parameter, parameter.fallback))
            .map(|(parameter, default)| (parameter.name, default));
        Self { name: preset.name, summary: preset.summary, defaults: defaults.collect() }
    }
}

impl ParameterEntry {
    fn of(registry: &'static Registry, parameter: &'static Parameter) -> Self {
        let presets = registry.presets().into_iter().filter(|preset| {
            let declared = Settings::new(registry, preset).find(parameter.name);
            declared.is_some_and(|declared| std::ptr::eq(declared, parameter))
        });
        Self {
            name: parameter.name,
            values: registry.describe_values(parameter),
            default: describe(parameter, parameter.fallback),
            help: parameter.help,
            only_with: parameter
                .only_with
                .map(|(part, choice)| format!("{} = {choice}", part.name)),
            presets: presets.map(|preset| preset.name).collect(),
        }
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
