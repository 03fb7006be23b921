//! The registry of routing protocols that this program runs.
//!
//! This is the only crate of meshbed that depends on a protocol. Experiments, campaigns, the
//! simulator, agents and `meshbed decode` all look protocols up in [`registry`], which is
//! [`BUILT_IN`] unless the program installs a registry of its own first:
//!
//! ```
//! use meshbed_routing::settings::Fallback;
//! use meshbed_routing::{Preset, Registry};
//! use meshbed_olsr::OlsrFamily;
//! use meshbed_olsr::settings::catalog::HELLO_INTERVAL;
//!
//! static FAST: Preset = Preset::new("fast-olsr", "OLSR with two HELLOs a second.", &OlsrFamily)
//!     .with_defaults(&[(&HELLO_INTERVAL, Fallback::Number(0.5))]);
//! static REGISTRY: Registry =
//!     Registry::EMPTY.including(&[&meshbed_protocols::BUILT_IN]).with_presets(&[&FAST]);
//!
//! meshbed_protocols::install(&REGISTRY)?;
//! assert!(meshbed_protocols::registry().settings("fast-olsr").is_some());
//! # Ok::<(), meshbed_protocols::InstallError>(())
//! ```
//!
//! - `installed`: replacing the registry, on targets that have an operating system.

#![no_std]

#[cfg(not(target_os = "none"))]
mod installed;

#[cfg(not(target_os = "none"))]
pub use installed::{InstallError, install, is_customized, registry};
/// For the deprecated `meshbed_node::Node::wire`.
#[doc(hidden)]
pub use meshbed_olsr::Wire as OlsrWire;
use meshbed_routing::Registry;

/// The protocols and parts that ship with meshbed. A new protocol family is one entry here.
pub static BUILT_IN: Registry = Registry::EMPTY.including(&[&meshbed_olsr::REGISTRY]);

/// The preset that an experiment runs if it names none.
pub const DEFAULT_PRESET: &str = "olsr";

/// The registry in use. Firmware always has the built-in one.
#[cfg(target_os = "none")]
pub fn registry() -> &'static Registry {
    &BUILT_IN
}
