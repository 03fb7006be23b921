//! Helpers that build messages to inject, and that parse the messages which routers have sent.

use std::net::Ipv4Addr;

use meshbed_olsr::v2::wire::{
    AddressObject, Entry, Header, LinkMetric, Message, MessageType, Packet, Tlv, TlvType, value,
    write_addresses, write_tlvs,
};
use meshbed_olsr::{Instant, SequenceNumber};

use crate::network::{Network, settings, v4};

/// A validity time of 32 s.
pub const VALIDITY: Tlv = Tlv { tlv_type: TlvType::VALIDITY_TIME, value: &[0x78] };
pub const WILLING: Tlv = Tlv { tlv_type: TlvType::MPR_WILLING, value: &[0x77] };

pub fn seconds(time: Instant) -> f64 {
    (time - Instant::ZERO).as_secs_f64()
}

/// The messages of one type that `node` originated, with their send times in seconds.
pub fn originated(network: &Network, node: usize, wanted: MessageType) -> Vec<(f64, Message<'_>)> {
    let packets = network.sent.iter().filter(|sent| sent.from.0 == node);
    let messages = packets.flat_map(|sent| {
        let messages = Packet::parse(&sent.packet).unwrap().messages();
        messages.map(|message| (seconds(sent.at), message.unwrap()))
    });
    let is_wanted = |header: Header| header.message_type == wanted && header.hop_count < Some(1);
    messages.filter(|(_, message)| is_wanted(message.header)).collect()
}

pub fn tlv_value<'a>(message: &Message<'a>, tlv_type: TlvType) -> Option<&'a [u8]> {
    message.body().unwrap().tlvs().find(|tlv| tlv.tlv_type == tlv_type).map(|tlv| tlv.value)
}

pub fn entry(node: usize) -> Entry {
    Entry::new(AddressObject::host(v4(node)))
}

/// The entry of a symmetric link, with all four kinds of metric set to 1.
pub fn symmetric(node: usize) -> Entry {
    let entry = entry(node).with(TlvType::LINK_STATUS, [value::SYMMETRIC]);
    entry.with(TlvType::LINK_METRIC, [0xf0, 0])
}

pub fn advertised(node: usize) -> Entry {
    let metric = LinkMetric::at_least(1, LinkMetric::NEIGHBOR_OUT).0.to_be_bytes();
    entry(node).with(TlvType::NBR_ADDR_TYPE, [3]).with(TlvType::LINK_METRIC, metric)
}

/// A message that a test may change before it is sent.
#[derive(Clone)]
pub struct Draft {
    pub header: Header<'static>,
    pub originator: Ipv4Addr,
    pub tlvs: Vec<(TlvType, Vec<u8>)>,
    pub entries: Vec<Entry>,
}

impl Draft {
    /// A HELLO from `node` that selects node 0 as both flooding and routing MPR.
    pub fn hello(node: usize) -> Self {
        let header = Header {
            message_type: MessageType::HELLO,
            address_size: 4,
            originator: None,
            hop_limit: None,
            hop_count: None,
            sequence: None,
        };
        let entries = vec![
            entry(node).with(TlvType::LOCAL_IF, [value::THIS_IF]),
            symmetric(0).with(TlvType::MPR, [3]),
        ];
        let tlvs = [VALIDITY, WILLING].map(|tlv| (tlv.tlv_type, tlv.value.to_vec())).into();
        Self { header, originator: v4(node), tlvs, entries }
    }

    pub fn tc(node: usize, sequence: u16, ansn: u16, nodes: &[usize]) -> Self {
        let mut draft = Self::hello(node);
        draft.header = Header {
            message_type: MessageType::TC,
            hop_limit: Some(9),
            hop_count: Some(0),
            sequence: Some(SequenceNumber(sequence)),
            ..draft.header
        };
        draft.tlvs[1] = (TlvType::CONT_SEQ_NUM, ansn.to_be_bytes().into());
        draft.entries = nodes.iter().copied().map(advertised).collect();
        draft
    }

    pub fn packet(&self) -> Vec<u8> {
        let (mut out, originator) = (vec![0], self.originator.octets());
        Header { originator: Some(&originator), ..self.header }.write(&mut out, |out| {
            write_tlvs(out, self.tlvs.iter().map(|(tlv_type, value)| Tlv::new(*tlv_type, value)));
            write_addresses(out, &self.entries);
        });
        out
    }
}

/// A network of node 0 alone, to inject packets into.
pub fn listener(values: &[(&str, &str)]) -> Network {
    Network::new(&settings("olsrv2", values), 1, &[], 1)
}

/// A [`listener`] that has received a HELLO from node 1.
pub fn listener_with_neighbor() -> Network {
    let mut network = listener(&[]);
    network.inject(1, 0, &Draft::hello(1).packet());
    network
}

/// The nodes that node 0 has routes to.
pub fn reached(network: &mut Network) -> Vec<usize> {
    let routes = network.routes(0);
    routes.iter().map(|route| network.node_of(route.destination.address())).collect()
}
