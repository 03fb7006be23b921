//! The router's settings, converted to typed values once at start.

use alloc::vec::Vec;
use core::time::Duration;

use super::settings as own;
use super::wire::TimeCode;
use crate::settings::{Parameter, catalog};
use crate::{Prefix, Settings};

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
    SelectorsAndRelays,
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
    pub triggered_tc_gap: Option<Duration>,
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
            mid: period(&own::MID_INTERVAL, &own::MID_VALIDITY),
            hna: period(&own::HNA_INTERVAL, &own::HNA_VALIDITY),
            triggered_tc_gap: settings
                .flag(&own::TRIGGERED_TC)
                .then(|| settings.duration(&catalog::TC_MIN_INTERVAL)),
            max_jitter: settings.duration(&catalog::MAX_JITTER),
            redundancy: match settings.number(&catalog::TC_REDUNDANCY) as u8 {
                0 => Redundancy::Selectors,
                1 => Redundancy::SelectorsAndRelays,
                _ => Redundancy::AllNeighbors,
            },
            link_feedback: settings.flag(&catalog::LINK_FEEDBACK),
            prefer_mprs: settings.flag(&own::PREFER_MPRS),
            networks: settings.networks(&catalog::NETWORKS),
        }
    }
}
