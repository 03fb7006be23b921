//! Generation of HELLOs and HIs (RFC 6130 section 11.1, and RFC 7181 section 15.1).

use alloc::vec::Vec;
use core::net::IpAddr;

use super::mpr_willingness::MprWillingness;
use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::wire::{
    AddressObject, Entry, Header, LinkMetric, MessageType, Tlv, TlvType, value, write_addresses,
    write_tlvs,
};
use super::{Metric, split};
use crate::outbox::MessageClass;
use crate::{Address, Instant, InterfaceId, Willingness};

/// A longer beacon could overflow the message's 16-bit size.
const MAX_BEACON_SIZE: usize = 1 << 15;

/// What the last HELLO announced.
pub(super) struct Announced<A> {
    /// No link has changed its status since that HELLO.
    pub links_are_current: bool,
    /// Each MPR's originator address, and the value of its `MPR` TLV.
    mprs: Vec<(A, u8)>,
}

impl<A> Announced<A> {
    pub fn new() -> Self {
        Self { links_are_current: true, mprs: Vec::new() }
    }
}

impl<A: Address> Olsrv2<A> {
    /// Whether links or MPRs have changed since the last HELLO.
    pub(super) fn hello_has_changed(&mut self) -> bool {
        !self.announced.links_are_current || {
            self.refresh_mprs();
            !self.mprs().eq(self.announced.mprs.iter().copied())
        }
    }

    /// Queues a HELLO or a HI on every interface.
    pub(super) fn emit_hello(&mut self, now: Instant, message_type: MessageType) {
        let willingness: Vec<Willingness> = self
            .neighborhood
            .symmetric()
            .map(|neighbor| neighbor.mpr_willingness.routing)
            .collect();
        self.assessment = self.willingness_source.assess(now, &self.sensors, &willingness);
        let neighbors: Vec<IpAddr> =
            self.neighborhood.symmetric().map(|neighbor| neighbor.originator.into()).collect();
        let mut beacon = self.mpr_calculator.selector.beacon(now, &self.sensors, &neighbors);
        self.mprs_are_stale |= !beacon.is_empty();
        if beacon.len() > MAX_BEACON_SIZE {
            self.outbox.counters.refused += 1;
            beacon.clear();
        }
        self.refresh_mprs();
        self.announced = Announced { links_are_current: true, mprs: self.mprs().collect() };
        for interface in self.interface_ids() {
            self.emit_hello_on(interface, message_type, &beacon);
        }
        self.schedule.record_hello_sent(now, &mut self.jitter);
    }

    fn mprs(&self) -> impl Iterator<Item = (A, u8)> {
        let mprs = self.neighborhood.symmetric().filter(|neighbor| neighbor.mpr != 0);
        mprs.map(|neighbor| (neighbor.originator, neighbor.mpr))
    }

    /// Queues a HELLO on one interface. If it must be split, every part lists all of this node's
    /// addresses, and only the first carries the beacon.
    fn emit_hello_on(
        &mut self,
        interface: InterfaceId,
        message_type: MessageType,
        mut beacon: &[u8],
    ) {
        let originator = AddressObject::host(self.interfaces[0]);
        let header = Header {
            message_type,
            address_size: A::SIZE as u8,
            originator: Some(originator.octets()),
            hop_limit: None,
            hop_count: None,
            sequence: None,
        };
        let class = if message_type == MessageType::HELLO {
            MessageClass::Hello
        } else {
            MessageClass::Other
        };
        let (own, listed) = (self.own_entries(interface), self.neighbor_entries(interface));
        let (interval, validity) = ([self.config.hello_interval.0], [self.config.hello_validity.0]);
        let mpr_willingness = [MprWillingness::octet(self.assessment.willingness)];
        let status = self.assessment.status.map(|status| [status]);
        let mut rest = listed.as_slice();
        loop {
            let tlvs = [
                Some(Tlv::new(TlvType::INTERVAL_TIME, &interval)),
                Some(Tlv::new(TlvType::VALIDITY_TIME, &validity)),
                Some(Tlv::new(TlvType::MPR_WILLING, &mpr_willingness)),
                status.as_ref().map(|status| Tlv::new(TlvType::NODE_STATUS, status)),
                (!beacon.is_empty()).then_some(Tlv::new(TlvType::BEACON, beacon)),
            ];
            let message = split::next_part(&mut rest, self.outbox.capacity(), |out, part| {
                header.write(out, |out| {
                    write_tlvs(out, tlvs.into_iter().flatten());
                    write_addresses(out, &[&own, part].concat());
                })
            });
            self.outbox.push(interface, class, |out| out.extend_from_slice(&message));
            beacon = &[];
            if rest.is_empty() {
                return;
            }
        }
    }

    fn own_entries(&self, sending: InterfaceId) -> Vec<Entry> {
        let entries = self.interface_ids().zip(&self.interfaces).map(|(interface, address)| {
            let local_if = if interface == sending { value::THIS_IF } else { value::OTHER_IF };
            Entry::new(AddressObject::host(*address)).with(TlvType::LOCAL_IF, [local_if])
        });
        entries.collect()
    }

    fn neighbor_entries(&self, interface: InterfaceId) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(self.neighborhood.all().len());
        for neighbor in self.neighborhood.all() {
            let addresses = neighbor.addresses.iter();
            entries
                .extend(addresses.filter_map(|address| self.entry(interface, neighbor, *address)));
        }
        let listed = entries.len();
        for object in self.neighborhood.lost().map(AddressObject::host) {
            if entries[..listed].iter().all(|entry| entry.object != object) {
                entries.push(Entry::new(object).with(TlvType::OTHER_NEIGHB, [value::LOST]));
            }
        }
        Entry::sort(&mut entries);
        entries
    }

    /// The TLVs that a HELLO on `interface` has for one `address` of a neighbour. `None` if the
    /// address is not listed.
    fn entry(&self, interface: InterfaceId, neighbor: &Neighbor<A>, address: A) -> Option<Entry> {
        let mut links = neighbor.links.iter();
        let link =
            links.find(|link| link.interface == interface && link.addresses.contains(&address));
        let status = link.and_then(|link| link.status_value());
        let is_linked = status == Some(value::SYMMETRIC);
        if status.is_none() && !neighbor.is_symmetric() {
            return None;
        }
        let mut entry = Entry::new(AddressObject::host(address));
        if let Some(status) = status {
            entry.add(TlvType::LINK_STATUS, [status]);
        }
        if neighbor.is_symmetric() && !is_linked {
            entry.add(TlvType::OTHER_NEIGHB, [value::SYMMETRIC]);
        }
        let incoming = self.config.link_metric;
        add_metrics(
            &mut entry,
            [
                (
                    LinkMetric::LINK_IN,
                    (is_linked || status == Some(value::HEARD)).then_some(incoming),
                ),
                (LinkMetric::LINK_OUT, link.filter(|_| is_linked).and_then(|link| link.out_metric)),
                (LinkMetric::NEIGHBOR_IN, neighbor.is_symmetric().then_some(incoming)),
                (LinkMetric::NEIGHBOR_OUT, neighbor.out_metric()),
            ],
        );
        if is_linked && neighbor.mpr != 0 {
            entry.add(TlvType::MPR, [neighbor.mpr]);
        }
        Some(entry)
    }
}

/// Adds one `LINK_METRIC` TLV for each distinct metric, flagged with every kind that has that
/// value.
fn add_metrics(entry: &mut Entry, metrics: [(u16, Option<Metric>); 4]) {
    let mut written = 0;
    for (kind, metric) in metrics {
        if let Some(metric) = metric.filter(|_| written & kind == 0) {
            let equal = metrics.iter().filter(|(_, other)| *other == Some(metric));
            let kinds = equal.fold(0, |kinds, (kind, _)| kinds | kind);
            entry.add(TlvType::LINK_METRIC, LinkMetric::at_least(metric, kinds).0.to_be_bytes());
            written |= kinds;
        }
    }
}
