//! The named protocols.

use super::{Fallback, Parameter};
use crate::{v1, v2};

/// A protocol by name: a choice of parts, with its own defaults.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The value of `protocol.name`.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    pub(crate) defaults: &'static [(&'static Parameter, Fallback)],
}

/// Every protocol.
pub fn presets() -> impl Iterator<Item = &'static Preset> {
    v1::settings::PRESETS.iter().chain(v2::settings::PRESETS)
}
