//! How one router handles unusual, invalid and corrupted messages, and table overflow.

use meshbed_olsr::v2::wire::{AddressObject, Entry, MessageType, Packet, TlvType, value};
use meshbed_olsr::{InterfaceId, Willingness, limits};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::packets::{
    Draft, advertised, entry, listener, listener_with_neighbor, originated, reached, symmetric,
};
use crate::network::{Network, line, settings, v4};

type Fault = fn(&mut Draft);

#[test]
fn invalid_hellos_change_nothing() {
    let faults: [Fault; 13] = [
        |hello| hello.header.hop_limit = Some(2),
        |hello| hello.header.hop_count = Some(1),
        |hello| drop(hello.tlvs.remove(0)),
        |hello| hello.tlvs.push(hello.tlvs[0].clone()),
        |hello| hello.tlvs.push(hello.tlvs[1].clone()),
        |hello| hello.originator = v4(0),
        |hello| hello.entries[1] = entry(0).with(TlvType::LOCAL_IF, [value::OTHER_IF]),
        |hello| hello.entries.push(entry(1).with(TlvType::LOCAL_IF, [value::OTHER_IF])),
        |hello| hello.entries.push(symmetric(1)),
        |hello| hello.entries[0] = symmetric(1),
        |hello| hello.entries.push(entry(0).with(TlvType::LINK_STATUS, [value::HEARD])),
        |hello| hello.entries.push(entry(0).with(TlvType::LINK_METRIC, [0x80, 5])),
        |hello| hello.entries.push(entry(5).with(TlvType::MPR, [1])),
    ];
    for (index, fault) in faults.iter().enumerate() {
        let (mut network, mut hello) = (listener(&[]), Draft::hello(1));
        fault(&mut hello);
        network.inject(1, 0, &hello.packet());
        assert_eq!(network.neighbors(0, |_| true), [], "fault {index}");
        assert_eq!(network.router(0).counters().malformed, 1, "fault {index}");
    }
}

#[test]
fn invalid_tcs_are_neither_processed_nor_forwarded_and_do_not_block_a_valid_copy() {
    fn odd(octets: [u8; 4], length: u8, address_type: u8) -> Entry {
        let entry = Entry::new(AddressObject::new(&octets, length).unwrap());
        entry.with(TlvType::NBR_ADDR_TYPE, [address_type])
    }
    let faults: [Fault; 11] = [
        |tc| tc.header.sequence = None,
        |tc| drop(tc.tlvs.remove(0)),
        |tc| drop(tc.tlvs.remove(1)),
        |tc| tc.tlvs[1].1.truncate(1),
        |tc| tc.tlvs.push((TlvType::CONT_SEQ_NUM_INCOMPLETE, vec![0, 1])),
        |tc| {
            tc.header.hop_count = None;
            tc.tlvs[0].1 = vec![0x70, 2, 0x78];
        },
        |tc| tc.entries.push(advertised(1)),
        |tc| tc.entries.push(odd([10, 9, 0, 0], 16, value::ORIGINATOR)),
        |tc| tc.entries.push(odd([169, 254, 0, 1], 32, value::ROUTABLE)),
        |tc| tc.entries.push(entry(2).with(TlvType::LINK_METRIC, [0x10, 9])),
        |tc| tc.entries.push(entry(2).with(TlvType::GATEWAY, [1])),
    ];
    for (index, fault) in faults.iter().enumerate() {
        let (mut network, mut tc) = (listener_with_neighbor(), Draft::tc(1, 1, 1, &[2]));
        fault(&mut tc);
        for (tc, expected) in [(tc, (vec![1], 0)), (Draft::tc(1, 1, 1, &[2]), (vec![1, 2], 1))] {
            network.inject(1, 0, &tc.packet());
            network.run(1.0);
            let relayed = network.router(0).counters().tc_forwarded;
            assert_eq!((reached(&mut network), relayed), expected, "fault {index}");
        }
    }
}

#[test]
fn unknown_messages_tlvs_and_values_are_skipped() {
    let mut unknown = Draft::tc(1, 1, 1, &[7]);
    unknown.header.message_type = MessageType(99);
    let of_other_family = [0, 0x0f, 0, 6, 0, 0];
    let mut hello = Draft::hello(1);
    hello.tlvs[1].1.push(0xee);
    hello.tlvs.push((TlvType { number: 7, extension: 2 }, vec![0]));
    hello.tlvs.push((TlvType { number: 227, extension: 0 }, vec![1; 300]));
    hello.entries.push(entry(0).with(TlvType::LINK_STATUS, [255]).with(TlvType::LOCAL_IF, [9]));
    hello
        .entries
        .push(entry(5).with(TlvType::MPR, [0]).with(TlvType { number: 3, extension: 1 }, [1]));
    let mut network = listener(&[]);
    network.inject(1, 0, &[&unknown.packet(), &of_other_family[..], &hello.packet()[1..]].concat());
    network.run(1.0);
    assert_eq!(reached(&mut network), [1]);
    assert_eq!(network.router(0).neighbors()[0].willingness, Willingness::DEFAULT);
    let counters = network.router(0).counters();
    assert_eq!(counters.malformed, 0);
    assert_eq!(counters.other, 0);
}

#[test]
fn a_tc_is_forwarded_once_and_only_for_a_flooding_selector_with_hops_left() {
    let mut network = listener_with_neighbor();
    let mut routing_only = Draft::hello(2);
    routing_only.entries[1] = symmetric(0).with(TlvType::MPR, [value::ROUTING]);
    network.inject(2, 0, &routing_only.packet());
    let (relayed, mut last_hop) = (Draft::tc(5, 1, 1, &[6]), Draft::tc(5, 2, 1, &[6]));
    last_hop.header.hop_limit = Some(1);
    for (from, tc) in [(1, &relayed), (1, &relayed), (1, &last_hop), (2, &Draft::tc(5, 3, 1, &[6]))]
    {
        network.inject(from, 0, &tc.packet());
    }
    network.run(1.0);
    assert_eq!(network.router(0).counters().tc_forwarded, 1);
    let mut expected = relayed;
    expected.header.hop_limit = Some(8);
    expected.header.hop_count = Some(1);
    let expected = &expected.packet()[1..];
    assert!(
        network
            .sent
            .iter()
            .any(|sent| sent.packet.windows(expected.len()).any(|bytes| bytes == expected))
    );
}

#[test]
fn a_copy_without_hops_left_does_not_stop_a_later_copy_from_being_forwarded_once() {
    let used_up: [Fault; 2] =
        [|tc| tc.header.hop_limit = Some(1), |tc| tc.header.hop_count = Some(u8::MAX)];
    for use_up in used_up {
        let (mut network, tc) = (listener_with_neighbor(), Draft::tc(1, 1, 1, &[2]));
        let mut last_hop = tc.clone();
        use_up(&mut last_hop);
        network.inject(1, 0, &last_hop.packet());
        assert_eq!(reached(&mut network), [1, 2]);
        network.inject(1, 0, &tc.packet());
        network.inject(1, 0, &tc.packet());
        network.run(1.0);
        assert_eq!(network.router(0).counters().tc_forwarded, 1);
    }
}

#[test]
fn a_copy_with_hops_left_from_a_neighbor_that_is_no_selector_stops_later_copies() {
    let (mut network, tc) = (listener_with_neighbor(), Draft::tc(5, 1, 1, &[6]));
    let mut no_selector = Draft::hello(2);
    no_selector.entries[1] = symmetric(0);
    network.inject(2, 0, &no_selector.packet());
    network.inject(2, 0, &tc.packet());
    network.inject(1, 0, &tc.packet());
    network.run(1.0);
    assert_eq!(network.router(0).counters().tc_forwarded, 0);
}

#[test]
fn ansns_wrap_around_and_only_complete_tcs_purge() {
    let mut network = listener_with_neighbor();
    let steps = [
        (u16::MAX, TlvType::CONT_SEQ_NUM, 2, vec![1, 2]),
        (0, TlvType::CONT_SEQ_NUM, 3, vec![1, 3]),
        (u16::MAX, TlvType::CONT_SEQ_NUM, 4, vec![1, 3]),
        (1, TlvType::CONT_SEQ_NUM_INCOMPLETE, 5, vec![1, 3, 5]),
        (1, TlvType::CONT_SEQ_NUM, 6, vec![1, 5, 6]),
    ];
    for (sequence, (ansn, content_type, listed, expected)) in (0..).zip(steps) {
        let mut tc = Draft::tc(1, u16::MAX.wrapping_add(sequence), ansn, &[listed]);
        tc.tlvs[1].0 = content_type;
        network.inject(1, 0, &tc.packet());
        assert_eq!(reached(&mut network), expected, "step {sequence}");
    }
}

#[test]
fn a_neighbor_that_changes_its_addresses_leaves_no_route_to_the_old_ones() {
    let mut network = listener(&[]);
    let mut hello = Draft::hello(1);
    hello.entries.push(entry(8).with(TlvType::LOCAL_IF, [value::OTHER_IF]));
    network.inject(1, 0, &hello.packet());
    assert_eq!(reached(&mut network), [1, 8]);
    network.inject(1, 0, &Draft::hello(1).packet());
    assert_eq!(reached(&mut network), [1]);
    let renamed = Draft { originator: v4(9), ..Draft::hello(1) };
    network.inject(1, 0, &renamed.packet());
    assert_eq!(network.symmetric(0), [9]);
    assert_eq!(reached(&mut network), [1, 9]);
}

#[test]
fn packets_from_an_unlisted_link_local_address_still_give_routes() {
    let mut network = Network::idle(4, &line(4), 1);
    network.ipv6 = true;
    (0..4).for_each(|node| network.start(node, &settings("olsrv2", &[])));
    network.run(15.0);
    network.start(0, &settings("olsrv2", &[]));
    let (now, sent) = (network.now, std::mem::take(&mut network.sent));
    for sent in sent.iter().filter(|sent| sent.from.0 == 1) {
        network.router(0).handle_packet(
            now,
            InterfaceId(0),
            "fe80::2".parse().unwrap(),
            &sent.packet,
        );
    }
    assert_eq!(network.path(0, 3), Some(vec![1, 2, 3]));
}

#[test]
fn full_tables_refuse_new_entries() {
    let mut network = listener_with_neighbor();
    let many: Vec<usize> = (2000..2000 + limits::ADVERTISED + 5).collect();
    network.inject(1, 0, &Draft::tc(1, 1, 1, &many).packet());
    assert_eq!(network.router(0).counters().refused, 5);
    let mut crowded = Draft::hello(1);
    crowded.entries.extend(many.iter().copied().map(symmetric));
    network.inject(1, 0, &crowded.packet());
    assert_eq!(network.router(0).counters().refused, 10);
    (2..limits::LINKS + 6).for_each(|node| network.inject(node, 0, &Draft::hello(node).packet()));
    assert_eq!(network.router(0).counters().refused, 15);
    assert_eq!(network.routes(0).len(), limits::LINKS + limits::ADVERTISED);
    network.run(1.0);
    assert!(originated(&network, 0, MessageType::HELLO).len() > 1);
    assert!(
        network
            .sent
            .iter()
            .filter(|sent| sent.packet[3] == 0)
            .all(|sent| sent.packet.len() <= 1472)
    );
}

#[test]
fn a_neighbor_with_too_many_addresses_and_a_flood_during_a_chore_are_refused() {
    let mut hello = Draft::hello(1);
    let other_interface = |node| entry(100 + node).with(TlvType::LOCAL_IF, [value::OTHER_IF]);
    hello.entries.extend((0..limits::NEIGHBOR_ADDRESSES).map(other_interface));
    let mut network = listener(&[]);
    network.inject(1, 0, &hello.packet());
    assert_eq!(reached(&mut network), []);
    assert_eq!(network.router(0).counters().refused, 1);

    let mut network = listener(&[("schedule", "cycle")]);
    (0..3).for_each(|_| network.inject(1, 0, &vec![0; limits::QUEUED_BYTES / 3]));
    assert_eq!(network.router(0).counters().refused, 1);
}

#[test]
fn corrupted_packets_cause_no_panic_and_no_malformed_output() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for (preset, warm_up) in [("olsrv2", 15.0), ("d2d", 150.0)] {
        let values =
            [("networks", "192.168.0.0/16"), ("hysteresis", "true"), ("mpr_selector", "topsis")];
        let mut network = Network::new(&settings(preset, &values), 4, &line(4), 2);
        network.run(warm_up);
        let samples = std::mem::take(&mut network.sent);
        for round in 0..6000 {
            let sample = samples.choose(&mut random).unwrap();
            let mut packet = sample.packet.clone();
            for _ in 0..random.random_range(1..4) {
                let place = random.random_range(0..packet.len());
                packet[place] ^= 1 << random.random_range(0..8);
            }
            network.inject(sample.from.0, 1, &packet);
            if round % 100 == 0 {
                network.run(0.7);
                network.routes(1);
            }
        }
        assert!(network.router(1).counters().malformed > 0);
        let mut messages =
            network.sent.iter().flat_map(|sent| Packet::parse(&sent.packet).unwrap().messages());
        assert!(messages.all(|message| message.unwrap().body().is_ok()));
    }
}
