//! geo-cost: chains of MPRs, and the routes that follow them.

use std::net::Ipv4Addr;
use std::time::Duration;

use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Willingness, limits};

use super::layout::*;
use crate::network::{Network, settings, v4};
use crate::rfc3626_wire::{header, packet};

fn geo(positions: &[Point], flows: &[(usize, usize)], values: &[(&str, &str)]) -> Network {
    let mut network = running(&settings("geo-cost", values), positions, flows, 1);
    network.run(45.0);
    network
}

fn last_chain(network: &Network, node: usize) -> Vec<ChainLink<Ipv4Addr>> {
    let (_, message) = originated_messages(network, node, MessageType::is_tc).pop().unwrap();
    GeoTc::parse(message.body).unwrap().chain().collect()
}

/// The destination locations in the last HELLO of `node`.
fn known_destinations(network: &Network, node: usize) -> Vec<Point> {
    let (_, message) = originated_messages(network, node, MessageType::is_hello).pop().unwrap();
    let hello = GeoHello::<Ipv4Addr>::parse(message.body).unwrap();
    hello.destinations().map(|destination| destination.location.metres()).collect()
}

#[test]
fn tcs_carry_the_costs_of_equations_1_to_5_along_the_chain() {
    let positions = [0.0, 140.0, 210.0, 420.0, 630.0].map(|x| [x, 0.0]);
    let mut network = geo(&positions, &[(0, 4)], &[]);
    let link = |selector, relay, node_cost, cost| ChainLink {
        relay: v4(relay),
        selector: v4(selector),
        destination: v4(4),
        node_cost,
        cost,
    };
    // Node 2 is cheaper than node 1: 210 / 7 + 420 / 5 < 140 / 7 + 490 / 5.
    assert_eq!(last_chain(&network, 0), [link(0, 2, 30, 114)]);
    assert_eq!(last_chain(&network, 2), [link(2, 3, 60, 72)]);
    assert_eq!(last_chain(&network, 3), [link(3, 4, 90, 30)]);
    assert!(originated_messages(&network, 1, MessageType::is_tc).is_empty());
    assert_eq!(network.path(0, 4), Some(vec![2, 3, 4]));

    // With a willingness of 6, node 1 costs 140 / 13 + 490 / 5, and is now the cheapest.
    network.start(1, &settings("geo-cost", &[("willingness", "6")]));
    network.run(30.0);
    assert_eq!(network.path(0, 4), Some(vec![1, 2, 3, 4]));
}

#[test]
fn one_tc_makes_a_neighbour_the_mpr_for_several_destinations() {
    let mut network = geo(&row(6), &[(0, 4), (0, 5)], &[]);
    assert_eq!(network.mprs(0), [1]);
    assert!(network.path(0, 4).is_some());
    assert!(network.path(0, 5).is_some());
}

#[test]
fn the_length_of_a_chain_is_unknown_beyond_two_hops() {
    let mut network = geo(&row(5), &[(0, 4)], &[]);
    assert_eq!(
        [0, 1, 2, 3].map(|node| network.route(node, 4).unwrap().hops),
        [None, None, Some(2), Some(1)]
    );
}

#[test]
fn geo_cost_selects_fewer_mprs_and_sends_fewer_tcs_than_plain_olsr() {
    for seed in 0..3 {
        let (mut geo, mut plain) = (converged("geo-cost", seed), converged("olsr", seed));
        assert!(mpr_count(&mut geo) < mpr_count(&mut plain));
        let sent = |network| totals(network).tc_originated + totals(network).tc_forwarded;
        assert!(sent(&geo) < sent(&plain));
    }
}

#[test]
fn a_node_off_the_chain_has_a_route_only_with_cost_off_chain() {
    let positions = [row(5), vec![[0.0, 200.0]]].concat();
    for (off_chain, path) in [("false", None), ("true", Some(vec![0, 1, 2, 3, 4]))] {
        let mut network = geo(&positions, &[(0, 4)], &[("cost_off_chain", off_chain)]);
        assert_eq!(network.path(5, 4), path);
        assert_eq!(network.mprs(5), []);
    }
}

#[test]
fn data_stops_at_a_void_unless_the_destination_is_two_hops_away() {
    let detour =
        [[0.0, 0.0], [200.0, 0.0], [150.0, 240.0], [350.0, 340.0], [540.0, 220.0], [560.0, 0.0]];
    let mut network = geo(&detour, &[(0, 5)], &[]);
    assert!(network.distances(0)[5].is_some());
    assert_eq!(network.mprs(0), [1]);
    assert_eq!(network.route(1, 5), None);

    // Node 2 reports a position from which node 1 is further away than node 0.
    let mut network = geo(&row(3), &[(0, 2)], &[]);
    network.sensors[2].position = Some([-300.0, 0.0, 0.0]);
    network.run(20.0);
    assert_eq!(network.mprs(0), []);
    assert_eq!(network.path(0, 2), Some(vec![1, 2]));
}

#[test]
fn frame_loss_causes_no_routing_loop_in_a_static_network() {
    for seed in 0..3 {
        let (positions, flows) = random_layout(20, seed);
        let mut network = running(&settings("geo-cost", &[]), &positions, &flows, seed);
        network.loss = 0.2;
        for _ in 0..60 {
            network.run(1.0);
            for node in 1..19 {
                assert!(!loops(&mut network, node, 0), "seed {seed}, from {node}");
                assert!(!loops(&mut network, node, 19), "seed {seed}, from {node}");
            }
        }
    }
}

#[test]
fn routes_follow_a_destination_that_moves_and_expire_when_it_shuts_down() {
    let mut network = geo(&row(8), &[(3, 7)], &[]);
    place(&mut network, 7, [-200.0, 0.0]);
    network.run(45.0);
    assert_eq!(known_destinations(&network, 6), [[-200.0, 0.0]]);
    assert_eq!(network.path(3, 7), Some(vec![2, 1, 0, 7]));
    assert_eq!(network.mprs(4), [], "the old chain is gone");

    network.routers[7] = None;
    network.run(63.0);
    for node in 0..7 {
        assert!(known_destinations(&network, node).is_empty(), "node {node}");
        assert_eq!(network.route(node, 7), None, "node {node}");
    }
}

#[test]
fn costs_too_large_for_their_fields_saturate_without_changing_the_path() {
    let positions = [0.0, 140.0, 210.0, 420.0, 630.0].map(|x| [x, 0.0]);
    let mut network = geo(&positions, &[(0, 4)], &[("cost_beta", "0.001")]);
    assert_eq!(last_chain(&network, 0)[0].cost, u16::MAX);
    assert_eq!(network.path(0, 4), Some(vec![2, 3, 4]));
}

#[test]
fn destinations_beyond_the_table_limit_are_refused() {
    let mut network = geo(&row(2), &[], &[]);
    let location = Location::from_metres([1.0, 1.0]).unwrap();
    let rows: Vec<_> = (2..limits::ADVERTISED + 12)
        .map(|node| Destination { address: v4(node), location, age: Duration::ZERO })
        .collect();
    let mut extension = Vec::new();
    GeoSender { location, node_cost: 0, is_destination: false }.write(&mut extension, &rows);
    let hello = packet(header(MessageType::GEO_HELLO, 1, 1), |out| {
        Hello::<Ipv4Addr>::write_extended(out, TimeCode(5), Willingness::DEFAULT, &extension, &[])
    });
    network.inject(1, 0, &hello);
    assert_eq!(network.router(0).counters().refused, 10);
}
