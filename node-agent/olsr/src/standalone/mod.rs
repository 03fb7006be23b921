//! The interface for programs that use this crate without a registry.
//!
//! It wraps the types of [`meshbed_routing`], and reports in OLSR's own terms.
//!
//! - `settings`: the [`Settings`] of a built-in preset.
//! - `router`: the [`Router`] trait, and the values that it reports.
//! - `start`: [`start()`], and the implementation of that trait.

mod router;
mod settings;
mod start;

pub use router::{Counters, NeighborStatus, Router};
pub use settings::Settings;
pub use start::start;
