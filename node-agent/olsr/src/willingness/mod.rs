//! Where a node's willingness comes from.
//!
//! A new source is one file here and one line in `SOURCES`.

mod energy;
mod fixed;
mod level;
mod status;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub use level::Willingness;

use crate::settings::{Part, catalog};
use crate::{Instant, Sensors, Settings};

/// Every source. The first is the default.
static SOURCES: &[&Registration] =
    &[&fixed::REGISTRATION, &energy::REGISTRATION, &status::REGISTRATION];

/// What experiments know of a source.
pub type Registration = Part<Box<dyn Source>>;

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

/// Every source.
pub fn sources() -> impl Iterator<Item = &'static Registration> {
    SOURCES.iter().copied()
}

pub(crate) fn source_names() -> Vec<&'static str> {
    sources().map(|source| source.name).collect()
}

/// The source that `settings` name.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    let name = settings.choice(&catalog::WILLINGNESS_SOURCE);
    sources().find(|source| source.name == name).unwrap_or(SOURCES[0])
}
