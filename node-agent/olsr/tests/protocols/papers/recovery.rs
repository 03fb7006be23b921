//! Every variant finds routes for its flows, and finds them again after each kind of fault.

use meshbed_olsr::Settings;
use proptest::prelude::*;
use proptest::sample::Index;

use super::layout::{Point, WIDTH_M, idle, random_layout, row, running, totals, variants};
use crate::network::Network;

const NODES: usize = 18;
/// Long enough for etm, the slowest variant: an old ANSN stays valid for 21 s, and the next full TC
/// may then be 35 s away.
const RECOVERY_S: f64 = 70.0;

/// For each variant and each random network: calls `scenario`, which must start the nodes, and
/// asserts that the flows have routes [`RECOVERY_S`] later.
fn flows_return_after(scenario: impl Fn(&mut Network, &Settings, &[Point])) {
    for seed in 0..4 {
        let (positions, flows) = random_layout(NODES, seed);
        for (variant, settings) in variants().iter().enumerate() {
            let mut network = idle(&positions, &flows, seed);
            scenario(&mut network, settings, &positions);
            network.run(RECOVERY_S);
            for (from, to) in flows {
                assert!(
                    network.path(from, to).is_some(),
                    "variant {variant}, seed {seed}, from {from}"
                );
            }
            if settings.name() != "geo-cost" {
                network.assert_shortest_routes();
            }
            assert_eq!(totals(&network).malformed, 0);
            assert_eq!(totals(&network).refused, 0);
        }
    }
}

fn start_all(network: &mut Network, settings: &Settings) {
    (0..NODES).for_each(|node| network.start(node, settings));
}

#[test]
fn flows_get_routes_from_a_cold_start() {
    flows_return_after(|network, settings, _| start_all(network, settings));
}

#[test]
fn routes_return_after_a_fifth_of_the_frames_were_lost() {
    flows_return_after(|network, settings, _| {
        start_all(network, settings);
        network.loss = 0.2;
        network.run(60.0);
        network.loss = 0.0;
    });
}

#[test]
fn flows_get_routes_when_a_source_and_an_intermediate_node_join_late() {
    flows_return_after(|network, settings, _| {
        let (late, early): (Vec<usize>, Vec<usize>) =
            (0..NODES).partition(|node| node % (NODES / 2) == 0);
        early.into_iter().for_each(|node| network.start(node, settings));
        network.run(50.0);
        late.into_iter().for_each(|node| network.start(node, settings));
    });
}

#[test]
fn routes_return_after_a_destination_and_the_nodes_on_its_path_restart() {
    flows_return_after(|network, settings, _| {
        start_all(network, settings);
        network.run(60.0);
        for node in network.path(0, NODES - 1).unwrap() {
            network.start(node, settings);
        }
    });
}

#[test]
fn routes_expire_during_a_partition_and_return_when_it_heals() {
    flows_return_after(|network, settings, positions| {
        start_all(network, settings);
        network.run(40.0);
        let whole = network.directed_links.clone();
        let is_west = |node: usize| positions[node][0] < WIDTH_M / 2.0;
        network.directed_links.retain(|(from, to)| is_west(from.0) == is_west(to.0));
        network.run(75.0);
        assert_eq!(network.route(0, NODES - 1), None, "{}", settings.name());
        network.directed_links = whole;
    });
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn every_variant_survives_corrupted_packets(damage in prop::collection::vec(any::<(Index, Index, u8, bool)>(), 1..80), seed: u64) {
        for settings in variants() {
            let mut network = running(&settings, &row(5), &[(0, 4), (4, 0)], seed);
            network.run(30.0);
            for (which, position, byte, shorten) in &damage {
                let sent = which.get(&network.sent);
                let (from, mut packet) = (sent.from.0, sent.packet.clone());
                let position = position.index(packet.len());
                packet[position] = *byte;
                packet.truncate(if *shorten { position } else { usize::MAX });
                network.inject(from, 1, &packet);
                network.routes(1);
                network.run(0.1);
            }
            network.run(10.0);
            prop_assert!(network.symmetric(3).contains(&4));
        }
    }
}
