//! A received HELLO or HI (RFC 6130 sections 12.1 and 12.2, and RFC 7181 section 15.3.1).

use alloc::vec::Vec;
use core::time::Duration;

use super::{Rejection, Row, at_most_one, require, rows, time};
use crate::v2::link::Addresses;
use crate::v2::willing::Willing;
use crate::v2::wire::{Message, MessageType, TlvType, value};
use crate::{Address, limits};

/// A lower bound on a received HELLO interval. Hysteresis wakes the router once in each interval
/// without a packet, so a tiny interval would let a neighbour keep the router busy.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(50);

/// A valid HELLO.
pub(in crate::v2) struct Hello<'a, A> {
    pub originator: A,
    pub validity: Duration,
    pub interval: Option<Duration>,
    /// `None` from a router that runs NHDP without OLSRv2.
    pub willing: Option<Willing>,
    pub beacon: Option<&'a [u8]>,
    /// The sorted addresses of the sending interface. Never empty.
    pub sending: Addresses<A>,
    /// The sorted addresses of all the sender's interfaces.
    pub addresses: Addresses<A>,
    /// Sorted by address.
    pub rows: &'a [Row<A>],
}

impl<'a, A: Address> Hello<'a, A> {
    /// Parses and validates a HELLO from `source`. `own_addresses` are the receiver's.
    pub fn read(
        message: &Message<'a>,
        source: A,
        own: &[A],
        rows: &'a mut Vec<Row<A>>,
    ) -> Result<Self, Rejection> {
        let (header, body) = (message.header, message.body()?);
        require(header.hop_limit.unwrap_or(1) == 1 && header.hop_count.unwrap_or(0) == 0)?;
        let validity = time(&body, TlvType::VALIDITY_TIME, Some(0))?.ok_or(Rejection::Invalid)?;
        let interval = time(&body, TlvType::INTERVAL_TIME, Some(0))?;
        let willing = at_most_one(&body, &[TlvType::MPR_WILLING])?;
        rows::read(&body, MessageType::HELLO, rows)?;

        let local = || rows.iter().filter(|row| row.local_if.is_some());
        let this_interface = local().filter(|row| row.local_if == Some(value::THIS_IF));
        let mut sending: Addresses<A> = this_interface.map(|row| row.address).collect();
        let mut addresses: Addresses<A> = local().map(|row| row.address).collect();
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
        let is_foreign = |address: &A| address.is_unicast() && !own.contains(address);
        require(is_foreign(&originator) && addresses.iter().all(is_foreign))?;
        require(rows.iter().all(|row| is_consistent(row, originator)))?;

        Ok(Self {
            originator,
            validity: validity.duration(),
            interval: interval.map(|code| code.duration().max(SHORTEST_INTERVAL)),
            willing: willing.map(|tlv| Willing::from_octet(tlv.octets::<1>()[0])),
            beacon: body.tlvs().find(|tlv| tlv.tlv_type == TlvType::BEACON).map(|tlv| tlv.value),
            sending,
            addresses,
            rows,
        })
    }

    /// The record for `address`, if the HELLO lists it.
    pub fn row(&self, address: A) -> Option<&'a Row<A>> {
        self.rows.get(self.rows.binary_search_by_key(&address, |row| row.address).ok()?)
    }

    /// Whether the sender selected the router that has `own_addresses` as this `kind` of MPR.
    /// `None` if this HELLO does not list that router as symmetric (section 15.3.2.3).
    pub fn selects(&self, own: &[A], kind: u8) -> Option<bool> {
        let listed = own.iter().filter_map(|address| self.row(*address));
        let symmetric = listed.filter(|row| row.link_status == Some(value::SYMMETRIC));
        symmetric.map(|row| row.mpr & kind != 0).max()
    }
}

fn is_consistent<A: Address>(row: &Row<A>, originator: A) -> bool {
    let is_senders = row.local_if.is_some() || row.address == originator;
    let is_in_conflict = match (row.is_neighbor(), row.local_if) {
        (true, _) => is_senders || row.contradicts,
        (false, local_if) => local_if.is_some() && row.contradicts,
    };
    !is_in_conflict && (row.mpr == 0 || row.link_status == Some(value::SYMMETRIC))
}
