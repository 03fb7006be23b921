//! The parameters and presets of the protocols that use the RFC 3626 packet format.

use meshbed_routing::{Registry, Settings};

use crate::OlsrFamily;
use crate::settings::catalog::{
    INTERVAL, MAX_TIME_S, MPR_SELECTOR, TC_INTERVAL, TC_POLICY, TC_VALIDITY, VALIDITY,
    WILLINGNESS_SOURCE, WIRE, parameters,
};
use crate::settings::{
    Fallback, Kind, Parameter, Preset, SettingsError, check_ascending, check_validity,
};

parameters! { PARAMETERS:
    TRIGGERED_TC = "triggered_tc", Kind::Flag, Fallback::Flag(false),
        "Send the next TC early when an advertised link is lost.", with WIRE => "rfc3626";
    PREFER_MPRS = "prefer_mprs", Kind::Flag, Fallback::Flag(false),
        "Among routes of equal length, prefer one whose first hop is an MPR of this node.", with WIRE => "rfc3626", since "0.2.0";
    MID_INTERVAL = "mid_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between MID messages, which a node with several interfaces sends.", with WIRE => "rfc3626";
    MID_VALIDITY = "mid_validity", VALIDITY, Fallback::Times(3.0, &MID_INTERVAL),
        "Validity time of the information in a MID.", with WIRE => "rfc3626";
    HNA_INTERVAL = "hna_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between HNA messages, which a node with attached networks sends.", with WIRE => "rfc3626";
    HNA_VALIDITY = "hna_validity", VALIDITY, Fallback::Times(3.0, &HNA_INTERVAL),
        "Validity time of the information in an HNA.", with WIRE => "rfc3626";
    TC_SHORTEST = "delta_shortest_interval", INTERVAL, Fallback::Times(0.6, &TC_INTERVAL),
        "Shortest of the five TC intervals, reached while the advertised set keeps changing.", with TC_POLICY => "delta";
    TC_SHORT = "delta_short_interval", INTERVAL, Fallback::Times(0.8, &TC_INTERVAL),
        "The TC interval one level below `tc_interval`.", with TC_POLICY => "delta";
    TC_LONG = "delta_long_interval", INTERVAL, Fallback::Times(1.2, &TC_INTERVAL),
        "The TC interval one level above `tc_interval`.", with TC_POLICY => "delta";
    TC_LONGEST = "delta_longest_interval", INTERVAL, Fallback::Times(1.4, &TC_INTERVAL),
        "Longest of the five TC intervals, reached while the advertised set does not change.", with TC_POLICY => "delta";
    FULL_TC_EVERY = "delta_full_every", Kind::Integer(1, 1000), Fallback::Number(5.0),
        "Send a full TC at least once in this many consecutive TCs.", with TC_POLICY => "delta";
    NEWCOMER_TIME = "delta_newcomer_time", Kind::Duration(0.0, MAX_TIME_S), Fallback::Times(6.0, &TC_LONGEST),
        "For how long after its start a node sends data through an MPR if it has no route.", with TC_POLICY => "delta";
    NEWCOMER_ANY_MPR = "delta_newcomer_any_mpr", Kind::Flag, Fallback::Flag(false),
        "Let a new node use an MPR even if that MPR might route the data back to it.", with TC_POLICY => "delta";
}

/// The five intervals of delta TCs, shortest first.
pub(super) static TC_LEVELS: [&Parameter; 5] =
    [&TC_SHORTEST, &TC_SHORT, &TC_INTERVAL, &TC_LONG, &TC_LONGEST];

/// The presets that use this packet format.
pub(crate) static PRESETS: Registry = Registry::EMPTY.with_presets(&[
    &Preset::new("olsr", "OLSR as specified in RFC 3626.", &OlsrFamily),
    &Preset::new(
        "geo-cost",
        "OLSR whose MPRs form a lowest-cost geographic chain towards each destination.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("cost"))]),
    &Preset::new(
        "etm",
        "ETM-OLSR: pruned MPR sets, and TCs that carry only changes, at adaptive intervals.",
        &OlsrFamily,
    )
    .with_defaults(&[
        (&MPR_SELECTOR, Fallback::Text("prune")),
        (&TC_POLICY, Fallback::Text("delta")),
        (&TC_VALIDITY, Fallback::Times(3.0, &TC_LONGEST)),
    ]),
    &Preset::new(
        "cel",
        "CEL-OLSR: MPRs ranked by TOPSIS over five metrics of mobility and load.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("topsis"))]),
    &Preset::new(
        "eem",
        "EEM-OLSR: willingness from residual energy. It interoperates with plain OLSR.",
        &OlsrFamily,
    )
    .with_defaults(&[(&WILLINGNESS_SOURCE, Fallback::Text("energy"))]),
    &Preset::new(
        "sstb",
        "OLSR that breaks ties between MPR candidates by their number of MPR selectors.",
        &OlsrFamily,
    )
    .with_defaults(&[(&MPR_SELECTOR, Fallback::Text("sstb"))]),
]);

/// Checks the parameters of this packet format. Called only if `wire` selects it.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    if settings.applies(&TC_LONGEST) {
        check_ascending(settings, &TC_LEVELS)?;
        check_validity(settings, &TC_VALIDITY, &TC_LONGEST)?;
    }
    check_validity(settings, &MID_VALIDITY, &MID_INTERVAL)?;
    check_validity(settings, &HNA_VALIDITY, &HNA_INTERVAL)
}
