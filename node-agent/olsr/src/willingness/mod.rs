//! Where a node's willingness comes from.
//!
//! A new source is one file here and one line in `REGISTRY`. Another crate adds one through its own
//! [`Registry`].

mod energy;
mod fixed;
mod level;
mod status;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub use level::Willingness;

use meshbed_routing::{PartKind, Registry, Settings};

use crate::settings::{Parameter, Part, catalog};
use crate::{Instant, Sensors};

/// The built-in sources.
pub(crate) static REGISTRY: Registry = Registry::EMPTY.with_parts(&[
    &fixed::REGISTRATION,
    &energy::REGISTRATION,
    &status::REGISTRATION,
]);

/// What experiments know of a source.
pub type Registration = Part<Box<dyn Source>>;

impl PartKind for Box<dyn Source> {
    fn chosen_by() -> &'static Parameter {
        &catalog::WILLINGNESS_SOURCE
    }
}

/// A rule for how willing a node is.
pub trait Source: Send {
    /// Called before each HELLO, with the willingness that each symmetric neighbour advertises.
    fn assess(&mut self, now: Instant, sensors: &Sensors, neighbors: &[Willingness]) -> Assessment;
}

/// What a node says of itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assessment {
    /// How willing it is, on the scale of RFC 3626.
    pub willingness: Willingness,
    /// The status that this follows from, from 1 (bad) to 4 (best), if the source has one.
    pub status: Option<u8>,
}

/// The built-in sources.
pub fn sources() -> impl Iterator<Item = &'static Registration> {
    REGISTRY.parts_of_kind()
}

pub(crate) fn source_names() -> Vec<&'static str> {
    sources().map(|source| source.name).collect()
}

/// The source that `settings` name.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    settings.part().unwrap_or(&fixed::REGISTRATION)
}
