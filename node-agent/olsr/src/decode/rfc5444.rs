//! Decodes the RFC 5444 format.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use meshbed_routing::decode::{Fields, Message, Value};
use meshbed_routing::fields;

use crate::v2::wire::{self, Body, LinkMetric, Packet, TimeCode, Tlv, TlvType, WireError};

/// The maximum number of addresses and address TLVs in a decoded message. With compression, a few
/// bytes can expand to 255 addresses that each have a TLV, so a larger message is reported as an
/// error. No real message comes close.
const MAX_ADDRESS_TLVS: usize = 1 << 16;

pub(crate) fn messages(payload: &[u8]) -> Vec<Message> {
    Packet::parse(payload).map_or_else(
        |error| vec![Message::unreadable(error)],
        |packet| packet.messages().map(describe).collect(),
    )
}

fn describe(message: Result<wire::Message<'_>, WireError>) -> Message {
    let message = match message {
        Ok(message) => message,
        Err(error) => return Message::unreadable(error),
    };
    let header = message.header;
    let mut described = Message::default();
    described.message_type = Some(header.message_type.0);
    described.name = header.message_type.name();
    described.originator = header.originator_address().map(|address| address.to_string());
    described.sequence = header.sequence.map(|sequence| sequence.0);
    described.hop_limit = header.hop_limit;
    described.hop_count = header.hop_count;
    described.with_body(message.body().map_err(|error| error.to_string()).and_then(body))
}

fn body(body: Body<'_>) -> Result<Fields, String> {
    let tlvs: Vec<Fields> = body
        .tlvs()
        .map(|tlv| describe_tlv(tlv, tlv.tlv_type.message_name(), message_value(tlv)))
        .collect();
    let (mut addresses, mut count) = (Vec::new(), 0);
    for (address, tlvs) in body.addresses() {
        let tlvs: Vec<Fields> = tlvs
            .map(|tlv| describe_tlv(tlv, tlv.tlv_type.address_name(), address_value(tlv)))
            .collect();
        count += 1 + tlvs.len();
        if count > MAX_ADDRESS_TLVS {
            return Err(format!("it has more than {MAX_ADDRESS_TLVS} addresses and TLVs"));
        }
        addresses.push(fields! { "address": address.to_string(), "tlvs": tlvs });
    }
    Ok(fields! { "tlvs": tlvs, "addresses": addresses })
}

/// Describes a TLV by its decoded `meaning`, or by its raw bytes if there is none.
fn describe_tlv(tlv: Tlv<'_>, name: Option<&str>, meaning: Option<Value>) -> Fields {
    let described =
        fields! { "type": tlv.tlv_type.number, "extension": tlv.tlv_type.extension, "name": name };
    match meaning {
        Some(meaning) => described.with("value", meaning),
        None => described.with("bytes", Value::hexadecimal(tlv.value)),
    }
}

fn message_value(tlv: Tlv<'_>) -> Option<Value> {
    Some(match (tlv.tlv_type, tlv.value) {
        (TlvType::INTERVAL_TIME | TlvType::VALIDITY_TIME, &[code]) => {
            TimeCode(code).duration().as_secs_f64().into()
        }
        (TlvType::MPR_WILLING, &[both]) => {
            fields! { "flooding": both >> 4, "routing": both & 0xf }.into()
        }
        (TlvType::CONT_SEQ_NUM | TlvType::CONT_SEQ_NUM_INCOMPLETE, &[high, low]) => {
            u16::from_be_bytes([high, low]).into()
        }
        (TlvType::NODE_STATUS, &[status]) => status.into(),
        _ => return None,
    })
}

fn address_value(tlv: Tlv<'_>) -> Option<Value> {
    let named =
        |names: &[&str], value: u8| names.get(usize::from(value)).map(|name| Value::from(*name));
    match (tlv.tlv_type, tlv.value) {
        (TlvType::LOCAL_IF, &[value]) => named(&["this_if", "other_if"], value),
        (TlvType::LINK_STATUS, &[value]) => named(&["lost", "symmetric", "heard"], value),
        (TlvType::OTHER_NEIGHB, &[value]) => named(&["lost", "symmetric"], value),
        (TlvType::MPR, &[value]) => named(&["none", "flooding", "routing", "flood_route"], value),
        (TlvType::NBR_ADDR_TYPE, &[value]) => {
            named(&["none", "originator", "routable", "routable_orig"], value)
        }
        (TlvType::GATEWAY, &[hops]) => Some(hops.into()),
        (TlvType::LINK_METRIC, &[high, low]) => {
            let metric = LinkMetric(u16::from_be_bytes([high, low]));
            let kinds = [
                (LinkMetric::LINK_IN, "link_in"),
                (LinkMetric::LINK_OUT, "link_out"),
                (LinkMetric::NEIGHBOR_IN, "neighbor_in"),
                (LinkMetric::NEIGHBOR_OUT, "neighbor_out"),
            ];
            let kinds: Vec<&str> = kinds
                .into_iter()
                .filter(|(kind, _)| metric.is(*kind))
                .map(|(_, name)| name)
                .collect();
            Some(fields! { "metric": metric.metric(), "of": kinds }.into())
        }
        _ => None,
    }
}
