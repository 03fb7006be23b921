//! Decodes the RFC 3626 format: the standard messages, those of the variants, and olsrd's.

use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use meshbed_routing::decode::{Fields, Message, Value};
use meshbed_routing::fields;

use crate::Address;
use crate::v1::wire::{
    self, Addresses, BeaconHello, DeltaKind, DeltaTc, GeoHello, GeoTc, Hello, Hna, LinkCode,
    LinkType, MessageType, NeighborType, Packet, Tc, TimeCode, WireError,
};

/// olsrd sends these two types in place of HELLO and TC, unless its link quality extension is off.
const LQ_HELLO: MessageType = MessageType(201);
const LQ_TC: MessageType = MessageType(202);

/// Decodes a packet. Its addresses have the same IP family as `source` (RFC 3626 section 17).
pub(crate) fn messages(source: IpAddr, payload: &[u8]) -> Vec<Message> {
    match Packet::parse(payload) {
        Ok(packet) if source.is_ipv4() => packet.messages::<Ipv4Addr>().map(describe).collect(),
        Ok(packet) => packet.messages::<Ipv6Addr>().map(describe).collect(),
        Err(error) => vec![Message::unreadable(error)],
    }
}

fn describe<A: Address>(message: Result<wire::Message<'_, A>, WireError>) -> Message {
    let wire::Message { header, body } = match message {
        Ok(message) => message,
        Err(error) => return Message::unreadable(error),
    };
    let (name, body) = match header.message_type {
        MessageType::HELLO => (Some("HELLO"), Hello::<A>::parse(body).map(hello)),
        MessageType::TC => (
            Some("TC"),
            Tc::<A>::parse(body)
                .map(|tc| fields! { "ansn": tc.ansn.0, "advertised": list(tc.advertised) }),
        ),
        MessageType::MID => (
            Some("MID"),
            Addresses::<A>::parse(body)
                .map(|interfaces| fields! { "interfaces": list(interfaces) }),
        ),
        MessageType::HNA => (Some("HNA"), Hna::<A>::parse(body).map(hna)),
        MessageType::BEACON_HELLO => {
            (Some("BEACON_HELLO"), BeaconHello::<A>::parse(body).map(beacon_hello))
        }
        MessageType::DELTA_TC => (Some("DELTA_TC"), DeltaTc::<A>::parse(body).map(delta_tc)),
        MessageType::GEO_HELLO => (Some("GEO_HELLO"), GeoHello::<A>::parse(body).map(geo_hello)),
        MessageType::GEO_TC => (Some("GEO_TC"), GeoTc::<A>::parse(body).map(geo_tc)),
        LQ_HELLO => (Some("LQ_HELLO"), quality_hello::<A>(body)),
        LQ_TC => (Some("LQ_TC"), quality_tc::<A>(body)),
        _ => (None, Ok(fields! { "bytes": Value::hexadecimal(body) })),
    };
    let mut message = Message::default();
    message.message_type = Some(header.message_type.0);
    message.name = name;
    message.originator = Some(address_text(header.originator));
    message.sequence = Some(header.sequence.0);
    message.hop_limit = Some(header.time_to_live);
    message.hop_count = Some(header.hop_count);
    message.body = fields! { "validity_s": seconds(header.validity) };
    message.with_body(body)
}

fn hello<A: Address>(hello: Hello<'_, A>) -> Fields {
    let links: Vec<Fields> = hello.links().map(|(code, address)| link(code, address)).collect();
    fields! { "interval_s": seconds(hello.interval), "willingness": hello.willingness.level(), "links": links }
}

fn link<A: Address>(code: LinkCode, address: A) -> Fields {
    let link = match code.link {
        LinkType::Unspecified => "unspecified",
        LinkType::Asymmetric => "asymmetric",
        LinkType::Symmetric => "symmetric",
        LinkType::Lost => "lost",
    };
    let neighbor = match code.neighbor {
        NeighborType::NotNeighbor => "none",
        NeighborType::Symmetric => "symmetric",
        NeighborType::Mpr => "mpr",
    };
    fields! { "address": address_text(address), "link": link, "neighbor": neighbor }
}

fn hna<A: Address>(hna: Hna<'_, A>) -> Fields {
    let networks = hna
        .networks()
        .map(|(address, netmask)| fields! { "address": address_text(address), "netmask": address_text(netmask) });
    fields! { "networks": Value::list(networks) }
}

fn beacon_hello<A: Address>(message: BeaconHello<'_, A>) -> Fields {
    hello(message.hello).with("beacon", Value::hexadecimal(message.beacon))
}

fn delta_tc<A: Address>(tc: DeltaTc<'_, A>) -> Fields {
    let kind = if tc.kind == DeltaKind::Keep { "TC_KEEP" } else { "TC_DEL" };
    fields! { "ansn": tc.ansn.0, "kind": kind, "deleted": list(tc.deleted), "added": list(tc.added) }
}

fn geo_hello<A: Address>(message: GeoHello<'_, A>) -> Fields {
    let destinations = message.destinations().map(|destination| {
        fields! { "address": address_text(destination.address), "location": Value::list(destination.location.metres()), "age_s": destination.age.as_secs_f64() }
    });
    hello(message.hello)
        .with("location", Value::list(message.sender.location.metres()))
        .with("node_cost", message.sender.node_cost)
        .with("is_destination", message.sender.is_destination)
        .with("destinations", Value::list(destinations))
}

fn geo_tc<A: Address>(tc: GeoTc<'_, A>) -> Fields {
    let chain = tc.chain().map(|link| {
        fields! { "relay": address_text(link.relay), "selector": address_text(link.selector), "destination": address_text(link.destination), "node_cost": link.node_cost, "cost": link.cost }
    });
    fields! { "ansn": tc.ansn.0, "advertised": list(tc.advertised), "chain": Value::list(chain) }
}

/// Decodes an LQ_HELLO: a HELLO in which four bytes of link quality follow each address.
fn quality_hello<A: Address>(body: &[u8]) -> Result<Fields, WireError> {
    let (&[_, _, interval, willingness], mut rest) =
        body.split_first_chunk().ok_or(WireError::Truncated)?;
    let mut links = Vec::new();
    while let Some((&[code, _, size_high, size_low], after)) = rest.split_first_chunk() {
        let size = usize::from(u16::from_be_bytes([size_high, size_low]));
        let (entries, after) = size
            .checked_sub(4)
            .and_then(|size| after.split_at_checked(size))
            .ok_or(WireError::Length)?;
        let code = LinkCode::from_byte(code);
        links.extend(with_quality::<A>(entries, |address| {
            code.map_or_else(
                || fields! { "address": address_text(address) },
                |code| link(code, address),
            )
        })?);
        rest = after;
    }
    Ok(
        fields! { "interval_s": seconds(TimeCode(interval)), "willingness": willingness, "links": links },
    )
}

fn quality_tc<A: Address>(body: &[u8]) -> Result<Fields, WireError> {
    let (&[ansn_high, ansn_low, _, _], entries) =
        body.split_first_chunk().ok_or(WireError::Truncated)?;
    let advertised =
        with_quality::<A>(entries, |address| fields! { "address": address_text(address) })?;
    Ok(fields! { "ansn": u16::from_be_bytes([ansn_high, ansn_low]), "advertised": advertised })
}

/// Decodes addresses that are each followed by a link quality and a neighbour link quality. Both
/// range from 0 to 255, as in olsrd's default metric.
fn with_quality<A: Address>(
    mut entries: &[u8],
    describe: impl Fn(A) -> Fields,
) -> Result<Vec<Fields>, WireError> {
    let mut described = Vec::new();
    while !entries.is_empty() {
        let (address, rest) = A::read(entries).ok_or(WireError::Truncated)?;
        let (&[link_quality, neighbor_link_quality, _, _], rest) =
            rest.split_first_chunk().ok_or(WireError::Truncated)?;
        described
            .push(describe(address).with("lq", link_quality).with("nlq", neighbor_link_quality));
        entries = rest;
    }
    Ok(described)
}

fn list<A: Address>(addresses: Addresses<'_, A>) -> Vec<String> {
    addresses.iter().map(address_text).collect()
}

fn address_text<A: Address>(address: A) -> String {
    Into::<IpAddr>::into(address).to_string()
}

fn seconds(code: TimeCode) -> f64 {
    code.duration().as_secs_f64()
}
