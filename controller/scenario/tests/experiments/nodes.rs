//! Groups, batteries and flows.

use std::collections::HashSet;

use crate::{plan, position, try_plan};

const MIXED: &str = r#"duration = 60
nodes.count = 6
protocol.hello_interval = 1
battery = { capacity = "1000mAh", voltage = 3.7, transmit = "500mA" }
mobility = { model = "line", spacing = 100 }
traffic = [{ count = 5, to = [0] }]

[[group]]
name = "drones"
count = 2
mobility = { model = "gauss-markov", area = [500, 500, 100], speed = 10 }
battery = { capacity = "2kJ", charge = ["20%", 0.4] }

[[group]]
name = "gateway"
nodes = [0]
base_station = true
protocol = { willingness = 7, hello_interval = 4, networks = ["192.168.5.0/24"] }
"#;

#[test]
fn groups_have_their_own_movement_battery_protocol_and_base_station() {
    let plan = plan(MIXED);
    let groups: Vec<_> = plan.nodes.iter().map(|node| node.group.as_deref()).collect();
    assert_eq!(groups, [Some("gateway"), Some("drones"), Some("drones"), None, None, None]);
    assert_eq!([0, 3, 5].map(|node| position(&plan, node, 9.0)[0]), [0.0, 100.0, 300.0]);
    assert_ne!(position(&plan, 1, 0.0), position(&plan, 1, 9.0));
    assert_eq!([0, 1].map(|node| plan.nodes[node].base_station), [true, false]);

    let [common, drone, other_drone] = [0, 1, 2].map(|node| plan.nodes[node].battery);
    assert!((common.capacity_j.unwrap() - 13_320.0).abs() < 1e-6);
    assert_eq!(drone.capacity_j, Some(2000.0));
    assert_eq!(drone.transmit_w, 0.5 * 3.7);
    assert_eq!(drone.idle_w, 0.273 * 3.7);
    assert!((0.2..0.4).contains(&drone.charge));
    assert_ne!(drone.charge, other_drone.charge);
    assert_eq!(common.charge, 1.0);

    let setting = |node: usize, name: &str| {
        plan.nodes[node]
            .protocol
            .settings
            .iter()
            .find(|setting| setting.name == name)
            .unwrap()
            .value
            .clone()
    };
    assert_eq!(
        [setting(0, "hello_validity"), setting(1, "hello_validity"), setting(0, "networks")],
        ["12", "3", "192.168.5.0/24"]
    );
}

#[test]
fn the_resolved_experiment_gives_the_same_plan_again() {
    let first = plan(MIXED);
    let second = plan(&first.resolved);
    assert!(first.node_plans(1) == second.node_plans(1));
    assert!(first.links == second.links);
    assert_eq!(first.resolved, second.resolved);
}

#[test]
fn drawn_flows_are_distinct_use_the_given_endpoints_and_start_at_different_times() {
    let flows = plan(MIXED).flows;
    assert_eq!(
        flows.iter().map(|flow| (flow.source, flow.destination)).collect::<HashSet<_>>(),
        (1..6).map(|source| (source, 0)).collect()
    );
    assert_eq!(flows.iter().map(|flow| flow.start_us).collect::<HashSet<_>>().len(), 5);
    assert!(flows.iter().all(|flow| flow.packet_count() == 240));
}

#[test]
fn a_group_with_its_own_mobility_adds_nodes_to_a_trace() {
    let text = "duration = 5\nmobility = { model = \"trace\", file = \"t\" }\n[[group]]\nname = \"mast\"\nmobility.positions = [[7, 8]]";
    let plan = try_plan(text, &[("t", "time,node,x,y\n0,car,0,0\n")], &[]).unwrap();
    assert_eq!(plan.nodes[1].name, "mast-0");
    assert_eq!(position(&plan, 1, 0.0), [7.0, 8.0, 0.0]);
}

#[test]
fn groups_that_overlap_or_overflow_are_rejected() {
    for (setting, hint) in [
        ("group.0.count=6", "5 nodes that are left"),
        ("group.0={ nodes = [0] }", "already"),
        ("group.1.count=1", "keep one"),
    ] {
        assert!(
            try_plan(MIXED, &[], &[setting]).unwrap_err().to_string().contains(hint),
            "{setting}"
        );
    }
}

#[test]
fn members_get_tracks_in_the_order_written_unless_the_tracks_have_their_names() {
    let files = [
        ("named", "node,x,y\n0,100,0\n1,900,0\n"),
        ("other", "node,x,y\na,100,0\nb,900,0\n"),
        ("unnamed", "0 900 0\n0 100 0\n"),
    ];
    for mobility in [
        "positions = [[900, 0], [100, 0]]",
        "model = 'waypoints', tracks = { z = [[0, 900, 0]], a = [[0, 100, 0]] }",
        "model = 'waypoints', tracks = { 0 = [[0, 100, 0]], 1 = [[0, 900, 0]] }",
        "model = 'trace', file = 'named'",
        "model = 'trace', file = 'other', nodes = ['b', 'a']",
        "model = 'trace', file = 'unnamed'",
    ] {
        let text = format!(
            "duration = 5\nnodes.count = 2\n[[group]]\nnodes = [1, 0]\nmobility = {{ {mobility} }}"
        );
        let plan = try_plan(&text, &files, &[]).unwrap();
        assert_eq!([1, 0].map(|node| position(&plan, node, 0.0)[0]), [900.0, 100.0], "{mobility}");
    }
}

#[test]
fn a_groups_line_follows_the_order_of_its_members() {
    let plan = plan(
        "duration = 5\nnodes.count = 3\n[[group]]\nnodes = [2, 0, 1]\nmobility.model = 'line'",
    );
    assert_eq!([2, 0, 1].map(|node| position(&plan, node, 0.0)[0]), [0.0, 200.0, 400.0]);
}

#[test]
fn the_plan_names_the_models_that_move_nodes() {
    assert_eq!(plan(MIXED).mobility, "line, gauss-markov");
    let all_grouped = plan(
        "duration = 5\nmobility.model = 'grid'\n[[group]]\ncount = 2\nmobility.model = 'line'",
    );
    assert_eq!(all_grouped.mobility, "line");
    assert!(all_grouped.warnings[0].contains("moves no node"));
}
