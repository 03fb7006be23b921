//! The information bases that are built from HELLOs: links, neighbours and lost neighbours
//! (RFC 6130 sections 12 and 13, and RFC 7181 section 15.3.2).

use alloc::vec::Vec;
use core::time::Duration;

use super::link::Link;
use super::message::Hello;
use super::mpr_willingness::MprWillingness;
use super::neighbor::Neighbor;
use super::wire::value;
use crate::expiring_map::{ExpiringMap, Insertion};
use crate::hysteresis::{LinkQuality, Thresholds};
use crate::{Address, Instant, InterfaceId, SequenceNumber, limits};

/// What has changed since the last [`Neighborhood::take_changes`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Changes {
    /// The status of a link, which HELLOs announce.
    pub links: bool,
    /// Any input of MPR or route calculation.
    pub graph: bool,
    /// The set of routing MPR selectors.
    pub selectors: bool,
    /// The number of entries that were dropped because a table was full.
    pub refused: u64,
}

/// Where a packet came from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arrival<A> {
    pub interface: InterfaceId,
    pub source: A,
}

pub(super) struct Neighborhood<A> {
    /// Sorted by originator address. No two neighbours share an address.
    neighbors: Vec<Neighbor<A>>,
    lost: ExpiringMap<A>,
    /// `L_HOLD_TIME` and `N_HOLD_TIME`.
    hold_time: Duration,
    thresholds: Option<Thresholds>,
    /// Nothing expires before this time.
    deadline: Instant,
    changes: Changes,
}

impl<A: Address> Neighborhood<A> {
    pub fn new(hold_time: Duration, thresholds: Option<Thresholds>) -> Self {
        Self {
            neighbors: Vec::new(),
            lost: ExpiringMap::default(),
            hold_time,
            thresholds,
            deadline: Instant::NEVER,
            changes: Changes::default(),
        }
    }

    pub fn all(&self) -> &[Neighbor<A>] {
        &self.neighbors
    }

    pub fn symmetric(&self) -> impl Iterator<Item = &Neighbor<A>> + Clone {
        self.neighbors.iter().filter(|neighbor| neighbor.is_symmetric())
    }

    pub fn get(&self, originator: A) -> Option<&Neighbor<A>> {
        self.neighbors.get(self.position(originator).ok()?)
    }

    /// The link that a packet came over.
    pub fn link(&self, arrival: Arrival<A>) -> Option<&Link<A>> {
        self.find_link(arrival).map(|(index, link)| &self.neighbors[index].links[link])
    }

    /// The lost neighbour set: addresses of routers that were recently symmetric neighbours.
    pub fn lost(&self) -> impl Iterator<Item = A> {
        self.lost.keys()
    }

    /// Whether this node has a strict two-hop neighbour: one that is not also a symmetric
    /// neighbour.
    pub fn has_two_hop_neighbors(&self) -> bool {
        let mut two_hop = self.symmetric().flat_map(Neighbor::two_hop);
        two_hop.any(|(address, _)| !self.symmetric().any(|neighbor| neighbor.has(address)))
    }

    /// Whether another neighbour has a symmetric link with `neighbor`.
    pub fn is_reached_by_another(&self, neighbor: &Neighbor<A>) -> bool {
        self.symmetric().flat_map(Neighbor::two_hop).any(|(address, _)| neighbor.has(address))
    }

    /// Stores which kinds of MPR each neighbour is selected as, in the bits of the `MPR` TLV.
    pub fn set_mprs(&mut self, kinds: impl Fn(A) -> u8) {
        self.neighbors.iter_mut().for_each(|neighbor| neighbor.mpr = kinds(neighbor.originator));
    }

    pub fn take_changes(&mut self) -> Changes {
        core::mem::take(&mut self.changes)
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Updates the quality of the link that a packet arrived on. Call this before processing the
    /// packet's HELLO (RFC 6130 section 14.3).
    pub fn record_packet(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        number: Option<SequenceNumber>,
    ) {
        if let Some((index, link)) = self.thresholds.and_then(|_| self.find_link(arrival))
            && let Some(quality) = &mut self.neighbors[index].links[link].quality
        {
            quality.record_packet(now, number);
            self.update_status(now, index);
        }
    }

    /// Processes a HELLO from the packet with the sequence number `number`. Returns whether the
    /// sender has just become a symmetric neighbour.
    pub fn process_hello(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        number: Option<SequenceNumber>,
        hello: &Hello<'_, A>,
        own_addresses: &[A],
    ) -> bool {
        let Some((index, link)) = self.find_or_create_link(now, arrival, number, hello) else {
            self.changes.refused += 1;
            return false;
        };
        let neighbor = &mut self.neighbors[index];
        let was_symmetric = neighbor.is_symmetric();
        let outcome = neighbor.links[link].process_hello(
            now,
            arrival.source,
            hello,
            own_addresses,
            self.hold_time,
        );
        let mpr_willingness = hello.mpr_willingness.unwrap_or(MprWillingness::NEVER);
        let is_changed = outcome.changed
            | (core::mem::replace(&mut neighbor.mpr_willingness, mpr_willingness)
                != mpr_willingness);
        self.changes.graph |= is_changed && was_symmetric;
        self.changes.refused += outcome.refused;
        self.deadline = self.deadline.min(now + hello.validity);
        self.update_status(now, index);

        let neighbor = &mut self.neighbors[index];
        if neighbor.is_symmetric()
            && let Some(selects) = hello.selects(own_addresses, value::ROUTING)
        {
            self.changes.selectors |= neighbor.routing_selector != selects;
            neighbor.routing_selector = selects;
        }
        neighbor.is_symmetric() && !was_symmetric
    }

    /// Marks a link as lost after a link layer notification.
    pub fn process_link_failure(&mut self, now: Instant, arrival: Arrival<A>) {
        if let Some((index, link)) = self.find_link(arrival) {
            self.neighbors[index].links[link].mark_lost();
            self.update_status(now, index);
        }
    }

    pub fn expire(&mut self, now: Instant) {
        if now < self.deadline {
            return;
        }
        self.deadline = Instant::NEVER;
        for index in 0..self.neighbors.len() {
            self.update_status(now, index);
            for link in &mut self.neighbors[index].links {
                self.changes.graph |= link.two_hop.expire(now);
                self.deadline = self.deadline.min(link.two_hop.next_expiry());
            }
        }
        self.neighbors.retain(|neighbor| !neighbor.links.is_empty());
        self.lost.expire(now);
        self.deadline = self.deadline.min(self.lost.next_expiry());
    }

    fn position(&self, originator: A) -> Result<usize, usize> {
        self.neighbors.binary_search_by_key(&originator, |neighbor| neighbor.originator)
    }

    /// The indexes of the neighbour and the link that a packet arrived on. Most packets come from
    /// an originator address, so a binary search for that is tried first.
    fn find_link(&self, Arrival { interface, source }: Arrival<A>) -> Option<(usize, usize)> {
        self.position(source).into_iter().chain(0..self.neighbors.len()).find_map(|index| {
            let mut links = self.neighbors[index].links.iter();
            Some((index, links.position(|link| link.matches(interface, source))?))
        })
    }

    /// Finds or creates the neighbour and the link for `hello`, and returns their indexes. Returns
    /// `None` if the link set is full.
    fn find_or_create_link(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        number: Option<SequenceNumber>,
        hello: &Hello<'_, A>,
    ) -> Option<(usize, usize)> {
        if self.get(hello.originator).is_none_or(|known| known.addresses != hello.addresses) {
            self.reassign_addresses(now, hello);
        }
        let is_match = |link: &Link<A>| {
            link.interface == arrival.interface
                && link.addresses.iter().any(|address| hello.sending.contains(address))
        };
        if let Ok(index) = self.position(hello.originator) {
            let links = &mut self.neighbors[index].links;
            match links.iter().filter(|link| is_match(link)).count() {
                0 => {}
                1 => return Some((index, links.iter().position(is_match)?)),
                // Several of the neighbour's interfaces have merged into one (RFC 6130 section
                // 12.5).
                _ => {
                    links.retain(|link| !is_match(link));
                    self.changes.graph = true;
                    self.update_status(now, index);
                }
            }
        }
        let link_count: usize = self.neighbors.iter().map(|neighbor| neighbor.links.len()).sum();
        if link_count >= limits::LINKS {
            return None;
        }
        let index = self.position(hello.originator).unwrap_or_else(|index| {
            self.neighbors.insert(index, Neighbor::new(hello.originator));
            index
        });
        let neighbor = &mut self.neighbors[index];
        let quality = self.thresholds.map(|thresholds| LinkQuality::new(thresholds, number));
        neighbor.addresses.clone_from(&hello.addresses);
        neighbor.links.push(Link::new(arrival.interface, arrival.source, quality));
        Some((index, neighbor.links.len() - 1))
    }

    /// Assigns the addresses in `hello` to its originator, and removes any other neighbour that had
    /// one of them (RFC 6130 section 12.3).
    fn reassign_addresses(&mut self, now: Instant, hello: &Hello<'_, A>) {
        let is_claimed = |address: &A| hello.addresses.binary_search(address).is_ok();
        for index in 0..self.neighbors.len() {
            let neighbor = &mut self.neighbors[index];
            if neighbor.originator == hello.originator {
                let mut removed =
                    core::mem::replace(&mut neighbor.addresses, hello.addresses.clone());
                for link in &mut neighbor.links {
                    link.addresses.retain(|address| is_claimed(address));
                }
                removed.retain(|address| neighbor.is_symmetric() && !is_claimed(address));
                self.add_lost_neighbors(now, &removed);
            } else if neighbor.has(hello.originator)
                || neighbor.addresses.iter().chain([&neighbor.originator]).any(is_claimed)
            {
                neighbor.links.clear();
            } else {
                continue;
            }
            self.changes.links = true;
            self.changes.graph = true;
            self.update_status(now, index);
        }
        self.neighbors.retain(|neighbor| !neighbor.links.is_empty());
    }

    /// Updates the status of a neighbour and its links (RFC 6130 section 13).
    fn update_status(&mut self, now: Instant, index: usize) {
        let neighbor = &mut self.neighbors[index];
        neighbor.links.retain(|link| {
            let was_symmetric = link.is_symmetric();
            self.changes.links |= link.update_status(now);
            let is_kept = !link.is_expired(now);
            self.changes.graph |= was_symmetric != (is_kept && link.is_symmetric());
            self.deadline = self.deadline.min(link.deadline(now));
            is_kept
        });
        let is_symmetric = neighbor.symmetric_links().next().is_some();
        if is_symmetric && !neighbor.is_symmetric() {
            neighbor.symmetric_since = Some(now);
            neighbor.addresses.iter().for_each(|address| _ = self.lost.remove(*address));
        } else if !is_symmetric && neighbor.is_symmetric() {
            neighbor.symmetric_since = None;
            neighbor.routing_selector = false;
            self.changes.links = true;
            let addresses = neighbor.addresses.clone();
            self.add_lost_neighbors(now, &addresses);
        }
    }

    fn add_lost_neighbors(&mut self, now: Instant, addresses: &[A]) {
        for address in addresses {
            let insertion = self.lost.insert(*address, (), now + self.hold_time, limits::LINKS);
            self.changes.refused += u64::from(insertion == Insertion::Refused);
            self.deadline = self.deadline.min(now + self.hold_time);
        }
    }
}
