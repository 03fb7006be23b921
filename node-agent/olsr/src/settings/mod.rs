//! Protocols by name, and the parameters that tune them.
//!
//! - `parameter`: what a parameter is, and which values it takes.
//! - [`catalog`]: every parameter.
//! - `part`: how an exchangeable part registers.
//! - `preset`: the named protocols.
//! - `rules`: values that cannot work together.

pub mod catalog;
mod parameter;
mod part;
mod preset;
mod rules;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::time::Duration;

pub use parameter::{Fallback, Kind, Parameter, Value};
pub use part::Part;
pub use preset::{Preset, presets};
pub(crate) use rules::{ascending, outlives};

use crate::v2::settings::is_replaced;
use crate::{Needs, Prefix, mpr, willingness};

/// A preset with some of its parameters set.
#[derive(Debug, Clone)]
pub struct Settings {
    preset: &'static Preset,
    values: BTreeMap<&'static str, Value>,
}

/// A setting that is refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{parameter}` {problem}")]
#[non_exhaustive]
pub struct SettingsError {
    /// The parameter at fault.
    pub parameter: String,
    /// What is wrong, as the rest of a sentence that starts with the parameter.
    pub problem: String,
    /// What to do about it.
    pub remedy: String,
}

impl SettingsError {
    pub(crate) fn new(
        parameter: &str,
        problem: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { parameter: parameter.into(), problem: problem.into(), remedy: remedy.into() }
    }
}

impl Settings {
    /// The defaults of the preset called `name`.
    pub fn preset(name: &str) -> Option<Self> {
        presets().find(|preset| preset.name == name).map(Self::of)
    }

    /// The defaults of `preset`.
    pub fn of(preset: &'static Preset) -> Self {
        Self { preset, values: BTreeMap::new() }
    }

    /// The preset's name.
    pub fn name(&self) -> &'static str {
        self.preset.name
    }

    /// Sets one parameter.
    pub fn set(&mut self, parameter: &Parameter, value: Value) -> Result<(), SettingsError> {
        parameter.check(&value)?;
        self.values.insert(parameter.name, value);
        Ok(())
    }

    /// Sets one parameter from the text that [`Value`] displays as.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), SettingsError> {
        let parameter = catalog::find(name).ok_or_else(|| {
            SettingsError::new(name, "is not a parameter", "upgrade this node's meshbed")
        })?;
        self.set(parameter, parameter.parse(text))
    }

    /// Checks that the values can work together.
    pub fn check(&self) -> Result<(), SettingsError> {
        rules::check(self)
    }

    /// Checks that a node on IPv6, or else IPv4, can announce its networks. A message has addresses
    /// of one length.
    pub fn check_networks(&self, is_ipv6: bool) -> Result<(), SettingsError> {
        let networks = self.networks(&catalog::NETWORKS);
        match networks.iter().find(|network| network.address().is_ipv6() != is_ipv6) {
            None => Ok(()),
            Some(network) => Err(SettingsError::new(
                catalog::NETWORKS.name,
                format!(
                    "cannot hold {network}, as the node's addresses are of the other IP family"
                ),
                "leave that network out, or change `ipv6`",
            )),
        }
    }

    /// The sensors that the chosen parts read.
    pub fn needs(&self) -> Needs {
        mpr::registration(self).needs | willingness::registration(self).needs
    }

    /// The parameters that have an effect with the parts now chosen.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        catalog::all().filter(|parameter| self.applies(parameter))
    }

    /// Whether the part that `parameter` tunes is in use.
    pub fn applies(&self, parameter: &Parameter) -> bool {
        !is_replaced(self, parameter)
            && parameter.only_with.is_none_or(|(part, choice)| {
                self.applies(part) && self.value(part).to_string() == choice
            })
    }

    /// What `parameter` is unless it is set.
    pub fn fallback(&self, parameter: &Parameter) -> Fallback {
        let of_preset = self.preset.defaults.iter().find(|(known, _)| known.name == parameter.name);
        of_preset.map_or(parameter.fallback, |(_, fallback)| *fallback)
    }

    /// The value in force.
    pub fn value(&self, parameter: &Parameter) -> Value {
        // Other defaults follow a replaced timer, which must not act through them.
        if let Some(value) = self.values.get(parameter.name)
            && !is_replaced(self, parameter)
        {
            return value.clone();
        }
        match self.fallback(parameter) {
            Fallback::Number(number) => Value::Number(number),
            Fallback::Flag(flag) => Value::Flag(flag),
            Fallback::Text(text) => Value::Text(text.into()),
            Fallback::Times(factor, other) => {
                Value::Number(parameter.clamp(factor * self.number(other)))
            }
        }
    }

    /// The value of a numeric parameter. Durations are in seconds.
    pub fn number(&self, parameter: &Parameter) -> f64 {
        match self.value(parameter) {
            Value::Number(number) => number,
            Value::Flag(_) | Value::Text(_) => 0.0,
        }
    }

    /// The value of a [`Kind::Duration`] parameter, to the microsecond.
    pub fn duration(&self, parameter: &Parameter) -> Duration {
        Duration::from_micros((self.number(parameter) * 1e6 + 0.5) as u64)
    }

    /// The value of a [`Kind::Flag`] parameter.
    pub fn flag(&self, parameter: &Parameter) -> bool {
        self.value(parameter) == Value::Flag(true)
    }

    /// The value of a [`Kind::Choice`] parameter.
    pub fn choice(&self, parameter: &Parameter) -> String {
        format!("{}", self.value(parameter))
    }

    /// The value of a [`Kind::Networks`] parameter.
    pub fn networks(&self, parameter: &Parameter) -> Vec<Prefix> {
        self.choice(parameter)
            .split_whitespace()
            .filter_map(|network| network.parse().ok())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn validity_times_follow_the_intervals_unless_set() {
        let mut settings = Settings::preset("olsr").unwrap();
        settings.set_text("hello_interval", "0.5").unwrap();
        settings.set_text("tc_validity", "40").unwrap();
        assert_eq!(settings.duration(&catalog::HELLO_VALIDITY), Duration::from_millis(1500));
        assert_eq!(settings.duration(&catalog::MAX_JITTER), Duration::from_millis(125));
        assert_eq!(settings.duration(&catalog::TC_VALIDITY), Duration::from_secs(40));
    }

    #[test]
    fn every_default_is_a_legal_value_and_survives_as_text() {
        for preset in presets() {
            let defaults = Settings::preset(preset.name).unwrap();
            let mut copy = defaults.clone();
            for parameter in defaults.parameters() {
                copy.set_text(parameter.name, &defaults.value(parameter).to_string()).unwrap();
                assert_eq!(copy.value(parameter), defaults.value(parameter));
            }
            copy.check().unwrap();
        }
    }

    #[test]
    fn values_outside_the_range_are_refused() {
        let mut settings = Settings::preset("olsr").unwrap();
        for (name, text) in [
            ("hello_interval", "0"),
            ("hello_interval", "NaN"),
            ("willingness", "8"),
            ("willingness", "2.5"),
            ("hysteresis", "1"),
            ("mpr_selector", "best"),
            ("networks", "171.159.48.121/7"),
        ] {
            assert_eq!(settings.set_text(name, text).unwrap_err().parameter, name);
        }
    }

    #[test]
    fn a_validity_no_longer_than_its_interval_is_refused() {
        let mut settings = Settings::preset("olsr").unwrap();
        settings.set_text("hello_validity", "2").unwrap();
        assert_eq!(settings.check().unwrap_err().parameter, "hello_validity");
    }
}
