//! The topology set (section 9.5).

use crate::expiring::{Effect, ExpiringMap};
use crate::{Address, HashMap, Instant, SequenceNumber, limits};

/// The topology tuples that share one last hop, and with it one ANSN.
struct Advertisement<A> {
    ansn: SequenceNumber,
    /// Never empty.
    destinations: ExpiringMap<A>,
}

pub(super) struct TopologySet<A> {
    by_originator: HashMap<A, Advertisement<A>>,
    /// No tuple expires before this.
    deadline: Instant,
}

impl<A: Address> TopologySet<A> {
    pub fn new() -> Self {
        Self { by_originator: HashMap::default(), deadline: Instant::NEVER }
    }

    /// The nodes that `originator` says it reaches in one hop.
    pub fn advertised_by(&self, originator: A) -> impl Iterator<Item = A> {
        self.by_originator.get(&originator).into_iter().flat_map(|known| known.destinations.keys())
    }

    /// Takes a whole TC, or one part of a TC that was split.
    pub fn note_tc(
        &mut self,
        originator: A,
        ansn: SequenceNumber,
        until: Instant,
        advertised: impl Iterator<Item = A>,
    ) -> Effect {
        let mut effect = Effect::default();
        if self.by_originator.len() >= limits::ORIGINATORS
            && !self.by_originator.contains_key(&originator)
        {
            effect.refused = 1;
            return effect;
        }
        let known = self
            .by_originator
            .entry(originator)
            .or_insert(Advertisement { ansn, destinations: ExpiringMap::default() });
        if known.ansn.is_newer_than(ansn) {
            return effect;
        }
        if known.ansn != ansn {
            known.ansn = ansn;
            known.destinations.clear();
            effect.changed = true;
        }
        for destination in advertised.filter(|address| address.is_unicast()) {
            effect.note(known.destinations.insert(destination, (), until, limits::ADVERTISED));
        }
        if known.destinations.is_empty() {
            self.by_originator.remove(&originator);
        }
        self.deadline = self.deadline.min(until);
        effect
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Whether any tuple went.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let mut changed = false;
        self.deadline = Instant::NEVER;
        self.by_originator.retain(|_, known| {
            changed |= known.destinations.expire(now);
            self.deadline = self.deadline.min(known.destinations.next_expiry());
            !known.destinations.is_empty()
        });
        changed
    }
}
