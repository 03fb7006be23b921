//! The tracks that each mobility model gives its nodes.

mod traces;

use meshbed_proto::node_event::Action;
use meshbed_scenario::Plan;

use crate::{distance, plan, position, try_plan};

const WALK: &str = r#"duration = 600
nodes.count = 30
mobility = { model = "random-waypoint", area = [1000, 400], speed = [2, 10], pause = "3s" }
traffic = [{ count = 8 }]
"#;

/// The duration in seconds and the speed of each leg between two waypoints.
fn legs(plan: &Plan) -> Vec<(f64, f64)> {
    let of_nodes = plan.nodes.iter().flat_map(|node| node.track.windows(2));
    let leg = |ends: &[meshbed_proto::Waypoint]| {
        let seconds = (ends[1].at_us - ends[0].at_us) as f64 / 1e6;
        (
            seconds,
            distance([ends[0].x, ends[0].y, ends[0].z], [ends[1].x, ends[1].y, ends[1].z])
                / seconds,
        )
    };
    of_nodes.map(leg).collect()
}

fn assert_within(plan: &Plan, corner: [f64; 3]) {
    for (axis, side) in corner.into_iter().enumerate() {
        let values = || {
            plan.nodes
                .iter()
                .flat_map(|node| &node.track)
                .map(|point| [point.x, point.y, point.z][axis])
        };
        assert!(values().all(|value| (0.0..=side).contains(&value)));
        assert!(values().any(|value| value >= 0.9 * side), "the far side is never visited");
    }
}

#[test]
fn lines_and_grids_are_laid_out_in_order() {
    let line = plan("duration = 1\nnodes.count = 3\nmobility = { model = \"line\", spacing = 50 }");
    assert_eq!(position(&line, 2, 0.0), [100.0, 0.0, 0.0]);
    let grid =
        plan("duration = 1\nnodes.count = 10\nmobility = { model = \"grid\", origin = [1, 2, 3] }");
    assert_eq!(
        [3, 4, 9].map(|node| position(&grid, node, 0.0)),
        [[601.0, 2.0, 3.0], [1.0, 202.0, 3.0], [201.0, 402.0, 3.0]]
    );
}

#[test]
fn random_waypoint_respects_its_area_speeds_and_pause() {
    let plan = plan(WALK);
    assert_within(&plan, [1000.0, 400.0, 0.0]);
    let (pauses, moves): (Vec<_>, Vec<_>) =
        legs(&plan).into_iter().partition(|(_, speed)| *speed == 0.0);
    assert!(moves.iter().all(|(_, speed)| (1.999..10.001).contains(speed)));
    assert!(pauses.len() > 100);
    assert!(pauses.iter().all(|(seconds, _)| *seconds < 3.001));
    assert!(plan.nodes.iter().all(|node| node.track.last().unwrap().at_us == plan.duration_us));
}

#[test]
fn a_node_with_speed_zero_stays_at_its_usual_starting_point() {
    let (moving, still) = (plan(WALK), try_plan(WALK, &[], &["mobility.speed=0"]).unwrap());
    assert!((0..30).all(|node| position(&still, node, 500.0) == position(&moving, node, 0.0)));
}

#[test]
fn gauss_markov_keeps_its_mean_speed_in_three_dimensions_and_alpha_smooths_it() {
    let flight = |alpha: f64| {
        plan(&format!(
            "duration = 300\nnodes.count = 20\nmobility = {{ model = \"gauss-markov\", area = [1500, 1500, 100], speed = 20, alpha = {alpha} }}"
        ))
    };
    let smooth = flight(0.85);
    assert_within(&smooth, [1500.0, 1500.0, 100.0]);
    let speeds = |plan: &Plan| legs(plan).into_iter().map(|(_, speed)| speed).collect::<Vec<f64>>();
    let mean = speeds(&smooth).iter().sum::<f64>() / 6000.0;
    let variance = speeds(&smooth).iter().map(|speed| (speed - mean).powi(2)).sum::<f64>() / 6000.0;
    assert!((mean - 20.0).abs() < 0.3, "{mean}");
    assert!((variance.sqrt() - 2.0).abs() < 0.2, "{variance}");
    let jerk =
        |plan: &Plan| speeds(plan).windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
    assert!(jerk(&smooth) * 2.0 < jerk(&flight(0.0)));
}

#[test]
fn movement_and_traffic_each_depend_on_the_seed_and_on_nothing_else() {
    let links_and_flows = |overrides: &[&str]| {
        let plan = try_plan(WALK, &[], overrides).unwrap();
        (plan.links, plan.flows)
    };
    let (links, flows) = links_and_flows(&[]);
    let with_other_protocol =
        links_and_flows(&["protocol.hello_interval=1s", "battery.capacity=5"]);
    assert!(links == with_other_protocol.0);
    assert!(flows == with_other_protocol.1);
    assert!(links == links_and_flows(&["traffic.count=3"]).0);
    assert!(flows == links_and_flows(&["mobility.speed=1"]).1);
    let (other_links, other_flows) = links_and_flows(&["seed=2"]);
    assert!(links != other_links);
    assert!(flows != other_flows);
}

#[test]
fn a_trace_keeps_its_ids_and_accepts_an_offset_and_a_subset_of_nodes() {
    let trace = "time,node,x,y\n0,6,0,0\n100,6,100,0\n0,7,5,5\n0,9,0,0\n100,9,0,-200\n";
    let text = "duration = 10\nmobility = { model = \"trace\", file = \"t.csv\", offset = 40, nodes = [9, 6] }\ntraffic = [{ from = 9, to = \"6\" }]";
    let plan = try_plan(text, &[("t.csv", trace)], &[]).unwrap();
    assert_eq!(plan.nodes.iter().map(|node| node.name.as_str()).collect::<Vec<_>>(), ["6", "9"]);
    assert_eq!(position(&plan, 0, 0.0), [40.0, 0.0, 0.0]);
    assert_eq!(position(&plan, 1, 10.0), [0.0, -100.0, 0.0]);
    assert_eq!(plan.flows[0].source, 1);
    assert_eq!(plan.flows[0].destination, 0);
    assert_eq!(plan.files[0].content, trace.as_bytes());
}

#[test]
fn a_vehicle_is_switched_off_while_it_is_not_on_the_road() {
    let step = |time: u32| {
        let late = if (3..6).contains(&time) {
            r#"<vehicle id="late" x="300" y="200" speed="0"/>"#
        } else {
            ""
        };
        format!(
            r#"<timestep time="{time}"><vehicle id="parked" x="310" y="200" speed="0"/>{late}</timestep>"#
        )
    };
    let trace = format!("<fcd-export>{}</fcd-export>", (0..10).map(step).collect::<String>());
    let plan = try_plan(
        "duration = 9\nmobility = { model = \"trace\", file = \"fcd.xml\" }",
        &[("fcd.xml", &trace)],
        &[],
    )
    .unwrap();
    let switches: Vec<_> = plan.nodes[1]
        .events
        .iter()
        .map(|event| (event.at_us / 1_000_000, event.action.unwrap()))
        .collect();
    assert_eq!(
        switches,
        [(0, false), (3, true), (6, false)].map(|(at_s, on)| (at_s, Action::SwitchedOn(on)))
    );
    assert_eq!(
        plan.links.iter().map(|change| change.at_us / 1_000_000).collect::<Vec<_>>(),
        [3, 3, 6, 6]
    );
}

#[test]
fn gauss_markov_warns_if_its_area_cuts_steps_short() {
    let warnings = |depth: u32| {
        let model = format!("model = \"gauss-markov\", area = [500, {depth}], speed = 20");
        plan(&format!("duration = 9\nnodes.count = 2\nmobility = {{ {model} }}")).warnings
    };
    assert!(warnings(10)[0].contains("slower than `speed`"));
    assert_eq!(warnings(500), [""; 0]);
}
