//! Multipoint relay selection, apart from any wire format.
//!
//! A protocol states the problem as a [`Coverage`], and a [`Selector`] solves it. A new selector is
//! one file here and one line in `SELECTORS`.

mod chooser;
mod coverage;
mod greedy;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub(crate) use chooser::{Chooser, TargetNumbers};
pub use coverage::{Candidate, Coverage};

use crate::Settings;
use crate::settings::{Parameter, catalog};

/// Every selector. The first is the default.
static SELECTORS: &[&Registration] = &[&greedy::REGISTRATION];

/// A way to choose relays.
pub trait Selector: Send {
    /// Chooses candidates until `coverage` needs no more.
    fn select(&self, coverage: &mut Coverage);
}

/// What experiments know of a selector.
#[derive(Debug)]
#[non_exhaustive]
pub struct Registration {
    /// The value of `mpr_selector`.
    pub name: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// Its own parameters.
    pub parameters: &'static [&'static Parameter],
    /// Makes one for a node.
    pub create: fn(&Settings) -> Box<dyn Selector>,
}

/// Every selector.
pub fn selectors() -> impl Iterator<Item = &'static Registration> {
    SELECTORS.iter().copied()
}

pub(crate) fn selector_names() -> Vec<&'static str> {
    selectors().map(|selector| selector.name).collect()
}

pub(crate) fn selector_parameters() -> impl Iterator<Item = &'static Parameter> {
    selectors().flat_map(|selector| selector.parameters.iter().copied())
}

/// The selector that `settings` name.
pub(crate) fn registration(settings: &Settings) -> &'static Registration {
    let name = settings.choice(&catalog::MPR_SELECTOR);
    selectors().find(|selector| selector.name == name).unwrap_or(SELECTORS[0])
}
