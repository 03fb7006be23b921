//! The parameters that all OLSR presets have, and the list of every parameter.
//!
//! Defaults are those of RFC 3626 section 18 unless a preset has its own.

use alloc::vec::Vec;

pub(crate) use meshbed_routing::parameters;
pub use meshbed_routing::settings::common::{IPV6, LINK_FEEDBACK, MTU, NETWORKS};

use super::{Fallback, Kind, Parameter};
use crate::{REGISTRY, mpr, v1, v2, willingness};

/// The longest time that RFC 3626's eight-bit encoding holds.
pub(crate) const LONGEST: f64 = 3968.0;
pub(crate) const INTERVAL: Kind = Kind::Duration(0.05, LONGEST / 4.0);
pub(crate) const VALIDITY: Kind = Kind::Duration(0.1, LONGEST);
pub(crate) const SHARE: Kind = Kind::Number(0.0, 1.0);

parameters! { GENERAL:
    WIRE = "wire", Kind::Choice(|| ["rfc3626", "rfc5444"].into()), Fallback::Text("rfc3626"),
        "The packet format, and with it the base protocol: OLSR or OLSRv2.";
    WILLINGNESS_SOURCE = "willingness_source", Kind::Choice(willingness::source_names), Fallback::Text("fixed"),
        "Where a node's willingness comes from.";
    TC_POLICY = "tc_policy", Kind::Choice(|| ["periodic", "delta", "conditional"].into()), Fallback::Text("periodic"),
        "What TCs hold and when they go: always whole, as differences (etm), or on change (d2d).";
    SCHEDULE = "schedule", Kind::Choice(|| ["periodic", "cycle"].into()), Fallback::Text("periodic"),
        "When messages are sent: each by its own timer, or in the eight-state cycle (d2d).";
    MPR_SELECTOR = "mpr_selector", Kind::Choice(mpr::selector_names), Fallback::Text("greedy"),
        "How multipoint relays are chosen.";
    HELLO_INTERVAL = "hello_interval", INTERVAL, Fallback::Number(2.0),
        "Time between HELLO messages, less jitter.";
    HELLO_VALIDITY = "hello_validity", VALIDITY, Fallback::Times(3.0, &HELLO_INTERVAL),
        "How long a HELLO is believed.";
    TC_INTERVAL = "tc_interval", INTERVAL, Fallback::Number(5.0),
        "Time between TC messages, less jitter.";
    TC_VALIDITY = "tc_validity", VALIDITY, Fallback::Times(3.0, &TC_INTERVAL),
        "How long a TC is believed.";
    TC_MIN_INTERVAL = "tc_min_interval", Kind::Duration(0.0, LONGEST), Fallback::Times(0.25, &TC_INTERVAL),
        "Least time between a TC and a triggered one.";
    DUPLICATE_HOLD = "duplicate_hold", Kind::Duration(1.0, LONGEST), Fallback::Number(30.0),
        "How long a flooded message is remembered.";
    MAX_JITTER = "max_jitter", Kind::Duration(0.0, LONGEST), Fallback::Times(0.25, &HELLO_INTERVAL),
        "Most that an interval is shortened, or a relayed message held back.";
}

parameters! { RELAYING:
    MPR_COVERAGE = "mpr_coverage", Kind::Integer(1, 16), Fallback::Number(1.0),
        "By how many relays each two-hop neighbour is covered, where it can be.";
    MPR_PRUNING = "mpr_pruning", Kind::Flag, Fallback::Flag(false),
        "Drop relays that turn out to be redundant (RFC 3626 section 8.3.1, step 5).";
    TC_REDUNDANCY = "tc_redundancy", Kind::Integer(0, 2), Fallback::Number(0.0),
        "What a TC lists: 0 selectors, 1 also relays, 2 all symmetric neighbours.";
}

parameters! { LINK_HYSTERESIS:
    HYSTERESIS = "hysteresis", Kind::Flag, Fallback::Flag(false),
        "Use a link only while enough of its packets arrive.";
    HYSTERESIS_HIGH = "hysteresis_high", Kind::Number(0.0, 0.999), Fallback::Number(0.8),
        "Quality above which a link is accepted.", with HYSTERESIS => "true";
    HYSTERESIS_LOW = "hysteresis_low", SHARE, Fallback::Number(0.3),
        "Quality below which a link is dropped.", with HYSTERESIS => "true";
    HYSTERESIS_SCALING = "hysteresis_scaling", Kind::Number(0.001, 1.0), Fallback::Number(0.5),
        "Weight of the newest packet in a link's quality.", with HYSTERESIS => "true";
}

/// The family's parameters without those of its parts, in the order in which they are listed.
pub(crate) fn of_family() -> Vec<&'static Parameter> {
    let (v1, v2) = (v1::settings::PARAMETERS, v2::settings::PARAMETERS);
    [GENERAL, &[&NETWORKS], RELAYING, &[&LINK_FEEDBACK], LINK_HYSTERESIS, &[&IPV6, &MTU], v1, v2]
        .concat()
}

/// Every parameter of the family and its built-in parts.
pub fn all() -> impl Iterator<Item = &'static Parameter> {
    REGISTRY.parameters().into_iter()
}

/// The parameter called `name`.
pub fn find(name: &str) -> Option<&'static Parameter> {
    all().find(|parameter| parameter.name == name)
}
