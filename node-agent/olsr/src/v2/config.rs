//! The router's settings, converted to typed values once at start.

use alloc::vec::Vec;
use core::time::Duration;

use meshbed_routing::Settings;

use super::schedule::Timing;
use super::wire::{LinkMetric, TimeCode};
use super::{Metric, settings as v2_settings};
use crate::Prefix;
use crate::settings::{Parameter, catalog};

#[derive(Debug, Clone)]
pub(super) struct Config {
    pub hello_interval: TimeCode,
    pub hello_validity: TimeCode,
    pub tc_validity: TimeCode,
    pub tc_hop_limit: u8,
    pub max_jitter: Duration,
    /// `L_in_metric` of every link.
    pub link_metric: Metric,
    pub link_feedback: bool,
    /// TCs advertise routing MPRs as well as routing MPR selectors.
    pub advertise_mprs: bool,
    /// TCs advertise every symmetric neighbour.
    pub advertise_all: bool,
    pub networks: Vec<Prefix>,
    pub network_metric: Metric,
    pub network_hops: u8,
}

impl Config {
    /// `tc_extension` multiplies the validity time of TCs.
    pub fn new(settings: &Settings, timing: &Timing, tc_extension: u32) -> Self {
        let metric = |parameter: &Parameter| {
            LinkMetric::at_least(settings.number(parameter) as u32, 0).metric()
        };
        let redundancy = settings.number(&catalog::TC_REDUNDANCY) as u8;
        Self {
            hello_interval: TimeCode::at_least(timing.hello_interval),
            hello_validity: TimeCode::at_least(timing.hello_validity),
            tc_validity: TimeCode::at_least(timing.tc_validity * tc_extension),
            tc_hop_limit: settings.number(&v2_settings::TC_HOP_LIMIT) as u8,
            max_jitter: settings.duration(&catalog::MAX_JITTER),
            link_metric: metric(&v2_settings::LINK_METRIC),
            link_feedback: settings.flag(&catalog::LINK_FEEDBACK),
            advertise_mprs: redundancy >= 1,
            advertise_all: redundancy >= 2,
            networks: settings.networks(&catalog::NETWORKS),
            network_metric: metric(&v2_settings::NETWORK_METRIC),
            network_hops: settings.number(&v2_settings::NETWORK_HOPS) as u8,
        }
    }
}
