//! The example packets of the RFCs and of the d2d paper, with concrete values for their symbols.

use meshbed_olsr::Prefix;
use meshbed_olsr::v2::wire::{
    AddressObject, Entry, MessageType, Packet, TlvType, value, write_addresses,
};

use super::codec::{listing, wrapped};
use super::packets::{listener, listener_with_neighbor, originated, reached};
use crate::network::{Network, settings};

fn written(entries: &[Entry]) -> Vec<u8> {
    let mut out = Vec::new();
    write_addresses(&mut out, entries);
    out
}

fn object(text: &str) -> AddressObject {
    let host = || Prefix::host(text.parse().unwrap());
    text.parse().unwrap_or_else(|_| host()).into()
}

#[test]
fn the_address_blocks_of_rfc_5444_are_read_and_written_as_compactly() {
    for (addresses, block) in [
        ("1.2.3.4 1.2.5.6 1.2.7.8", &[3, 128, 2, 1, 2, 3, 4, 5, 6, 7, 8][..]),
        ("1.2.3.7 4.5.6.7", &[2, 64, 1, 7, 1, 2, 3, 4, 5, 6]),
        ("1.2.4.5 1.3.4.5", &[2, 192, 1, 1, 2, 4, 5, 2, 3]),
        ("1.2.0.0 1.3.0.0 1.4.0.0", &[3, 160, 1, 1, 2, 2, 3, 4]),
        ("1.2.0.0 3.4.0.0", &[2, 32, 2, 1, 2, 3, 4]),
        ("1.2.0.0/16 3.4.0.0/16", &[2, 48, 2, 1, 2, 3, 4, 16]),
        ("1.2.0.0/16 3.4.0.0/24", &[2, 40, 2, 1, 2, 3, 4, 16, 24]),
    ] {
        let read = |blocks: &[u8]| listing(&wrapped(&[&[0, 0], blocks])).unwrap().join(" ");
        let theirs = [block, &[0, 0]].concat();
        let entries: Vec<Entry> = addresses.split(' ').map(object).map(Entry::new).collect();
        let ours = written(&entries);
        assert_eq!([read(&theirs), read(&ours)], [addresses; 2]);
        assert_eq!(ours.len(), theirs.len(), "{addresses}");
    }
}

#[test]
fn the_three_forms_of_a_tlv_in_rfc_5444_are_equivalent() {
    let block = [4, 128, 3, 10, 0, 0, 1, 2, 3, 4];
    let read =
        |tlvs: &[u8]| listing(&wrapped(&[&[0, 0], &block, &[0, tlvs.len() as u8], tlvs])).unwrap();
    let expected = ["10.0.0.1 9=[5]", "10.0.0.2 9=[5]", "10.0.0.3 9=[6]", "10.0.0.4"];
    assert_eq!(read(&[9, 20, 4, 5, 5, 6, 7])[..3], expected[..3]);
    assert_eq!(read(&[9, 52, 0, 2, 3, 5, 5, 6]), expected);
    assert_eq!(read(&[9, 48, 0, 1, 1, 5, 9, 80, 2, 1, 6]), expected);
    assert_eq!(read(&[8, 32, 1, 2]), ["10.0.0.1", "10.0.0.2 8=[]", "10.0.0.3 8=[]", "10.0.0.4"]);

    let mut entries = [1, 2, 3, 4].map(|last| Entry::new(object(&format!("10.0.0.{last}"))));
    entries
        .iter_mut()
        .zip([5, 5, 6])
        .for_each(|(entry, value)| entry.add(TlvType::NBR_ADDR_TYPE, [value]));
    assert_eq!(written(&entries), [&block[..], &[0, 8, 9, 52, 0, 2, 3, 5, 5, 6]].concat());
}

/// The appendix gives the message's size as 54, but its fields add up to 55.
#[test]
fn the_complete_example_of_rfc_5444_is_read() {
    let packet = [
        &[0x08, 0, 1][..],
        &[9, 0xf3, 0, 55, 10, 0, 0, 9, 7, 2, 0, 3],
        &[0, 9, 5, 16, 6, 1, 2, 3, 4, 5, 6],
        &[2, 48, 2, 10, 1, 10, 2, 16, 0, 0],
        &[3, 128, 2, 10, 3, 0, 1, 0, 2, 0, 3],
        &[0, 9, 6, 16, 2, 8, 9, 7, 32, 1, 2],
    ]
    .concat();
    let message = Packet::parse(&packet).unwrap().messages().next().unwrap().unwrap();
    assert_eq!(message.header.originator_address(), Some(object("10.0.0.9")));
    assert_eq!(message.header.hop_limit, Some(7));
    assert_eq!(message.header.hop_count, Some(2));
    assert!(message.body().unwrap().tlvs().map(|tlv| tlv.value).eq([[1, 2, 3, 4, 5, 6]]));
    let addresses = "10.1.0.0/16; 10.2.0.0/16; 10.3.0.1 6=[8, 9]; 10.3.0.2 6=[8, 9] 7=[]; 10.3.0.3 6=[8, 9] 7=[]";
    assert_eq!(listing(&packet).unwrap().join("; "), addresses);
}

/// The longer HELLO of RFC 6130 appendix C. Figure 10 of the paper differs only in its type.
fn long_hello(message_type: MessageType) -> Vec<u8> {
    [
        &[0, message_type.0, 0x73, 0, 45, 1, 0, 0, 1][..],
        &[0, 8, 1, 16, 1, 0x64, 0, 16, 1, 0x58],
        &[5, 128, 3, 10, 0, 0, 2, 1, 3, 4, 5],
        &[0, 14, 2, 80, 0, 1, 0, 3, 52, 1, 4, 4, 2, 2, 1, 0],
    ]
    .concat()
}

#[test]
fn the_hellos_of_rfc_6130_make_a_link_heard_but_without_a_metric_not_symmetric() {
    let short_hello = [
        &[0, 0, 3, 0, 29, 0, 4, 1, 16, 1, 0x64][..],
        &[4, 128, 3, 10, 0, 0, 1, 3, 4, 5],
        &[0, 7, 3, 20, 4, 2, 2, 1, 0],
    ];
    for packet in [long_hello(MessageType::HELLO), short_hello.concat()] {
        let mut network = listener(&[]);
        network.inject(1, 0, &packet);
        network.run(5.9);
        assert_eq!(network.neighbors(0, |neighbor| !neighbor.symmetric), [1]);
        let (_, answer) = originated(&network, 0, MessageType::HELLO)[0];
        let listed = answer.body().unwrap().addresses().last();
        let status = listed.map(|(address, mut tlvs)| (address, tlvs.next().unwrap().octets()));
        assert_eq!(status, Some((object("10.0.0.2"), [value::HEARD])));
        network.run(0.2);
        assert_eq!(network.neighbors(0, |_| true), []);
    }
}

#[test]
fn the_hi_of_the_paper_is_read_by_d2d_and_skipped_by_olsrv2() {
    for (preset, heard) in [("d2d", 1), ("olsrv2", 0)] {
        let mut network = Network::new(&settings(preset, &[]), 1, &[], 1);
        network.run(3.0);
        network.inject(1, 0, &long_hello(MessageType::HI));
        assert_eq!(network.neighbors(0, |_| true).len(), heard);
        assert_eq!(network.router(0).counters().malformed, 0);
    }
}

#[test]
fn the_tc_of_rfc_7181_gives_routes_to_three_routers_and_a_network() {
    let packet = [
        &[0, 1, 0xf3, 0, 75, 10, 0, 0, 2, 255, 0, 0, 1][..],
        &[0, 17, 1, 16, 1, 0x6f, 0, 16, 1, 0x62, 8, 16, 2, 0, 1, 7, 16, 1, 0x77],
        &[3, 128, 2, 10, 0, 0, 3, 0, 4, 0, 5],
        &[0, 13, 9, 16, 1, 3, 7, 20, 6, 0x10, 1, 0x11, 2, 0x12, 3],
        &[1, 176, 2, 192, 168, 2, 16],
        &[0, 9, 10, 16, 1, 2, 7, 16, 2, 0x10, 0],
    ];
    let mut network = listener_with_neighbor();
    assert_eq!(reached(&mut network), [1]);
    network.inject(1, 0, &packet.concat());
    let routes = network
        .routes(0)
        .into_iter()
        .map(|route| format!("{} {}", route.destination, route.hops.unwrap()));
    let expected =
        ["10.0.0.2/32 1", "10.0.0.3/32 2", "10.0.0.4/32 2", "10.0.0.5/32 2", "192.168.0.0/16 1"];
    assert_eq!(routes.collect::<Vec<_>>(), expected);
}
