//! Generation of TCs (sections 16.1, 16.2 and 17.4).

use alloc::vec::Vec;

use meshbed_routing::Jitter;

use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::scope::is_routable;
use super::tc_policy::TcDecision;
use super::wire::{
    AddressObject, Entry, Header, LinkMetric, MessageType, Tlv, TlvType, value, write_addresses,
    write_tlvs,
};
use super::{Metric, split};
use crate::outbox::MessageClass;
use crate::{Address, Instant, SequenceNumber, Willingness};

/// One address that a TC advertises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct AdvertisedAddress {
    object: AddressObject,
    /// `NBR_ADDR_TYPE` or `GATEWAY`, and its value.
    role: (TlvType, u8),
    metric: Metric,
}

impl AdvertisedAddress {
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
    addresses: Vec<AdvertisedAddress>,
    ansn: SequenceNumber,
    sequence: SequenceNumber,
    /// When the last non-empty TC expires. Empty TCs are sent until then.
    expires_at: Instant,
}

impl Advertised {
    pub fn new(jitter: &mut Jitter) -> Self {
        Self {
            addresses: Vec::new(),
            ansn: jitter.first_sequence_number(),
            sequence: jitter.first_sequence_number(),
            expires_at: Instant::ZERO,
        }
    }
}

impl<A: Address> Olsrv2<A> {
    /// Queues a TC if the TC policy calls for one, and returns whether it did. A triggered TC (when
    /// `is_scheduled` is false) is sent only if the advertised set has changed.
    pub(super) fn consider_tc(&mut self, now: Instant, is_scheduled: bool) -> bool {
        let addresses = self.addresses();
        let is_changed = addresses != self.advertised.addresses;
        if !is_changed && !is_scheduled {
            return false;
        }
        let has_content = is_changed || !addresses.is_empty() || now < self.advertised.expires_at;
        let TcDecision::Send { request } = self.tc_policy.decide(is_changed, has_content) else {
            return false;
        };
        if is_changed {
            self.advertised.ansn.advance();
        }
        if !addresses.is_empty() {
            self.advertised.expires_at = now + self.config.tc_validity.duration();
        }
        self.emit_tc(&addresses, request);
        self.advertised.addresses = addresses;
        self.schedule.record_tc_sent(now, &mut self.jitter);
        true
    }

    /// The addresses that a TC would advertise now.
    fn addresses(&mut self) -> Vec<AdvertisedAddress> {
        if self.config.advertise_mprs {
            self.refresh_mprs();
        }
        // Every advertised link attracts traffic, so a node with `WILL_NEVER` advertises only its
        // routing MPR selectors.
        let is_willing = self.assessment.willingness != Willingness::NEVER;
        let is_advertised = |neighbor: &&Neighbor<A>| {
            let is_mpr = self.config.advertise_mprs && neighbor.mpr & value::ROUTING != 0;
            neighbor.routing_selector || (is_willing && (is_mpr || self.config.advertise_all))
        };
        // A node without two-hop neighbours connects only nodes that already learn of each other
        // from its HELLOs, so conditional TCs omit its links (d2d, section 4.2.7). Links to gateways
        // stay, because a route to an attached network needs a path of advertised links (section
        // 19.1).
        let omits_links =
            self.tc_policy.is_conditional() && !self.neighborhood.has_two_hop_neighbors();
        let is_needed =
            |neighbor: &&Neighbor<A>| !omits_links || self.topology.is_gateway(neighbor.originator);
        let neighbors = self.neighborhood.symmetric().filter(is_advertised).filter(is_needed);
        let mut addresses: Vec<AdvertisedAddress> = neighbors.flat_map(addresses_of).collect();
        let originator = AddressObject::host(self.interfaces[0]);
        let networks = self.config.networks.iter().map(|network| AdvertisedAddress {
            object: AddressObject::from(*network),
            role: (TlvType::GATEWAY, self.config.network_hops),
            metric: self.config.network_metric,
        });
        addresses.extend(networks.filter(|address| address.object != originator));
        addresses.sort_by_key(|address| address.object);
        addresses.dedup_by_key(|address| address.object);
        addresses
    }

    /// Queues one complete TC if it fits in a packet, and otherwise several incomplete TCs.
    /// Receivers do not purge addresses that an incomplete TC omits, so those TCs withdraw
    /// addresses explicitly.
    fn emit_tc(&mut self, addresses: &[AdvertisedAddress], request: bool) {
        let mut entries: Vec<Entry> = addresses.iter().map(AdvertisedAddress::entry).collect();
        Entry::sort(&mut entries);
        let mut whole = Vec::with_capacity(128);
        self.advertised.sequence.advance();
        self.write_tc(&mut whole, TlvType::CONT_SEQ_NUM, request, &entries);
        if whole.len() <= self.outbox.capacity() {
            self.outbox.push_to_all_interfaces(MessageClass::TcOriginated, |out| {
                out.extend_from_slice(&whole)
            });
            return;
        }
        let is_gone = |old: &&AdvertisedAddress| {
            addresses.binary_search_by_key(&old.object, |address| address.object).is_err()
        };
        entries.extend(
            self.advertised.addresses.iter().filter(is_gone).map(AdvertisedAddress::withdrawal),
        );
        let mut rest = entries.as_slice();
        while !rest.is_empty() {
            self.advertised.sequence.advance();
            let message = split::next_part(&mut rest, self.outbox.capacity(), |out, part| {
                self.write_tc(out, TlvType::CONT_SEQ_NUM_INCOMPLETE, request, part)
            });
            self.outbox.push_to_all_interfaces(MessageClass::TcOriginated, |out| {
                out.extend_from_slice(&message)
            });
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
fn addresses_of<A: Address>(neighbor: &Neighbor<A>) -> impl Iterator<Item = AdvertisedAddress> {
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
        Some(AdvertisedAddress {
            object: AddressObject::host(address),
            role,
            metric: neighbor.out_metric()?,
        })
    })
}
