//! Every key of an experiment file: its default, and where it has no effect.
//!
//! A key of a group has the row of the same key at the top level. A protocol parameter without a row
//! is read only by the protocol's own code, which is the same on every host.

use super::rules::{self, HostRule, VoidRule};
use DefaultValue::{Constant, Follows, Generated};

/// One row of [`KEYS`].
pub(crate) struct Key {
    /// The dotted path, without list indexes.
    pub path: &'static str,
    pub default: Option<DefaultValue>,
    /// When other settings leave the key without an effect.
    pub(super) void: Option<VoidRule>,
    /// Which hosts ignore the key, and which of its values get the warning.
    pub(super) ignored: Option<(HostRule, Values)>,
}

/// The value that a key gets when the file leaves it out.
#[derive(Clone, Copy)]
pub(crate) enum DefaultValue {
    /// This TOML value, whatever the other settings are.
    Constant(&'static str),
    /// A value that depends on what this text names.
    Follows(&'static str),
    /// A name that results refer to, and that must therefore stay the same.
    Generated,
}

/// The values of a key that a host's rule is applied to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Values {
    /// Those that the user wrote, except the default. A resolved file spells out defaults.
    Changed,
    /// All that the user wrote.
    Written,
    /// The values in effect, even if a preset chose them.
    InEffect,
}

/// A key that works on every host, or that makes a backend reject the plan.
const fn everywhere(path: &'static str) -> Key {
    Key { path, default: None, void: None, ignored: None }
}

/// A key that some hosts ignore.
const fn by_host(path: &'static str, rule: HostRule, values: Values) -> Key {
    Key { ignored: Some((rule, values)), ..everywhere(path) }
}

/// A key that only the energy model reads.
const fn of_energy_model(path: &'static str, default: &'static str) -> Key {
    by_host(path, rules::energy_model_on_host, Values::Changed)
        .default(Constant(default))
        .void(rules::energy_model)
}

impl Key {
    const fn default(self, default: DefaultValue) -> Self {
        Self { default: Some(default), ..self }
    }

    const fn void(self, rule: VoidRule) -> Self {
        Self { void: Some(rule), ..self }
    }

    pub fn find(path: &str) -> Option<&'static Self> {
        KEYS.iter().find(|key| key.path == path)
    }
}

pub(super) static KEYS: &[Key] = &[
    everywhere("name").default(Generated),
    everywhere("duration"),
    everywhere("seed").default(Constant("1")),
    everywhere("nodes.count"),
    // `effects::unread_base_stations` warns if no protocol reads it.
    everywhere("nodes.base_station").default(Constant("false")),
    everywhere("group.name").default(Generated),
    everywhere("group.count").default(Follows("the group's tracks")),
    everywhere("group.nodes"),
    everywhere("group.base_station").default(Follows("nodes.base_station")),
    by_host("protocol.name", rules::queue_load, Values::InEffect).default(Constant("\"olsr\"")),
    everywhere("protocol.daemon").default(Follows("protocol.name")),
    by_host("protocol.link_feedback", rules::link_feedback, Values::InEffect),
    by_host("protocol.hello_interval", rules::daemon_timer, Values::Changed),
    by_host("protocol.hello_validity", rules::daemon_timer, Values::Changed),
    by_host("protocol.tc_interval", rules::daemon_timer, Values::Changed),
    by_host("protocol.tc_validity", rules::daemon_timer, Values::Changed),
    everywhere("radio.model").default(Constant("\"disk\"")),
    everywhere("radio.range").default(Follows("radio.model")).void(rules::range),
    by_host("radio.rate", rules::rate, Values::Written).default(Constant("\"11Mbps\"")),
    by_host("radio.broadcast_rate", rules::rate, Values::Written).default(Follows("radio.rate")),
    by_host("radio.queue", rules::queue, Values::Changed).default(Constant("100")),
    everywhere("radio.loss").default(Constant("0.0")),
    // With real radios, a device without a radio rejects the plan, and one that clamps the power warns.
    everywhere("radio.tx_power").default(Follows("radio.model")),
    everywhere("radio.sensitivity").default(Follows("radio.model")),
    everywhere("radio.frequency").default(Follows("radio.model")),
    everywhere("radio.shadowing").default(Constant("0")),
    everywhere("radio.fading").default(Constant("2")),
    everywhere("radio.exponent").default(Constant("3.0")).void(rules::exponent),
    everywhere("radio.file"),
    everywhere("battery.capacity"),
    everywhere("battery.charge"),
    everywhere("battery.energy"),
    of_energy_model("battery.voltage", "3.0"),
    of_energy_model("battery.transmit", "0.38"),
    of_energy_model("battery.receive", "0.313"),
    of_energy_model("battery.idle", "0.273"),
    of_energy_model("battery.sleep", "0.033"),
    everywhere("mobility.model").default(Constant("\"static\"")).void(rules::movement),
    everywhere("mobility.origin").void(rules::origin),
    everywhere("mobility.area"),
    everywhere("mobility.positions"),
    everywhere("mobility.spacing").default(Constant("200")),
    everywhere("mobility.columns"),
    everywhere("mobility.speed"),
    everywhere("mobility.pause").default(Constant("\"0s\"")),
    everywhere("mobility.alpha").default(Constant("0.85")),
    everywhere("mobility.step").default(Follows("mobility.model")),
    everywhere("mobility.speed_deviation").default(Constant("0.1")).void(rules::deviation),
    everywhere("mobility.heading_deviation").default(Constant("30")).void(rules::deviation),
    everywhere("mobility.pitch_deviation").default(Constant("5")).void(rules::pitch_deviation),
    everywhere("mobility.tracks"),
    everywhere("mobility.file"),
    everywhere("mobility.nodes"),
    everywhere("mobility.offset").default(Constant("\"0s\"")),
    everywhere("mobility.dimensions"),
    everywhere("mobility.align"),
    everywhere("mobility.datum"),
    everywhere("traffic.from"),
    everywhere("traffic.to"),
    everywhere("traffic.count"),
    everywhere("traffic.rate").default(Constant("4")),
    everywhere("traffic.size").default(Constant("512")),
    everywhere("traffic.start").default(Constant("\"0s\"")),
    everywhere("traffic.stop").default(Follows("duration")),
    // `effects::events` warns of events that change nothing.
    everywhere("event.at"),
    everywhere("event.action"),
    everywhere("event.nodes"),
    everywhere("event.one_way").default(Constant("false")),
    everywhere("event.force").default(Constant("false")),
    everywhere("event.loss"),
    everywhere("event.charge"),
];

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;
    use crate::Source;

    /// The parameters that only the protocols' own code reads, or that every host implements.
    const PARAMETERS_FOR_EVERY_HOST: &str = "
        cost_beta cost_destination_validity cost_off_chain cost_willingness_factor
        db_neighbors_both_interval db_neighbors_both_window db_neighbors_rcvd_interval
        db_routes_interval db_routes_window db_self_interval degree_tie_break delta_full_every
        delta_long_interval delta_longest_interval delta_newcomer_any_mpr delta_newcomer_time
        delta_short_interval delta_shortest_interval duplicate_hold during_chores emergency_hello
        energy_default energy_drained_share energy_low energy_threshold energy_threshold_fall
        energy_threshold_floor heavy_traffic hello_min_interval hna_interval hna_validity hysteresis
        hysteresis_high hysteresis_low hysteresis_scaling ipv6 light_traffic link_hold_factor
        link_metric listen_interval listen_max_interval listen_min_interval max_jitter mid_interval
        mid_validity mpr_coverage mpr_pruning mpr_selector mtu network_hops network_metric networks
        prefer_mprs responsive_hello responsive_tc schedule status_base_station_weight
        status_battery_2 status_battery_3 status_battery_4 status_battery_weight status_best
        status_better status_degree_2 status_degree_3 status_degree_4 status_degree_weight
        status_good status_speed_2 status_speed_3 status_speed_4 status_speed_weight tc_extension
        tc_hop_limit tc_min_interval tc_policy tc_redundancy tc_repeats tc_requests
        topsis_extrapolate topsis_far topsis_far_step topsis_keep_distant topsis_least_variance
        topsis_longest_duration topsis_middle_step topsis_near topsis_near_step topsis_range
        topsis_smoothing topsis_window trigger_jitter triggered_tc validity_cycles willingness
        willingness_source wire";

    /// The keys that a table accepts, taken from the remedy for an unknown key in `entry`.
    fn accepted_keys(entry: &str) -> Vec<String> {
        let text = format!("duration = 1\n{entry}");
        let source = Source::from_text("x.toml", &text, BTreeMap::new()).unwrap();
        let remedy = source.plan().unwrap_err().remedy;
        let list = remedy.strip_prefix("use one of `").expect("the remedy lists every key");
        list.split('`').step_by(2).filter(|key| !key.is_empty()).map(str::to_owned).collect()
    }

    #[test]
    fn every_key_that_a_file_may_have_has_a_row() {
        let tables = ["nodes", "radio", "battery", "mobility"];
        let lists = ["group", "traffic", "event"];
        let mut accepted: BTreeSet<String> = accepted_keys("zzz = 1").into_iter().collect();
        for table in tables {
            let keys = accepted_keys(&format!("{table}.zzz = 1\nnodes.count = 2"));
            accepted.extend(keys.iter().map(|key| format!("{table}.{key}")));
        }
        for list in lists {
            let keys = accepted_keys(&format!("{list} = [{{ zzz = 1 }}]\nnodes.count = 2"));
            accepted.extend(keys.iter().map(|key| format!("{list}.{key}")));
        }
        for table in tables.iter().chain(&lists).chain(&["protocol"]) {
            accepted.remove(*table);
            accepted.remove(&format!("group.{table}").replace("group.nodes", ""));
        }
        let rows = KEYS.iter().map(|key| key.path.to_owned());
        let rows: BTreeSet<String> = rows.filter(|path| !path.starts_with("protocol.")).collect();
        assert_eq!(accepted, rows, "decide in KEYS which hosts and settings ignore a new key");
    }

    #[test]
    fn every_protocol_parameter_has_a_row_or_works_on_every_host() {
        let declared = meshbed_protocols::BUILT_IN.parameters();
        let without_row: BTreeSet<&str> = (declared.iter().map(|parameter| parameter.name))
            .filter(|name| Key::find(&format!("protocol.{name}")).is_none())
            .collect();
        assert_eq!(
            without_row,
            PARAMETERS_FOR_EVERY_HOST.split_whitespace().collect(),
            "give a new parameter a row in KEYS if any host ignores it"
        );
    }

    #[test]
    fn each_constant_default_is_the_one_that_the_readers_use() {
        let text = r#"duration = 9
            radio.model = "log-distance"
            traffic = [{ from = 0, to = 1 }]
            event = [{ at = 1, action = "link-up", nodes = [0, 1] }]
            group = [
                { count = 1, mobility.model = "line" },
                { count = 1, mobility = { model = "random-waypoint", area = [9, 9], speed = 1 } },
                { count = 1, mobility = { model = "gauss-markov", area = [9, 9], speed = 1 } },
                { mobility = { model = "trace", file = "t.csv" } },
            ]"#;
        let resolve = |text: &str| {
            let files = [("t.csv".to_owned(), b"time_s,node,x,y\n0,a,0,0\n9,a,5,0\n".to_vec())];
            Source::from_text("x.toml", text, files.into()).unwrap().plan().unwrap().resolved
        };
        let resolved = resolve(text) + &resolve("duration = 1\nnodes.count = 1");
        for key in KEYS {
            if let Some(Constant(value)) = key.default {
                let line = format!("{} = {value}", key.path.rsplit('.').next().unwrap());
                assert!(resolved.lines().any(|written| written == line), "{}", key.path);
            }
        }
    }
}
