//! The neighbour, two-hop, MPR and MPR selector sets (section 8).

use alloc::vec::Vec;

use super::links::LinkSet;
use super::wire::NeighborType;
use crate::expiring_map::UpdateOutcome;
use crate::expiring_set::ExpiringSet;
use crate::mpr::{Candidate, MprCalculator, TwoHopIndexer};
use crate::{Address, Instant, InterfaceId, Willingness};

/// A neighbour tuple, together with the neighbour's two-hop, MPR and MPR selector tuples.
#[derive(Debug, Clone)]
pub(super) struct Neighbor<A> {
    pub address: A,
    pub willingness: Willingness,
    /// When the neighbour was first heard.
    pub since: Instant,
    /// One bit for each local interface that has a symmetric link to the neighbour.
    symmetric_on: u16,
    pub two_hop: ExpiringSet<A>,
    pub mpr: bool,
    /// This node's last HELLO listed the neighbour as an MPR.
    pub announced_as_mpr: bool,
    /// When the MPR selector tuple expires. `None` if the neighbour is not an MPR selector.
    selector_until: Option<Instant>,
    /// When the neighbour's last plain HELLO expires. Only routers that send extended HELLOs track
    /// this.
    plain_until: Instant,
    /// When the neighbour's last extended HELLO expires.
    extended_until: Instant,
}

impl<A> Neighbor<A> {
    pub fn is_symmetric(&self) -> bool {
        self.symmetric_on != 0
    }

    pub fn is_selector(&self) -> bool {
        self.selector_until.is_some()
    }

    /// Whether the neighbour sends only plain HELLOs, and so may not understand extended ones.
    pub fn is_plain(&self, now: Instant) -> bool {
        self.extended_until <= now && now < self.plain_until
    }

    /// The neighbour type that a HELLO advertises (section 6.2).
    pub fn advertised_type(&self) -> NeighborType {
        match (self.is_symmetric(), self.mpr) {
            (false, _) => NeighborType::NotNeighbor,
            (true, false) => NeighborType::Symmetric,
            (true, true) => NeighborType::Mpr,
        }
    }
}

/// The neighbours that a received HELLO lists, by main address.
pub(super) struct ListedNeighbors<A> {
    /// This node is one of the sender's MPRs.
    pub selects_this_node: bool,
    /// The sender's symmetric neighbours, other than this node.
    pub symmetric: Vec<A>,
    /// The nodes that are listed as `NOT_NEIGH`.
    pub not_symmetric: Vec<A>,
}

pub(super) struct NeighborSet<A> {
    /// Sorted by address.
    neighbors: Vec<Neighbor<A>>,
    /// No tuple expires before this time.
    deadline: Instant,
}

impl<A: Address> NeighborSet<A> {
    pub fn new() -> Self {
        Self { neighbors: Vec::new(), deadline: Instant::NEVER }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Neighbor<A>> {
        self.neighbors.iter()
    }

    pub fn get(&self, address: A) -> Option<&Neighbor<A>> {
        self.find(address).ok().map(|index| &self.neighbors[index])
    }

    /// Updates the neighbour set to match the link set (sections 8.1 and 8.5). Returns whether an
    /// MPR selector was lost.
    pub fn sync_with_links(&mut self, now: Instant, links: &LinkSet<A>) -> bool {
        let mut linked: Vec<(A, u16)> = links
            .iter()
            .map(|link| (link.neighbor, u16::from(link.symmetric) << link.interface.0))
            .collect();
        linked.sort_unstable();
        let selectors_before = self.iter().filter(|neighbor| neighbor.is_selector()).count();

        let mut known = core::mem::replace(&mut self.neighbors, Vec::with_capacity(linked.len()))
            .into_iter()
            .peekable();
        for group in linked.chunk_by(|left, right| left.0 == right.0) {
            let address = group[0].0;
            while known.next_if(|neighbor| neighbor.address < address).is_some() {}
            let mut neighbor =
                known.next_if(|neighbor| neighbor.address == address).unwrap_or(Neighbor {
                    address,
                    willingness: Willingness::DEFAULT,
                    since: now,
                    symmetric_on: 0,
                    two_hop: ExpiringSet::default(),
                    mpr: false,
                    announced_as_mpr: false,
                    selector_until: None,
                    plain_until: Instant::ZERO,
                    extended_until: Instant::ZERO,
                });
            neighbor.symmetric_on = group.iter().fold(0, |bits, (_, bit)| bits | bit);
            if !neighbor.is_symmetric() {
                neighbor.two_hop.clear();
                neighbor.selector_until = None;
                neighbor.announced_as_mpr = false;
            }
            self.neighbors.push(neighbor);
        }
        self.iter().filter(|neighbor| neighbor.is_selector()).count() < selectors_before
    }

    /// HELLO processing for the neighbour, two-hop and MPR selector sets (sections 8.1.1, 8.2.1 and
    /// 8.4.1).
    pub fn process_hello(
        &mut self,
        originator: A,
        willingness: Willingness,
        expires_at: Instant,
        listed: &mut ListedNeighbors<A>,
    ) -> UpdateOutcome {
        let Ok(index) = self.find(originator) else {
            return UpdateOutcome::default();
        };
        let neighbor = &mut self.neighbors[index];
        let mut changed = core::mem::replace(&mut neighbor.willingness, willingness) != willingness;
        if !neighbor.is_symmetric() {
            return UpdateOutcome::default();
        }
        // Route calculation prefers MPR selectors as next hops, so a new one can change routes.
        changed |=
            listed.selects_this_node && neighbor.selector_until.replace(expires_at).is_none();
        for address in &listed.not_symmetric {
            changed |= neighbor.two_hop.remove(*address);
        }
        let outcome = neighbor.two_hop.refresh(&mut listed.symmetric, expires_at);
        self.deadline = self.deadline.min(expires_at);
        UpdateOutcome { changed: changed || outcome.changed, ..outcome }
    }

    /// Records whether a neighbour's HELLO was plain or extended.
    pub fn record_hello_format(&mut self, originator: A, is_plain: bool, expires_at: Instant) {
        if let Ok(index) = self.find(originator) {
            let neighbor = &mut self.neighbors[index];
            if is_plain {
                neighbor.plain_until = expires_at;
            } else {
                neighbor.extended_until = expires_at;
            }
        }
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Removes expired tuples, and returns whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let mut changed = false;
        self.deadline = Instant::NEVER;
        for neighbor in &mut self.neighbors {
            changed |= neighbor.two_hop.expire(now);
            changed |= neighbor.selector_until.take_if(|expires_at| *expires_at <= now).is_some();
            let selector_until = neighbor.selector_until.unwrap_or(Instant::NEVER);
            self.deadline = self.deadline.min(selector_until).min(neighbor.two_hop.next_expiry());
        }
        changed
    }

    /// Selects MPRs for each interface. The node's MPR set is their union (section 8.3.1).
    pub fn select_mprs(
        &mut self,
        mpr_calculator: &MprCalculator,
        interfaces: impl Iterator<Item = InterfaceId>,
        selectors: impl Fn(&Neighbor<A>) -> usize,
    ) {
        // The RFC leaves the last tie-break open. Here the oldest neighbour wins, because breaking
        // ties by address would make results depend on how the nodes are numbered.
        let mut by_age: Vec<&Neighbor<A>> = self.iter().collect();
        by_age.sort_by_key(|neighbor| neighbor.since);
        let mut selected = Vec::new();
        for interface in interfaces {
            let symmetric = self.iter().filter(|neighbor| neighbor.is_symmetric());
            let mut indexer = TwoHopIndexer::excluding(symmetric.map(|neighbor| neighbor.address));
            let candidates = by_age
                .iter()
                .filter(|neighbor| neighbor.symmetric_on & 1 << interface.0 != 0)
                .map(|neighbor| Candidate {
                    selectors: selectors(neighbor),
                    ..Candidate::new(
                        neighbor.address.into(),
                        neighbor.willingness,
                        indexer.indexes(neighbor.two_hop.members().iter().copied()),
                    )
                });
            selected.extend(
                mpr_calculator.select(candidates.collect()).into_iter().filter_map(A::from_ip),
            );
        }
        self.set_mprs(|neighbor| selected.contains(&neighbor));
    }

    pub fn set_mprs(&mut self, is_selected: impl Fn(A) -> bool) {
        self.neighbors.iter_mut().for_each(|neighbor| neighbor.mpr = is_selected(neighbor.address));
    }

    /// Records that a HELLO announces the current MPR set.
    pub fn announce_mprs(&mut self) {
        self.neighbors.iter_mut().for_each(|neighbor| neighbor.announced_as_mpr = neighbor.mpr);
    }

    fn find(&self, address: A) -> Result<usize, usize> {
        self.neighbors.binary_search_by_key(&address, |neighbor| neighbor.address)
    }
}
