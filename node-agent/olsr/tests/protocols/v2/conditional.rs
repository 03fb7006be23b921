//! Conditional TCs, which are sent only when needed.

use meshbed_olsr::v2::wire::{MessageType, TimeCode, TlvType};

use super::grid::grid_links;
use super::packets::{originated, tlv_value};
use crate::network::{Network, line, settings};

const CONDITIONAL: (&str, &str) = ("tc_policy", "conditional");
/// Makes refreshes so rare that a test cannot pass because of one.
const RARE_REFRESH: (&str, &str) = ("tc_extension", "64");

#[test]
fn each_of_d2ds_parts_sends_fewer_tcs_than_olsrv2_when_nothing_moves() {
    let tcs = |preset, values: &[(&str, &str)]| {
        let mut network = Network::new(&settings(preset, values), 25, &grid_links(), 1);
        network.run(300.0);
        network.sent.clear();
        network.run(300.0);
        (0..25).map(|node| originated(&network, node, MessageType::TC).len()).sum::<usize>()
    };
    let (plain, conditional) = (tcs("olsrv2", &[]), tcs("olsrv2", &[CONDITIONAL]));
    let (cycle, d2d) = (tcs("olsrv2", &[("schedule", "cycle")]), tcs("d2d", &[]));
    println!("TCs: olsrv2 {plain}, conditional {conditional}, cycle {cycle}, d2d {d2d}");
    assert!(d2d > 0);
    assert!(4 * d2d < cycle);
    assert!(4 * conditional < plain);
    assert!(4 * cycle < plain);
}

#[test]
fn a_change_is_sent_twice_and_stays_valid_well_beyond_its_refresh() {
    let mut network = Network::new(&settings("olsrv2", &[CONDITIONAL]), 5, &line(4), 1);
    network.run(60.0);
    network.sent.clear();
    network.join((1, 0), (4, 0));
    network.start(1, &settings("olsrv2", &[CONDITIONAL, ("tc_requests", "false")]));
    network.start(4, &settings("olsrv2", &[CONDITIONAL, ("tc_requests", "false")]));
    network.run(60.0);
    let tcs = originated(&network, 1, MessageType::TC);
    let ansn = |index: usize| tlv_value(&tcs[index].1, TlvType::CONT_SEQ_NUM);
    let change = (0..tcs.len()).find(|index| ansn(*index) == ansn(tcs.len() - 1)).unwrap();
    let validity = TimeCode(tlv_value(&tcs[change].1, TlvType::VALIDITY_TIME).unwrap()[0]);
    assert_eq!(validity.duration().as_secs(), 96);
    assert!((4.5..=5.0).contains(&(tcs[change + 1].0 - tcs[change].0)));
    assert!((27.0..=30.0).contains(&(tcs[tcs.len() - 1].0 - tcs[tcs.len() - 2].0)));
}

#[test]
fn an_mpr_without_two_hop_neighbors_advertises_nothing() {
    let values = [CONDITIONAL, ("tc_requests", "false")];
    let mut network = Network::new(&settings("olsrv2", &values), 4, &[(0, 1), (0, 2), (0, 3)], 1);
    network.run(60.0);
    assert_eq!(network.mprs(1), [0]);
    assert_eq!(network.router(0).counters().tc_originated, 0);
    network.assert_shortest_routes();
}

#[test]
fn a_late_joiner_learns_the_topology_from_a_topology_request() {
    for requests in [true, false] {
        let text = requests.to_string();
        let settings = settings("d2d", &[RARE_REFRESH, ("tc_requests", &text)]);
        let mut network = Network::idle(7, &line(7), 1);
        (1..7).for_each(|node| network.start(node, &settings));
        network.run(400.0);
        network.start(0, &settings);
        network.run(200.0);
        assert_eq!(network.path(0, 6).is_some(), requests);
    }
}

#[test]
fn a_node_that_missed_a_change_learns_it_from_the_refresh() {
    let settings = settings("olsrv2", &[CONDITIONAL, ("hello_validity", "60")]);
    let mut network = Network::idle(6, &line(6), 1);
    (0..5).for_each(|node| network.start(node, &settings));
    network.run(40.0);
    network.cut(0, 1);
    network.start(5, &settings);
    network.run(22.0);
    network.join((0, 0), (1, 0));
    assert_eq!(network.route(0, 5), None);
    network.run(32.0);
    network.assert_shortest_routes();
}

#[test]
fn routes_avoid_a_failed_mpr_long_before_its_extended_tcs_expire() {
    let mut links = line(8);
    links.push((0, 7));
    let mut network = Network::new(&settings("d2d", &[RARE_REFRESH]), 8, &links, 1);
    network.run(250.0);
    network.routers[3] = None;
    network.run(250.0);
    network.assert_shortest_routes();
}
