//! Routes to attached networks and to further interfaces, with each variant of the protocols.

use meshbed_olsr::{Prefix, Settings};

use crate::network::{Network, line, random_connected, settings};

const NETWORK: &str = "192.168.5.0/24";
/// Enough for d2d, the slowest variant, to settle.
const SETTLING_S: f64 = 400.0;

/// Every preset that accepts `networks`, and each of d2d's parts on its own.
const VARIANTS: [(&str, &[(&str, &str)]); 9] = [
    ("olsr", &[]),
    ("sstb", &[]),
    ("eem", &[]),
    ("etm", &[]),
    ("cel", &[]),
    ("olsrv2", &[]),
    ("olsrv2", &[("tc_policy", "conditional")]),
    ("olsrv2", &[("schedule", "cycle")]),
    ("d2d", &[]),
];

/// Starts every node, with the last as the gateway, and lets the routes settle.
fn settle(network: &mut Network, ordinary: &Settings) {
    let gateway = network.routers.len() - 1;
    let mut announcing = ordinary.clone();
    announcing.set_text("networks", NETWORK).unwrap();
    (0..gateway).for_each(|node| network.start(node, ordinary));
    network.start(gateway, &announcing);
    network.run(SETTLING_S);
}

fn prefix() -> Prefix {
    NETWORK.parse().unwrap()
}

#[test]
fn every_node_routes_to_an_attached_network_as_it_does_to_its_gateway() {
    let star = vec![(0, 1), (0, 2), (0, 3), (0, 4)];
    let hub_as_gateway = vec![(3, 0), (3, 1), (3, 2)];
    let diamond = vec![(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)];
    let small = [(2, line(2)), (3, line(3)), (5, line(5)), (5, star), (4, hub_as_gateway)];
    let random = (0..3).map(|seed| (7, random_connected(7, 5, seed)));
    for (nodes, links) in small.into_iter().chain([(4, diamond)]).chain(random) {
        for (preset, values) in VARIANTS {
            let mut network = Network::idle(nodes, &links, 1);
            settle(&mut network, &settings(preset, values));
            for node in 0..nodes - 1 {
                let expected = network.route(node, nodes - 1).unwrap().next_hop;
                let next_hop = network.route_to(node, prefix()).map(|route| route.next_hop);
                assert_eq!(next_hop, Some(expected), "{preset} {values:?} {links:?} node {node}");
            }
        }
    }
}

#[test]
fn a_gateways_second_interface_is_reached_through_an_mpr_without_two_hop_neighbors() {
    for (preset, values) in VARIANTS {
        let mut network = Network::idle(3, &[(0, 1)], 1);
        network.join((1, 0), (2, 1));
        settle(&mut network, &settings(preset, values));
        let [main, second] = [0, 1].map(|port| Prefix::host(network.port_address((2, port))));
        for destination in [main, second, prefix()] {
            let next_hop = network.route_to(0, destination).map(|route| route.next_hop);
            assert_eq!(next_hop, Some(network.address(1)), "{preset} {values:?} {destination}");
        }
    }
}

#[test]
fn the_route_to_a_network_goes_when_its_gateway_fails() {
    for (preset, values) in VARIANTS {
        let mut network = Network::idle(3, &line(3), 1);
        settle(&mut network, &settings(preset, values));
        network.routers[2] = None;
        network.run(150.0);
        assert_eq!(network.route_to(0, prefix()), None, "{preset} {values:?}");
    }
}
