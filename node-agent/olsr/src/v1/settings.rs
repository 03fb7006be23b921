//! The parameters and presets of the protocols on this wire format.

use alloc::format;

use crate::settings::catalog::{
    INTERVAL, MPR_SELECTOR, TC_INTERVAL, VALIDITY, WILLINGNESS_SOURCE, WIRE, parameters,
};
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

pub(crate) static PRESETS: &[Preset] = &[
    Preset { name: "olsr", summary: "OLSR as RFC 3626 gives it.", defaults: &[] },
    Preset {
        name: "cel",
        summary: "CEL-OLSR: relays ranked by TOPSIS over five metrics of mobility and load.",
        defaults: &[(&MPR_SELECTOR, Fallback::Text("topsis"))],
    },
    Preset {
        name: "eem",
        summary: "EEM-OLSR: willingness from residual energy. It mixes with plain OLSR.",
        defaults: &[(&WILLINGNESS_SOURCE, Fallback::Text("energy"))],
    },
    Preset {
        name: "sstb",
        summary: "OLSR whose ties go to the relay that has the most selectors.",
        defaults: &[(&MPR_SELECTOR, Fallback::Text("sstb"))],
    },
];

/// Called only for settings that choose this wire format.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    outlives(settings, &MID_VALIDITY, &MID_INTERVAL)?;
    outlives(settings, &HNA_VALIDITY, &HNA_INTERVAL)
}

/// Refuses a value of `parameters` that is above the next one's.
pub(crate) fn ascending(
    settings: &Settings,
    parameters: &[&Parameter],
) -> Result<(), SettingsError> {
    let mut pairs = parameters.iter().zip(parameters.iter().skip(1));
    match pairs.find(|(lower, upper)| settings.number(lower) > settings.number(upper)) {
        Some((lower, upper)) => Err(SettingsError::new(
            lower.name,
            format!("must not be above `{}` ({})", upper.name, settings.number(upper)),
            "lower it, or raise the other",
        )),
        None => Ok(()),
    }
}
