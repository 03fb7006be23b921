//! Replacing the process's registry.

extern crate std;

use std::sync::OnceLock;

use meshbed_routing::{Registry, RegistryError};

use crate::{BUILT_IN, DEFAULT_PRESET};

/// Set on first use, so that every run of one process sees the same protocols.
static IN_USE: OnceLock<&'static Registry> = OnceLock::new();

/// Why a registry cannot be installed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InstallError {
    /// The registry contradicts itself.
    #[error(transparent)]
    Invalid(#[from] RegistryError),
    /// The registry has no [`DEFAULT_PRESET`], whose timers are also the defaults for routing daemons.
    #[error("the registry lacks `{DEFAULT_PRESET}`: include `meshbed_protocols::BUILT_IN` in it")]
    NoDefaultPreset,
    /// Another registry has been installed or used already.
    #[error("another registry is in use already: call `install` once, at the start of `main`")]
    TooLate,
}

/// Checks `registry`, and makes it the registry of this process. Call it before anything else of
/// meshbed.
pub fn install(registry: &'static Registry) -> Result<(), InstallError> {
    registry.check()?;
    if registry.settings(DEFAULT_PRESET).is_none() {
        return Err(InstallError::NoDefaultPreset);
    }
    let in_use = *IN_USE.get_or_init(|| registry);
    if core::ptr::eq(in_use, registry) { Ok(()) } else { Err(InstallError::TooLate) }
}

/// The registry in use: the installed one, or else [`BUILT_IN`].
pub fn registry() -> &'static Registry {
    IN_USE.get_or_init(|| &BUILT_IN)
}

/// Whether the program has installed a registry of its own. Its results then depend on code outside
/// meshbed.
pub fn is_customized() -> bool {
    !core::ptr::eq(registry(), &BUILT_IN)
}
