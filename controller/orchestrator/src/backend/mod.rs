//! Where runs are executed.
//!
//! - `interface`: the [`Backend`] trait.
//! - `sim`, `local`, `fleet`: the three built-in backends.
//! - `capabilities`: the plans that they cannot run.
//! - `ignored`: the settings that they ignore.

mod capabilities;
mod fleet;
mod ignored;
mod interface;
mod local;
mod sim;

pub(crate) use self::capabilities::check_plan;
pub(crate) use self::fleet::FleetBackend;
pub use self::interface::{Backend, Reservation};
pub(crate) use self::local::LocalBackend;
pub use self::local::run_local_helper;
pub use self::sim::SimBackend;
