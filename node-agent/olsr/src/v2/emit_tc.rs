//! Generation of TCs (sections 16.1, 16.2 and 17.4).

use alloc::vec::Vec;

use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::scope::is_routable;
use super::tc_policy::Turn;
use super::wire::{
    AddressObject, Entry, Header, LinkMetric, MessageType, Tlv, TlvType, value, write_addresses,
    write_tlvs,
};
use super::{Metric, split};
use crate::jitter::Jitter;
use crate::outbox::Class;
use crate::{Address, Instant, SequenceNumber, Willingness};

/// One address that a TC advertises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Item {
    object: AddressObject,
    /// `NBR_ADDR_TYPE` or `GATEWAY`, and its value.
    role: (TlvType, u8),
    metric: Metric,
}

impl Item {
    /// The entry that withdraws this address. It has no metric, which makes receivers remove the
    /// address (section 16.3.3.2).
    fn withdrawal(&self) -> Entry {
        Entry::new(self.object).with(self.role.0, [self.role.1])
    }

    fn entry(&self) -> Entry {
        let metric = LinkMetric::at_least(self.metric, LinkMetric::NEIGHBOR_OUT);
        self.withdrawal().with(TlvType::LINK_METRIC, metric.0.to_be_bytes())
    }
}

/// What the last TC advertised.
pub(super) struct Advertised {
    /// Sorted by address.
    items: Vec<Item>,
    ansn: SequenceNumber,
    sequence: SequenceNumber,
    /// When the last non-empty TC expires. Empty TCs are sent until then.
    until: Instant,
}

impl Advertised {
    pub fn new(jitter: &mut Jitter) -> Self {
        Self {
            items: Vec::new(),
            ansn: jitter.first_sequence_number(),
            sequence: jitter.first_sequence_number(),
            until: Instant::ZERO,
        }
    }
}

impl<A: Address> Olsrv2<A> {
    /// Queues a TC if the TC policy calls for one, and returns whether it did. A triggered TC (when
    /// `is_scheduled` is false) is sent only if the advertised set has changed.
    pub(super) fn consider_tc(&mut self, now: Instant, is_in_turn: bool) -> bool {
        let items = self.items();
        let is_changed = items != self.advertised.items;
        if !is_changed && !is_in_turn {
            return false;
        }
        let has_content = is_changed || !items.is_empty() || now < self.advertised.until;
        let Turn::Send { request } = self.tc_policy.take_turn(is_changed, has_content) else {
            return false;
        };
        if is_changed {
            self.advertised.ansn.advance();
        }
        if !items.is_empty() {
            self.advertised.until = now + self.config.tc_validity.duration();
        }
        self.emit_tc(&items, request);
        self.advertised.items = items;
        self.schedule.note_tc_sent(now, &mut self.jitter);
        true
    }

    /// The addresses that a TC would advertise now.
    fn items(&mut self) -> Vec<Item> {
        if self.config.advertise_relays {
            self.refresh_relays();
        }
        // Every advertised link attracts traffic, so a node with `WILL_NEVER` advertises only its
        // routing MPR selectors.
        let is_willing = self.assessment.willingness != Willingness::NEVER;
        let is_advertised = |neighbor: &&Neighbor<A>| {
            let is_relay = self.config.advertise_relays && neighbor.mpr & value::ROUTING != 0;
            neighbor.routing_selector || (is_willing && (is_relay || self.config.advertise_all))
        };
        let mut items = Vec::new();
        // A node without two-hop neighbours connects only nodes that already learn of each other
        // from its HELLOs, so conditional TCs omit its links (d2d, section 4.2.7).
        if !self.tc_policy.is_conditional() || self.neighborhood.has_two_hop_neighbors() {
            items.extend(self.neighborhood.symmetric().filter(is_advertised).flat_map(items_of));
        }
        let originator = AddressObject::host(self.interfaces[0]);
        let networks = self.config.networks.iter().map(|network| Item {
            object: AddressObject::from(*network),
            role: (TlvType::GATEWAY, self.config.network_hops),
            metric: self.config.network_metric,
        });
        items.extend(networks.filter(|item| item.object != originator));
        items.sort_by_key(|item| item.object);
        items.dedup_by_key(|item| item.object);
        items
    }

    /// Queues one complete TC if it fits in a packet, and otherwise several incomplete TCs.
    /// Receivers do not purge addresses that an incomplete TC omits, so those TCs withdraw
    /// addresses explicitly.
    fn emit_tc(&mut self, items: &[Item], request: bool) {
        let mut entries: Vec<Entry> = items.iter().map(Item::entry).collect();
        Entry::sort(&mut entries);
        let mut whole = Vec::with_capacity(128);
        self.advertised.sequence.advance();
        self.write_tc(&mut whole, TlvType::CONT_SEQ_NUM, request, &entries);
        if whole.len() <= self.outbox.capacity() {
            self.outbox.push_everywhere(Class::TcOriginated, |out| out.extend_from_slice(&whole));
            return;
        }
        let is_gone =
            |old: &&Item| items.binary_search_by_key(&old.object, |item| item.object).is_err();
        entries.extend(self.advertised.items.iter().filter(is_gone).map(Item::withdrawal));
        let mut rest = entries.as_slice();
        while !rest.is_empty() {
            self.advertised.sequence.advance();
            let message = split::next_part(&mut rest, self.outbox.capacity(), |out, part| {
                self.write_tc(out, TlvType::CONT_SEQ_NUM_INCOMPLETE, request, part)
            });
            self.outbox.push_everywhere(Class::TcOriginated, |out| out.extend_from_slice(&message));
        }
    }

    fn write_tc(&self, out: &mut Vec<u8>, content_type: TlvType, request: bool, entries: &[Entry]) {
        let originator = AddressObject::host(self.interfaces[0]);
        let header = Header {
            message_type: MessageType::TC,
            address_size: A::SIZE as u8,
            originator: Some(originator.octets()),
            hop_limit: Some(self.config.tc_hop_limit),
            hop_count: Some(0),
            sequence: Some(self.advertised.sequence),
        };
        let (validity, ansn) = ([self.config.tc_validity.0], self.advertised.ansn.0.to_be_bytes());
        let status = self.assessment.status.map(|status| [status]);
        let tlvs = [
            Some(Tlv::new(TlvType::VALIDITY_TIME, &validity)),
            Some(Tlv::new(content_type, &ansn)),
            status.as_ref().map(|status| Tlv::new(TlvType::NODE_STATUS, status)),
            request.then_some(Tlv::new(TlvType::TOPOLOGY_REQUEST, &[])),
        ];
        header.write(out, |out| {
            write_tlvs(out, tlvs.into_iter().flatten());
            write_addresses(out, entries);
        });
    }
}

/// A neighbour's originator address and its routable addresses.
fn items_of<A: Address>(neighbor: &Neighbor<A>) -> impl Iterator<Item = Item> {
    let others = neighbor.addresses.iter().filter(|address| **address != neighbor.originator);
    others.chain([&neighbor.originator]).filter_map(|&address| {
        let is_interface = neighbor.addresses.contains(&address) && is_routable(address);
        let address_type = match (address == neighbor.originator, is_interface) {
            (true, true) => value::ORIGINATOR | value::ROUTABLE,
            (true, false) => value::ORIGINATOR,
            (false, true) => value::ROUTABLE,
            (false, false) => return None,
        };
        let role = (TlvType::NBR_ADDR_TYPE, address_type);
        Some(Item { object: AddressObject::host(address), role, metric: neighbor.out_metric()? })
    })
}
