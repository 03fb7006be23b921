//! A received TC (section 16.3.1).

use alloc::vec::Vec;
use core::time::Duration;

use super::{AddressRecord, Rejection, at_most_one, records, require, time};
use crate::v2::scope::is_routable;
use crate::v2::wire::{Message, MessageType, TlvType, value};
use crate::{Address, SequenceNumber};

/// A valid TC.
pub(in crate::v2) struct Tc<'a, A> {
    pub originator: A,
    pub validity: Duration,
    /// `None` only if the TC advertises nothing.
    pub ansn: Option<SequenceNumber>,
    /// The TC lists everything that its originator advertises.
    pub is_complete: bool,
    pub requests_topology: bool,
    /// The advertised neighbours and networks, sorted by address.
    pub records: &'a [AddressRecord<A>],
}

impl<'a, A: Address> Tc<'a, A> {
    pub fn read(
        message: &Message<'_>,
        originator: A,
        records: &'a mut Vec<AddressRecord<A>>,
    ) -> Result<Self, Rejection> {
        let (hop_count, body) = (message.header.hop_count, message.body()?);
        let validity = time(&body, TlvType::VALIDITY_TIME, hop_count)?.ok_or(Rejection::Invalid)?;
        time(&body, TlvType::INTERVAL_TIME, hop_count)?;
        let content =
            at_most_one(&body, &[TlvType::CONT_SEQ_NUM, TlvType::CONT_SEQ_NUM_INCOMPLETE])?;
        records::read(&body, MessageType::TC, records)?;
        records.retain(AddressRecord::is_advertised);
        // RFC 7188 section 4.2 pads short TLV values with zeros, but a short ANSN is invalid.
        require(content.map_or(records.is_empty(), |tlv| tlv.value.len() >= 2))?;
        require(
            originator.is_unicast()
                && records.iter().all(|record| is_consistent(record, originator)),
        )?;
        Ok(Self {
            originator,
            validity: validity.duration(),
            ansn: content.map(|tlv| SequenceNumber(u16::from_be_bytes(tlv.octets()))),
            is_complete: content.is_some_and(|tlv| tlv.tlv_type == TlvType::CONT_SEQ_NUM),
            requests_topology: body.tlvs().any(|tlv| tlv.tlv_type == TlvType::TOPOLOGY_REQUEST),
            records,
        })
    }
}

fn is_consistent<A: Address>(record: &AddressRecord<A>, originator: A) -> bool {
    let is = |address_type: u8| record.address_type & address_type != 0;
    let is_invalid = record.has_conflict
        || (record.address == originator && record.is_host())
        || (is(value::ORIGINATOR) && !record.is_host())
        || (is(value::ROUTABLE) && !is_routable(record.address))
        || (record.address_type != 0 && record.gateway.is_some());
    !is_invalid
}
