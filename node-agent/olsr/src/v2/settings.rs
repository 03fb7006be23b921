//! The parameters and presets of the protocols on this wire format.

use meshbed_routing::{Registry, Settings};

use super::wire::LinkMetric;
use crate::OlsrFamily;
use crate::settings::catalog::{
    HELLO_INTERVAL, HELLO_VALIDITY, INTERVAL, LONGEST, MAX_JITTER, SCHEDULE, TC_INTERVAL,
    TC_MIN_INTERVAL, TC_POLICY, TC_VALIDITY, WILLINGNESS_SOURCE, WIRE, parameters,
};
use crate::settings::{Fallback, Kind, Parameter, Preset, SettingsError, check_ascending};

const METRIC: Kind = Kind::Integer(1, LinkMetric::MAXIMUM);
const SPAN: Kind = Kind::Duration(0.0, LONGEST);
const RATE: Kind = Kind::Number(0.0, 1e6);

parameters! { PARAMETERS:
    RESPONSIVE_HELLO = "responsive_hello", Kind::Flag, Fallback::Flag(true),
        "Send a HELLO early when a link or the choice of relays changes.", with WIRE => "rfc5444";
    RESPONSIVE_TC = "responsive_tc", Kind::Flag, Fallback::Flag(true),
        "Send a TC early when what it lists changes.", with WIRE => "rfc5444";
    HELLO_MIN_INTERVAL = "hello_min_interval", SPAN, Fallback::Times(0.25, &HELLO_INTERVAL),
        "Least time between a HELLO and a triggered one.", with WIRE => "rfc5444";
    TRIGGER_JITTER = "trigger_jitter", SPAN, Fallback::Times(0.5, &MAX_JITTER),
        "Most that a triggered message is held back.", with WIRE => "rfc5444";
    LINK_HOLD_FACTOR = "link_hold_factor", Kind::Number(0.0, 16.0), Fallback::Number(1.0),
        "For how many HELLO validity times a lost link or neighbour is announced as lost.", with WIRE => "rfc5444";
    LINK_METRIC = "link_metric", METRIC, Fallback::Number(1.0),
        "The cost of every link towards this node, rounded up to twelve bits.", with WIRE => "rfc5444";
    NETWORK_METRIC = "network_metric", METRIC, Fallback::Number(1.0),
        "The cost from this node to each of its attached networks.", with WIRE => "rfc5444";
    NETWORK_HOPS = "network_hops", Kind::Integer(0, 255), Fallback::Number(1.0),
        "Hops from this node to each of its attached networks.", with WIRE => "rfc5444";
    TC_HOP_LIMIT = "tc_hop_limit", Kind::Integer(2, 255), Fallback::Number(255.0),
        "How many hops a TC travels.", with WIRE => "rfc5444";

    TC_EXTENSION = "tc_extension", Kind::Integer(1, 64), Fallback::Number(6.0),
        "An unchanged TC is sent at one turn in this many, and is valid this many times as long.", with TC_POLICY => "conditional";
    TC_REPEATS = "tc_repeats", Kind::Integer(0, 16), Fallback::Number(1.0),
        "At how many more turns a changed or requested TC is sent, in case it was lost.", with TC_POLICY => "conditional";
    TC_REQUESTS = "tc_requests", Kind::Flag, Fallback::Flag(true),
        "Ask for every node's TC on meeting a neighbour that was not within two hops.", with TC_POLICY => "conditional";

    DB_SELF_INTERVAL = "db_self_interval", INTERVAL, Fallback::Number(2.0),
        "Time in DB_SELF (DSI).", with SCHEDULE => "cycle";
    LISTEN_INTERVAL = "listen_interval", INTERVAL, Fallback::Number(3.0),
        "Time in LISTEN unless a HELLO ends it (LI).", with SCHEDULE => "cycle";
    LISTEN_MIN_INTERVAL = "listen_min_interval", INTERVAL, Fallback::Times(2.0 / 3.0, &LISTEN_INTERVAL),
        "Time in LISTEN after a cycle of light traffic (LMI).", with SCHEDULE => "cycle";
    LISTEN_MAX_INTERVAL = "listen_max_interval", INTERVAL, Fallback::Times(2.0, &LISTEN_INTERVAL),
        "Time in LISTEN after a cycle of heavy traffic.", with SCHEDULE => "cycle";
    LIGHT_TRAFFIC = "light_traffic", RATE, Fallback::Number(0.2),
        "HIs and TCs heard a second, below which traffic is light.", with SCHEDULE => "cycle";
    HEAVY_TRAFFIC = "heavy_traffic", RATE, Fallback::Number(4.0),
        "HIs and TCs heard a second, above which traffic is heavy.", with SCHEDULE => "cycle";
    DB_NEIGHBORS_RCVD_INTERVAL = "db_neighbors_rcvd_interval", INTERVAL, Fallback::Number(5.0),
        "Time in DB_NEIGHBORS_RCVD (DNRI).", with SCHEDULE => "cycle";
    DB_NEIGHBORS_BOTH_INTERVAL = "db_neighbors_both_interval", INTERVAL, Fallback::Number(5.0),
        "Time in DB_NEIGHBORS_BOTH (DNBI).", with SCHEDULE => "cycle";
    DB_NEIGHBORS_BOTH_WINDOW = "db_neighbors_both_window", SPAN, Fallback::Times(0.6, &DB_NEIGHBORS_BOTH_INTERVAL),
        "The first part of DB_NEIGHBORS_BOTH, in which packets are read.", with SCHEDULE => "cycle";
    DB_ROUTES_INTERVAL = "db_routes_interval", INTERVAL, Fallback::Number(10.0),
        "Time in DB_ROUTES (DRI).", with SCHEDULE => "cycle";
    DB_ROUTES_WINDOW = "db_routes_window", SPAN, Fallback::Times(0.4, &DB_ROUTES_INTERVAL),
        "The first part of DB_ROUTES, in which packets are read.", with SCHEDULE => "cycle";
    EMERGENCY_HELLO = "emergency_hello", Kind::Flag, Fallback::Flag(true),
        "A node that had no turn to send a HELLO sends one straight after DB_SELF.", with SCHEDULE => "cycle";
    DURING_CHORES = "during_chores", Kind::Choice(|| ["defer", "discard"].into()), Fallback::Text("defer"),
        "What becomes of a routing packet that arrives during a database chore.", with SCHEDULE => "cycle";
    VALIDITY_CYCLES = "validity_cycles", Kind::Number(1.5, 16.0), Fallback::Number(2.0),
        "For how many of the longest cycles a message is believed.", with SCHEDULE => "cycle";
}

/// The presets that use this packet format.
pub(crate) static PRESETS: Registry = Registry::EMPTY.with_presets(&[
    &Preset::new("olsrv2", "OLSRv2 as RFC 7181 gives it.", &OlsrFamily)
        .with_defaults(&[(&WIRE, Fallback::Text("rfc5444"))]),
    &Preset::new(
        "d2d",
        "OLSRv2 in an eight-state cycle, with HI, conditional TCs and node status.",
        &OlsrFamily,
    )
    .with_defaults(&[
        (&WIRE, Fallback::Text("rfc5444")),
        (&SCHEDULE, Fallback::Text("cycle")),
        (&TC_POLICY, Fallback::Text("conditional")),
        (&WILLINGNESS_SOURCE, Fallback::Text("status")),
    ]),
]);

/// The timers that the cycle takes the place of.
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

/// Whether `parameter` is a timer whose place the cycle has taken.
pub(crate) fn is_replaced(settings: &Settings, parameter: &Parameter) -> bool {
    PERIODIC_ONLY.iter().any(|timer| timer.name == parameter.name)
        && settings.choice(&SCHEDULE) == "cycle"
}

/// Called only for settings that choose this wire format.
pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    if settings.choice(&SCHEDULE) != "cycle" {
        // RFC 6130 section 5.3.1, and section 5.4.3.
        check_ascending(settings, &[&HELLO_MIN_INTERVAL, &HELLO_INTERVAL])?;
        return check_ascending(settings, &[&TC_MIN_INTERVAL, &TC_INTERVAL]);
    }
    check_ascending(settings, &[&LISTEN_MIN_INTERVAL, &LISTEN_INTERVAL])?;
    check_ascending(settings, &[&LISTEN_INTERVAL, &LISTEN_MAX_INTERVAL])?;
    check_ascending(settings, &[&LIGHT_TRAFFIC, &HEAVY_TRAFFIC])?;
    check_ascending(settings, &[&DB_NEIGHBORS_BOTH_WINDOW, &DB_NEIGHBORS_BOTH_INTERVAL])?;
    check_ascending(settings, &[&DB_ROUTES_WINDOW, &DB_ROUTES_INTERVAL])
}
