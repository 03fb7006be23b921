//! Multipoint relay selection, apart from any wire format.
//!
//! A protocol states the problem as a [`Coverage`], and a [`Selector`] solves it. A new selector is
//! one file here and one line in `SELECTORS`.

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

use crate::settings::{Part, catalog};
use crate::{Instant, Sensors, Settings};

/// Every selector. The first is the default.
static SELECTORS: &[&Registration] = &[
    &greedy::REGISTRATION,
    &prune::REGISTRATION,
    &sstb::REGISTRATION,
    &topsis::REGISTRATION,
    &cost::REGISTRATION,
];

/// What experiments know of a selector.
pub type Registration = Part<Box<dyn Selector>>;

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

/// Every selector.
pub fn selectors() -> impl Iterator<Item = &'static Registration> {
    SELECTORS.iter().copied()
}

pub(crate) fn selector_names() -> Vec<&'static str> {
    selectors().map(|selector| selector.name).collect()
}

/// The selector that `settings` name.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    let name = settings.choice(&catalog::MPR_SELECTOR);
    selectors().find(|selector| selector.name == name).unwrap_or(SELECTORS[0])
}
