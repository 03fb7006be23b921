//! The router's settings, converted to typed values once at start.

use alloc::vec::Vec;
use core::time::Duration;

use meshbed_routing::Settings;

use super::settings as v1_settings;
use super::wire::TimeCode;
use crate::Prefix;
use crate::settings::{Parameter, catalog};

/// The timing of one periodic message type.
#[derive(Debug, Clone, Copy)]
pub(super) struct Period {
    pub interval: Duration,
    pub validity: TimeCode,
}

/// `TC_REDUNDANCY`: which neighbours a TC advertises (section 15.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Redundancy {
    Selectors,
    SelectorsAndMprs,
    AllNeighbors,
}

#[derive(Debug, Clone)]
pub(super) struct Config {
    pub hello: Period,
    pub hello_interval_code: TimeCode,
    pub tc: Period,
    pub mid: Period,
    pub hna: Period,
    /// The minimum time between a TC and a triggered TC. `None` if triggered TCs are off.
    pub tc_min_interval: Option<Duration>,
    pub max_jitter: Duration,
    pub redundancy: Redundancy,
    pub link_feedback: bool,
    pub prefer_mprs: bool,
    pub networks: Vec<Prefix>,
}

impl Config {
    pub fn new(settings: &Settings) -> Self {
        let period = |interval: &Parameter, validity: &Parameter| Period {
            interval: settings.duration(interval),
            validity: TimeCode::at_least(settings.duration(validity)),
        };
        Self {
            hello: period(&catalog::HELLO_INTERVAL, &catalog::HELLO_VALIDITY),
            hello_interval_code: TimeCode::at_least(settings.duration(&catalog::HELLO_INTERVAL)),
            tc: period(&catalog::TC_INTERVAL, &catalog::TC_VALIDITY),
            mid: period(&v1_settings::MID_INTERVAL, &v1_settings::MID_VALIDITY),
            hna: period(&v1_settings::HNA_INTERVAL, &v1_settings::HNA_VALIDITY),
            tc_min_interval: settings
                .flag(&v1_settings::TRIGGERED_TC)
                .then(|| settings.duration(&catalog::TC_MIN_INTERVAL)),
            max_jitter: settings.duration(&catalog::MAX_JITTER),
            redundancy: match settings.number(&catalog::TC_REDUNDANCY) as u8 {
                0 => Redundancy::Selectors,
                1 => Redundancy::SelectorsAndMprs,
                _ => Redundancy::AllNeighbors,
            },
            link_feedback: settings.flag(&catalog::LINK_FEEDBACK),
            prefer_mprs: settings.flag(&v1_settings::PREFER_MPRS),
            networks: settings.networks(&catalog::NETWORKS),
        }
    }
}
