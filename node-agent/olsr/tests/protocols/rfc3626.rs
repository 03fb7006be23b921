//! The router behaviour that RFC 3626 requires.

use std::collections::BTreeSet;
use std::time::Duration;

use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Instant, InterfaceId, Prefix};

use crate::network::{Network, line, settings, v4};
use crate::rfc3626_wire::{header, messages, packet};

const DIAMOND: [(usize, usize); 4] = [(0, 1), (0, 2), (1, 3), (2, 3)];

pub fn converged_line(nodes: usize, values: &[(&str, &str)]) -> Network {
    let mut network = Network::new(&settings("olsr", values), nodes, &line(nodes), 1);
    network.run(25.0);
    network.sent.clear();
    network
}

/// The send time and body length of each message of this type that `node` originated.
fn originated(network: &Network, node: usize, message_type: MessageType) -> Vec<(Instant, usize)> {
    let own = |message: &Message<_>| {
        message.header.message_type == message_type && message.header.originator == v4(node)
    };
    let from_node = network.sent.iter().filter(|sent| sent.from.0 == node);
    from_node
        .flat_map(|sent| {
            messages(&sent.packet)
                .into_iter()
                .filter(own)
                .map(|message| (sent.at, message.body.len()))
        })
        .collect()
}

#[test]
fn a_one_way_link_is_heard_but_carries_no_route() {
    let mut network = Network::new(&settings("olsr", &[]), 2, &[], 1);
    network.directed_links.insert(((0, 0), (1, 0)));
    network.run(20.0);
    assert_eq!(network.neighbors(1, |status| !status.symmetric), [0]);
    assert_eq!(network.route(0, 1), None);
    assert_eq!(network.route(1, 0), None);
}

#[test]
fn a_link_that_turns_one_way_is_declared_lost_to_the_side_that_still_hears() {
    let mut network = converged_line(2, &[]);
    network.directed_links.remove(&((1, 0), (0, 0)));
    network.run(3.9);
    assert_eq!(network.symmetric(0), [1]);
    network.run(4.2);
    assert_eq!(network.symmetric(0), []);
    assert_eq!(network.symmetric(1), []);
}

#[test]
fn intervals_are_shortened_by_jitter_and_never_lengthened() {
    let mut network = converged_line(3, &[]);
    network.run(300.0);
    for (message_type, interval) in [(MessageType::HELLO, 2000), (MessageType::TC, 5000)] {
        let times = originated(&network, 1, message_type);
        let gaps: BTreeSet<u128> =
            times.windows(2).map(|pair| (pair[1].0 - pair[0].0).as_millis()).collect();
        assert!(gaps.len() > 30, "{gaps:?}");
        assert!(gaps.iter().all(|gap| (interval - 500..=interval).contains(gap)), "{gaps:?}");
    }
}

#[test]
fn only_mprs_send_tcs_and_messages_share_packets() {
    let mut network = converged_line(6, &[]);
    network.run(60.0);
    assert!(originated(&network, 0, MessageType::TC).is_empty());
    assert!(network.sent.iter().any(|sent| messages(&sent.packet).len() > 1));
    assert_eq!(network.router(5).counters().tc_forwarded, 0);
}

#[test]
fn counters_match_the_transmitted_packets() {
    let mut network = Network::new(&settings("olsr", &[]), 5, &line(5), 1);
    network.run(40.0);
    let counters = network.router(2).counters();
    let packets: Vec<&[u8]> =
        network.sent.iter().filter(|sent| sent.from.0 == 2).map(|sent| &sent.packet[..]).collect();
    let count = |message_type, relayed| {
        let all = packets.iter().flat_map(|packet| messages(packet));
        all.filter(|message| {
            message.header.message_type == message_type && (message.header.hop_count > 0) == relayed
        })
        .count() as u64
    };
    assert_eq!(counters.packets, packets.len() as u64);
    assert_eq!(counters.bytes, packets.iter().map(|packet| packet.len() as u64 + 28).sum::<u64>());
    assert_eq!(counters.bytes, counters.hello_bytes + counters.tc_bytes + 32 * counters.packets);
    assert_eq!(counters.hello, count(MessageType::HELLO, false));
    assert_eq!(counters.tc_originated, count(MessageType::TC, false));
    assert_eq!(counters.tc_forwarded, count(MessageType::TC, true));
}

#[test]
fn a_former_mpr_sends_empty_tcs_for_one_validity_time() {
    let mut network = converged_line(3, &[]);
    network.join((0, 0), (2, 0));
    network.run(60.0);
    let tcs = originated(&network, 1, MessageType::TC);
    let last_full = tcs.iter().rfind(|(_, length)| *length > 4).unwrap().0;
    let empty: Vec<Duration> =
        tcs.iter().filter(|(_, length)| *length == 4).map(|(at, _)| *at - last_full).collect();
    assert!((2..=3).contains(&empty.len()), "{empty:?}");
    assert!(empty.iter().all(|after| after.as_secs() < 15), "{empty:?}");
}

#[test]
fn mprs_forward_an_unknown_message_type_unchanged_until_its_ttl_runs_out() {
    let mut network = converged_line(6, &[]);
    let header = Header { time_to_live: 3, ..header(MessageType(200), 0, 7) };
    for _ in 0..2 {
        network.inject(0, 1, &packet(header, |out| out.extend(b"data")));
    }
    network.run(5.0);
    let relayed: Vec<_> = network
        .sent
        .iter()
        .flat_map(|sent| messages(&sent.packet).into_iter().map(|message| (sent.from.0, message)))
        .filter(|(_, message)| message.header.message_type == MessageType(200))
        .collect();
    let after = |hops: u8| Message {
        header: Header { time_to_live: 3 - hops, hop_count: hops, ..header },
        body: b"data",
    };
    assert_eq!(relayed, [(1, after(1)), (2, after(2))]);
}

#[test]
fn a_tc_from_a_non_neighbour_is_neither_processed_nor_recorded_as_a_duplicate() {
    let mut network = converged_line(4, &[]);
    let tc =
        packet(header(MessageType::TC, 3, 7), |out| Tc::write(out, Default::default(), &[v4(9)]));
    network.inject(8, 0, &tc);
    assert_eq!(network.route(0, 9), None);
    network.inject(1, 0, &tc);
    assert_eq!(network.route(0, 9).and_then(|route| route.hops), Some(4));
}

#[test]
fn a_will_never_node_forwards_nothing_and_a_will_always_node_is_always_an_mpr() {
    let mut network =
        Network::new(&settings("olsr", &[]), 5, &[&DIAMOND[..], &[(0, 4)]].concat(), 1);
    network.start(1, &settings("olsr", &[("willingness", "0")]));
    network.start(4, &settings("olsr", &[("willingness", "7")]));
    network.run(25.0);
    assert_eq!(network.mprs(0), [2, 4]);
    assert_eq!(network.path(0, 3), Some(vec![2, 3]));
    network.routers[2] = None;
    network.run(25.0);
    assert_eq!(network.route(0, 3), None);
}

#[test]
fn nodes_with_two_interfaces_join_separate_segments() {
    let mut network = Network::idle(5, &[], 1);
    for (left, right) in [((0, 0), (1, 0)), ((1, 1), (2, 1)), ((2, 0), (3, 0)), ((3, 1), (4, 0))] {
        network.join(left, right);
    }
    (0..5).for_each(|node| network.start(node, &settings("olsr", &[])));
    network.run(35.0);
    network.assert_shortest_routes();
    let second_interface = Prefix::host(network.port_address((3, 1)));
    assert_eq!(network.route_to(0, second_interface).and_then(|route| route.hops), Some(3));
    let route = network.route(1, 4).unwrap();
    assert_eq!(route.interface, InterfaceId(1));
    assert_eq!(route.next_hop, network.port_address((2, 1)));
    assert!(originated(&network, 0, MessageType::MID).is_empty());
}

#[test]
fn an_attached_network_is_reached_through_the_nearest_gateway_while_it_is_announced() {
    let gateway = settings("olsr", &[("networks", "192.168.5.0/24")]);
    let prefix = "192.168.5.0/24".parse().unwrap();
    let mut network = Network::new(&settings("olsr", &[]), 6, &line(6), 1);
    network.start(0, &gateway);
    network.start(5, &gateway);
    network.run(30.0);
    assert_eq!(
        network.route_to(2, prefix).map(|route| (route.next_hop, route.hops.unwrap())),
        Some((v4(1).into(), 2))
    );
    assert_eq!(network.route_to(0, prefix), None);
    network.start(0, &settings("olsr", &[]));
    network.run(20.0);
    assert_eq!(
        network.route_to(2, prefix).map(|route| (route.next_hop, route.hops.unwrap())),
        Some((v4(3).into(), 3))
    );
}

#[test]
fn hysteresis_keeps_a_poor_link_out_of_use() {
    let seconds_in_use = |hysteresis: &str| {
        let mut network =
            Network::new(&settings("olsr", &[("hysteresis", hysteresis)]), 2, &line(2), 1);
        network.loss = 0.6;
        (0..600)
            .filter(|_| {
                network.run(1.0);
                network.route(0, 1).is_some()
            })
            .count()
    };
    assert!(seconds_in_use("true") * 3 < seconds_in_use("false"));
}

#[test]
fn a_link_layer_failure_drops_a_link_at_once_only_with_link_feedback() {
    for (feedback, remaining) in [("true", vec![]), ("false", vec![1])] {
        let mut network = converged_line(2, &[("link_feedback", feedback)]);
        let now = network.now;
        network.router(0).handle_link_failure(now, InterfaceId(0), v4(1).into());
        assert_eq!(network.symmetric(0), remaining);
        network.run(15.0);
        assert_eq!(network.symmetric(0), [1]);
    }
}

#[test]
fn a_lost_mpr_selector_causes_an_early_tc_only_with_triggered_tc() {
    let shortest_gap = |triggered: &str| {
        let mut network = converged_line(
            3,
            &[("tc_interval", "20"), ("tc_min_interval", "1"), ("triggered_tc", triggered)],
        );
        network.run(17.0);
        network.cut(1, 2);
        network.run(25.0);
        let times = originated(&network, 1, MessageType::TC);
        times.windows(2).map(|pair| (pair[1].0 - pair[0].0).as_secs()).min().unwrap()
    };
    assert!(shortest_gap("true") < 12);
    assert_eq!(shortest_gap("false"), 19);
}
