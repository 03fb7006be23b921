//! The topology set (section 9.5).

use alloc::vec::Vec;

use super::wire::DeltaTc;
use crate::expiring::Effect;
use crate::listing::Listing;
use crate::{Address, HashMap, Instant, SequenceNumber, limits};

/// The topology tuples of one originator (their last hop), which all have the same ANSN.
struct Advertisement<A> {
    ansn: SequenceNumber,
    /// Never empty.
    destinations: Listing<A>,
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
    pub fn note_tc(
        &mut self,
        originator: A,
        ansn: SequenceNumber,
        until: Instant,
        advertised: &mut Vec<A>,
    ) -> Effect {
        if self.by_originator.len() >= limits::ORIGINATORS
            && !self.by_originator.contains_key(&originator)
        {
            return Effect { changed: false, refused: 1 };
        }
        let known = self
            .by_originator
            .entry(originator)
            .or_insert_with(|| Advertisement { ansn, destinations: Listing::default() });
        if known.ansn.is_newer_than(ansn) {
            return Effect::default();
        }
        let effect = if core::mem::replace(&mut known.ansn, ansn) == ansn {
            known.destinations.refresh(advertised, until)
        } else {
            known.destinations.replace(advertised, until)
        };
        if known.destinations.members().is_empty() {
            self.by_originator.remove(&originator);
        }
        self.deadline = self.deadline.min(until);
        effect
    }

    /// Processes a TC_DEL or TC_KEEP, but only if its base is the set stored here. Otherwise the
    /// stored set stays until it expires or the next full TC replaces it.
    pub fn note_delta(&mut self, originator: A, until: Instant, delta: DeltaTc<'_, A>) -> Effect {
        let Some(known) =
            self.by_originator.get(&originator).filter(|known| known.ansn == delta.base())
        else {
            return Effect::default();
        };
        let mut advertised = known.destinations.members().to_vec();
        advertised.retain(|member| delta.deleted.iter().all(|deleted| deleted != *member));
        advertised.extend(delta.added.iter().filter(|address| address.is_unicast()));
        self.note_tc(originator, delta.ansn, until, &mut advertised)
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
