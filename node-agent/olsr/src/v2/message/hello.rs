//! A received HELLO or HI (RFC 6130 sections 12.1 and 12.2, and RFC 7181 section 15.3.1).

use alloc::vec::Vec;
use core::time::Duration;

use super::{AddressRecord, Rejection, at_most_one, records, require, time};
use crate::v2::link::Addresses;
use crate::v2::mpr_willingness::MprWillingness;
use crate::v2::wire::{Message, MessageType, TlvType, value};
use crate::{Address, limits};

/// A lower bound on a received HELLO interval. Hysteresis wakes the router once in each interval
/// without a packet, so a tiny interval would let a neighbour keep the router busy.
const MIN_INTERVAL: Duration = Duration::from_millis(50);

/// A valid HELLO.
pub(in crate::v2) struct Hello<'a, A> {
    pub originator: A,
    pub validity: Duration,
    pub interval: Option<Duration>,
    /// `None` from a router that runs NHDP without OLSRv2.
    pub mpr_willingness: Option<MprWillingness>,
    pub beacon: Option<&'a [u8]>,
    /// The sorted addresses of the sending interface. Never empty.
    pub sending: Addresses<A>,
    /// The sorted addresses of all the sender's interfaces.
    pub addresses: Addresses<A>,
    /// Sorted by address.
    pub records: &'a [AddressRecord<A>],
}

impl<'a, A: Address> Hello<'a, A> {
    /// Parses and validates a HELLO from `source`. `own_addresses` are the receiver's.
    pub fn read(
        message: &Message<'a>,
        source: A,
        own_addresses: &[A],
        records: &'a mut Vec<AddressRecord<A>>,
    ) -> Result<Self, Rejection> {
        let (header, body) = (message.header, message.body()?);
        require(header.hop_limit.unwrap_or(1) == 1 && header.hop_count.unwrap_or(0) == 0)?;
        let validity = time(&body, TlvType::VALIDITY_TIME, Some(0))?.ok_or(Rejection::Invalid)?;
        let interval = time(&body, TlvType::INTERVAL_TIME, Some(0))?;
        let mpr_willingness = at_most_one(&body, &[TlvType::MPR_WILLING])?;
        records::read(&body, MessageType::HELLO, records)?;

        let local = || records.iter().filter(|record| record.local_if.is_some());
        let this_interface = local().filter(|record| record.local_if == Some(value::THIS_IF));
        let mut sending: Addresses<A> = this_interface.map(|record| record.address).collect();
        let mut addresses: Addresses<A> = local().map(|record| record.address).collect();
        if addresses.len() > limits::NEIGHBOR_ADDRESSES {
            return Err(Rejection::TooLarge);
        }
        if sending.is_empty() {
            sending.push(source);
            if let Err(position) = addresses.binary_search(&source) {
                addresses.insert(position, source);
            }
        }
        let stated = header.originator.and_then(A::read).map(|(address, _)| address);
        let originator = stated.unwrap_or(addresses[0]);
        let is_foreign = |address: &A| address.is_unicast() && !own_addresses.contains(address);
        require(is_foreign(&originator) && addresses.iter().all(is_foreign))?;
        require(records.iter().all(|record| is_consistent(record, originator)))?;

        Ok(Self {
            originator,
            validity: validity.duration(),
            interval: interval.map(|code| code.duration().max(MIN_INTERVAL)),
            mpr_willingness: mpr_willingness
                .map(|tlv| MprWillingness::from_octet(tlv.octets::<1>()[0])),
            beacon: body.tlvs().find(|tlv| tlv.tlv_type == TlvType::BEACON).map(|tlv| tlv.value),
            sending,
            addresses,
            records,
        })
    }

    /// The record for `address`, if the HELLO lists it.
    pub fn record(&self, address: A) -> Option<&'a AddressRecord<A>> {
        self.records.get(self.records.binary_search_by_key(&address, |record| record.address).ok()?)
    }

    /// Whether the sender selected the router that has `own_addresses` as this `kind` of MPR.
    /// `None` if this HELLO does not list that router as symmetric (section 15.3.2.3).
    pub fn selects(&self, own_addresses: &[A], kind: u8) -> Option<bool> {
        let listed = own_addresses.iter().filter_map(|address| self.record(*address));
        let symmetric = listed.filter(|record| record.link_status == Some(value::SYMMETRIC));
        symmetric.map(|record| record.mpr & kind != 0).max()
    }
}

fn is_consistent<A: Address>(record: &AddressRecord<A>, originator: A) -> bool {
    let is_senders = record.local_if.is_some() || record.address == originator;
    let is_in_conflict = match (record.is_neighbor(), record.local_if) {
        (true, _) => is_senders || record.has_conflict,
        (false, local_if) => local_if.is_some() && record.has_conflict,
    };
    !is_in_conflict && (record.mpr == 0 || record.link_status == Some(value::SYMMETRIC))
}
