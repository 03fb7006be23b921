//! On random connected graphs, routes are shortest paths.

use proptest::prelude::*;

use crate::network::{Network, random_connected, settings};

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn routes_are_shortest_paths_with_any_options(
        nodes in 2usize..22,
        extra in 0usize..30,
        seed: u64,
        ipv6: bool,
        pruning: bool,
        hysteresis: bool,
        coverage in 1u8..3,
        redundancy in 0u8..3,
    ) {
        let settings = settings("olsr", &[
            ("mpr_pruning", &pruning.to_string()),
            ("hysteresis", &hysteresis.to_string()),
            ("mpr_coverage", &coverage.to_string()),
            ("tc_redundancy", &redundancy.to_string()),
        ]);
        let mut network = Network::idle(nodes, &random_connected(nodes, extra, seed), seed);
        network.ipv6 = ipv6;
        (0..nodes).for_each(|node| network.start(node, &settings));
        network.run(35.0);
        network.assert_shortest_routes();
    }

    #[test]
    fn routes_follow_cut_links_and_stopped_nodes(nodes in 4usize..16, extra in 0usize..16, seed: u64) {
        let links = random_connected(nodes, extra, seed);
        let mut network = Network::new(&settings("olsr", &[]), nodes, &links, seed);
        network.run(25.0);
        network.cut(links[0].0, links[0].1);
        network.routers[nodes / 2] = None;
        network.run(35.0);
        network.assert_shortest_routes();
    }
}
