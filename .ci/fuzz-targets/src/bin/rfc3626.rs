//! Fuzzes the RFC 3626 packet format, and the protocols that use it.

#![no_main]

use std::hint::black_box;
use std::time::Duration;

use arbitrary::Arbitrary;
use meshbed_fuzz::{Format, Script, address};
use meshbed_olsr::mpr::topsis::Beacon;
use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Address, SequenceNumber, Willingness, Wire};

libfuzzer_sys::fuzz_target!(|script: Script<Forged>| script.run());

/// A message to forge. Its nodes are numbers, which [`address`] maps to addresses.
#[derive(Debug, Arbitrary)]
struct Forged {
    originator: u8,
    validity: u8,
    time_to_live: u8,
    sequence: u16,
    body: Body,
}

#[derive(Debug, Arbitrary)]
enum Body {
    Hello { interval: u8, willingness: u8, links: Vec<(u8, u8)>, extension: Extension },
    Tc { ansn: u16, advertised: Vec<u8> },
    Delta { ansn: u16, deleted: Vec<u8>, added: Vec<u8> },
    Chain { ansn: u16, advertised: Vec<u8>, chain: Vec<([u8; 3], u16, u16)> },
    Mid(Vec<u8>),
    Hna(Vec<(u8, u8)>),
    Any(u8, Vec<u8>),
}

#[derive(Debug, Arbitrary)]
enum Extension {
    None,
    Beacon([u8; Beacon::SIZE]),
    Geo { at: [i16; 2], is_destination: bool, destinations: Vec<(u8, [i16; 2], u16)> },
}

fn addresses<A: Address>(nodes: &[u8]) -> Vec<A> {
    nodes.iter().copied().map(address).collect()
}

fn location(point: [i16; 2]) -> Location {
    Location::from_metres(point.map(f64::from)).expect("32 km is within bounds")
}

impl Extension {
    fn encode<A: Address>(&self) -> (MessageType, Vec<u8>) {
        match self {
            Self::None => (MessageType::HELLO, Vec::new()),
            Self::Beacon(bytes) => (MessageType::BEACON_HELLO, bytes.to_vec()),
            Self::Geo { at, is_destination, destinations } => {
                let line = |&(node, at, age): &(u8, [i16; 2], u16)| Destination::<A> {
                    address: address(node),
                    location: location(at),
                    age: Duration::from_millis(age.into()),
                };
                let sender = GeoSender {
                    location: location(*at),
                    node_cost: 0,
                    is_destination: *is_destination,
                };
                let mut bytes = Vec::new();
                sender.write(&mut bytes, &destinations.iter().map(line).collect::<Vec<_>>());
                (MessageType::GEO_HELLO, bytes)
            }
        }
    }
}

impl Body {
    fn write<A: Address>(&self, out: &mut Vec<u8>) -> MessageType {
        match self {
            Self::Hello { interval, willingness, links, extension } => {
                let link = |&(code, node): &(u8, u8)| {
                    Some((LinkCode::from_byte(code % 12)?, address::<A>(node)))
                };
                let links: Vec<_> = links.iter().filter_map(link).collect();
                let (message_type, extension) = extension.encode::<A>();
                let willingness = Willingness::new(willingness % 8);
                Hello::write_extended(out, TimeCode(*interval), willingness, &extension, &links);
                message_type
            }
            Self::Tc { ansn, advertised } => {
                Tc::<A>::write(out, SequenceNumber(*ansn), &addresses(advertised));
                MessageType::TC
            }
            Self::Delta { ansn, deleted, added } => {
                DeltaTc::<A>::write(
                    out,
                    SequenceNumber(*ansn),
                    &addresses(deleted),
                    &addresses(added),
                );
                MessageType::DELTA_TC
            }
            Self::Chain { ansn, advertised, chain } => {
                let link = |&(nodes, node_cost, cost): &([u8; 3], u16, u16)| {
                    let [relay, selector, destination] = nodes.map(address::<A>);
                    ChainLink { relay, selector, destination, node_cost, cost }
                };
                let chain: Vec<_> = chain.iter().map(link).collect();
                GeoTc::write(out, SequenceNumber(*ansn), &addresses(advertised), &chain);
                MessageType::GEO_TC
            }
            Self::Mid(interfaces) => {
                Addresses::<A>::write(out, &addresses(interfaces));
                MessageType::MID
            }
            Self::Hna(networks) => {
                let network = |&(node, host_bits): &(u8, u8)| {
                    (address(node), A::from_number(u128::MAX << (host_bits % 128)))
                };
                Hna::write(out, &networks.iter().map(network).collect::<Vec<_>>());
                MessageType::HNA
            }
            Self::Any(message_type, bytes) => {
                out.extend_from_slice(bytes);
                MessageType(*message_type)
            }
        }
    }
}

impl Format for Forged {
    const WIRE: Wire = Wire::Rfc3626;

    fn forge<A: Address>(messages: &[Self]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for message in messages {
            let mut body = Vec::new();
            let header = Header::<A> {
                message_type: message.body.write::<A>(&mut body),
                validity: TimeCode(message.validity),
                originator: address(message.originator),
                time_to_live: message.time_to_live,
                hop_count: 0,
                sequence: SequenceNumber(message.sequence),
            };
            header.write(&mut bytes, |out| out.append(&mut body));
        }
        let mut packet = Vec::new();
        let sequence = messages.first().map_or(0, |message| message.sequence);
        Packet::write_header(&mut packet, SequenceNumber(sequence), bytes.len());
        [packet, bytes].concat()
    }

    fn read<A: Address>(packet: &[u8]) -> bool {
        Packet::parse(packet).is_ok_and(|packet| {
            packet
                .messages::<A>()
                .all(|message| message.map(|message| read_body::<A>(message.body)).is_ok())
        })
    }
}

/// Passes the body to every parser, whatever the message's type.
fn read_body<A: Address>(body: &[u8]) {
    let _ = black_box([
        Hello::<A>::parse(body).map(|hello| hello.links().count()),
        BeaconHello::<A>::parse(body).map(|hello| Beacon::parse(hello.beacon).iter().count()),
        GeoHello::<A>::parse(body).map(|hello| hello.destinations().count()),
        Tc::<A>::parse(body).map(|tc| tc.advertised.iter().count()),
        DeltaTc::<A>::parse(body).map(|tc| tc.deleted.iter().chain(tc.added.iter()).count()),
        GeoTc::<A>::parse(body).map(|tc| tc.advertised.iter().count() + tc.chain().count()),
        Hna::<A>::parse(body).map(|hna| hna.networks().count()),
    ]);
}
