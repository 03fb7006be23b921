//! The parameters and presets of the protocols on this wire format.

use crate::settings::catalog::{INTERVAL, TC_INTERVAL, VALIDITY, WIRE, parameters};
use crate::settings::{Fallback, Kind, Parameter, Preset, Settings, SettingsError, outlives};

parameters! { PARAMETERS:
    TRIGGERED_TC = "triggered_tc", Kind::Flag, Fallback::Flag(false),
        "Send the next TC early when an advertised link is lost.", with WIRE => "rfc3626";
    MID_INTERVAL = "mid_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between MID messages of a node with several interfaces.", with WIRE => "rfc3626";
    MID_VALIDITY = "mid_validity", VALIDITY, Fallback::Times(3.0, &MID_INTERVAL),
        "How long a MID is believed.", with WIRE => "rfc3626";
    HNA_INTERVAL = "hna_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between HNA messages of a node with attached networks.", with WIRE => "rfc3626";
    HNA_VALIDITY = "hna_validity", VALIDITY, Fallback::Times(3.0, &HNA_INTERVAL),
        "How long an HNA is believed.", with WIRE => "rfc3626";
}

pub(crate) static PRESETS: &[Preset] =
    &[Preset { name: "olsr", summary: "OLSR as RFC 3626 gives it.", defaults: &[] }];

/// Called only for settings that choose this wire format.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    outlives(settings, &MID_VALIDITY, &MID_INTERVAL)?;
    outlives(settings, &HNA_VALIDITY, &HNA_INTERVAL)
}
