//! The named protocols.

use super::{Fallback, Parameter};

/// A protocol by name: a choice of parts, with its own defaults.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The value of `protocol.name`.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    pub(super) defaults: &'static [(&'static Parameter, Fallback)],
}

/// Every protocol.
pub static PRESETS: &[Preset] =
    &[Preset { name: "olsr", summary: "OLSR as RFC 3626 gives it.", defaults: &[] }];
