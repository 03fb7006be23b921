//! The RFC 3626 codec.

use std::net::{Ipv4Addr, Ipv6Addr};

use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Address, SequenceNumber, Willingness};
use proptest::prelude::*;

use crate::network::{Network, line, settings, v4};

/// A packet with one message.
pub fn packet<A: Address>(header: Header<A>, write_body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut message = Vec::new();
    header.write(&mut message, write_body);
    let mut packet = Vec::new();
    Packet::write_header(&mut packet, SequenceNumber(1), message.len());
    [packet, message].concat()
}

/// The header of a flooded message that is valid for 15 s.
pub fn header(message_type: MessageType, originator: usize, sequence: u16) -> Header<Ipv4Addr> {
    Header {
        message_type,
        validity: TimeCode(0xe7),
        originator: v4(originator),
        time_to_live: 255,
        hop_count: 0,
        sequence: SequenceNumber(sequence),
    }
}

pub fn messages(packet: &[u8]) -> Vec<Message<'_, Ipv4Addr>> {
    Packet::parse(packet).unwrap().messages().map(Result::unwrap).collect()
}

#[test]
fn a_hello_has_the_layout_of_the_rfc() {
    let mpr = LinkCode { link: LinkType::Symmetric, neighbor: NeighborType::Mpr };
    let heard = LinkCode { link: LinkType::Asymmetric, neighbor: NeighborType::NotNeighbor };
    let header = Header {
        validity: TimeCode(0x86),
        time_to_live: 1,
        ..header(MessageType::HELLO, 0, 0x1234)
    };
    let bytes = packet(header, |out| {
        Hello::write(
            out,
            TimeCode(0x05),
            Willingness::DEFAULT,
            &[(heard, v4(3)), (mpr, v4(1)), (mpr, v4(2))],
        );
    });
    let words = [
        [0, 40, 0, 1],
        [1, 0x86, 0, 36],
        [10, 0, 0, 1],
        [1, 0, 0x12, 0x34],
        [0, 0, 0x05, 3],
        [1, 0, 0, 8],
        [10, 0, 0, 4],
        [10, 0, 0, 12],
        [10, 0, 0, 2],
        [10, 0, 0, 3],
    ];
    assert_eq!(bytes, words.concat());
}

#[test]
fn links_with_invalid_codes_are_discarded_and_the_rest_kept() {
    let group = |code: u8, host: u8| [code, 0, 0, 8, 10, 0, 0, host];
    let body =
        [&[0, 0, 5, 3][..], &group(2, 1), &group(13, 2), &group(22, 3), &group(6, 4)].concat();
    let links: Vec<Ipv4Addr> =
        Hello::parse(&body).unwrap().links().map(|(_, address)| address).collect();
    assert_eq!(links, [v4(3)]);
}

#[test]
fn a_message_size_of_zero_ends_the_packet() {
    let mut bytes = packet(header(MessageType::TC, 0, 1), |out| out.extend([0; 8]));
    bytes[7] = 0;
    let parsed: Vec<_> = Packet::parse(&bytes).unwrap().messages::<Ipv4Addr>().collect();
    assert_eq!(parsed, [Err(WireError::Length)]);
}

fn round_trip<A: Address>(fields: [u8; 4], sequence: u16, entries: &[(u8, u128)]) {
    let header = Header {
        message_type: MessageType(fields[0]),
        validity: TimeCode(fields[1]),
        originator: A::from_number(u128::from(sequence) * 0x1_0001),
        time_to_live: fields[2],
        hop_count: fields[3],
        sequence: SequenceNumber(sequence),
    };
    let addresses: Vec<A> = entries.iter().map(|(_, bits)| A::from_number(*bits)).collect();
    let links: Vec<(LinkCode, A)> = entries
        .iter()
        .filter_map(|(code, bits)| Some((LinkCode::from_byte(*code)?, A::from_number(*bits))))
        .collect();
    let networks: Vec<(A, A)> =
        addresses.iter().copied().zip(addresses.iter().copied().rev()).collect();
    let willingness = Willingness::new(fields[0] % 8);

    let mut body = Vec::new();
    header.write(&mut body, |out| Hello::write(out, header.validity, willingness, &links));
    header.write(&mut body, |out| Tc::write(out, header.sequence, &addresses));
    header.write(&mut body, |out| Addresses::write(out, &addresses));
    header.write(&mut body, |out| Hna::write(out, &networks));
    let mut bytes = Vec::new();
    Packet::write_header(&mut bytes, header.sequence, body.len());
    bytes.extend(body);

    let packet = Packet::parse(&bytes).unwrap();
    let messages: Vec<Message<A>> = packet.messages().map(Result::unwrap).collect();
    assert_eq!(packet.sequence, header.sequence);
    assert_eq!(messages.iter().map(|message| message.header).collect::<Vec<_>>(), [header; 4]);
    let hello = Hello::<A>::parse(messages[0].body).unwrap();
    assert_eq!(hello.interval, header.validity);
    assert_eq!(hello.willingness, willingness);
    assert_eq!(hello.links().collect::<Vec<_>>(), links);
    assert_eq!(Hello::links_that_fit(&links, messages[0].body.len()), links.len());
    assert_eq!(
        Hello::links_that_fit(&links, messages[0].body.len() - 1),
        links.len().saturating_sub(1)
    );
    let tc = Tc::<A>::parse(messages[1].body).unwrap();
    assert_eq!(tc.ansn, header.sequence);
    assert_eq!(tc.advertised.iter().collect::<Vec<_>>(), addresses);
    assert_eq!(
        Addresses::<A>::parse(messages[2].body).unwrap().iter().collect::<Vec<_>>(),
        addresses
    );
    assert_eq!(Hna::<A>::parse(messages[3].body).unwrap().networks().collect::<Vec<_>>(), networks);
}

proptest! {
    #[test]
    fn every_message_round_trips_on_ipv4_and_ipv6(
        fields: [u8; 4],
        sequence: u16,
        entries in prop::collection::vec((0u8..12, any::<u128>()), 0..40),
    ) {
        round_trip::<Ipv4Addr>(fields, sequence, &entries);
        round_trip::<Ipv6Addr>(fields, sequence, &entries);
    }

    #[test]
    fn arbitrary_bytes_never_panic_or_parse_into_messages_longer_than_the_input(mut bytes in prop::collection::vec(0u8..24, 0..200)) {
        let _ = (Hello::<Ipv4Addr>::parse(&bytes), Tc::<Ipv6Addr>::parse(&bytes), Hna::<Ipv4Addr>::parse(&bytes));
        if let [high, low, ..] = bytes.as_mut_slice() {
            *high = 0;
            *low *= 8;
        }
        let parsed = Packet::parse(&bytes).into_iter().flat_map(Packet::messages::<Ipv4Addr>).flatten();
        prop_assert!(parsed.map(|message| Header::<Ipv4Addr>::SIZE + message.body.len()).sum::<usize>() <= bytes.len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_router_survives_corrupted_packets_from_a_neighbour(
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), any::<u8>()), 1..60),
        seed: u64,
    ) {
        let mut network = Network::new(&settings("olsr", &[("hysteresis", "true")]), 4, &line(4), seed);
        network.run(20.0);
        for (which, position, byte) in damage {
            let mut packet = which.get(&network.sent).packet.clone();
            *position.get_mut(&mut packet) = byte;
            network.inject(0, 1, &packet);
            network.run(0.1);
        }
        network.run(10.0);
        prop_assert!(network.symmetric(2).contains(&3));
    }
}
