//! A link tuple, and the two-hop neighbours reached over that link (RFC 6130 sections 7, 12.5, 12.6
//! and 14).

use core::time::Duration;

use smallvec::SmallVec;

use super::Metric;
use super::message::Hello;
use super::wire::value;
use crate::expiring_map::{ExpiringMap, UpdateOutcome};
use crate::hysteresis::LinkQuality;
use crate::{Address, Instant, InterfaceId, limits};

/// The sorted addresses of an interface or a router.
pub(super) type Addresses<A> = SmallVec<[A; 2]>;

/// `L_status` (RFC 6130 section 7.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Pending,
    Lost,
    Heard,
    Symmetric,
}

/// The metrics between a neighbour and one of its own neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct TwoHop {
    /// The metric from the two-hop neighbour to the neighbour.
    pub incoming: Option<Metric>,
    /// The metric from the neighbour to the two-hop neighbour.
    pub outgoing: Option<Metric>,
}

pub(super) struct Link<A> {
    pub interface: InterfaceId,
    /// The addresses of the neighbour's interface.
    pub addresses: Addresses<A>,
    /// The source address of the neighbour's packets. It may be a link-local address that the
    /// HELLOs do not list.
    pub source: A,
    /// The status at the last [`Self::update_status`].
    pub status: Status,
    /// `L_out_metric`. Always known while the link is symmetric (section 17.2).
    pub out_metric: Option<Metric>,
    /// The neighbour selected this node as a flooding MPR.
    pub flooding_selector: bool,
    /// The two-hop set. It is retained while low link quality is the only reason that the link is
    /// not symmetric (RFC 7466).
    pub two_hop: ExpiringMap<A, TwoHop>,
    pub quality: Option<LinkQuality>,
    heard_until: Instant,
    symmetric_until: Instant,
    expires_at: Instant,
}

impl<A: Address> Link<A> {
    pub fn new(interface: InterfaceId, source: A, quality: Option<LinkQuality>) -> Self {
        Self {
            interface,
            addresses: Addresses::new(),
            source,
            status: Status::Pending,
            out_metric: None,
            flooding_selector: false,
            two_hop: ExpiringMap::default(),
            quality,
            heard_until: Instant::ZERO,
            symmetric_until: Instant::ZERO,
            expires_at: Instant::ZERO,
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.status == Status::Symmetric
    }

    pub fn matches(&self, interface: InterfaceId, address: A) -> bool {
        self.interface == interface && (self.source == address || self.addresses.contains(&address))
    }

    /// The address to use as the next hop of routes over this link.
    pub fn next_hop(&self) -> A {
        let listed = self.addresses.iter().find(|address| **address == self.source);
        *listed.or(self.addresses.first()).unwrap_or(&self.source)
    }

    /// The value of the link's `LINK_STATUS` TLV. `None` for a pending link, which is not
    /// announced.
    pub fn status_value(&self) -> Option<u8> {
        match self.status {
            Status::Pending => None,
            Status::Lost => Some(value::LOST),
            Status::Heard => Some(value::HEARD),
            Status::Symmetric => Some(value::SYMMETRIC),
        }
    }

    /// Processes a HELLO received over this link. The outcome reports changes to the inputs of
    /// route and MPR calculation, except for the status, which [`Self::update_status`] reports.
    pub fn process_hello(
        &mut self,
        now: Instant,
        source: A,
        hello: &Hello<'_, A>,
        own_addresses: &[A],
        hold_time: Duration,
    ) -> UpdateOutcome {
        let before = (self.next_hop(), self.out_metric);
        let expires_at = now + hello.validity;
        let this_end = hello.record(own_addresses[usize::from(self.interface.0)]);
        if let Some((record, status)) =
            this_end.and_then(|record| Some((record, record.link_status?)))
        {
            let is_heard = status != value::LOST && hello.mpr_willingness.is_some();
            self.out_metric = record.link_in.filter(|_| is_heard);
            self.symmetric_until =
                if self.out_metric.is_some() { expires_at } else { Instant::ZERO };
        }
        if self.addresses != hello.sending {
            self.addresses.clone_from(&hello.sending);
        }
        self.source = source;
        self.heard_until = expires_at.max(self.symmetric_until);
        self.expires_at = self.expires_at.max(self.heard_until + hold_time);
        if let Some(quality) = &mut self.quality {
            quality.process_hello(now, hello.interval.unwrap_or_default());
        }
        let mut outcome =
            UpdateOutcome { changed: before != (self.next_hop(), self.out_metric), refused: 0 };
        if self.symmetric_until > now {
            self.flooding_selector =
                hello.selects(own_addresses, value::FLOODING).unwrap_or(self.flooding_selector);
            self.update_two_hop_set(hello, own_addresses, expires_at, &mut outcome);
        }
        outcome
    }

    fn update_two_hop_set(
        &mut self,
        hello: &Hello<'_, A>,
        own_addresses: &[A],
        expires_at: Instant,
        outcome: &mut UpdateOutcome,
    ) {
        for record in hello.records.iter().filter(|record| record.is_neighbor()) {
            if !record.is_symmetric() {
                outcome.changed |= self.two_hop.remove(record.address);
            } else if record.address.is_unicast() && !own_addresses.contains(&record.address) {
                let metrics =
                    TwoHop { incoming: record.neighbor_in, outgoing: record.neighbor_out };
                outcome.record(self.two_hop.insert(
                    record.address,
                    metrics,
                    expires_at,
                    limits::ADVERTISED,
                ));
            }
        }
    }

    /// Treats the link as lost until the next HELLO arrives over it.
    pub fn mark_lost(&mut self) {
        self.heard_until = Instant::ZERO;
        self.symmetric_until = Instant::ZERO;
    }

    /// Updates the status, and returns whether it changed.
    pub fn update_status(&mut self, now: Instant) -> bool {
        let is_low_quality = self.quality.as_mut().is_some_and(|quality| {
            quality.handle_timeout(now);
            quality.is_pending()
        });
        if self.symmetric_until <= now {
            self.two_hop.clear();
        }
        let status = match self.status {
            Status::Pending if is_low_quality => Status::Pending,
            _ if is_low_quality || self.heard_until <= now => Status::Lost,
            _ if self.symmetric_until <= now => Status::Heard,
            _ => Status::Symmetric,
        };
        self.flooding_selector &= status == Status::Symmetric;
        core::mem::replace(&mut self.status, status) != status
    }

    /// Whether the link tuple must be removed, because it has expired or has no address left.
    pub fn is_expired(&self, now: Instant) -> bool {
        self.expires_at <= now || self.addresses.is_empty()
    }

    /// The next time at which a timer may change the status.
    pub fn deadline(&self, now: Instant) -> Instant {
        let loss_deadline = self.quality.as_ref().map_or(Instant::NEVER, LinkQuality::poll_timeout);
        let times = [self.symmetric_until, self.heard_until, self.expires_at];
        times.into_iter().filter(|time| *time > now).fold(loss_deadline, Instant::min)
    }
}
