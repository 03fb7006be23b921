//! Parameters that the chosen parts accept, but that other values leave without an effect.

use meshbed_routing::Settings;

use super::Parameter;
use super::catalog::{MPR_PRUNING, MPR_SELECTOR, NETWORKS, TC_MIN_INTERVAL};
use crate::Wire;
use crate::v1::settings::{HNA_INTERVAL, HNA_VALIDITY, MID_INTERVAL, MID_VALIDITY, TRIGGERED_TC};
use crate::v2::settings::{
    HELLO_MIN_INTERVAL, NETWORK_HOPS, NETWORK_METRIC, RESPONSIVE_HELLO, RESPONSIVE_TC,
    TRIGGER_JITTER,
};

/// See [`Protocol::why_ineffective`](meshbed_routing::Protocol::why_ineffective).
pub(crate) fn why_ineffective(settings: &Settings, parameter: &Parameter) -> Option<&'static str> {
    let is_any = |others: &[&Parameter]| others.iter().any(|other| other.name == parameter.name);
    let is_off = |flag: &Parameter| !settings.flag(flag);
    if is_any(&[&MID_INTERVAL, &MID_VALIDITY]) {
        Some("a node has one interface, and so sends no MID messages")
    } else if is_any(&[&HNA_INTERVAL, &HNA_VALIDITY, &NETWORK_METRIC, &NETWORK_HOPS]) {
        settings.networks(&NETWORKS).is_empty().then_some("no `networks` are announced")
    } else if is_any(&[&TC_MIN_INTERVAL]) {
        match Wire::chosen_by(settings) {
            Wire::Rfc3626 => is_off(&TRIGGERED_TC).then_some("`triggered_tc` is false"),
            Wire::Rfc5444 => is_off(&RESPONSIVE_TC).then_some("`responsive_tc` is false"),
        }
    } else if is_any(&[&HELLO_MIN_INTERVAL]) {
        is_off(&RESPONSIVE_HELLO).then_some("`responsive_hello` is false")
    } else if is_any(&[&TRIGGER_JITTER]) {
        (is_off(&RESPONSIVE_HELLO) && is_off(&RESPONSIVE_TC))
            .then_some("`responsive_hello` and `responsive_tc` are false")
    } else if is_any(&[&MPR_PRUNING]) {
        match settings.choice(&MPR_SELECTOR).as_str() {
            "prune" => Some("the selector `prune` leaves no redundant MPRs"),
            "cost" => Some("the selector `cost` does not choose MPRs by coverage"),
            _ => None,
        }
    } else {
        None
    }
}

/// See [`Protocol::reads_radio_range`](meshbed_routing::Protocol::reads_radio_range).
pub(crate) fn reads_radio_range(settings: &Settings) -> bool {
    let own_range = settings.find("topsis_range");
    own_range.is_some_and(|range| settings.applies(range) && settings.number(range) == 0.0)
}
