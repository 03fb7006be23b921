//! The parameters that all OLSR presets have, and the list of every parameter.
//!
//! The defaults come from RFC 3626 section 18. A preset may override them.

use alloc::vec::Vec;

pub(crate) use meshbed_routing::parameters;
pub use meshbed_routing::settings::common::{IPV6, LINK_FEEDBACK, MTU, NETWORKS};

use super::{Fallback, Kind, Parameter};
use crate::{REGISTRY, mpr, v1, v2, willingness};

/// The longest time that RFC 3626's eight-bit encoding can represent, in seconds.
pub(crate) const MAX_TIME_S: f64 = 3968.0;
pub(crate) const INTERVAL: Kind = Kind::Duration(0.05, MAX_TIME_S / 4.0);
pub(crate) const VALIDITY: Kind = Kind::Duration(0.1, MAX_TIME_S);
pub(crate) const FRACTION: Kind = Kind::Number(0.0, 1.0);

parameters! { GENERAL:
    WIRE = "wire", Kind::Choice(|| ["rfc3626", "rfc5444"].into()), Fallback::Text("rfc3626"),
        "The packet format, which also selects the base protocol: OLSR (rfc3626) or OLSRv2 (rfc5444).";
    WILLINGNESS_SOURCE = "willingness_source", Kind::Choice(willingness::source_names), Fallback::Text("fixed"),
        "How a node determines its willingness to be an MPR.";
    TC_POLICY = "tc_policy", Kind::Choice(|| ["periodic", "delta", "conditional"].into()), Fallback::Text("periodic"),
        "Content and timing of TCs: always in full, as differences (etm), or only when needed (d2d).";
    SCHEDULE = "schedule", Kind::Choice(|| ["periodic", "cycle"].into()), Fallback::Text("periodic"),
        "When messages are sent: each type on its own timer, or in the eight-state cycle (d2d).";
    MPR_SELECTOR = "mpr_selector", Kind::Choice(mpr::selector_names), Fallback::Text("greedy"),
        "The algorithm that selects multipoint relays (MPRs).";
    HELLO_INTERVAL = "hello_interval", INTERVAL, Fallback::Number(2.0),
        "Time between HELLO messages, before jitter is subtracted.";
    HELLO_VALIDITY = "hello_validity", VALIDITY, Fallback::Times(3.0, &HELLO_INTERVAL),
        "Validity time of the information in a HELLO.";
    TC_INTERVAL = "tc_interval", INTERVAL, Fallback::Number(5.0),
        "Time between TC messages, before jitter is subtracted.";
    TC_VALIDITY = "tc_validity", VALIDITY, Fallback::Times(3.0, &TC_INTERVAL),
        "Validity time of the information in a TC.";
    TC_MIN_INTERVAL = "tc_min_interval", Kind::Duration(0.0, MAX_TIME_S), Fallback::Times(0.25, &TC_INTERVAL),
        "Minimum time between a TC and a triggered TC.";
    DUPLICATE_HOLD = "duplicate_hold", Kind::Duration(1.0, MAX_TIME_S), Fallback::Number(30.0),
        "How long a flooded message stays in the duplicate set.";
    MAX_JITTER = "max_jitter", Kind::Duration(0.0, MAX_TIME_S), Fallback::Times(0.25, &HELLO_INTERVAL),
        "Maximum time by which an interval is shortened, or a forwarded message delayed.";
}

parameters! { REDUNDANCY:
    MPR_COVERAGE = "mpr_coverage", Kind::Integer(1, 16), Fallback::Number(1.0),
        "How many MPRs should cover each two-hop neighbour, where that is possible.";
    MPR_PRUNING = "mpr_pruning", Kind::Flag, Fallback::Flag(false),
        "Remove redundant MPRs after selection (RFC 3626 section 8.3.1, step 5).";
    TC_REDUNDANCY = "tc_redundancy", Kind::Integer(0, 2), Fallback::Number(0.0),
        "What a TC advertises: MPR selectors (0), also MPRs (1), or all symmetric neighbours (2).";
}

parameters! { LINK_HYSTERESIS:
    HYSTERESIS = "hysteresis", Kind::Flag, Fallback::Flag(false),
        "Use a link only while its quality, the fraction of its packets that arrive, is high enough.";
    HYSTERESIS_HIGH = "hysteresis_high", Kind::Number(0.0, 0.999), Fallback::Number(0.8),
        "Link quality above which a link is accepted.", with HYSTERESIS => "true";
    HYSTERESIS_LOW = "hysteresis_low", FRACTION, Fallback::Number(0.3),
        "Link quality below which a link is dropped.", with HYSTERESIS => "true";
    HYSTERESIS_SCALING = "hysteresis_scaling", Kind::Number(0.001, 1.0), Fallback::Number(0.5),
        "Weight of the newest packet in the moving average of link quality.", with HYSTERESIS => "true";
}

/// The family's parameters, without those of its parts, in the order that users see them listed.
pub(crate) fn family_parameters() -> Vec<&'static Parameter> {
    let (v1, v2) = (v1::settings::PARAMETERS, v2::settings::PARAMETERS);
    [GENERAL, &[&NETWORKS], REDUNDANCY, &[&LINK_FEEDBACK], LINK_HYSTERESIS, &[&IPV6, &MTU], v1, v2]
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
