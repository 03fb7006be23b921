//! Captures that are assembled byte by byte.

#![allow(clippy::unwrap_used)]

mod link_layers;

use std::ops::ControlFlow;

use meshbed_decode::decode;
use proptest::prelude::*;
use serde_json::{Value, json};

/// One of olsrd's link-quality TCs, from 10.0.0.9.
const LQ_TC: [u8; 28] = [
    0, 28, 0, 1, 202, 0x86, 0, 24, 10, 0, 0, 9, 254, 1, 0, 7, 0, 5, 0xff, 0xff, 10, 0, 0, 3, 200,
    100, 0, 0,
];
/// An RFC 5444 HELLO from 10.0.0.1 that is valid for 6 s, and hears 10.0.0.2.
const HELLO: [u8; 27] = [
    0, 0, 0x83, 0, 26, 10, 0, 0, 1, 0, 4, 1, 0x10, 1, 0x64, 1, 0, 10, 0, 0, 2, 0, 4, 3, 0x10, 1, 2,
];

fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    [&[port, port, 8 + payload.len() as u16, 0].map(u16::to_be_bytes).concat(), payload].concat()
}

fn ip(fragment: u16, payload: &[u8]) -> Vec<u8> {
    let words =
        [0x4500, 20 + payload.len() as u16, 1, fragment, 0x0111, 0, 0x0a00, 1, 0x0aff, 0xffff];
    [&words.map(u16::to_be_bytes).concat(), payload].concat()
}

fn pcap(link_type: u32, link_header: &[u8], packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file =
        [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, link_type].map(u32::to_le_bytes).concat();
    for packet in packets {
        let length = (link_header.len() + packet.len()) as u32;
        file.extend(
            [&[3, 500_000, length, length].map(u32::to_le_bytes).concat(), link_header, packet]
                .concat(),
        );
    }
    file
}

fn raw(packets: &[Vec<u8>]) -> Vec<u8> {
    pcap(101, &[], packets)
}

fn read(file: &[u8]) -> (Vec<Value>, Option<String>) {
    let mut messages = Vec::new();
    let outcome = decode("x.pcap", file, |message| {
        messages.push(serde_json::to_value(message).unwrap());
        ControlFlow::Continue(())
    });
    (messages, outcome.err().map(|error| error.to_string()))
}

#[test]
fn olsrds_own_type_is_named_and_read_on_every_link_type() {
    let packets = [ip(0, &udp(53, b"other")), ip(0, &udp(698, &LQ_TC))];
    let expected = json!({
        "packet": 2, "time_s": 3.5, "source": "10.0.0.1", "protocol": "olsr", "type": 202, "name": "LQ_TC",
        "originator": "10.0.0.9", "sequence": 7, "hop_limit": 254, "hop_count": 1,
        "body": { "validity_s": 6.0, "ansn": 5, "advertised": [{ "address": "10.0.0.3", "lq": 200, "nlq": 100 }] },
    });
    let header =
        |before: usize, after: usize| [vec![0; before], vec![8, 0], vec![0; after]].concat();
    for file in [
        raw(&packets),
        pcap(1, &header(12, 0), &packets),
        pcap(113, &header(14, 0), &packets),
        pcap(276, &header(0, 18), &packets),
    ] {
        assert_eq!(read(&file), (vec![expected.clone()], None));
    }
}

#[test]
fn a_fragmented_packet_is_reassembled_and_its_tlvs_are_named() {
    let datagram = udp(269, &HELLO);
    let (messages, _) = read(&raw(&[ip(0x2000, &datagram[..16]), ip(2, &datagram[16..])]));
    assert_eq!(
        (messages.len(), &messages[0]["packet"], &messages[0]["name"]),
        (1, &json!(2), &json!("HELLO"))
    );
    let body = json!({
        "tlvs": [{ "type": 1, "extension": 0, "name": "VALIDITY_TIME", "value": 6.0 }],
        "addresses": [{ "address": "10.0.0.2", "tlvs": [{ "type": 3, "extension": 0, "name": "LINK_STATUS", "value": "heard" }] }],
    });
    assert_eq!(messages[0]["body"], body);
}

#[test]
fn a_bad_message_is_a_line_and_a_truncated_file_is_an_error_after_the_good_packets() {
    let file =
        raw(&[ip(0, &udp(698, &LQ_TC[..20])), ip(0, &udp(698, &LQ_TC)), ip(0, &udp(698, &LQ_TC))]);
    let (messages, error) = read(&file[..file.len() - 5]);
    assert_eq!(
        messages.iter().map(|message| message.get("error").is_some()).collect::<Vec<_>>(),
        [true, false]
    );
    assert!(error.unwrap().starts_with("x.pcap: packet 3 is damaged or cut short"));
    assert!(read(b"duration = 5").1.unwrap().contains("not a pcap"));
    assert!(read(&pcap(187, &[], &[vec![0; 9]])).1.unwrap().contains("(187), which is not read"));
}

proptest! {
    #[test]
    fn a_damaged_capture_gives_messages_or_an_error_that_names_it(damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..5)) {
        let mut file = raw(&[ip(0, &udp(698, &LQ_TC)), ip(0, &udp(269, &HELLO))]);
        damage.into_iter().for_each(|(position, byte)| *position.get_mut(&mut file) = byte);
        let (messages, error) = read(&file);
        prop_assert!(messages.len() < 10);
        prop_assert!(error.is_none_or(|error| error.starts_with("x.pcap: ")));
    }
}
