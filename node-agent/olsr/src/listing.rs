//! The addresses that another node advertises, each with an expiry time.

use alloc::vec::Vec;

use smallvec::SmallVec;

use crate::expiring::Effect;
use crate::{Instant, limits};

/// A sorted set whose members expire.
///
/// The latest message nearly always lists every member. Members therefore share one expiry time and
/// are stored contiguously, which keeps route and MPR calculation fast.
#[derive(Debug, Clone)]
pub(crate) struct Listing<A> {
    members: SmallVec<[A; 8]>,
    /// The expiry time of every member that is not in `omitted`.
    until: Instant,
    /// The members that the latest message did not list, sorted, with their own expiry times.
    stragglers: Vec<(A, Instant)>,
}

impl<A> Default for Listing<A> {
    fn default() -> Self {
        Self { members: SmallVec::new(), until: Instant::NEVER, stragglers: Vec::new() }
    }
}

impl<A: Ord + Copy> Listing<A> {
    pub fn members(&self) -> &[A] {
        &self.members
    }

    pub fn contains(&self, address: A) -> bool {
        self.members.binary_search(&address).is_ok()
    }

    /// Adds or refreshes every address in `listed`, and sorts `listed` in place. Other members keep
    /// their expiry times.
    pub fn refresh(&mut self, listed: &mut Vec<A>, until: Instant) -> Effect {
        let mut effect = Effect::default();
        listed.sort_unstable();
        listed.dedup();
        let mut stragglers = Vec::new();
        if self.members[..] != listed[..] {
            let before = self.members.len();
            let mut rest = listed.iter().copied().peekable();
            for index in 0..before {
                let member = self.members[index];
                while let Some(new) = rest.next_if(|listed| *listed < member) {
                    self.admit(new, &mut effect);
                }
                if rest.next_if_eq(&member).is_none() {
                    stragglers.push((member, self.time_of(member)));
                }
            }
            rest.for_each(|new| self.admit(new, &mut effect));
            if effect.changed {
                self.members.sort_unstable();
            }
        }
        self.until = until;
        self.stragglers = stragglers;
        effect
    }

    /// Makes `listed` the only members.
    pub fn replace(&mut self, listed: &mut Vec<A>, until: Instant) -> Effect {
        listed.sort_unstable();
        listed.dedup();
        let kept = &listed[..listed.len().min(limits::ADVERTISED)];
        let effect = Effect {
            changed: self.members[..] != *kept,
            refused: (listed.len() - kept.len()) as u64,
        };
        self.clear();
        self.members.extend_from_slice(kept);
        self.until = until;
        effect
    }

    /// Removes `address`, and returns whether it was a member.
    pub fn remove(&mut self, address: A) -> bool {
        self.stragglers.retain(|(straggler, _)| *straggler != address);
        self.members.binary_search(&address).map(|index| self.members.remove(index)).is_ok()
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.stragglers.clear();
        self.until = Instant::NEVER;
    }

    /// Removes expired members, and returns whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.next_expiry() {
            return false;
        }
        let mut members = core::mem::take(&mut self.members);
        let before = members.len();
        members.retain(|member| self.time_of(*member) > now);
        self.members = members;
        self.stragglers.retain(|(_, until)| *until > now);
        if self.until <= now {
            self.until = Instant::NEVER;
        }
        self.members.len() != before
    }

    /// No member expires before this time.
    pub fn next_expiry(&self) -> Instant {
        self.stragglers.iter().map(|(_, until)| *until).fold(self.until, Instant::min)
    }

    fn admit(&mut self, address: A, effect: &mut Effect) {
        if self.members.len() < limits::ADVERTISED {
            self.members.push(address);
            effect.changed = true;
        } else {
            effect.refused += 1;
        }
    }

    fn time_of(&self, member: A) -> Instant {
        let position = self.stragglers.binary_search_by_key(&member, |(straggler, _)| *straggler);
        position.map_or(self.until, |index| self.stragglers[index].1)
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_set_behaves_like_a_map_from_address_to_expiry_time(
            steps in prop::collection::vec((prop::collection::vec(0u8..14, 0..12), 0u64..4, 1u64..9, 0u8..14), 1..30),
        ) {
            let (mut listing, mut model, mut now) = (Listing::default(), BTreeMap::new(), 0);
            for (mut listed, wait, validity, removed) in steps {
                now += wait;
                let before = model.len();
                model.retain(|_, until| *until > now);
                prop_assert_eq!(listing.expire(Instant::from_micros(now)), model.len() < before);

                let before = model.len();
                model.extend(listed.iter().map(|address| (*address, now + validity)));
                prop_assert_eq!(listing.refresh(&mut listed, Instant::from_micros(now + validity)).changed, model.len() > before);
                prop_assert_eq!(listing.remove(removed), model.remove(&removed).is_some());
                prop_assert!(listing.members().iter().eq(model.keys()));
                prop_assert!(model.values().all(|until| listing.next_expiry().as_micros() <= *until));
            }
        }
    }
}
