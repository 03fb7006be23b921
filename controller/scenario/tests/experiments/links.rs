//! The link schedule.

use meshbed_scenario::Plan;
use proptest::prelude::*;

use crate::{distance, links_at, plan, position, try_plan};

fn changes(plan: &Plan) -> Vec<(f64, u32, u32, bool)> {
    plan.links
        .iter()
        .map(|change| {
            (change.at_us as f64 / 1e6, change.sender, change.receiver, change.link.is_some())
        })
        .collect()
}

fn pair_at(metres: f64, radio: &str) -> Plan {
    plan(&format!(
        "duration = 1\nradio = {{ {radio} }}\nmobility.positions = [[0, 0], [{metres}, 0]]"
    ))
}

#[test]
fn a_passing_node_is_linked_exactly_while_it_is_in_range() {
    let plan = plan(
        r#"duration = 100
        radio.range = 50
        mobility.model = "waypoints"
        mobility.tracks = { still = [[0, 0, 30]], passing = [[0, -100, 0], ["20s", 100, 0], [50, 100, 0], [50, 0, 0]] }"#,
    );
    let expected = [(6.0, true), (14.0, false), (50.0, true)]
        .map(|(at_s, open)| [(at_s, 0, 1, open), (at_s, 1, 0, open)]);
    assert_eq!(changes(&plan), expected.concat());
}

#[test]
fn nodes_exactly_the_range_apart_are_linked() {
    let plan = plan(
        "duration = 1\nnodes.count = 25\nradio.range = 0.1\nmobility = { model = \"grid\", spacing = 0.1 }",
    );
    assert_eq!(plan.links.len(), 2 * 40);
}

#[test]
fn events_cut_degrade_force_and_restore_each_direction() {
    let plan = plan(
        r#"duration = 100
        nodes.count = 3
        mobility.model = "line"
        event = [
            { at = 10, action = "link-down", nodes = [1, 0], one_way = true },
            { at = 10, action = "link-loss", nodes = [1, 2], loss = "30%" },
            { at = 20, action = "node-down", nodes = [1] },
            { at = 20, action = "link-up", nodes = [0, 2], force = true },
            { at = 30, action = "node-up", nodes = [1] },
            { at = 40, action = "link-up", nodes = [0, 1] },
            { at = 40, action = "link-up", nodes = [1, 2] },
            { at = 40, action = "link-up", nodes = [0, 2] },
        ]"#,
    );
    let open = |time_s| {
        links_at(&plan, time_s)
            .into_iter()
            .map(|((from, to), link)| (from, to, link.injected_loss))
            .collect::<Vec<_>>()
    };
    assert_eq!(open(15.0), [(0, 1, 0.0), (1, 2, 0.3), (2, 1, 0.3)]);
    assert_eq!(open(25.0), [(0, 2, 0.0), (2, 0, 0.0)]);
    assert_eq!(open(35.0), [(0, 1, 0.0), (0, 2, 0.0), (1, 2, 0.3), (2, 0, 0.0), (2, 1, 0.3)]);
    assert_eq!(open(45.0), open(0.0));
    assert!(plan.warnings.is_empty());
    let into_node_2 =
        plan.gates()[2].iter().find(|change| change.at_us == 10_000_000).copied().unwrap();
    assert_eq!(into_node_2.peer, 1);
    assert_eq!(into_node_2.broadcast_delivery, 0.7);
    assert_eq!(into_node_2.unicast_delivery, 0.7);
}

#[test]
fn free_space_range_follows_friis() {
    // 20 dBm - (-80 dBm) = 100 dB, and 20 log10(4 pi d / 0.124914 m) = 100 gives d = 994.03 m.
    let radio = "model = \"free-space\", tx_power = 20, sensitivity = -80, frequency = \"2.4GHz\", fading = 0";
    assert!((pair_at(1.0, radio).radio.range_m.unwrap() - 994.03).abs() < 0.01);
    assert_eq!([994.0, 994.1].map(|metres| pair_at(metres, radio).links.len()), [2, 0]);
}

#[test]
fn loss_rises_with_distance_as_the_fading_margin_shrinks() {
    // With exponent 3, a margin of m dB is at 100 m / 10^(m / 30). The normal tail beyond
    // 2, 0.84, 0 and -0.84 standard deviations is 0.02, 0.2, 0.5 and 0.8.
    let link = |margin_db: f64| {
        let plan = pair_at(
            100.0 / 10f64.powf(margin_db / 30.0),
            "model = \"log-distance\", range = 100, fading = 4",
        );
        plan.links.first().and_then(|change| change.link)
    };
    assert_eq!(
        [8.0, 3.37, 0.0, -3.37, -8.0].map(|margin| link(margin).map(|link| link.frame_loss)),
        [Some(0.0), Some(0.2), Some(0.5), Some(0.8), None]
    );
    let at_range = link(0.0).unwrap();
    assert_eq!(at_range.broadcast_delivery(), 0.5);
    assert_eq!(at_range.unicast_delivery(), 127.0 / 128.0);
}

#[test]
fn shadowing_is_seeded_symmetric_and_of_the_stated_spread() {
    // Two clusters, one standard deviation of 6 dB beyond the range: 15.9 % of the pairs are linked.
    let apart_m = 100.0 * 10f64.powf(6.0 / 30.0);
    let text = format!(
        "duration = 1\nradio = {{ model = \"log-distance\", range = 100, fading = 0, shadowing = 6 }}
        group = [{{ count = 60 }}, {{ count = 60, mobility.origin = [{apart_m}, 0] }}]"
    );
    let links = |seed: &str| links_at(&try_plan(&text, &[], &[seed]).unwrap(), 0.0);
    let first = links("seed=1");
    let across = first.keys().filter(|(from, to)| *from < 60 && *to >= 60).count() as f64;
    assert!((across / 3600.0 - 0.159).abs() < 0.02, "{across}");
    assert!(first.keys().all(|(from, to)| first.contains_key(&(*to, *from))));
    assert_eq!(first, links("seed=1"));
    assert_ne!(first, links("seed=2"));
}

#[test]
fn a_graph_gives_the_links_whatever_the_range() {
    let graph = r#"{"links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}, {"source": "c", "target": "d"}]}"#;
    let text = "duration = 9\nmobility = { model = \"graph\", file = \"g.json\", nodes = [\"d\", \"a\", \"c\"] }";
    let plan = try_plan(text, &[("g.json", graph)], &[]).unwrap();
    assert_eq!(changes(&plan), [(0.0, 1, 2, true), (0.0, 2, 1, true)]);
    assert!(plan.nodes[0].track.is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn the_schedule_agrees_with_distances_at_any_time(
        seed in 0..1000u32,
        model in prop::sample::select(vec!["\"random-waypoint\", pause = [0, 5]", "\"gauss-markov\""]),
        times in prop::collection::vec(0.0..60.0f64, 12),
    ) {
        let plan = plan(&format!("duration = 60\nseed = {seed}\nnodes.count = 20\nradio.range = 150\nmobility = {{ model = {model}, area = [900, 600, 200], speed = [0, 40] }}"));
        for time_s in times {
            let open = links_at(&plan, time_s);
            for (from, to) in (0..20).flat_map(|from| (0..20).map(move |to| (from, to))).filter(|(from, to)| from != to) {
                let metres = distance(position(&plan, from, time_s), position(&plan, to, time_s));
                prop_assert!((metres - 150.0).abs() < 0.001 || open.contains_key(&(from as u32, to as u32)) == (metres < 150.0));
            }
        }
    }
}
