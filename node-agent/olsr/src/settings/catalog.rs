//! Every parameter. Defaults are those of RFC 3626 section 18 unless a preset has its own.

use super::{Fallback, Kind, Parameter};
use crate::mpr;

/// The longest time that RFC 3626's eight-bit encoding holds.
const LONGEST: f64 = 3968.0;
const INTERVAL: Kind = Kind::Duration(0.05, LONGEST / 4.0);
const VALIDITY: Kind = Kind::Duration(0.1, LONGEST);
const SHARE: Kind = Kind::Number(0.0, 1.0);

/// Defines documented statics, and `$list` of them all.
macro_rules! parameters {
    ($list:ident: $($constant:ident = $name:literal, $kind:expr, $fallback:expr, $help:literal $(, with $part:expr => $choice:literal)?;)*) => {
        $(
            #[doc = $help]
            pub static $constant: Parameter = Parameter::new($name, $kind, $fallback, $help)$(.only_with(&$part, $choice))?;
        )*
        pub(crate) static $list: &[&Parameter] = &[$(&$constant),*];
    };
}

pub(crate) use parameters;

parameters! { GENERAL:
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
    TRIGGERED_TC = "triggered_tc", Kind::Flag, Fallback::Flag(false),
        "Send the next TC early when an advertised link is lost.";
    TC_MIN_INTERVAL = "tc_min_interval", Kind::Duration(0.0, LONGEST), Fallback::Times(0.25, &TC_INTERVAL),
        "Least time between a TC and a triggered one.";
    MID_INTERVAL = "mid_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between MID messages of a node with several interfaces.";
    MID_VALIDITY = "mid_validity", VALIDITY, Fallback::Times(3.0, &MID_INTERVAL),
        "How long a MID is believed.";
    HNA_INTERVAL = "hna_interval", INTERVAL, Fallback::Times(1.0, &TC_INTERVAL),
        "Time between HNA messages of a node with attached networks.";
    HNA_VALIDITY = "hna_validity", VALIDITY, Fallback::Times(3.0, &HNA_INTERVAL),
        "How long an HNA is believed.";
    DUPLICATE_HOLD = "duplicate_hold", Kind::Duration(1.0, LONGEST), Fallback::Number(30.0),
        "How long a flooded message is remembered.";
    MAX_JITTER = "max_jitter", Kind::Duration(0.0, LONGEST), Fallback::Times(0.25, &HELLO_INTERVAL),
        "Most that an interval is shortened, or a relayed message held back.";
    WILLINGNESS = "willingness", Kind::Integer(0, 7), Fallback::Number(3.0),
        "Readiness to relay: 0 is never and 7 always.";
    NETWORKS = "networks", Kind::Networks, Fallback::Text(""),
        "Attached networks that the node announces.";
    MPR_COVERAGE = "mpr_coverage", Kind::Integer(1, 16), Fallback::Number(1.0),
        "By how many relays each two-hop neighbour is covered, where it can be.";
    MPR_PRUNING = "mpr_pruning", Kind::Flag, Fallback::Flag(false),
        "Drop relays that turn out to be redundant (RFC 3626 section 8.3.1, step 5).";
    TC_REDUNDANCY = "tc_redundancy", Kind::Integer(0, 2), Fallback::Number(0.0),
        "What a TC lists: 0 selectors, 1 also relays, 2 all symmetric neighbours.";
    LINK_FEEDBACK = "link_feedback", Kind::Flag, Fallback::Flag(false),
        "Drop a link as soon as the link layer gives up on a frame.";
    HYSTERESIS = "hysteresis", Kind::Flag, Fallback::Flag(false),
        "Use a link only while enough of its packets arrive.";
    HYSTERESIS_HIGH = "hysteresis_high", Kind::Number(0.0, 0.999), Fallback::Number(0.8),
        "Quality above which a link is accepted.", with HYSTERESIS => "true";
    HYSTERESIS_LOW = "hysteresis_low", SHARE, Fallback::Number(0.3),
        "Quality below which a link is dropped.", with HYSTERESIS => "true";
    HYSTERESIS_SCALING = "hysteresis_scaling", Kind::Number(0.001, 1.0), Fallback::Number(0.5),
        "Weight of the newest packet in a link's quality.", with HYSTERESIS => "true";
    MTU = "mtu", Kind::Integer(160, 1500), Fallback::Number(1500.0),
        "Largest IP packet that is sent, in bytes. Longer messages are split.";
}

/// Every parameter of every part.
pub fn all() -> impl Iterator<Item = &'static Parameter> {
    GENERAL.iter().copied().chain(mpr::selector_parameters())
}

/// The parameter called `name`.
pub fn find(name: &str) -> Option<&'static Parameter> {
    all().find(|parameter| parameter.name == name)
}
