//! The link set: link sensing (section 7), link layer notification (13) and hysteresis (14).

use alloc::vec::Vec;
use core::time::Duration;

use super::wire::LinkType;
use crate::expiring_map::Insertion;
use crate::hysteresis::{LinkQuality, Thresholds};
use crate::{Address, Instant, InterfaceId, SequenceNumber, limits};

/// A link tuple (sections 4.2.1 and 14.1).
#[derive(Debug, Clone)]
pub(super) struct Link<A> {
    pub interface: InterfaceId,
    /// The address of the neighbour's interface.
    pub remote: A,
    /// The neighbour's main address. It comes from the HELLO's originator, so it is known before
    /// any MID arrives.
    pub neighbor: A,
    /// Whether the link was symmetric at the last update. The link set's deadline triggers an
    /// update whenever a timer could change this.
    pub symmetric: bool,
    symmetric_until: Instant,
    heard_until: Instant,
    lost_until: Instant,
    remove_at: Instant,
    quality: Option<LinkQuality>,
}

impl<A> Link<A> {
    /// The link type that a HELLO advertises (sections 6.2 and 14.2). `None` for a pending link,
    /// which is not advertised.
    pub fn advertised_type(&self, now: Instant) -> Option<LinkType> {
        if self.lost_until > now {
            Some(LinkType::Lost)
        } else if self.is_pending() {
            None
        } else if self.symmetric_until > now {
            Some(LinkType::Symmetric)
        } else if self.heard_until > now {
            Some(LinkType::Asymmetric)
        } else {
            Some(LinkType::Lost)
        }
    }

    fn is_pending(&self) -> bool {
        self.quality.as_ref().is_some_and(LinkQuality::is_pending)
    }

    /// Updates `symmetric`, and returns whether it changed.
    fn update(&mut self, now: Instant) -> bool {
        let symmetric = self.advertised_type(now) == Some(LinkType::Symmetric);
        core::mem::replace(&mut self.symmetric, symmetric) != symmetric
    }

    /// Applies `change` to the link quality. If that crosses a threshold, updates the link as
    /// section 14.3 specifies.
    fn change_quality(
        &mut self,
        now: Instant,
        hold_time: Duration,
        change: impl FnOnce(&mut LinkQuality),
    ) {
        let was_pending = self.is_pending();
        self.quality.as_mut().map(change);
        match (was_pending, self.is_pending()) {
            (true, false) => self.lost_until = Instant::ZERO,
            (false, true) => self.lost_until = self.remove_at.min(now + hold_time),
            _ => {}
        }
    }

    fn deadline(&self, now: Instant) -> Instant {
        let loss_deadline = self.quality.as_ref().map_or(Instant::NEVER, LinkQuality::poll_timeout);
        let changes = [self.symmetric_until, self.lost_until, loss_deadline];
        changes.into_iter().filter(|time| *time > now).fold(self.remove_at, Instant::min)
    }
}

/// The parts of a received HELLO that link sensing needs.
pub(super) struct ReceivedHello<A> {
    pub interface: InterfaceId,
    pub source: A,
    pub originator: A,
    pub packet: SequenceNumber,
    pub validity: Duration,
    pub interval: Duration,
    /// The link type with which the HELLO lists the receiving interface, if it does.
    pub listed_as: Option<LinkType>,
}

/// The link set. A method that returns `bool` returns whether the neighbour set must be updated.
pub(super) struct LinkSet<A> {
    /// Sorted by remote address, then by interface.
    links: Vec<Link<A>>,
    hold_time: Duration,
    thresholds: Option<Thresholds>,
    /// No link's timer fires before this time.
    deadline: Instant,
}

impl<A: Address> LinkSet<A> {
    pub fn new(hold_time: Duration, thresholds: Option<Thresholds>) -> Self {
        Self { links: Vec::new(), hold_time, thresholds, deadline: Instant::NEVER }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Link<A>> {
        self.links.iter()
    }

    /// The links to one interface of a neighbour.
    pub fn to(&self, remote: A) -> impl Iterator<Item = &Link<A>> {
        let first = self.links.partition_point(|link| link.remote < remote);
        self.links[first..].iter().take_while(move |link| link.remote == remote)
    }

    pub fn record_packet(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: A,
        number: SequenceNumber,
    ) -> bool {
        let hold_time = self.hold_time;
        self.thresholds.is_some()
            && self.modify(now, interface, source, |link| {
                link.change_quality(now, hold_time, |quality| {
                    quality.record_packet(now, Some(number))
                });
            })
    }

    /// HELLO processing for link sensing (section 7.1.1).
    pub fn process_hello(&mut self, now: Instant, received: &ReceivedHello<A>) -> Insertion {
        let valid_until = now + received.validity;
        let mut changed = false;
        if let Err(index) = self.find(received.interface, received.source) {
            if self.links.len() >= limits::LINKS {
                return Insertion::Refused;
            }
            let link = Link {
                interface: received.interface,
                remote: received.source,
                neighbor: received.originator,
                symmetric: false,
                symmetric_until: Instant::ZERO,
                heard_until: valid_until,
                lost_until: Instant::ZERO,
                remove_at: valid_until,
                quality: self
                    .thresholds
                    .map(|thresholds| LinkQuality::new(thresholds, Some(received.packet))),
            };
            self.links.insert(index, link);
            changed = true;
        }
        let hold_time = self.hold_time;
        let status_changed = self.modify(now, received.interface, received.source, |link| {
            changed |=
                core::mem::replace(&mut link.neighbor, received.originator) != received.originator;
            link.heard_until = valid_until;
            match received.listed_as {
                Some(LinkType::Lost) => link.symmetric_until = Instant::ZERO,
                Some(LinkType::Symmetric | LinkType::Asymmetric) => {
                    link.symmetric_until = valid_until;
                    link.remove_at = valid_until + hold_time;
                }
                Some(LinkType::Unspecified) | None => {}
            }
            link.remove_at = link.remove_at.max(valid_until);
            link.change_quality(now, hold_time, |quality| {
                quality.process_hello(now, received.interval)
            });
        });
        if changed || status_changed { Insertion::Changed } else { Insertion::Refreshed }
    }

    /// Marks a link as lost after a link layer notification (section 13).
    pub fn process_link_failure(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        remote: A,
    ) -> bool {
        let expires_at = now + self.hold_time;
        self.modify(now, interface, remote, |link| {
            link.lost_until = expires_at;
            link.remove_at = expires_at;
        })
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let before = self.links.len();
        self.links.retain(|link| link.remove_at > now);
        let mut changed = self.links.len() != before;
        self.deadline = Instant::NEVER;
        for link in &mut self.links {
            link.change_quality(now, self.hold_time, |quality| quality.handle_timeout(now));
            changed |= link.update(now);
            self.deadline = self.deadline.min(link.deadline(now));
        }
        changed
    }

    fn modify(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        remote: A,
        change: impl FnOnce(&mut Link<A>),
    ) -> bool {
        let Ok(index) = self.find(interface, remote) else {
            return false;
        };
        let link = &mut self.links[index];
        change(link);
        self.deadline = self.deadline.min(link.deadline(now));
        link.update(now)
    }

    fn find(&self, interface: InterfaceId, remote: A) -> Result<usize, usize> {
        self.links.binary_search_by_key(&(remote, interface), |link| (link.remote, link.interface))
    }
}
