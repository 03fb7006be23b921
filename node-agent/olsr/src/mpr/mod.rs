//! Multipoint relay selection, apart from any wire format.
//!
//! A protocol states the problem as a [`Coverage`], and a [`Selector`] solves it. A new selector is
//! one file here and one line in `REGISTRY`. Another crate adds one through its own
//! [`Registry`].

mod chooser;
pub(crate) mod cost;
mod coverage;
mod greedy;
mod prune;
mod sstb;
pub mod topsis;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

pub(crate) use chooser::{Chooser, TargetNumbers};
pub use coverage::{Candidate, Coverage};

use meshbed_routing::{PartKind, Registry, Settings};

use crate::settings::{Parameter, Part, catalog};
use crate::{Instant, Sensors};

/// The built-in selectors.
pub(crate) static REGISTRY: Registry = Registry::EMPTY.with_parts(&[
    &greedy::REGISTRATION,
    &prune::REGISTRATION,
    &sstb::REGISTRATION,
    &topsis::REGISTRATION,
    &cost::REGISTRATION,
]);

/// What experiments know of a selector.
pub type Registration = Part<Box<dyn Selector>>;

impl PartKind for Box<dyn Selector> {
    fn chosen_by() -> &'static Parameter {
        &catalog::MPR_SELECTOR
    }
}

/// A way to choose relays.
pub trait Selector: Send {
    /// Chooses candidates until `coverage` needs no more.
    ///
    /// It is also called whenever someone looks at the relays, so it must change nothing.
    fn select(&self, coverage: &mut Coverage);

    /// Whether it reads [`Candidate::selectors`]. If so, relays are chosen afresh for each HELLO.
    fn counts_selectors(&self) -> bool {
        false
    }

    /// The bytes that the next HELLO is to carry to the selectors of the symmetric `neighbors`. If
    /// there are any, relays are chosen afresh before it is sent.
    fn beacon(&mut self, _now: Instant, _sensors: &Sensors, _neighbors: &[IpAddr]) -> Vec<u8> {
        Vec::new()
    }

    /// Takes the beacon of a neighbour's HELLO. It comes from the air, and may be anything.
    fn hear(&mut self, _now: Instant, _neighbor: IpAddr, _beacon: &[u8]) {}
}

/// The built-in selectors.
pub fn selectors() -> impl Iterator<Item = &'static Registration> {
    REGISTRY.parts_of_kind()
}

pub(crate) fn selector_names() -> Vec<&'static str> {
    selectors().map(|selector| selector.name).collect()
}

/// The selector that `settings` name.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    settings.part().unwrap_or(&greedy::REGISTRATION)
}
