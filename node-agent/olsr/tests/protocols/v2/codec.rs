//! The RFC 5444 codec, without a router.

use std::time::Duration;

use meshbed_olsr::SequenceNumber;
use meshbed_olsr::v2::wire::{
    AddressObject, Entry, Header, LinkMetric, MessageType, Packet, TimeCode, Tlv, TlvType,
    WireError, write_addresses, write_tlvs,
};
use proptest::collection::vec;
use proptest::prelude::*;

use super::packets::Draft;

/// A packet with one IPv4 message, which consists of the shortest possible header and `body`.
pub fn wrapped(body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    [&[0, 9, 3], &(body.len() as u16 + 4).to_be_bytes()[..], &body].concat()
}

/// Every address of a packet as text, with its TLVs' types and values.
pub fn listing(packet: &[u8]) -> Result<Vec<String>, WireError> {
    let mut lines = Vec::new();
    for message in Packet::parse(packet)?.messages() {
        lines.extend(message?.body()?.addresses().map(|(address, tlvs)| {
            let tlvs = tlvs.map(|tlv| format!(" {}={:?}", tlv.tlv_type.number, tlv.value));
            address.to_string() + &tlvs.collect::<String>()
        }));
    }
    Ok(lines)
}

#[test]
fn each_kind_of_malformed_packet_gives_its_own_error() {
    let two_addresses = [0, 0, 2, 0x80, 3, 10, 0, 0, 1, 2];
    let with_tlv = |tlv: &[u8]| wrapped(&[&two_addresses, &[0, tlv.len() as u8], tlv]);
    let with_block = |block: &[u8]| wrapped(&[&[0, 0], block, &[0, 0]]);
    for (packet, error) in [
        (vec![], WireError::Truncated),
        (vec![0x10], WireError::Version),
        (vec![0, 9, 3, 0, 3], WireError::Length),
        (vec![0, 9, 3, 0, 7, 0, 0], WireError::Truncated),
        (wrapped(&[&[0, 3, 1, 0x40, 0]]), WireError::Flags),
        (with_block(&[0, 0]), WireError::Length),
        (with_block(&[1, 0xa0, 3, 1, 2, 3, 2]), WireError::Length),
        (with_block(&[1, 0x60, 1, 1, 2, 3]), WireError::Flags),
        (with_block(&[1, 0x18, 1, 2, 3, 4, 8]), WireError::Flags),
        (with_block(&[1, 0x10, 1, 2, 3, 4, 33]), WireError::Length),
        (with_tlv(&[1, 0x40, 2]), WireError::Index),
        (with_tlv(&[1, 0x20, 1, 0]), WireError::Index),
        (with_tlv(&[1, 0x60, 0, 1]), WireError::Flags),
        (with_tlv(&[1, 0x08]), WireError::Flags),
        (with_tlv(&[1, 0x34, 0, 1, 3, 7, 7, 7]), WireError::Length),
        (with_tlv(&[1, 0x10, 2, 7]), WireError::Truncated),
    ] {
        assert_eq!(listing(&packet), Err(error), "{packet:?}");
    }
}

#[test]
fn packet_tlvs_and_long_values_with_type_extensions_round_trip() {
    let long = Tlv::new(TlvType { number: 200, extension: 7 }, &[0xab; 300]);
    let mut bytes = vec![0x0c, 1, 2];
    write_tlvs(&mut bytes, [long]);
    assert_eq!(bytes[5..10], [200, 0x98, 7, 1, 44]);
    let packet = Packet::parse(&bytes).unwrap();
    assert_eq!(packet.sequence, Some(SequenceNumber(0x0102)));
    assert!(packet.tlvs().eq([long]));
}

#[test]
fn time_codes_round_up_and_may_depend_on_distance() {
    assert_eq!(TimeCode::at_least(Duration::from_secs(6)), TimeCode(100));
    for code in (0..=u8::MAX).map(TimeCode) {
        assert_eq!(TimeCode::at_least(code.duration()), code);
        assert_eq!(TimeCode::at_least(code.duration() - Duration::from_micros(1)), code);
    }
    let at = |hops| TimeCode::at_distance(&[80, 2, 90, 4, 100], hops).unwrap().0;
    assert_eq!([1, 2, 3, 4, 5].map(at), [80, 80, 90, 90, 100]);
    assert_eq!(TimeCode::at_distance(&[80, 2], 1), None);
}

#[test]
fn metrics_round_up_to_twelve_bits() {
    assert_eq!([0, 0xfff].map(|code| LinkMetric(code).metric()), [1, LinkMetric::MAXIMUM]);
    for code in 1..=0xfff {
        assert_eq!(LinkMetric::at_least(LinkMetric(code).metric(), 0), LinkMetric(code));
        assert_eq!(LinkMetric::at_least(LinkMetric(code - 1).metric() + 1, 0), LinkMetric(code));
    }
}

proptest! {
    #[test]
    fn headers_addresses_and_tlvs_round_trip(
        size in 1usize..=16,
        model in vec(0u8..3, 16),
        rows in vec((0usize..3, any::<u8>(), 0u8..3, vec((0u8..3, 0u8..2), 0..4)), 0..140),
        sequence in any::<Option<u16>>(),
        hop_limit in any::<Option<u8>>(),
    ) {
        let (mut entries, mut expected) = (Vec::new(), Vec::new());
        for (place, octet, shorter, mut tlvs) in rows {
            let mut octets = model[..size].to_vec();
            octets[(usize::from(model[15]) * 5 + place) % size] = octet;
            let object = AddressObject::new(&octets, 8 * size as u8 - shorter * model[14]).unwrap();
            tlvs.sort_by_key(|(number, _)| *number);
            let mut entry = Entry::new(object);
            let mut line = object.to_string();
            for (number, value) in tlvs {
                entry.add(TlvType { number, extension: number / 2 }, [value, number]);
                line += &format!(" {number}=[{value}, {number}]");
            }
            entries.push(entry);
            expected.push(line);
        }
        let header = Header {
            message_type: MessageType(77),
            address_size: size as u8,
            originator: hop_limit.and(Some(&model[..size])),
            hop_limit,
            hop_count: sequence.map(|sequence| sequence as u8),
            sequence: sequence.map(SequenceNumber),
        };
        let mut packet = vec![0];
        header.write(&mut packet, |out| {
            write_tlvs(out, []);
            write_addresses(out, &entries);
        });
        let message = Packet::parse(&packet).unwrap().messages().next().unwrap().unwrap();
        prop_assert_eq!(message.header, header);
        prop_assert_eq!(listing(&packet), Ok(expected));
    }

    #[test]
    fn arbitrary_bytes_never_make_the_parser_panic(
        noise in vec(prop_oneof![0u8..5, any::<u8>()], 0..60),
        damage in vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let mut damaged = Draft::hello(1).packet();
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut damaged) = *byte);
        for packet in [wrapped(&[&[0, 0], &noise]), noise, damaged] {
            let _ = listing(&packet);
        }
    }
}
