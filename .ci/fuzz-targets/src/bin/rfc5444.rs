//! Fuzzes the RFC 5444 packet format, and the protocols that use it.

#![no_main]

use std::hint::black_box;

use arbitrary::Arbitrary;
use meshbed_fuzz::{Format, Script, address};
use meshbed_olsr::v2::wire::*;
use meshbed_olsr::{Address, SequenceNumber, Wire};

libfuzzer_sys::fuzz_target!(|script: Script<Forged>| script.run());

/// A message to forge. Its nodes are numbers, which [`address`] maps to addresses.
#[derive(Debug, Arbitrary)]
struct Forged {
    kind: Kind,
    originator: Option<u8>,
    hop_limit: Option<u8>,
    hop_count: Option<u8>,
    sequence: Option<u16>,
    /// The value of the VALIDITY_TIME TLV, which is always added because every message needs it.
    validity: u8,
    tlvs: Vec<(ForgedType, Vec<u8>)>,
    addresses: Vec<ForgedAddress>,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Kind {
    Hello,
    Tc,
    Hi,
    Any(u8),
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum ForgedType {
    /// One of the first twelve types, which include all that the RFCs assign.
    Assigned(u8),
    /// One of the first four types of the experimental range.
    Experimental(u8),
    Any(u8, u8),
}

#[derive(Debug, Arbitrary)]
struct ForgedAddress {
    node: u8,
    prefix_length: Option<u8>,
    tlvs: Vec<(ForgedType, u8, Option<u8>)>,
}

impl ForgedType {
    fn tlv_type(self) -> TlvType {
        match self {
            Self::Assigned(number) => TlvType { number: number % 12, extension: 0 },
            Self::Experimental(number) => TlvType { number: 224 + number % 4, extension: 0 },
            Self::Any(number, extension) => TlvType { number, extension },
        }
    }
}

impl ForgedAddress {
    fn entry<A: Address>(&self) -> Entry {
        let host = AddressObject::host(address::<A>(self.node));
        let network =
            self.prefix_length.and_then(|length| AddressObject::new(host.octets(), length));
        let mut entry = Entry::new(network.unwrap_or(host));
        for (forged, first, second) in self.tlvs.iter().take(4) {
            match second {
                Some(second) => entry.add(forged.tlv_type(), [*first, *second]),
                None => entry.add(forged.tlv_type(), [*first]),
            }
        }
        entry
    }
}

impl Forged {
    fn write<A: Address>(&self, out: &mut Vec<u8>) {
        let originator = self.originator.map(|node| AddressObject::host(address::<A>(node)));
        let header = Header {
            message_type: match self.kind {
                Kind::Hello => MessageType::HELLO,
                Kind::Tc => MessageType::TC,
                Kind::Hi => MessageType::HI,
                Kind::Any(number) => MessageType(number),
            },
            address_size: A::SIZE as u8,
            originator: originator.as_ref().map(AddressObject::octets),
            hop_limit: self.hop_limit,
            hop_count: self.hop_count,
            sequence: self.sequence.map(SequenceNumber),
        };
        let validity = Tlv::new(TlvType::VALIDITY_TIME, std::slice::from_ref(&self.validity));
        let others = self.tlvs.iter().map(|(forged, value)| Tlv::new(forged.tlv_type(), value));
        let entries: Vec<Entry> = self.addresses.iter().map(ForgedAddress::entry::<A>).collect();
        header.write(out, |out| {
            write_tlvs(out, others.chain([validity]));
            write_addresses(out, &entries);
        });
    }
}

impl Format for Forged {
    const WIRE: Wire = Wire::Rfc5444;

    fn forge<A: Address>(messages: &[Self]) -> Vec<u8> {
        let mut packet = Vec::new();
        let sequence = messages.first().and_then(|message| message.sequence);
        Packet::write_header(&mut packet, SequenceNumber(sequence.unwrap_or(0)));
        messages.iter().for_each(|message| message.write::<A>(&mut packet));
        packet
    }

    fn read<A: Address>(packet: &[u8]) -> bool {
        Packet::parse(packet).is_ok_and(|packet| {
            black_box(packet.tlvs().count());
            packet.messages().all(|message| message.map(|message| read_message(&message)).is_ok())
        })
    }
}

fn read_message(message: &Message<'_>) {
    black_box(message.header.originator_address());
    message.write_relayed(&mut Vec::new());
    let Ok(body) = message.body() else { return };
    for tlv in body.tlvs() {
        black_box(TimeCode::at_distance(tlv.value, 1).map(TimeCode::duration));
    }
    for (object, tlvs) in body.addresses() {
        black_box((object.to_string(), tlvs.count()));
    }
}
