//! Networks of OLSRv2 routers: their MPRs and routes.

use meshbed_olsr::v2::wire::{MessageType, TlvType};
use meshbed_olsr::{Identity, Instant, InterfaceId, Prefix, StartError, Willingness, start};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::packets::{originated, tlv_value};
use crate::network::{Network, line, random_connected, settings, v4};

const DIAMOND: [(usize, usize); 4] = [(0, 1), (0, 2), (1, 3), (2, 3)];

fn converged(values: &[(&str, &str)], nodes: usize, links: &[(usize, usize)]) -> Network {
    let mut network = Network::new(&settings("olsrv2", values), nodes, links, 1);
    network.run(20.0);
    network
}

#[test]
fn routes_are_shortest_on_random_graphs_on_ipv4_and_ipv6() {
    for seed in 0..8 {
        let mut network = Network::idle(16, &random_connected(16, 3 * seed as usize, seed), seed);
        network.ipv6 = seed % 2 == 1;
        (0..16).for_each(|node| network.start(node, &settings("olsrv2", &[])));
        network.run(15.0);
        network.assert_shortest_routes();
        assert!((0..16).all(|node| network.router(node).counters().malformed == 0));
    }
}

#[test]
fn every_algorithm_that_covers_two_hop_neighbors_gives_shortest_routes() {
    for selector in ["prune", "sstb", "topsis"] {
        let mut network = converged(&[("mpr_selector", selector)], 12, &random_connected(12, 8, 5));
        network.run(20.0);
        network.assert_shortest_routes();
        let (_, hello) = originated(&network, 0, MessageType::HELLO).pop().unwrap();
        assert_eq!(tlv_value(&hello, TlvType::BEACON).is_some(), selector == "topsis");
    }
}

#[test]
fn routes_have_the_least_metric_when_nodes_differ() {
    const NODES: usize = 12;
    for seed in 0..6 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let costs: [u32; NODES] = std::array::from_fn(|_| 1 << random.random_range(0..8));
        let links = random_connected(NODES, 12, seed);
        let mut network = Network::idle(NODES, &links, seed);
        for (node, cost) in costs.iter().enumerate() {
            network.start(node, &settings("olsrv2", &[("link_metric", &cost.to_string())]));
        }
        network.run(20.0);
        for from in 0..NODES {
            let mut least = [u32::MAX; NODES];
            least[from] = 0;
            for &(left, right) in links.iter().cycle().take(NODES * links.len()) {
                least[left] = least[left].min(least[right].saturating_add(costs[left]));
                least[right] = least[right].min(least[left].saturating_add(costs[right]));
            }
            let paths = (0..NODES).map(|to| network.path(from, to).unwrap());
            let metrics = paths.map(|path| path.iter().map(|node| costs[*node]).sum::<u32>());
            assert_eq!(metrics.collect::<Vec<_>>(), least, "from {from} with seed {seed}");
        }
    }
}

#[test]
fn every_interface_of_every_node_is_reached() {
    let mut network = Network::idle(5, &[(0, 1), (3, 4)], 1);
    network.join((1, 1), (2, 0));
    network.join((2, 1), (3, 1));
    network.join((2, 2), (3, 2));
    (0..5).for_each(|node| network.start(node, &settings("olsrv2", &[])));
    network.run(15.0);
    network.assert_shortest_routes();
    assert_eq!(network.routes(0).len(), 2 + 3 + 3 + 1);
    let parallel = network.port_address((3, 2));
    let route = network.route_to(2, Prefix::host(parallel)).unwrap();
    assert_eq!(route.next_hop, parallel);
    assert_eq!(route.interface, InterfaceId(2));

    network.directed_links.retain(|(from, to)| (from.1, to.1) != (1, 1));
    network.run(10.0);
    network.assert_shortest_routes();
    assert_eq!(network.route(2, 4).unwrap().next_hop, parallel);
}

#[test]
fn a_network_is_reached_through_its_cheapest_gateway_until_that_gateway_fails() {
    let mut network = Network::new(&settings("olsrv2", &[]), 5, &line(5), 1);
    let networks = ("networks", "192.168.5.0/24 0.0.0.0/0");
    network.start(0, &settings("olsrv2", &[networks, ("network_metric", "10")]));
    network.start(4, &settings("olsrv2", &[networks]));
    network.run(15.0);
    for destination in ["192.168.5.0/24", "0.0.0.0/0"].map(|text| text.parse().unwrap()) {
        let route = network.route_to(1, destination).unwrap();
        assert_eq!(route.next_hop, network.address(2));
        assert_eq!(route.hops.unwrap(), 3);
        assert_eq!(network.route_to(0, destination), None);
    }
    network.routers[4] = None;
    network.run(20.0);
    assert_eq!(network.route_to(3, "0.0.0.0/0".parse().unwrap()).unwrap().hops, Some(3));
}

#[test]
fn a_network_of_the_other_ip_family_is_rejected() {
    let settings = settings("olsrv2", &[("networks", "fd00:aa::/48")]);
    let started = start(&settings, &Identity::new(vec![v4(0).into()], 1), Instant::ZERO);
    assert!(matches!(started, Err(StartError::Settings(error)) if error.parameter == "networks"));
}

#[test]
fn a_link_that_works_one_way_carries_no_route() {
    let mut network = Network::new(&settings("olsrv2", &[]), 2, &[], 1);
    network.directed_links.insert(((0, 0), (1, 0)));
    network.run(15.0);
    assert_eq!(network.neighbors(1, |neighbor| !neighbor.symmetric), [0]);
    assert_eq!(network.routes(0), []);
    assert_eq!(network.routes(1), []);
}

#[test]
fn a_will_never_node_is_never_an_mpr_and_a_will_always_node_always_is() {
    let mut network = converged(&[("tc_redundancy", "2")], 3, &line(3));
    network.start(1, &settings("olsrv2", &[("willingness", "0"), ("tc_redundancy", "2")]));
    network.start(2, &settings("olsrv2", &[("willingness", "7")]));
    network.run(25.0);
    assert_eq!(network.mprs(0), []);
    assert_eq!(network.mprs(1), [2]);
    assert_eq!(network.router(0).neighbors()[0].willingness, Willingness::NEVER);
    assert_eq!(network.route(0, 2), None);
}

#[test]
fn mpr_coverage_adds_mprs_and_tc_redundancy_adds_advertised_neighbors() {
    assert_eq!(converged(&[], 4, &DIAMOND).mprs(0).len(), 1);
    assert_eq!(converged(&[("mpr_coverage", "2")], 4, &DIAMOND).mprs(0), [1, 2]);
    let listed = ["0", "1", "2"].map(|redundancy| {
        let network =
            converged(&[("tc_redundancy", redundancy)], 4, &[(0, 1), (0, 2), (1, 2), (2, 3)]);
        let last = originated(&network, 0, MessageType::TC).pop();
        last.map_or(0, |(_, tc)| tc.body().unwrap().addresses().count())
    });
    assert_eq!(listed, [0, 1, 2]);
}

#[test]
fn long_messages_are_split_and_a_split_tc_still_withdraws_at_once() {
    let mut links: Vec<_> = (1..70).map(|leaf| (0, leaf)).collect();
    links.extend([(1, 70), (70, 71)]);
    let values = [("mtu", "160"), ("tc_validity", "200")];
    let mut network = Network::idle(72, &links, 1);
    network.ipv6 = true;
    (0..72).for_each(|node| network.start(node, &settings("olsrv2", &values)));
    network.run(10.0);
    assert!(network.sent.iter().all(|sent| sent.packet.len() + 48 <= 160));
    let (_, tc) = originated(&network, 0, MessageType::TC).pop().unwrap();
    assert!(tlv_value(&tc, TlvType::CONT_SEQ_NUM_INCOMPLETE).is_some());
    assert_eq!(network.routes(71).len(), 71);
    network.cut(0, 9);
    network.run(10.0);
    assert_eq!(network.routes(71).len(), 70);
    assert_eq!(network.route(71, 9), None);
}

#[test]
fn link_feedback_reroutes_at_once_and_only_if_it_is_on() {
    for is_on in [true, false] {
        let mut network =
            converged(&[("link_feedback", &is_on.to_string())], 3, &[(0, 1), (1, 2), (0, 2)]);
        network.cut(0, 1);
        let (now, neighbor) = (network.now, network.address(1));
        network.router(0).handle_link_failure(now, InterfaceId(0), neighbor);
        assert_eq!(network.path(0, 1), is_on.then(|| vec![2, 1]));
    }
}

#[test]
fn hysteresis_admits_a_link_late_and_drops_it_before_its_validity_ends() {
    let symmetric_at = |hysteresis| {
        let values = [("hysteresis", hysteresis), ("hello_validity", "30")];
        let mut network = Network::new(&settings("olsrv2", &values), 2, &line(2), 1);
        [(2.5, false), (10.0, true), (12.0, false)].map(|(wait, cut)| {
            network.run(wait);
            if cut {
                network.cut(0, 1);
            }
            !network.symmetric(0).is_empty()
        })
    };
    assert_eq!(symmetric_at("false"), [true, true, true]);
    assert_eq!(symmetric_at("true"), [false, true, false]);
}

#[test]
fn triggered_messages_keep_their_minimum_intervals_and_can_be_switched_off() {
    for (is_on, least_gaps) in [("true", [0.5, 1.25]), ("false", [1.5, 4.5])] {
        let values = [("responsive_hello", is_on), ("responsive_tc", is_on)];
        let network = converged(&values, 12, &random_connected(12, 8, 2));
        for (message_type, least) in
            [MessageType::HELLO, MessageType::TC].into_iter().zip(least_gaps)
        {
            let gaps = (0..12).flat_map(|node| {
                let sent = originated(&network, node, message_type);
                sent.windows(2).map(|pair| pair[1].0 - pair[0].0).collect::<Vec<_>>()
            });
            let shortest = gaps.fold(f64::INFINITY, f64::min);
            assert!(
                (least - 1e-6..least + 0.25).contains(&shortest),
                "{message_type:?}: {shortest}"
            );
        }
    }
}
