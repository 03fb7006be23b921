//! The codecs of the messages that the variants add.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use meshbed_olsr::mpr::topsis::{Beacon, Motion};
use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Address, SequenceNumber, Willingness};
use proptest::prelude::*;

use crate::network::v4;

const SYMMETRIC: LinkCode =
    LinkCode { link: LinkType::Symmetric, neighbor: NeighborType::Symmetric };

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes);
    bytes
}

fn hello<A: Address>(extension: &[u8], neighbor: A) -> Vec<u8> {
    written(|out| {
        Hello::write_extended(
            out,
            TimeCode(5),
            Willingness::LOW,
            extension,
            &[(SYMMETRIC, neighbor)],
        )
    })
}

#[test]
fn a_tc_del_has_its_type_and_del_len_in_the_reserved_field() {
    let bytes = written(|out| DeltaTc::write(out, SequenceNumber(0x102), &[v4(4)], &[v4(2)]));
    assert_eq!(bytes, [1, 2, 1, 1, 10, 0, 0, 5, 10, 0, 0, 3]);
    for (body, error) in [
        (&[0, 0, 3, 0][..], WireError::Value),
        (&[0, 0, 1, 2, 10, 0, 0, 1], WireError::Length),
        (&[0, 0, 2, 0, 10, 0, 0, 1], WireError::Length),
    ] {
        assert_eq!(DeltaTc::<Ipv4Addr>::parse(body).unwrap_err(), error);
    }
}

#[test]
fn a_geo_hello_has_the_documented_layout() {
    let location = Location::from_metres([25.6, -0.1]).unwrap();
    let row = Destination { address: v4(8), location, age: Duration::from_millis(11) };
    let sender = GeoSender { location, node_cost: u16::MAX, is_destination: false };
    let expected: [&[u8]; 4] = [
        &[0, 20, 5, 1],
        &[0, 1, 0, 255, 255, 255, 127, 255],
        &[0, 1, 0, 255, 255, 255, 0, 2, 10, 0, 0, 9],
        &[6, 0, 0, 8, 10, 0, 0, 2],
    ];
    assert_eq!(hello(&written(|out| sender.write(out, &[row])), v4(1)), expected.concat());
    assert_eq!(Location::from_metres([1e6, 0.0]), None);
}

#[test]
fn a_beacon_round_trips_and_saturates() {
    let motion = Motion { position: [1500.25, -3.5, 100.0], velocity: [49.99, -0.01, 0.0] };
    let beacon = Beacon { change_rate: 1.5, load: 0.25, neighbor_load: 1.0, motion: Some(motion) };
    for beacon in [beacon, Beacon::default()] {
        assert_eq!(Beacon::parse(&beacon.to_bytes()), Some(beacon));
    }
    let fast = Beacon {
        change_rate: 99.0,
        motion: Some(Motion { velocity: [1e9; 3], ..motion }),
        ..beacon
    };
    let read = Beacon::parse(&fast.to_bytes()).unwrap();
    assert_eq!(read.change_rate, 6.5535);
    assert_eq!(read.motion.unwrap().velocity[0], 327.67);
    assert_eq!(Beacon::parse(&[0; 23]), None);
}

fn round_trip<A: Address>(numbers: &[u128], point: [f64; 2], number: u16, beacon: &[u8]) {
    let addresses: Vec<A> = numbers.iter().copied().map(A::from_number).collect();
    let (ansn, first) = (SequenceNumber(number), addresses[0]);
    let (front, back) = addresses.split_at(usize::from(number) % addresses.len());

    let bytes = hello(beacon, first);
    let read = BeaconHello::<A>::parse(&bytes).unwrap();
    assert_eq!(read.beacon, beacon);
    assert_eq!(read.hello.links().collect::<Vec<_>>(), [(SYMMETRIC, first)]);
    assert!(bytes.len().is_multiple_of(4));

    let bytes = written(|out| DeltaTc::write(out, ansn, front, back));
    let read = DeltaTc::<A>::parse(&bytes).unwrap();
    assert_eq!(read.ansn, ansn);
    assert_eq!(read.kind, DeltaKind::Change);
    assert_eq!(read.deleted.iter().collect::<Vec<_>>(), front);
    assert_eq!(read.added.iter().collect::<Vec<_>>(), back);

    let location = Location::from_metres(point).unwrap();
    let sender = GeoSender { location, node_cost: number / 2, is_destination: number % 2 == 1 };
    let age = Duration::from_millis(10 * u64::from(number));
    let rows: Vec<_> =
        front.iter().map(|&address| Destination { address, location, age }).collect();
    let bytes = hello(&written(|out| sender.write(out, &rows)), first);
    let read = GeoHello::<A>::parse(&bytes).unwrap();
    assert_eq!(read.sender, sender);
    assert_eq!(read.destinations().collect::<Vec<_>>(), rows);

    let link = |&relay| ChainLink {
        relay,
        selector: first,
        destination: back[0],
        node_cost: number,
        cost: !number,
    };
    let chain: Vec<_> = back.iter().map(link).collect();
    let bytes = written(|out| GeoTc::write(out, ansn, front, &chain));
    let read = GeoTc::<A>::parse(&bytes).unwrap();
    assert_eq!(read.ansn, ansn);
    assert_eq!(read.advertised.iter().collect::<Vec<_>>(), front);
    assert_eq!(read.chain().collect::<Vec<_>>(), chain);
}

proptest! {
    #[test]
    fn every_message_round_trips_on_ipv4_and_ipv6(
        numbers in prop::collection::vec(any::<u128>(), 1..20),
        point in [-8e5..8e5, -8e5..8e5],
        number: u16,
        beacon: Vec<u8>,
    ) {
        round_trip::<Ipv4Addr>(&numbers, point, number, &beacon);
        round_trip::<Ipv6Addr>(&numbers, point, number, &beacon);
    }
}
