//! The topology set (section 9.5).

use alloc::vec::Vec;

use super::wire::DeltaTc;
use crate::expiring_map::UpdateOutcome;
use crate::expiring_set::ExpiringSet;
use crate::{Address, HashMap, Instant, SequenceNumber, limits};

/// The topology tuples of one originator (their last hop), which all have the same ANSN.
struct Advertisement<A> {
    ansn: SequenceNumber,
    /// Never empty.
    destinations: ExpiringSet<A>,
}

pub(super) struct TopologySet<A> {
    by_originator: HashMap<A, Advertisement<A>>,
    /// No tuple expires before this time.
    deadline: Instant,
}

impl<A: Address> TopologySet<A> {
    pub fn new() -> Self {
        Self { by_originator: HashMap::default(), deadline: Instant::NEVER }
    }

    /// The neighbours that `originator` advertises.
    pub fn advertised_by(&self, originator: A) -> &[A] {
        self.by_originator.get(&originator).map_or(&[], |known| known.destinations.members())
    }

    /// Processes a full TC, or one part of a split TC.
    pub fn process_tc(
        &mut self,
        originator: A,
        ansn: SequenceNumber,
        expires_at: Instant,
        advertised: &mut Vec<A>,
    ) -> UpdateOutcome {
        if self.by_originator.len() >= limits::ORIGINATORS
            && !self.by_originator.contains_key(&originator)
        {
            return UpdateOutcome { changed: false, refused: 1 };
        }
        let known = self
            .by_originator
            .entry(originator)
            .or_insert_with(|| Advertisement { ansn, destinations: ExpiringSet::default() });
        if known.ansn.is_newer_than(ansn) {
            return UpdateOutcome::default();
        }
        let outcome = if core::mem::replace(&mut known.ansn, ansn) == ansn {
            known.destinations.refresh(advertised, expires_at)
        } else {
            known.destinations.replace(advertised, expires_at)
        };
        if known.destinations.members().is_empty() {
            self.by_originator.remove(&originator);
        }
        self.deadline = self.deadline.min(expires_at);
        outcome
    }

    /// Processes a TC_DEL or TC_KEEP, but only if its base is the set stored here. Otherwise the
    /// stored set stays until it expires or the next full TC replaces it.
    pub fn process_delta(
        &mut self,
        originator: A,
        expires_at: Instant,
        delta: DeltaTc<'_, A>,
    ) -> UpdateOutcome {
        let Some(known) =
            self.by_originator.get(&originator).filter(|known| known.ansn == delta.base())
        else {
            return UpdateOutcome::default();
        };
        let mut advertised = known.destinations.members().to_vec();
        advertised.retain(|member| delta.deleted.iter().all(|deleted| deleted != *member));
        advertised.extend(delta.added.iter().filter(|address| address.is_unicast()));
        self.process_tc(originator, delta.ansn, expires_at, &mut advertised)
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
        self.by_originator.retain(|_, known| {
            changed |= known.destinations.expire(now);
            self.deadline = self.deadline.min(known.destinations.next_expiry());
            !known.destinations.members().is_empty()
        });
        changed
    }
}
