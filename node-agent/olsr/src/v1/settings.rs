//! The parameters and presets of the protocols on this wire format.

use meshbed_routing::{Registry, Settings};

use crate::OlsrFamily;
use crate::settings::catalog::{
    INTERVAL, LONGEST, MPR_SELECTOR, TC_INTERVAL, TC_POLICY, TC_VALIDITY, VALIDITY,
    WILLINGNESS_SOURCE, WIRE, parameters,
};
use crate::settings::{
    Fallback, Kind, Parameter, Preset, SettingsError, check_ascending, check_validity,
};

parameters! { PARAMETERS:
    TRIGGERED_TC = "triggered_tc", Kind::Flag, Fallback::Flag(false),
        "Send the next TC early when an advertised link is lost.", with WIRE => "rfc3626";
    PREFER_MPRS = "prefer_mprs", Kind::Flag, Fallback::Flag(false),
        "Of routes of equal length, take one whose first hop is an MPR of this node.", with WIRE => "rfc3626", since "0.2.0";
    MID_INTERVAL = "mid_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between MID messages of a node with several interfaces.", with WIRE => "rfc3626";
    MID_VALIDITY = "mid_validity", VALIDITY, Fallback::Times(3.0, &MID_INTERVAL),
        "How long a MID is believed.", with WIRE => "rfc3626";
    HNA_INTERVAL = "hna_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between HNA messages of a node with attached networks.", with WIRE => "rfc3626";
    HNA_VALIDITY = "hna_validity", VALIDITY, Fallback::Times(3.0, &HNA_INTERVAL),
        "How long an HNA is believed.", with WIRE => "rfc3626";
    TC_SHORTEST = "delta_shortest_interval", INTERVAL, Fallback::Times(0.6, &TC_INTERVAL),
        "Time between TCs after two or more cycles with changes.", with TC_POLICY => "delta";
    TC_SHORT = "delta_short_interval", INTERVAL, Fallback::Times(0.8, &TC_INTERVAL),
        "The level below `tc_interval`.", with TC_POLICY => "delta";
    TC_LONG = "delta_long_interval", INTERVAL, Fallback::Times(1.2, &TC_INTERVAL),
        "The level above `tc_interval`.", with TC_POLICY => "delta";
    TC_LONGEST = "delta_longest_interval", INTERVAL, Fallback::Times(1.4, &TC_INTERVAL),
        "Time between TCs while nothing changes.", with TC_POLICY => "delta";
    FULL_TC_EVERY = "delta_full_every", Kind::Integer(1, 1000), Fallback::Number(5.0),
        "One of this many TCs in a row is whole.", with TC_POLICY => "delta";
    NEWCOMER_TIME = "delta_newcomer_time", Kind::Duration(0.0, LONGEST), Fallback::Times(6.0, &TC_LONGEST),
        "How long after its start a node without a route sends through an MPR.", with TC_POLICY => "delta";
    NEWCOMER_ANY_MPR = "delta_newcomer_any_mpr", Kind::Flag, Fallback::Flag(false),
        "Let it use an MPR even if that one might send the data back.", with TC_POLICY => "delta";
}

/// The five intervals of delta TCs, shortest first.
pub(super) static TC_LEVELS: [&Parameter; 5] =
    [&TC_SHORTEST, &TC_SHORT, &TC_INTERVAL, &TC_LONG, &TC_LONGEST];

/// The presets that use this packet format.
pub(crate) static PRESETS: Registry = Registry::EMPTY.with_presets(&[
    &Preset::new("olsr", "OLSR as RFC 3626 gives it.", &OlsrFamily),
    &Preset::new(
        "geo-cost",
        "OLSR whose only relays are the cheapest steps towards each destination.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("cost"))]),
    &Preset::new(
        "etm",
        "ETM-OLSR: pruned relay sets, and TCs that tell only changes, at five intervals.",
        &OlsrFamily,
    )
    .with_defaults(&[
        (&MPR_SELECTOR, Fallback::Text("prune")),
        (&TC_POLICY, Fallback::Text("delta")),
        (&TC_VALIDITY, Fallback::Times(3.0, &TC_LONGEST)),
    ]),
    &Preset::new(
        "cel",
        "CEL-OLSR: relays ranked by TOPSIS over five metrics of mobility and load.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("topsis"))]),
    &Preset::new(
        "eem",
        "EEM-OLSR: willingness from residual energy. It mixes with plain OLSR.",
        &OlsrFamily,
    )
    .with_defaults(&[(&WILLINGNESS_SOURCE, Fallback::Text("energy"))]),
    &Preset::new(
        "sstb",
        "OLSR whose ties go to the relay that has the most selectors.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("sstb"))]),
]);

/// Called only for settings that choose this wire format.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    if settings.applies(&TC_LONGEST) {
        check_ascending(settings, &TC_LEVELS)?;
        check_validity(settings, &TC_VALIDITY, &TC_LONGEST)?;
    }
    check_validity(settings, &MID_VALIDITY, &MID_INTERVAL)?;
    check_validity(settings, &HNA_VALIDITY, &HNA_INTERVAL)
}
