//! d2d's eight states, HI, the Emergency HELLO and node status.

use meshbed_olsr::Willingness;
use meshbed_olsr::v2::wire::{MessageType, TimeCode, TlvType};

use super::packets::{Draft, originated, seconds, tlv_value};
use crate::network::{Network, line, settings};

fn alone(values: &[(&str, &str)]) -> Network {
    Network::new(&settings("d2d", values), 1, &[], 1)
}

fn state(network: &mut Network) -> &'static str {
    network.router(0).state().unwrap()
}

/// Runs until node 0 leaves its current state. Returns that state, and the seconds that passed.
fn leave_state(network: &mut Network) -> (&'static str, f64) {
    let (before, start) = (state(network), seconds(network.now));
    while state(network) == before {
        let wait = network.router(0).poll_timeout() - network.now;
        network.run(wait.as_secs_f64() + 1e-7);
    }
    (before, seconds(network.now) - start)
}

fn run_to(network: &mut Network, wanted: &str) {
    while state(network) != wanted {
        leave_state(network);
    }
}

#[test]
fn a_node_passes_through_the_eight_states_in_the_papers_times() {
    let mut network = alone(&[]);
    for (name, least, most) in [
        ("DB_SELF", 2.0, 2.0),
        ("LISTEN", 3.0, 3.0),
        ("HELLO", 0.0, 0.5),
        ("DB_NEIGHBORS_RCVD", 5.0, 5.0),
        ("HI", 0.0, 0.5),
        ("DB_NEIGHBORS_BOTH", 5.0, 5.0),
        ("TC", 0.0, 0.5),
        ("DB_ROUTES", 10.0, 10.0),
        ("DB_SELF", 2.0, 2.0),
    ] {
        let (left, span) = leave_state(&mut network);
        assert_eq!(left, name);
        assert!((least - 1e-4..most + 1e-4).contains(&span), "{left} lasted {span} s");
    }
    let counters = network.router(0).counters();
    assert_eq!(counters.hello, 1);
    assert_eq!(counters.other, 1);
    assert_eq!(counters.tc_originated, 0);
    let (_, hi) = originated(&network, 0, MessageType::HI)[0];
    let validity = TimeCode(tlv_value(&hi, TlvType::VALIDITY_TIME).unwrap()[0]);
    assert_eq!(validity.duration().as_secs(), 60);
}

#[test]
fn a_link_survives_two_lost_messages_and_a_broken_link_expires_within_two_rounds() {
    for seed in 0..8 {
        let mut network = Network::new(&settings("d2d", &[]), 2, &line(2), seed);
        network.run(100.0 + 7.0 * seed as f64);
        let hellos_and_his_sent = |network: &mut Network| {
            let counters = network.router(1).counters();
            counters.hello + counters.other
        };
        let resumes_at = hellos_and_his_sent(&mut network) + 2;
        network.directed_links.retain(|(from, _)| from.0 != 1);
        for second in 0..150 {
            if hellos_and_his_sent(&mut network) == resumes_at {
                network.join((0, 0), (1, 0));
            }
            network.run(1.0);
            assert_eq!(network.symmetric(0), [1], "seed {seed}, second {second}");
        }
        // A message can be deferred by a chore for 8 s before its validity time of 60 s starts.
        network.cut(0, 1);
        network.run(68.0);
        assert_eq!(network.symmetric(0), [], "seed {seed}");
    }
}

#[test]
fn a_hello_ends_listen_and_the_listener_sends_an_emergency_hello_next_round() {
    for (emergency, after_db_self) in [("true", "HELLO"), ("false", "LISTEN")] {
        let mut network = alone(&[("emergency_hello", emergency)]);
        network.run(2.5);
        network.inject(1, 0, &Draft::hello(1).packet());
        assert_eq!(state(&mut network), "DB_NEIGHBORS_RCVD");
        run_to(&mut network, "DB_SELF");
        let counters = network.router(0).counters();
        assert_eq!(counters.hello, 0);
        assert_eq!(counters.other, 1);
        leave_state(&mut network);
        assert_eq!(state(&mut network), after_db_self);

        run_to(&mut network, "DB_SELF");
        leave_state(&mut network);
        assert_eq!(network.router(0).counters().hello, 1);
        assert_eq!(state(&mut network), "LISTEN");
    }
}

#[test]
fn listen_adapts_to_the_last_rounds_traffic_and_a_hi_neither_ends_it_nor_is_forwarded() {
    let mut hi = Draft::hello(1);
    hi.header.message_type = MessageType::HI;
    for (messages, expected) in [(0, 2.0), (20, 3.0), (200, 6.0)] {
        let mut network = alone(&[]);
        run_to(&mut network, "LISTEN");
        (0..messages).for_each(|_| network.inject(1, 0, &hi.packet()));
        assert_eq!(leave_state(&mut network), ("LISTEN", 3.0));
        run_to(&mut network, "LISTEN");
        assert!((leave_state(&mut network).1 - expected).abs() < 1e-4);
        assert_eq!(network.router(0).counters().other, 1);
    }
}

#[test]
fn packets_that_arrive_during_a_chore_are_deferred_or_discarded() {
    for (choice, later) in [("defer", 1), ("discard", 0)] {
        for (chore, into) in [("DB_SELF", 1.0), ("DB_NEIGHBORS_BOTH", 3.1), ("DB_ROUTES", 4.1)] {
            let mut network = alone(&[("during_chores", choice)]);
            run_to(&mut network, chore);
            network.run(into);
            network.inject(1, 0, &Draft::hello(1).packet());
            assert_eq!(network.symmetric(0), []);
            network.run(10.0);
            assert_eq!(network.symmetric(0).len(), later, "{choice} in {chore}");
        }
    }
}

#[test]
fn with_discard_two_synchronised_nodes_still_become_neighbors() {
    let mut network =
        Network::new(&settings("d2d", &[("during_chores", "discard")]), 2, &line(2), 1);
    network.run(80.0);
    network.assert_shortest_routes();
}

#[test]
fn messages_carry_the_node_status_and_a_drained_mpr_is_replaced() {
    let links = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)];
    let mut network = Network::new(&settings("d2d", &[]), 5, &links, 1);
    network.run(150.0);
    let mpr = network.mprs(0)[0];
    let other = 3 - mpr;
    let status = network.router(mpr).assessment().status.unwrap();
    for message_type in [MessageType::HELLO, MessageType::HI, MessageType::TC] {
        let (_, last) = originated(&network, mpr, message_type).pop().unwrap();
        assert_eq!(tlv_value(&last, TlvType::NODE_STATUS), Some(&[status][..]));
    }

    network.sensors[mpr].charge = Some(0.05);
    network.run(150.0);
    let drained = network.router(mpr).assessment();
    assert_eq!(drained.status, Some(1));
    assert_eq!(drained.willingness, Willingness::NEVER);
    assert_eq!(network.mprs(0), [other]);
    assert_eq!(network.path(0, 4), Some(vec![other, 3, 4]));
    assert_eq!(network.path(4, 0), Some(vec![3, other, 0]));
}

#[test]
fn inconsistent_intervals_and_an_incompatible_tc_policy_are_rejected() {
    for (preset, name, text) in [
        ("d2d", "listen_min_interval", "4"),
        ("d2d", "db_routes_window", "11"),
        ("olsrv2", "hello_min_interval", "3"),
        ("olsrv2", "tc_policy", "delta"),
    ] {
        assert_eq!(settings(preset, &[(name, text)]).check().unwrap_err().parameter, name);
    }
}

#[test]
fn timers_that_the_cycle_replaces_change_nothing() {
    let effective_values = |changes: &[(&str, &str)]| {
        let settings = settings("d2d", changes);
        settings.check().unwrap();
        settings.parameters().map(|each| (each.name, settings.value(each))).collect::<Vec<_>>()
    };
    let changes = [("hello_interval", "10"), ("tc_validity", "100"), ("responsive_tc", "false")];
    assert_eq!(effective_values(&changes), effective_values(&[]));
}
