//! The parameters and presets of the protocols that use the RFC 5444 packet format.

use meshbed_routing::{Registry, Settings};

use super::wire::LinkMetric;
use crate::OlsrFamily;
use crate::settings::catalog::{
    HELLO_INTERVAL, HELLO_VALIDITY, INTERVAL, MAX_JITTER, MAX_TIME_S, SCHEDULE, TC_INTERVAL,
    TC_MIN_INTERVAL, TC_POLICY, TC_VALIDITY, WILLINGNESS_SOURCE, WIRE, parameters,
};
use crate::settings::{Fallback, Kind, Parameter, Preset, SettingsError, check_ascending};

const METRIC: Kind = Kind::Integer(1, LinkMetric::MAXIMUM);
const DURATION: Kind = Kind::Duration(0.0, MAX_TIME_S);
const RATE: Kind = Kind::Number(0.0, 1e6);

parameters! { PARAMETERS:
    RESPONSIVE_HELLO = "responsive_hello", Kind::Flag, Fallback::Flag(true),
        "Send a HELLO early when a link or the MPR set changes.", with WIRE => "rfc5444";
    RESPONSIVE_TC = "responsive_tc", Kind::Flag, Fallback::Flag(true),
        "Send a TC early when the advertised set changes.", with WIRE => "rfc5444";
    HELLO_MIN_INTERVAL = "hello_min_interval", DURATION, Fallback::Times(0.25, &HELLO_INTERVAL),
        "Minimum time between a HELLO and a triggered HELLO.", with WIRE => "rfc5444";
    TRIGGER_JITTER = "trigger_jitter", DURATION, Fallback::Times(0.5, &MAX_JITTER),
        "Maximum random delay of a triggered message.", with WIRE => "rfc5444";
    LINK_HOLD_FACTOR = "link_hold_factor", Kind::Number(0.0, 16.0), Fallback::Number(1.0),
        "How long a lost link or neighbour is announced as lost, in HELLO validity times.", with WIRE => "rfc5444";
    LINK_METRIC = "link_metric", METRIC, Fallback::Number(1.0),
        "Metric of every link towards this node, rounded up to the twelve-bit encoding.", with WIRE => "rfc5444";
    NETWORK_METRIC = "network_metric", METRIC, Fallback::Number(1.0),
        "Metric from this node to each of its attached networks.", with WIRE => "rfc5444";
    NETWORK_HOPS = "network_hops", Kind::Integer(0, 255), Fallback::Number(1.0),
        "Hop count from this node to each of its attached networks.", with WIRE => "rfc5444";
    TC_HOP_LIMIT = "tc_hop_limit", Kind::Integer(2, 255), Fallback::Number(255.0),
        "How many hops a TC may travel.", with WIRE => "rfc5444";

    TC_EXTENSION = "tc_extension", Kind::Integer(1, 64), Fallback::Number(6.0),
        "Send an unchanged TC only once in this many rounds or intervals, and multiply TC validity by it.", with TC_POLICY => "conditional";
    TC_REPEATS = "tc_repeats", Kind::Integer(0, 16), Fallback::Number(1.0),
        "How many more times a changed or requested TC is sent, in case it was lost.", with TC_POLICY => "conditional";
    TC_REQUESTS = "tc_requests", Kind::Flag, Fallback::Flag(true),
        "Request every node's TC after gaining a neighbour that was not within two hops.", with TC_POLICY => "conditional";

    DB_SELF_INTERVAL = "db_self_interval", INTERVAL, Fallback::Number(2.0),
        "Duration of the DB_SELF state (the paper's DSI).", with SCHEDULE => "cycle";
    LISTEN_INTERVAL = "listen_interval", INTERVAL, Fallback::Number(3.0),
        "Duration of the LISTEN state, unless a HELLO ends it early (the paper's LI).", with SCHEDULE => "cycle";
    LISTEN_MIN_INTERVAL = "listen_min_interval", INTERVAL, Fallback::Times(2.0 / 3.0, &LISTEN_INTERVAL),
        "Duration of the LISTEN state after a round of light traffic (the paper's LMI).", with SCHEDULE => "cycle";
    LISTEN_MAX_INTERVAL = "listen_max_interval", INTERVAL, Fallback::Times(2.0, &LISTEN_INTERVAL),
        "Duration of the LISTEN state after a round of heavy traffic.", with SCHEDULE => "cycle";
    LIGHT_TRAFFIC = "light_traffic", RATE, Fallback::Number(0.2),
        "Rate of received HIs and TCs, per second, below which traffic counts as light.", with SCHEDULE => "cycle";
    HEAVY_TRAFFIC = "heavy_traffic", RATE, Fallback::Number(4.0),
        "Rate of received HIs and TCs, per second, above which traffic counts as heavy.", with SCHEDULE => "cycle";
    DB_NEIGHBORS_RCVD_INTERVAL = "db_neighbors_rcvd_interval", INTERVAL, Fallback::Number(5.0),
        "Duration of the DB_NEIGHBORS_RCVD state (the paper's DNRI).", with SCHEDULE => "cycle";
    DB_NEIGHBORS_BOTH_INTERVAL = "db_neighbors_both_interval", INTERVAL, Fallback::Number(5.0),
        "Duration of the DB_NEIGHBORS_BOTH state (the paper's DNBI).", with SCHEDULE => "cycle";
    DB_NEIGHBORS_BOTH_WINDOW = "db_neighbors_both_window", DURATION, Fallback::Times(0.6, &DB_NEIGHBORS_BOTH_INTERVAL),
        "Time at the start of DB_NEIGHBORS_BOTH during which packets are processed.", with SCHEDULE => "cycle";
    DB_ROUTES_INTERVAL = "db_routes_interval", INTERVAL, Fallback::Number(10.0),
        "Duration of the DB_ROUTES state (the paper's DRI).", with SCHEDULE => "cycle";
    DB_ROUTES_WINDOW = "db_routes_window", DURATION, Fallback::Times(0.4, &DB_ROUTES_INTERVAL),
        "Time at the start of DB_ROUTES during which packets are processed.", with SCHEDULE => "cycle";
    EMERGENCY_HELLO = "emergency_hello", Kind::Flag, Fallback::Flag(true),
        "A node that sent no HELLO in one round sends one directly after DB_SELF in the next.", with SCHEDULE => "cycle";
    DURING_CHORES = "during_chores", Kind::Choice(|| ["defer", "discard"].into()), Fallback::Text("defer"),
        "What happens to a routing packet that arrives while a DB state is not processing packets.", with SCHEDULE => "cycle";
    VALIDITY_CYCLES = "validity_cycles", Kind::Number(1.5, 16.0), Fallback::Number(2.0),
        "Validity time of messages, as a multiple of the longest possible round.", with SCHEDULE => "cycle";
}

/// The presets that use this packet format.
pub(crate) static PRESETS: Registry = Registry::EMPTY.with_presets(&[
    &Preset::new("olsrv2", "OLSRv2 as specified in RFC 7181.", &OlsrFamily)
        .with_defaults(&[(&WIRE, Fallback::Text("rfc5444"))]),
    &Preset::new(
        "d2d",
        "OLSRv2 with an eight-state message cycle, HI messages, conditional TCs and node status.",
        &OlsrFamily,
    )
    .with_defaults(&[
        (&WIRE, Fallback::Text("rfc5444")),
        (&SCHEDULE, Fallback::Text("cycle")),
        (&TC_POLICY, Fallback::Text("conditional")),
        (&WILLINGNESS_SOURCE, Fallback::Text("status")),
    ]),
]);

/// The timer parameters that the cycle replaces.
static PERIODIC_ONLY: [&Parameter; 9] = [
    &HELLO_INTERVAL,
    &HELLO_VALIDITY,
    &HELLO_MIN_INTERVAL,
    &TC_INTERVAL,
    &TC_VALIDITY,
    &TC_MIN_INTERVAL,
    &RESPONSIVE_HELLO,
    &RESPONSIVE_TC,
    &TRIGGER_JITTER,
];

/// Whether `parameter` has no effect because the cycle replaces its timer.
pub(crate) fn is_replaced(settings: &Settings, parameter: &Parameter) -> bool {
    PERIODIC_ONLY.iter().any(|timer| timer.name == parameter.name)
        && settings.choice(&SCHEDULE) == "cycle"
}

/// Checks the parameters of this packet format. Called only if `wire` selects it.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    if settings.choice(&SCHEDULE) != "cycle" {
        // RFC 6130 section 5.3.1, and RFC 7181 section 5.4.3.
        check_ascending(settings, &[&HELLO_MIN_INTERVAL, &HELLO_INTERVAL])?;
        return check_ascending(settings, &[&TC_MIN_INTERVAL, &TC_INTERVAL]);
    }
    check_ascending(settings, &[&LISTEN_MIN_INTERVAL, &LISTEN_INTERVAL])?;
    check_ascending(settings, &[&LISTEN_INTERVAL, &LISTEN_MAX_INTERVAL])?;
    check_ascending(settings, &[&LIGHT_TRAFFIC, &HEAVY_TRAFFIC])?;
    check_ascending(settings, &[&DB_NEIGHBORS_BOTH_WINDOW, &DB_NEIGHBORS_BOTH_INTERVAL])?;
    check_ascending(settings, &[&DB_ROUTES_WINDOW, &DB_ROUTES_INTERVAL])
}
