//! Parameters, and the values that an experiment gives them.
//!
//! - `parameter`: what a parameter is, and which values it accepts.
//! - [`common`]: parameters that mean the same in every protocol.
//! - `error`: rejected settings, and checks that many protocols need.

pub mod common;
mod error;
mod parameter;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

pub use error::{SettingsError, check_ascending, check_validity};
pub use parameter::{Fallback, Kind, Parameter, Value};

use crate::{
    AnyPart, Identity, Instant, MAX_INTERFACES, Needs, Part, PartKind, Prefix, Preset, Protocol,
    Registry, Router, StartError, WireFormat,
};

/// A preset, with the values that an experiment has set. Get one from [`Registry::settings`].
#[derive(Debug, Clone)]
pub struct Settings {
    registry: &'static Registry,
    preset: &'static Preset,
    /// Listed once, because every lookup by name searches them.
    declared: Vec<&'static Parameter>,
    values: BTreeMap<&'static str, Value>,
}

impl Settings {
    /// The defaults of `preset`, with the parts in `registry` to choose from.
    pub fn new(registry: &'static Registry, preset: &'static Preset) -> Self {
        let mut declared = preset.protocol.parameters();
        for part in registry.parts() {
            if declared.iter().any(|parameter| core::ptr::eq(*parameter, part.chosen_by())) {
                declared.extend(part.parameters());
            }
        }
        declared.shrink_to_fit();
        Self { registry, preset, declared, values: BTreeMap::new() }
    }

    /// The preset's name.
    pub fn name(&self) -> &'static str {
        self.preset.name
    }

    /// The preset's protocol.
    pub fn protocol(&self) -> &'static dyn Protocol {
        self.preset.protocol
    }

    /// Checks the settings, and starts the protocol with empty tables.
    pub fn start(&self, identity: &Identity, now: Instant) -> Result<Box<dyn Router>, StartError> {
        self.check()?;
        let interfaces = &identity.interfaces;
        let is_ipv6 = interfaces.iter().any(IpAddr::is_ipv6);
        self.check_networks(is_ipv6)?;
        let is_one_family = interfaces.iter().all(|address| address.is_ipv6() == is_ipv6);
        if !is_one_family || !(1..=MAX_INTERFACES).contains(&interfaces.len()) {
            return Err(StartError::Interfaces);
        }
        Ok(self.protocol().start(self, identity, now))
    }

    /// Sets one parameter.
    pub fn set(&mut self, parameter: &Parameter, value: Value) -> Result<(), SettingsError> {
        parameter.check(&value, &self.registry.choices(parameter))?;
        self.values.insert(parameter.name, value);
        Ok(())
    }

    /// Sets one parameter from the text that its [`Value`] displays as.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), SettingsError> {
        let parameter = self.find(name).ok_or_else(|| {
            SettingsError::new(name, "is not a parameter", "upgrade this node's meshbed")
        })?;
        self.set(parameter, parameter.parse(text))
    }

    /// Checks that the values can work together.
    pub fn check(&self) -> Result<(), SettingsError> {
        self.protocol().check(self)?;
        self.chosen_parts().try_for_each(|part| part.check(self))
    }

    /// Checks that the attached networks belong to the node's IP family, because a message holds
    /// addresses of one length.
    pub fn check_networks(&self, is_ipv6: bool) -> Result<(), SettingsError> {
        let networks = self.networks(&common::NETWORKS);
        match networks.iter().find(|network| network.address().is_ipv6() != is_ipv6) {
            None => Ok(()),
            Some(network) => Err(SettingsError::new(
                common::NETWORKS.name,
                format!(
                    "cannot hold {network}, as the node's addresses are of the other IP family"
                ),
                "leave that network out, or change `ipv6`",
            )),
        }
    }

    /// The sensors that the protocol and its chosen parts read.
    pub fn needs(&self) -> Needs {
        self.chosen_parts().fold(self.protocol().needs(self), |needs, part| needs | part.needs())
    }

    /// The protocol's packet format.
    pub fn wire_format(&self) -> &'static WireFormat {
        self.protocol().wire_format(self)
    }

    /// The chosen part of the kind `T`. Returns `None` only if the parameter's value names no part
    /// in the registry.
    pub fn part<T: PartKind>(&self) -> Option<&'static Part<T>> {
        let name = self.choice(T::chosen_by());
        self.registry.parts_of_kind().find(|part| part.name == name)
    }

    /// The parameter called `name`, if the protocol or any of its parts declares one.
    pub fn find(&self, name: &str) -> Option<&'static Parameter> {
        self.declared.iter().copied().find(|parameter| parameter.name == name)
    }

    /// The parameters of the protocol and of all parts that it can use, chosen or not.
    pub fn declared_parameters(&self) -> Vec<&'static Parameter> {
        self.declared.clone()
    }

    /// The parameters that take effect with the parts that are chosen now.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.declared.iter().copied().filter(|parameter| self.applies(parameter))
    }

    /// Whether one of the [declared parameters](Self::declared_parameters) takes effect with the
    /// parts that are chosen now.
    pub fn applies(&self, parameter: &Parameter) -> bool {
        !self.protocol().is_replaced(self, parameter)
            && parameter.only_with.is_none_or(|(part, choice)| {
                self.applies(part) && self.value(part).to_string() == choice
            })
    }

    /// The default of `parameter` in this preset.
    pub fn fallback(&self, parameter: &Parameter) -> Fallback {
        let of_preset = self.preset.defaults.iter().find(|(known, _)| known.name == parameter.name);
        of_preset.map_or(parameter.fallback, |(_, fallback)| *fallback)
    }

    /// The value that `parameter` would have if it were not set.
    pub fn default_value(&self, parameter: &Parameter) -> Value {
        match self.fallback(parameter) {
            Fallback::Number(number) => Value::Number(number),
            Fallback::Flag(flag) => Value::Flag(flag),
            Fallback::Text(text) => Value::Text(text.into()),
            Fallback::Times(factor, other) => {
                Value::Number(parameter.clamp(factor * self.number(other)))
            }
        }
    }

    /// The value in effect.
    pub fn value(&self, parameter: &Parameter) -> Value {
        match self.values.get(parameter.name) {
            // A replaced parameter keeps its default, or it would still act through the defaults
            // that are multiples of it.
            Some(value) if !self.protocol().is_replaced(self, parameter) => value.clone(),
            _ => self.default_value(parameter),
        }
    }

    /// The value of a numeric parameter. Durations are in seconds.
    pub fn number(&self, parameter: &Parameter) -> f64 {
        match self.value(parameter) {
            Value::Number(number) => number,
            Value::Flag(_) | Value::Text(_) => 0.0,
        }
    }

    /// The value of a [`Kind::Duration`] parameter, rounded to microseconds.
    pub fn duration(&self, parameter: &Parameter) -> Duration {
        Duration::from_micros((self.number(parameter) * 1e6 + 0.5) as u64)
    }

    /// The value of a [`Kind::Flag`] parameter.
    pub fn flag(&self, parameter: &Parameter) -> bool {
        self.value(parameter) == Value::Flag(true)
    }

    /// The value of a [`Kind::Choice`] parameter.
    pub fn choice(&self, parameter: &Parameter) -> String {
        self.value(parameter).to_string()
    }

    /// The value of a [`Kind::Networks`] parameter.
    pub fn networks(&self, parameter: &Parameter) -> Vec<Prefix> {
        self.choice(parameter)
            .split_whitespace()
            .filter_map(|network| network.parse().ok())
            .collect()
    }

    /// Checks that every default is within its parameter's range, and that they work together.
    pub(crate) fn check_defaults(&self) -> Result<(), SettingsError> {
        for parameter in &self.declared {
            parameter.check(&self.default_value(parameter), &self.registry.choices(parameter))?;
        }
        self.check()
    }

    fn chosen_parts(&self) -> impl Iterator<Item = &'static dyn AnyPart> {
        let parameters = self.protocol().parameters();
        self.registry.parts().into_iter().filter(move |part| {
            let chooser = part.chosen_by();
            parameters.iter().any(|parameter| core::ptr::eq(*parameter, chooser))
                && self.applies(chooser)
                && self.choice(chooser) == part.name()
        })
    }
}
