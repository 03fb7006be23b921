//! Compares revised plans with experiments that have the same moves and events from the start.

use meshbed_proto::node_event::Action;
use meshbed_scenario::{Intervention, LinkAction, Plan};
use proptest::prelude::*;

use crate::{plan, position};

const NODES: u32 = 8;
const SECOND: u64 = 1_000_000;
const FADING: &str = "radio = { model = \"log-distance\", range = 200, shadowing = 3, loss = 0.1 }";
const WANDERING: &str = "nodes.count = 8\nmobility = { model = \"random-waypoint\", area = [600, 600], speed = [5, 40] }";
const EVENTS: &str = r#"{ at = 20, action = "link-down", nodes = [0, 1] }, { at = 30, action = "node-down", nodes = [2] },
    { at = 40, action = "link-up", nodes = [0, 1] }, { at = 45, action = "node-up", nodes = [2] },"#;

fn experiment(mobility: &str, more_events: &str) -> Plan {
    plan(&format!(
        "duration = 60\nbattery.capacity = \"100J\"\n{FADING}\n{mobility}\nevent = [{EVENTS}{more_events}]"
    ))
}

/// The tracks of a plan, as the TOML of a `waypoints` model.
fn tracks(plan: &Plan) -> String {
    let track = |(number, node): (usize, &meshbed_scenario::PlannedNode)| {
        let points =
            node.track.iter().map(|point| [point.at_us as f64 / 1e6, point.x, point.y, point.z]);
        format!("mobility.tracks.{number} = {:?}\n", points.collect::<Vec<_>>())
    };
    let tracks: String = plan.nodes.iter().enumerate().map(track).collect();
    format!("mobility.model = \"waypoints\"\n{tracks}")
}

fn as_event(at_us: u64, intervention: &Intervention) -> String {
    let rest = match *intervention {
        Intervention::Link { nodes, one_way, action } => {
            let action = match action {
                LinkAction::Cut => "\"link-down\"".to_owned(),
                LinkAction::Force => "\"link-up\", force = true".to_owned(),
                LinkAction::Loss(loss) => format!("\"link-loss\", loss = {loss}"),
                _ => "\"link-up\"".to_owned(),
            };
            format!("{action}, nodes = {nodes:?}, one_way = {one_way}")
        }
        Intervention::Node { node, action: Action::SwitchedOn(on) } => {
            format!("\"node-{}\", nodes = [{node}]", if on { "up" } else { "down" })
        }
        Intervention::Node { node, action: Action::Charge(charge) } => {
            format!("\"battery\", charge = {charge}, nodes = [{node}]")
        }
        _ => return String::new(),
    };
    format!("{{ at = {}, action = {rest} }},", at_us as f64 / 1e6)
}

fn any_intervention() -> impl Strategy<Value = Intervention> {
    let link_actions =
        [LinkAction::Cut, LinkAction::Restore, LinkAction::Force, LinkAction::Loss(0.5)];
    let node_actions = [Action::SwitchedOn(false), Action::SwitchedOn(true), Action::Charge(0.25)];
    prop_oneof![
        (0..NODES, [0.0..600.0, 0.0..600.0], prop::option::of(20.0..200.0))
            .prop_map(|(node, to, speed)| Intervention::Move { node, to, z: None, speed }),
        (0..NODES, 1..NODES, any::<bool>(), prop::sample::select(link_actions.to_vec())).prop_map(
            |(first, step, one_way, action)| {
                Intervention::Link { nodes: [first, (first + step) % NODES], one_way, action }
            }
        ),
        (0..NODES, prop::sample::select(node_actions.to_vec()))
            .prop_map(|(node, action)| Intervention::Node { node, action }),
    ]
}

proptest! {
    /// Some of the interventions fall at exactly the times of planned events.
    #[test]
    fn a_revised_plan_and_its_amended_node_plans_match_an_experiment_with_the_same_events(
        steps in prop::collection::btree_map(1..12_u64, prop::collection::vec(any_intervention(), 1..4), 1..6),
    ) {
        let mut revised = experiment(WANDERING, "");
        let mut node_plans = revised.node_plans(0);
        node_plans.iter_mut().zip(revised.gates()).for_each(|(node_plan, gate)| node_plan.gate = gate);
        let mut events = String::new();
        for (number, (step, interventions)) in (1..).zip(&steps) {
            let at_us = step * 5 * SECOND;
            let revision = revised.revise(at_us, interventions).unwrap();
            for (node, mut amendment) in revision.amendments() {
                let node_plan = &mut node_plans[node as usize];
                amendment.intervention = number;
                amendment.follows = node_plan.amended;
                node_plan.amend(&amendment);
                // An amendment that is delivered twice must have no further effect.
                node_plan.amend(&amendment);
            }
            let mut patched = revised.links.clone();
            patched.retain(|change| !revision.dropped.contains(change));
            patched.extend(&revision.added);
            patched.sort_by_key(|change| (change.at_us, change.sender, change.receiver));
            revised.apply(&revision);
            prop_assert_eq!(&patched, &revised.links);
            events.extend(interventions.iter().map(|intervention| as_event(at_us, intervention)));
        }

        // An experiment crops a track at the end of the run, which can shift a crossing by 1 µs.
        let planned = experiment(&tracks(&revised), &events);
        let by_direction = |plan: &Plan| {
            let mut links = plan.links.clone();
            links.sort_by_key(|change| (change.sender, change.receiver));
            links
        };
        prop_assert_eq!(revised.links.len(), planned.links.len());
        for (ours, theirs) in by_direction(&revised).iter().zip(by_direction(&planned)) {
            prop_assert_eq!((ours.sender, ours.receiver, ours.link), (theirs.sender, theirs.receiver, theirs.link));
            prop_assert!(ours.at_us.abs_diff(theirs.at_us) <= 1);
        }
        prop_assert_eq!(&revised.link_events, &planned.link_events);
        for (node, (node_plan, gate)) in node_plans.iter().zip(revised.gates()).enumerate() {
            prop_assert_eq!(&node_plan.gate, &gate);
            prop_assert_eq!(&node_plan.track, &revised.nodes[node].track);
            prop_assert_eq!(&node_plan.events, &planned.nodes[node].events);
        }
    }
}

#[test]
fn a_moved_node_keeps_its_earlier_track_and_its_height_and_stays_at_its_destination() {
    let mut plan = plan(
        "duration = 60\nmobility = { model = \"waypoints\", tracks.a = [[0, 0, 0, 7], [60, 600, 0, 7]] }",
    );
    let travel = Intervention::Move { node: 0, to: [100.0, 50.0], z: None, speed: Some(5.0) };
    plan.apply(&plan.revise(10 * SECOND, &[travel]).unwrap());
    let places = [5.0, 15.0, 59.0].map(|time_s| position(&plan, 0, time_s));
    assert_eq!(places, [[50.0, 0.0, 7.0], [100.0, 25.0, 7.0], [100.0, 50.0, 7.0]]);
    assert_eq!(plan.extent(), Some([[0.0, 0.0, 7.0], [100.0, 50.0, 7.0]]));
}

#[test]
fn only_the_nodes_whose_plans_change_get_an_amendment() {
    let plan =
        plan("duration = 60\nnodes.count = 6\nmobility = { model = \"line\", spacing = 200 }");
    let affected = |intervention| -> Vec<u32> {
        plan.revise(SECOND, &[intervention]).unwrap().amendments().into_keys().collect()
    };
    let cut = |nodes, one_way| Intervention::Link { nodes, one_way, action: LinkAction::Cut };
    assert_eq!(affected(cut([2, 3], true)), [3]);
    assert!(affected(cut([0, 5], false)).is_empty());
    assert_eq!(
        affected(Intervention::Node { node: 1, action: Action::SwitchedOn(false) }),
        [0, 1, 2]
    );
    assert_eq!(
        affected(Intervention::Move { node: 0, to: [1200.0, 0.0], z: None, speed: None }),
        [0, 1, 5]
    );
}

#[test]
fn an_impossible_intervention_is_rejected_with_the_reason() {
    let jump = |to, speed| Intervention::Move { node: 0, to, z: None, speed };
    let link = |nodes, action| Intervention::Link { nodes, one_way: false, action };
    let (real, live) =
        ("radio.model = \"real\"", "radio.model = \"real\"\nmobility.model = \"live\"");
    for (more, intervention, reason) in [
        (real, jump([1.0, 1.0], None), "its links follow the device"),
        (live, jump([1.0, 1.0], None), "comes from its sensor"),
        (real, link([0, 1], LinkAction::Force), "cannot be forced"),
        ("", jump([f64::NAN, 1.0], None), "within 1e9 m"),
        ("", jump([1.0, 1.0], Some(0.0)), "a speed must be"),
        ("", link([1, 1], LinkAction::Cut), "both ends"),
        ("", link([0, 2], LinkAction::Cut), "no node 2"),
        ("", link([0, 1], LinkAction::Loss(30.0)), "not from 0 to 1"),
        ("", Intervention::Node { node: 0, action: Action::Charge(0.5) }, "has no capacity"),
    ] {
        let plan = plan(&format!("duration = 9\nnodes.count = 2\n{more}"));
        let error = plan.revise(SECOND, &[intervention]).unwrap_err();
        assert!(error.problem.contains(reason), "{error}");
    }
    let plan = plan(&format!("duration = 9\nnodes.count = 2\n{real}"));
    assert_eq!(plan.revise(SECOND, &[link([0, 1], LinkAction::Cut)]).unwrap().added.len(), 2);
    assert!(plan.revise(9 * SECOND, &[link([0, 1], LinkAction::Cut)]).is_err());
}
