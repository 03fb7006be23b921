//! A link tuple, and the two-hop neighbours reached over that link (RFC 6130 sections 7, 12.5, 12.6
//! and 14).

use core::time::Duration;

use smallvec::SmallVec;

use super::Metric;
use super::message::Hello;
use super::wire::value;
use crate::expiring::{Effect, ExpiringMap};
use crate::hysteresis::Quality;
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
    pub quality: Option<Quality>,
    heard_until: Instant,
    symmetric_until: Instant,
    until: Instant,
}

impl<A: Address> Link<A> {
    pub fn new(interface: InterfaceId, source: A, quality: Option<Quality>) -> Self {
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
            until: Instant::ZERO,
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.status == Status::Symmetric
    }

    pub fn is_with(&self, interface: InterfaceId, address: A) -> bool {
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
    pub fn note_hello(
        &mut self,
        now: Instant,
        source: A,
        hello: &Hello<'_, A>,
        own: &[A],
        hold: Duration,
    ) -> Effect {
        let before = (self.next_hop(), self.out_metric);
        let until = now + hello.validity;
        let this_end = hello.row(own[usize::from(self.interface.0)]);
        if let Some((row, status)) = this_end.and_then(|row| Some((row, row.link_status?))) {
            let is_heard = status != value::LOST && hello.willing.is_some();
            self.out_metric = row.link_in.filter(|_| is_heard);
            self.symmetric_until = if self.out_metric.is_some() { until } else { Instant::ZERO };
        }
        if self.addresses != hello.sending {
            self.addresses.clone_from(&hello.sending);
        }
        self.source = source;
        self.heard_until = until.max(self.symmetric_until);
        self.until = self.until.max(self.heard_until + hold);
        if let Some(quality) = &mut self.quality {
            quality.note_hello(now, hello.interval.unwrap_or_default());
        }
        let mut effect =
            Effect { changed: before != (self.next_hop(), self.out_metric), refused: 0 };
        if self.symmetric_until > now {
            self.flooding_selector =
                hello.selects(own, value::FLOODING).unwrap_or(self.flooding_selector);
            self.note_two_hop(hello, own, until, &mut effect);
        }
        effect
    }

    fn note_two_hop(
        &mut self,
        hello: &Hello<'_, A>,
        own: &[A],
        until: Instant,
        effect: &mut Effect,
    ) {
        for row in hello.rows.iter().filter(|row| row.is_neighbor()) {
            if !row.is_symmetric() {
                effect.changed |= self.two_hop.remove(row.address);
            } else if row.address.is_unicast() && !own.contains(&row.address) {
                let metrics = TwoHop { incoming: row.neighbor_in, outgoing: row.neighbor_out };
                effect.note(self.two_hop.insert(row.address, metrics, until, limits::ADVERTISED));
            }
        }
    }

    /// Treats the link as lost until the next HELLO arrives over it.
    pub fn fail(&mut self) {
        self.heard_until = Instant::ZERO;
        self.symmetric_until = Instant::ZERO;
    }

    /// Updates the status, and returns whether it changed.
    pub fn settle(&mut self, now: Instant) -> bool {
        let is_poor = self.quality.as_mut().is_some_and(|quality| {
            quality.handle_timeout(now);
            quality.is_pending()
        });
        if self.symmetric_until <= now {
            self.two_hop.clear();
        }
        let status = match self.status {
            Status::Pending if is_poor => Status::Pending,
            _ if is_poor || self.heard_until <= now => Status::Lost,
            _ if self.symmetric_until <= now => Status::Heard,
            _ => Status::Symmetric,
        };
        self.flooding_selector &= status == Status::Symmetric;
        core::mem::replace(&mut self.status, status) != status
    }

    /// Whether the link tuple must be removed, because it has expired or has no address left.
    pub fn is_over(&self, now: Instant) -> bool {
        self.until <= now || self.addresses.is_empty()
    }

    /// The next time at which a timer may change the status.
    pub fn deadline(&self, now: Instant) -> Instant {
        let silence = self.quality.as_ref().map_or(Instant::NEVER, Quality::poll_timeout);
        let times = [self.symmetric_until, self.heard_until, self.until];
        times.into_iter().filter(|time| *time > now).fold(silence, Instant::min)
    }
}
