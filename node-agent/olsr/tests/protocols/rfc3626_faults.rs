//! Regression tests for faults that deployed OLSR daemons have had.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{SequenceNumber, Willingness, limits};

use crate::network::{Network, random_connected, settings, v4};
use crate::rfc3626::converged_line;
use crate::rfc3626_wire::{header, messages, packet};

fn tc(originator: usize, sequence: u16, ansn: u16, advertised: usize) -> Vec<u8> {
    packet(header(MessageType::TC, originator, sequence), |out| {
        Tc::write(out, SequenceNumber(ansn), &[v4(advertised)])
    })
}

#[test]
fn restarts_with_old_messages_in_flight_cause_no_storm_and_routes_return() {
    let settings = settings("olsr", &[]);
    for seed in 0..12 {
        let links = random_connected(10, 6, seed);
        let mut network = Network::new(&settings, 10, &links, seed);
        network.run(25.0);
        let old: Vec<Vec<u8>> = network
            .sent
            .iter()
            .filter(|sent| sent.from.0 == 0)
            .map(|sent| sent.packet.clone())
            .collect();
        network.start(0, &settings);
        for packet in &old {
            network.run(0.2);
            network.inject(0, links[0].1, packet);
        }
        network.run(30.0);
        network.assert_shortest_routes();

        let mut relayed = BTreeSet::new();
        for sent in &network.sent {
            // Node 0 is exempt, because its restart clears its duplicate set.
            for Message { header, .. } in
                messages(&sent.packet).into_iter().filter(|_| sent.from.0 != 0)
            {
                assert!(
                    relayed.insert((sent.from, header.originator, header.sequence.0)),
                    "{header:?} sent twice"
                );
            }
        }
    }
}

#[test]
fn a_lower_ansn_is_ignored_only_until_the_old_tuples_expire() {
    let mut network = converged_line(3, &[]);
    network.inject(1, 0, &tc(2, 1, 5000, 8));
    network.inject(1, 0, &tc(2, 2, 3, 9));
    assert!(network.route(0, 8).is_some());
    assert_eq!(network.route(0, 9), None);
    network.run(15.0);
    network.inject(1, 0, &tc(2, 3, 3, 9));
    assert_eq!(network.route(0, 8), None);
    assert!(network.route(0, 9).is_some());
}

#[test]
fn an_ansn_of_zero_is_newer_than_the_largest_ansn() {
    let mut network = converged_line(3, &[]);
    network.inject(1, 0, &tc(2, u16::MAX, u16::MAX, 8));
    network.inject(1, 0, &tc(2, 0, 0, 9));
    network.inject(1, 0, &tc(2, 1, u16::MAX, 8));
    assert_eq!(network.route(0, 8), None);
    assert!(network.route(0, 9).is_some());
}

#[test]
fn routes_stay_correct_while_sequence_numbers_wrap() {
    let fast = [("hello_interval", "0.05"), ("tc_interval", "0.05"), ("hysteresis", "true")];
    let mut network = converged_line(4, &fast);
    while network.router(0).counters().packets < 66_000 {
        network.sent.clear();
        network.run(20.0);
        network.assert_shortest_routes();
    }
}

#[test]
fn an_announced_network_with_host_bits_is_masked_and_a_broken_netmask_blocks_no_other() {
    let mut network = converged_line(2, &[]);
    let networks = [
        (Ipv4Addr::new(10, 9, 0, 0), Ipv4Addr::new(255, 0, 255, 0)),
        (Ipv4Addr::new(171, 159, 48, 121), Ipv4Addr::new(254, 0, 0, 0)),
    ];
    network.inject(1, 0, &packet(header(MessageType::HNA, 1, 1), |out| Hna::write(out, &networks)));
    let destinations: Vec<String> =
        network.routes(0).iter().map(|route| route.destination.to_string()).collect();
    assert_eq!(destinations, ["10.0.0.2/32", "170.0.0.0/7"]);
}

#[test]
fn more_neighbours_than_fit_a_packet_cause_no_flapping() {
    let spokes = 70;
    let mut links: Vec<(usize, usize)> = (1..=spokes).map(|spoke| (0, spoke)).collect();
    links.push((spokes, spokes + 1));
    let mut network = Network::new(
        &settings("olsr", &[("mtu", "160"), ("hysteresis", "true")]),
        spokes + 2,
        &links,
        1,
    );
    network.run(25.0);
    let converged = network.routes(spokes + 1);
    assert_eq!(
        converged.len(),
        spokes + 1,
        "the parts of the hub's split TC give routes to all nodes"
    );
    for _ in 0..300 {
        network.run(0.1);
        assert_eq!(network.symmetric(0).len(), spokes);
        assert_eq!(network.routes(spokes + 1), converged);
    }
    assert!(network.sent.iter().all(|sent| sent.packet.len() + 28 <= 160));
}

#[test]
fn links_beyond_the_link_set_limit_are_refused() {
    let mut network = converged_line(2, &[]);
    for sender in 2..limits::LINKS + 11 {
        let hello = packet(header(MessageType::HELLO, sender, 1), |out| {
            Hello::<Ipv4Addr>::write(out, TimeCode(5), Willingness::DEFAULT, &[]);
        });
        network.inject(sender, 0, &hello);
    }
    assert_eq!(network.router(0).neighbors().len(), limits::LINKS);
    assert_eq!(network.router(0).counters().refused, 10);
    network.run(20.0);
    assert_eq!(network.neighbors(0, |_| true), [1]);
}
