//! Warnings of settings that have no effect.

use meshbed_scenario::{Host, HostKind, Plan};

use crate::{plan, try_plan};

const LINE: &str = "duration = 60\nnodes.count = 3\nmobility.model = \"line\"\n";
const GRAPH: &str = "mobility={model=\"graph\",file=\"g.json\"}";
const GAUSS_MARKOV: &str = "mobility={model=\"gauss-markov\",area=[90,90],speed=2}";
const FILES: [(&str, &str); 2] = [
    ("g.json", r#"{"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}"#),
    ("links.csv", "time_s,sender,receiver,delivery\n0,0,1,1\n0,1,0,1\n"),
];
const RECORDED: &str = "radio={model=\"recorded\",file=\"links.csv\"}";
const LINUX: [HostKind; 2] = [HostKind::WiredLinux, HostKind::WirelessLinux];
const HOSTS: [HostKind; 4] = [HostKind::Simulator, LINUX[0], LINUX[1], HostKind::Board];

#[track_caller]
fn line_with(overrides: &[&str]) -> Plan {
    try_plan(LINE, &FILES, overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn ignored_on(plan: &Plan, host: &Host) -> Vec<String> {
    plan.ignored_settings(&vec![host.clone(); plan.nodes.len()])
}

#[test]
fn a_setting_that_another_makes_void_gives_one_warning_that_names_it() {
    let cases: [(&[&str], &str); 25] = [
        (&["nodes.base_station=true"], "`base_station` has no effect on olsr"),
        (&["protocol.name=external", "group=[{count=1,base_station=true}]"], "effect on babeld"),
        (&["protocol.delta_full_every=2"], "`protocol.delta_full_every` has no effect on `olsr`"),
        (&["protocol.name=external", "protocol.ipv6=true"], "`protocol.ipv6` has no effect"),
        (&["protocol.daemon=olsrd"], "`protocol.daemon` has no effect"),
        (&["protocol.tc_min_interval=2s"], "`triggered_tc` is false"),
        (&["protocol.mid_interval=2s"], "one interface"),
        (&["protocol.hna_interval=2s"], "no `networks`"),
        (&["protocol.name=etm", "protocol.mpr_pruning=true"], "no redundant MPRs"),
        (
            &["protocol={name=\"olsrv2\",responsive_hello=false,hello_min_interval=1}"],
            "`responsive_hello` is false",
        ),
        (&["protocol.name=cel", RECORDED], "reads the radio's range"),
        (&[GRAPH, "radio.range=10"], "the graph gives the links"),
        (&[GRAPH, "mobility.origin=[5,5]"], "`mobility.origin` has no effect"),
        (&["radio={model=\"real\",range=10}"], "`radio.range` has no effect"),
        (&["radio={model=\"log-distance\",range=90,fading=0,exponent=4}"], "`radio.exponent`"),
        (&[GAUSS_MARKOV, "radio.model=real"], "`mobility.model` has no effect on real"),
        (&[GAUSS_MARKOV, RECORDED], "`mobility.model` has no effect on real or recorded"),
        (&[GAUSS_MARKOV, "mobility.pitch_deviation=9"], "`area` has no height"),
        (&[GAUSS_MARKOV, "mobility.alpha=1", "mobility.heading_deviation=9"], "`alpha` is 1"),
        (&["battery={energy=\"measured\",idle=0.1}"], "`battery.idle` has no effect"),
        (
            &["battery.idle=0.1", "group=[{count=3,battery.idle=0.2}]"],
            "`battery.idle` has no effect, because every node is in a group",
        ),
        (
            &["protocol.name=etm", "group=[{count=3,protocol.name=\"sstb\"}]"],
            "`protocol.name` has no effect, because every node is in a group",
        ),
        (&["event=[{at=5,action=\"link-down\",nodes=[0,2]}]"], "never linked"),
        (&["event=[{at=5,action=\"node-up\",nodes=[1]}]"], "on from the start"),
        (
            &["radio.model=real", "event=[{at=5,action=\"link-up\",nodes=[0,2],force=true}]"],
            "cannot link real radios",
        ),
    ];
    for (overrides, text) in cases {
        let warnings = line_with(overrides).warnings;
        assert_eq!(warnings.len(), 1, "{overrides:?}: {warnings:?}");
        assert!(warnings[0].contains(text), "{overrides:?}: {warnings:?}");
    }
}

#[test]
fn a_setting_that_acts_on_any_node_gives_no_warning() {
    let cases: [&[&str]; 12] = [
        &["nodes.base_station=true", "protocol.name=d2d", "battery.capacity=500"],
        &["group=[{count=1,base_station=true,protocol.networks=[\"0.0.0.0/0\"]}]"],
        &["protocol.tc_min_interval=2s", "protocol.triggered_tc=true"],
        &["protocol.name=olsrv2", "protocol.tc_min_interval=2s"],
        &["protocol.hna_interval=2s", "group=[{count=1,protocol.networks=[\"10.9.0.0/24\"]}]"],
        &["protocol.delta_full_every=2", "group=[{count=1,protocol.name=\"etm\"}]"],
        &["protocol.name=cel", "radio={model=\"real\",range=10}"],
        &["protocol.name=cel", "protocol.topsis_range=90", RECORDED],
        &["battery={energy=\"measured\",voltage=5,capacity=\"100mAh\"}"],
        &["battery.idle=0.1", "group=[{count=3,battery.sleep=0.2}]"],
        &["event=[{at=0,action=\"link-down\",nodes=[0,1]}]"],
        &["event=[{at=0,action=\"node-down\",nodes=[1]},{at=5,action=\"node-up\",nodes=[1]}]"],
    ];
    for overrides in cases {
        assert_eq!(line_with(overrides).warnings, [""; 0], "{overrides:?}");
    }
}

#[test]
fn each_setting_is_reported_on_exactly_the_hosts_that_ignore_it() {
    let cases: [(&[&str], &str, &[HostKind]); 8] = [
        (&["protocol.link_feedback=true"], "protocol.link_feedback", &HOSTS[1..]),
        (&["protocol.link_feedback=true", "radio.model=real"], "protocol.link_feedback", &LINUX),
        (&["radio.queue=5"], "radio.queue", &HOSTS[1..]),
        (&["radio.rate=54"], "radio.rate", &HOSTS[1..]),
        (&["radio.rate=1"], "radio.rate", &LINUX),
        (&["radio.rate=11"], "radio.rate", &[HostKind::Board]),
        (&["radio.broadcast_rate=2"], "radio.broadcast_rate", &HOSTS[1..]),
        (&["protocol.name=cel"], "protocol.name", &[HostKind::WiredLinux]),
    ];
    for (overrides, key, ignoring) in cases {
        let plan = line_with(overrides);
        for kind in HOSTS {
            let warnings = ignored_on(&plan, &Host::new(kind));
            let keys: Vec<&str> =
                warnings.iter().filter_map(|text| text.split('`').nth(1)).collect();
            let expected = Vec::from_iter(ignoring.contains(&kind).then_some(key));
            assert_eq!(keys, expected, "{overrides:?} on {kind:?}");
        }
    }
}

#[test]
fn the_energy_models_currents_are_reported_for_the_nodes_that_measure_their_power() {
    let mut hosts = vec![Host::new(HostKind::WirelessLinux); 3];
    hosts[1].power_sensor = true;
    let warnings = line_with(&["battery.idle=0.1"]).ignored_settings(&hosts);
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].starts_with("node 1: `battery.idle` has no effect"), "{warnings:?}");
    let modelled = line_with(&["battery.idle=0.1", "battery.energy=modelled"]);
    assert_eq!(modelled.ignored_settings(&hosts), [""; 0]);
}

#[test]
fn an_interval_that_reaches_a_daemon_through_its_validity_time_gives_no_warning() {
    let plan = line_with(&["protocol.name=external", "protocol.tc_interval=1s"]);
    let mut host = Host::new(HostKind::WiredLinux);
    host.unused_timers = vec!["tc_interval".to_owned()];
    assert_eq!(ignored_on(&plan, &host), [""; 0]);
    host.unused_timers.push("tc_validity".to_owned());
    assert_eq!(ignored_on(&plan, &host).len(), 1);
}

#[test]
fn defaults_give_no_warning_even_when_a_resolved_file_spells_them_out() {
    let cases: [&[&str]; 5] = [
        &[],
        &["protocol.name=etm"],
        &["protocol.name=external"],
        &["battery.energy=measured", GAUSS_MARKOV],
        &["mobility={}", "group=[{count=3,mobility.model=\"line\",protocol.name=\"olsrv2\"}]"],
    ];
    for overrides in cases {
        let original = line_with(overrides);
        for plan in [&original, &plan(&original.resolved)] {
            assert_eq!(plan.warnings, [""; 0], "{overrides:?}");
            for kind in LINUX {
                let mut host = Host::new(kind);
                host.power_sensor = true;
                host.unused_timers = vec!["tc_interval".to_owned(), "tc_validity".to_owned()];
                assert_eq!(ignored_on(plan, &host), [""; 0], "{overrides:?}");
            }
        }
    }
}
