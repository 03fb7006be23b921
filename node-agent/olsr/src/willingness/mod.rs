//! Willingness sources: the rules by which a node determines its willingness to be an MPR.
//!
//! To add a source, write one file here and list it in `REGISTRY`. Another crate can add one
//! through its own [`Registry`].

mod energy;
mod fixed;
mod level;
mod status;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub use level::Willingness;

use meshbed_routing::{PartKind, Registry, Settings, Status};

use crate::settings::{Parameter, Part, catalog};
use crate::{Instant, Sensors};

/// The built-in sources.
pub(crate) static REGISTRY: Registry = Registry::EMPTY.with_parts(&[
    &fixed::REGISTRATION,
    &energy::REGISTRATION,
    &status::REGISTRATION,
]);

/// The name, parameters and constructor of a willingness source.
pub type Registration = Part<Box<dyn Source>>;

impl PartKind for Box<dyn Source> {
    fn chosen_by() -> &'static Parameter {
        &catalog::WILLINGNESS_SOURCE
    }
}

/// A rule that determines a node's willingness.
pub trait Source: Send {
    /// Determines the willingness for the next HELLO. `neighbors` has the willingness that each
    /// symmetric neighbour advertises.
    fn assess(&mut self, now: Instant, sensors: &Sensors, neighbors: &[Willingness]) -> Assessment;
}

/// The willingness and status that a node advertises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assessment {
    /// The willingness, on the scale of RFC 3626.
    pub willingness: Willingness,
    /// The node status that the willingness is derived from, from 1 (bad) to 4 (best). `None` if
    /// the source has no status.
    pub status: Option<u8>,
}

impl Assessment {
    /// The status that a router reports to its host. `state` is the state of its schedule, if any.
    pub(crate) fn to_router_status(self, state: Option<&'static str>) -> Status {
        let mut status = Status::default();
        status.willingness = Some(self.willingness.level());
        status.rating = self.status;
        status.state = state;
        status
    }
}

/// The built-in sources.
pub fn sources() -> impl Iterator<Item = &'static Registration> {
    REGISTRY.parts_of_kind()
}

pub(crate) fn source_names() -> Vec<&'static str> {
    sources().map(|source| source.name).collect()
}

/// The source that `willingness_source` names.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    settings.part().unwrap_or(&fixed::REGISTRATION)
}
