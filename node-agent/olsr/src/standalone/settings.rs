//! The settings of a built-in preset.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::time::Duration;

use crate::settings::{Fallback, Parameter, Preset, SettingsError, Value};
use crate::{Needs, Prefix, REGISTRY};

/// A built-in OLSR preset with some of its parameters set, for a program that uses this crate
/// without a registry. It dereferences to the [`meshbed_routing::Settings`] that it wraps.
#[derive(Debug, Clone)]
pub struct Settings(meshbed_routing::Settings);

// The forwarding methods make paths such as `Settings::needs` work, which `Deref` alone does not.
impl Settings {
    /// The defaults of the preset called `name`.
    pub fn preset(name: &str) -> Option<Self> {
        REGISTRY.settings(name).map(Self)
    }

    /// The defaults of `preset`.
    pub fn of(preset: &'static Preset) -> Self {
        Self(meshbed_routing::Settings::new(&REGISTRY, preset))
    }

    /// The preset's name.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// Sets one parameter.
    pub fn set(&mut self, parameter: &Parameter, value: Value) -> Result<(), SettingsError> {
        self.0.set(parameter, value)
    }

    /// Sets one parameter from the text that its [`Value`] displays as.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), SettingsError> {
        self.0.set_text(name, text)
    }

    /// Checks that the values can work together.
    pub fn check(&self) -> Result<(), SettingsError> {
        self.0.check()
    }

    /// Checks that the attached networks belong to the node's IP family.
    pub fn check_networks(&self, is_ipv6: bool) -> Result<(), SettingsError> {
        self.0.check_networks(is_ipv6)
    }

    /// The sensors that the chosen parts read.
    pub fn needs(&self) -> Needs {
        self.0.needs()
    }

    /// The parameters that take effect with the chosen parts.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.0.parameters()
    }

    /// Whether `parameter` takes effect with the chosen parts.
    pub fn applies(&self, parameter: &Parameter) -> bool {
        self.0.applies(parameter)
    }

    /// The default of `parameter` in this preset.
    pub fn fallback(&self, parameter: &Parameter) -> Fallback {
        self.0.fallback(parameter)
    }

    /// The value in effect.
    pub fn value(&self, parameter: &Parameter) -> Value {
        self.0.value(parameter)
    }

    /// The value of a numeric parameter. Durations are in seconds.
    pub fn number(&self, parameter: &Parameter) -> f64 {
        self.0.number(parameter)
    }

    /// The value of a duration parameter, rounded to microseconds.
    pub fn duration(&self, parameter: &Parameter) -> Duration {
        self.0.duration(parameter)
    }

    /// The value of a flag parameter.
    pub fn flag(&self, parameter: &Parameter) -> bool {
        self.0.flag(parameter)
    }

    /// The value of a choice parameter.
    pub fn choice(&self, parameter: &Parameter) -> String {
        self.0.choice(parameter)
    }

    /// The value of a parameter that lists networks.
    pub fn networks(&self, parameter: &Parameter) -> Vec<Prefix> {
        self.0.networks(parameter)
    }
}

impl Deref for Settings {
    type Target = meshbed_routing::Settings;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Settings {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
