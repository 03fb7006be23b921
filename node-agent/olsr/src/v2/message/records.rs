//! Collects a message's TLVs by address, however they were spread over address blocks.

use alloc::vec::Vec;

use super::Rejection;
use crate::v2::Metric;
use crate::v2::wire::{Body, LinkMetric, MessageType, Tlv, TlvType, value};
use crate::{Address, limits};

/// The maximum number of addresses in a message. It allows the addresses of a full table to be
/// repeated, or to be listed as lost.
const MAX_RECORDS: usize = 4 * limits::ADVERTISED;

/// One address and its attributes. TLVs with undefined values are ignored (RFC 7188 section 4.3).
#[derive(Debug, Clone, Copy)]
pub(in crate::v2) struct AddressRecord<A> {
    pub address: A,
    pub prefix_length: u8,
    pub local_if: Option<u8>,
    pub link_status: Option<u8>,
    pub other_neighbor: Option<u8>,
    pub mpr: u8,
    pub address_type: u8,
    pub gateway: Option<u8>,
    pub link_in: Option<Metric>,
    link_out: Option<Metric>,
    pub neighbor_in: Option<Metric>,
    pub neighbor_out: Option<Metric>,
    /// The message has two different values for one attribute.
    pub(super) has_conflict: bool,
}

impl<A: Address> AddressRecord<A> {
    fn new(address: A, prefix_length: u8) -> Self {
        Self {
            address,
            prefix_length,
            local_if: None,
            link_status: None,
            other_neighbor: None,
            mpr: 0,
            address_type: 0,
            gateway: None,
            link_in: None,
            link_out: None,
            neighbor_in: None,
            neighbor_out: None,
            has_conflict: false,
        }
    }

    pub fn is_host(&self) -> bool {
        usize::from(self.prefix_length) == 8 * A::SIZE
    }

    /// Whether a HELLO lists the address as a link or a neighbour, even a lost one.
    pub fn is_neighbor(&self) -> bool {
        self.link_status.is_some() || self.other_neighbor.is_some()
    }

    pub fn is_symmetric(&self) -> bool {
        [self.link_status, self.other_neighbor].contains(&Some(value::SYMMETRIC))
    }

    /// Whether a TC advertises the address as a neighbour or a network.
    pub fn is_advertised(&self) -> bool {
        self.address_type != 0 || self.gateway.is_some()
    }

    fn apply_hello_tlv(&mut self, tlv: Tlv<'_>) {
        let [octet] = tlv.octets();
        let up_to = |highest: u8| (octet <= highest).then_some(octet);
        self.has_conflict |= match tlv.tlv_type {
            TlvType::LOCAL_IF => conflicts(&mut self.local_if, up_to(value::OTHER_IF)),
            TlvType::LINK_STATUS => conflicts(&mut self.link_status, up_to(value::HEARD)),
            TlvType::OTHER_NEIGHB => conflicts(&mut self.other_neighbor, up_to(value::SYMMETRIC)),
            TlvType::LINK_METRIC => {
                conflicts(&mut self.link_in, metric(tlv, LinkMetric::LINK_IN))
                    | conflicts(&mut self.link_out, metric(tlv, LinkMetric::LINK_OUT))
                    | conflicts(&mut self.neighbor_in, metric(tlv, LinkMetric::NEIGHBOR_IN))
                    | conflicts(&mut self.neighbor_out, metric(tlv, LinkMetric::NEIGHBOR_OUT))
            }
            TlvType::MPR => {
                self.mpr |= octet & (value::FLOODING | value::ROUTING);
                false
            }
            _ => false,
        };
    }

    fn apply_tc_tlv(&mut self, tlv: Tlv<'_>) {
        let [octet] = tlv.octets();
        self.has_conflict |= match tlv.tlv_type {
            TlvType::GATEWAY => conflicts(&mut self.gateway, Some(octet)),
            TlvType::LINK_METRIC => {
                conflicts(&mut self.neighbor_out, metric(tlv, LinkMetric::NEIGHBOR_OUT))
            }
            TlvType::NBR_ADDR_TYPE => {
                self.address_type |= octet & (value::ORIGINATOR | value::ROUTABLE);
                false
            }
            _ => false,
        };
    }

    /// Merges another occurrence of the same address into this record.
    fn merge(&mut self, copy: &Self) {
        self.mpr |= copy.mpr;
        self.address_type |= copy.address_type;
        self.has_conflict |= copy.has_conflict
            | conflicts(&mut self.local_if, copy.local_if)
            | conflicts(&mut self.link_status, copy.link_status)
            | conflicts(&mut self.other_neighbor, copy.other_neighbor)
            | conflicts(&mut self.gateway, copy.gateway)
            | conflicts(&mut self.link_in, copy.link_in)
            | conflicts(&mut self.link_out, copy.link_out)
            | conflicts(&mut self.neighbor_in, copy.neighbor_in)
            | conflicts(&mut self.neighbor_out, copy.neighbor_out);
    }
}

/// Stores `new` if `slot` is empty. Returns whether `slot` already held a different value.
fn conflicts<T: Copy + PartialEq>(slot: &mut Option<T>, new: Option<T>) -> bool {
    new.is_some_and(|new| *slot.get_or_insert(new) != new)
}

fn metric(tlv: Tlv<'_>, kind: u16) -> Option<Metric> {
    let value = LinkMetric(u16::from_be_bytes(tlv.octets()));
    value.is(kind).then(|| value.metric())
}

/// Fills `records` with one record for each address of `body`, sorted. In a HELLO, prefix lengths
/// are ignored and every address is a host address.
pub(super) fn read<A: Address>(
    body: &Body<'_>,
    message_type: MessageType,
    records: &mut Vec<AddressRecord<A>>,
) -> Result<(), Rejection> {
    let is_tc = message_type == MessageType::TC;
    records.clear();
    for block in body.address_blocks() {
        let start = records.len();
        if start + block.addresses().len() > MAX_RECORDS {
            return Err(Rejection::TooLarge);
        }
        for object in block.addresses() {
            let (address, _) = A::read(object.octets()).ok_or(Rejection::Invalid)?;
            let prefix_length = if is_tc { object.prefix_length() } else { 8 * A::SIZE as u8 };
            records.push(AddressRecord::new(address, prefix_length));
        }
        for run in block.tlvs() {
            for (index, tlv) in run.indexes().filter_map(|index| Some((index, run.at(index)?))) {
                let record = &mut records[start + index];
                if is_tc { record.apply_tc_tlv(tlv) } else { record.apply_hello_tlv(tlv) }
            }
        }
    }
    records.sort_unstable_by_key(|record| (record.address, record.prefix_length));
    records.dedup_by(|copy, kept| {
        let is_same = (copy.address, copy.prefix_length) == (kept.address, kept.prefix_length);
        if is_same {
            kept.merge(copy);
        }
        is_same
    });
    Ok(())
}
