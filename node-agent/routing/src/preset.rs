//! Protocols by name.

use crate::Protocol;
use crate::settings::{Fallback, Parameter};

/// A value of `protocol.name`: a protocol together with its own defaults for some parameters.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The name that experiments use.
    pub name: &'static str,
    /// One line of help for `meshbed protocols`.
    pub summary: &'static str,
    /// The protocol that it runs.
    pub protocol: &'static dyn Protocol,
    /// The parameters whose defaults it overrides.
    pub defaults: &'static [(&'static Parameter, Fallback)],
}

impl Preset {
    /// A preset that keeps the default of every parameter.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        protocol: &'static dyn Protocol,
    ) -> Self {
        Self { name, summary, protocol, defaults: &[] }
    }

    /// Overrides the defaults of some parameters, for example to choose other parts.
    #[must_use]
    pub const fn with_defaults(
        mut self,
        defaults: &'static [(&'static Parameter, Fallback)],
    ) -> Self {
        self.defaults = defaults;
        self
    }
}
