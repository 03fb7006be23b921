//! The presets and parts that a program knows.

use alloc::vec::Vec;
use core::any::Any;

use crate::settings::{Kind, Parameter, SettingsError};
use crate::{AnyPart, DATA_PORT, Part, PartKind, Preset, Settings, WireFormat};

/// The value of `protocol.name` that runs a routing daemon.
const RESERVED_PRESET: &str = "external";
/// The keys under `[protocol]` that are not parameters.
const RESERVED_KEYS: [&str; 2] = ["name", "daemon"];

/// A list of presets and parts. It is built at compile time, so it uses no heap on a
/// microcontroller. See [`Protocol`](crate::Protocol) for an example.
#[derive(Debug)]
pub struct Registry {
    included: &'static [&'static Registry],
    presets: &'static [&'static Preset],
    parts: &'static [&'static dyn AnyPart],
}

/// A mistake in a registry, which the program's author must fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegistryError {
    /// Two presets have this name, or the name is reserved.
    #[error("the protocol name `{0}` is already in use: choose another")]
    PresetName(&'static str),
    /// Two parts of one kind have this name.
    #[error("the part name `{0}` is already in use: choose another")]
    PartName(&'static str),
    /// A protocol and its parts declare this parameter twice, or the name is reserved.
    #[error("the parameter name `{0}` is already in use: choose another")]
    ParameterName(&'static str),
    /// Two packet formats use this UDP port.
    #[error("two packet formats use UDP port {0}: give one of them another port")]
    Port(u16),
    /// The packet format of this preset uses [`DATA_PORT`].
    #[error(
        "the protocol `{0}` uses UDP port {DATA_PORT}, which belongs to the flows: give it another port"
    )]
    DataPort(&'static str),
    /// A preset's defaults are out of range, or do not work together.
    #[error("the defaults of the protocol `{preset}` are invalid: {error}; {}", error.remedy)]
    Defaults {
        /// The preset's name.
        preset: &'static str,
        /// What is wrong.
        error: SettingsError,
    },
}

impl Registry {
    /// The registry that every other is built from.
    pub const EMPTY: Self = Self { included: &[], presets: &[], parts: &[] };

    /// Includes everything in other registries, ahead of this registry's own entries.
    #[must_use]
    pub const fn including(mut self, registries: &'static [&'static Registry]) -> Self {
        self.included = registries;
        self
    }

    /// Sets this registry's own presets.
    #[must_use]
    pub const fn with_presets(mut self, presets: &'static [&'static Preset]) -> Self {
        self.presets = presets;
        self
    }

    /// Sets this registry's own parts.
    #[must_use]
    pub const fn with_parts(mut self, parts: &'static [&'static dyn AnyPart]) -> Self {
        self.parts = parts;
        self
    }

    /// Every preset.
    pub fn presets(&self) -> Vec<&'static Preset> {
        let mut presets = Vec::new();
        self.visit(&mut |registry| presets.extend(registry.presets));
        presets
    }

    /// The default settings of the preset called `name`.
    pub fn settings(&'static self, name: &str) -> Option<Settings> {
        let preset = self.presets().into_iter().find(|preset| preset.name == name)?;
        Some(Settings::new(self, preset))
    }

    /// Every part, of all kinds.
    pub fn parts(&self) -> Vec<&'static dyn AnyPart> {
        let mut parts = Vec::new();
        self.visit(&mut |registry| parts.extend(registry.parts));
        parts
    }

    /// Every part of the kind `T`.
    pub fn parts_of_kind<T: PartKind>(&self) -> impl Iterator<Item = &'static Part<T>> + use<T> {
        self.parts().into_iter().filter_map(|part| (part as &dyn Any).downcast_ref())
    }

    /// The parameters of every protocol and part. Two protocols may each declare a parameter of the
    /// same name, and then both are listed.
    pub fn parameters(&'static self) -> Vec<&'static Parameter> {
        let mut all: Vec<&Parameter> = Vec::new();
        for preset in self.presets() {
            for parameter in Settings::new(self, preset).declared_parameters() {
                if !all.iter().any(|known| core::ptr::eq(*known, parameter)) {
                    all.push(parameter);
                }
            }
        }
        all
    }

    /// The values of a [`Kind::Choice`] parameter: its own, and the names of the parts that it
    /// chooses among. The list is empty for a parameter of any other kind.
    pub fn choices(&self, parameter: &Parameter) -> Vec<&'static str> {
        let Kind::Choice(own) = parameter.kind else { return Vec::new() };
        let mut choices = own();
        for part in self.parts() {
            if part.chosen_by().name == parameter.name && !choices.contains(&part.name()) {
                choices.push(part.name());
            }
        }
        choices
    }

    /// The values that `parameter` accepts, in words.
    pub fn describe_values(&self, parameter: &Parameter) -> alloc::string::String {
        parameter.describe_values(&self.choices(parameter))
    }

    /// The packet format of every preset, each with the first preset that uses it.
    pub fn wire_formats(&'static self) -> Vec<(&'static WireFormat, &'static Preset)> {
        let mut formats: Vec<(&WireFormat, &Preset)> = Vec::new();
        for preset in self.presets() {
            let format = Settings::new(self, preset).wire_format();
            if formats.iter().all(|(known, _)| *known != format) {
                formats.push((format, preset));
            }
        }
        formats
    }

    /// Checks that names and ports are unique, and that every preset's defaults are valid.
    pub fn check(&'static self) -> Result<(), RegistryError> {
        let presets = self.presets();
        let names = presets.iter().map(|preset| preset.name);
        if let Some(name) = first_repeat(names.chain([RESERVED_PRESET])) {
            return Err(RegistryError::PresetName(name));
        }
        let parts = self.parts().into_iter().map(|part| (part.chosen_by().name, part.name()));
        if let Some((_, name)) = first_repeat(parts) {
            return Err(RegistryError::PartName(name));
        }
        for preset in presets {
            let settings = Settings::new(self, preset);
            let names = settings.declared_parameters().into_iter().map(|parameter| parameter.name);
            if let Some(name) = first_repeat(names.chain(RESERVED_KEYS)) {
                return Err(RegistryError::ParameterName(name));
            }
            settings
                .check_defaults()
                .map_err(|error| RegistryError::Defaults { preset: preset.name, error })?;
            if settings.wire_format().port == DATA_PORT {
                return Err(RegistryError::DataPort(preset.name));
            }
        }
        match first_repeat(self.wire_formats().into_iter().map(|(format, _)| format.port)) {
            Some(port) => Err(RegistryError::Port(port)),
            None => Ok(()),
        }
    }

    fn visit(&self, visitor: &mut dyn FnMut(&Registry)) {
        for registry in self.included {
            registry.visit(visitor);
        }
        visitor(self);
    }
}

fn first_repeat<T: Ord + Copy>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let mut seen = alloc::collections::BTreeSet::new();
    items.find(|item| !seen.insert(*item))
}
