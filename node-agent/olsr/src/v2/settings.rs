//! The parameters and presets of the protocols on this wire format.

use crate::settings::{Parameter, Preset, Settings, SettingsError};

pub(crate) static PARAMETERS: &[&Parameter] = &[];

pub(crate) static PRESETS: &[Preset] = &[];

/// Called only for settings that choose this wire format.
pub(crate) fn check(_: &Settings) -> Result<(), SettingsError> {
    Ok(())
}
