//! Multipoint relay (MPR) selection, independent of the packet format.
//!
//! A router describes the problem as a [`Coverage`], and a selection algorithm, a [`Selector`],
//! solves it. The RFCs use "MPR selector" for something else: a node that has selected a given
//! neighbour as its MPR. Comments in this crate say "selection algorithm" to tell the two apart.
//!
//! To add an algorithm, write one file here and list it in `REGISTRY`. Another crate can add one
//! through its own [`Registry`].

mod calculator;
pub(crate) mod cost;
mod coverage;
mod greedy;
mod prune;
mod sstb;
pub mod topsis;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

pub(crate) use calculator::{MprCalculator, TwoHopIndexer};
pub use coverage::{Candidate, Coverage};

use meshbed_routing::{PartKind, Registry, Settings};

use crate::settings::{Parameter, Part, catalog};
use crate::{Instant, Sensors};

/// The built-in selection algorithms.
pub(crate) static REGISTRY: Registry = Registry::EMPTY.with_parts(&[
    &greedy::REGISTRATION,
    &prune::REGISTRATION,
    &sstb::REGISTRATION,
    &topsis::REGISTRATION,
    &cost::REGISTRATION,
]);

/// The name, parameters and constructor of a selection algorithm.
pub type Registration = Part<Box<dyn Selector>>;

impl PartKind for Box<dyn Selector> {
    fn chosen_by() -> &'static Parameter {
        &catalog::MPR_SELECTOR
    }
}

/// An MPR selection algorithm.
pub trait Selector: Send {
    /// Selects candidates until `coverage` needs no more MPRs.
    ///
    /// Routers also call this to report their current MPRs, so it must have no other side effects.
    fn select(&self, coverage: &mut Coverage);

    /// Whether the algorithm reads [`Candidate::selectors`]. If so, the router also recalculates
    /// its MPRs after TCs have changed those counts.
    fn counts_selectors(&self) -> bool {
        false
    }

    /// The bytes that the next HELLO carries to this algorithm on the symmetric `neighbors`. If
    /// there are any, the router recalculates its MPRs before it sends that HELLO.
    fn beacon(&mut self, _now: Instant, _sensors: &Sensors, _neighbors: &[IpAddr]) -> Vec<u8> {
        Vec::new()
    }

    /// Receives the beacon from a neighbour's HELLO. The bytes are not validated, and may be
    /// anything.
    fn hear(&mut self, _now: Instant, _neighbor: IpAddr, _beacon: &[u8]) {}
}

/// The built-in selection algorithms.
pub fn selectors() -> impl Iterator<Item = &'static Registration> {
    REGISTRY.parts_of_kind()
}

pub(crate) fn selector_names() -> Vec<&'static str> {
    selectors().map(|selector| selector.name).collect()
}

/// The selection algorithm that `mpr_selector` names.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    settings.part().unwrap_or(&greedy::REGISTRATION)
}
