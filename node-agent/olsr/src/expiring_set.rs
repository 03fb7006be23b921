//! The addresses that another node advertises, each with an expiry time.

use alloc::vec::Vec;

use smallvec::SmallVec;

use crate::expiring_map::UpdateOutcome;
use crate::{Instant, limits};

/// A sorted set whose members expire.
///
/// The latest message nearly always lists every member. Members therefore share one expiry time and
/// are stored contiguously, which keeps route and MPR calculation fast.
#[derive(Debug, Clone)]
pub(crate) struct ExpiringSet<A> {
    members: SmallVec<[A; 8]>,
    /// The expiry time of every member that is not in `omitted`.
    expires_at: Instant,
    /// The members that the latest message did not list, sorted, with their own expiry times.
    omitted: Vec<(A, Instant)>,
}

impl<A> Default for ExpiringSet<A> {
    fn default() -> Self {
        Self { members: SmallVec::new(), expires_at: Instant::NEVER, omitted: Vec::new() }
    }
}

impl<A: Ord + Copy> ExpiringSet<A> {
    pub fn members(&self) -> &[A] {
        &self.members
    }

    pub fn contains(&self, address: A) -> bool {
        self.members.binary_search(&address).is_ok()
    }

    /// Adds or refreshes every address in `listed`, and sorts `listed` in place. Other members keep
    /// their expiry times.
    pub fn refresh(&mut self, listed: &mut Vec<A>, expires_at: Instant) -> UpdateOutcome {
        let mut outcome = UpdateOutcome::default();
        listed.sort_unstable();
        listed.dedup();
        let mut omitted = Vec::new();
        if self.members[..] != listed[..] {
            let before = self.members.len();
            let mut rest = listed.iter().copied().peekable();
            for index in 0..before {
                let member = self.members[index];
                while let Some(new) = rest.next_if(|listed| *listed < member) {
                    self.try_add(new, &mut outcome);
                }
                if rest.next_if_eq(&member).is_none() {
                    omitted.push((member, self.expiry_of(member)));
                }
            }
            rest.for_each(|new| self.try_add(new, &mut outcome));
            if outcome.changed {
                self.members.sort_unstable();
            }
        }
        self.expires_at = expires_at;
        self.omitted = omitted;
        outcome
    }

    /// Makes `listed` the only members.
    pub fn replace(&mut self, listed: &mut Vec<A>, expires_at: Instant) -> UpdateOutcome {
        listed.sort_unstable();
        listed.dedup();
        let kept = &listed[..listed.len().min(limits::ADVERTISED)];
        let outcome = UpdateOutcome {
            changed: self.members[..] != *kept,
            refused: (listed.len() - kept.len()) as u64,
        };
        self.clear();
        self.members.extend_from_slice(kept);
        self.expires_at = expires_at;
        outcome
    }

    /// Removes `address`, and returns whether it was a member.
    pub fn remove(&mut self, address: A) -> bool {
        self.omitted.retain(|(member, _)| *member != address);
        self.members.binary_search(&address).map(|index| self.members.remove(index)).is_ok()
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.omitted.clear();
        self.expires_at = Instant::NEVER;
    }

    /// Removes expired members, and returns whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.next_expiry() {
            return false;
        }
        let mut members = core::mem::take(&mut self.members);
        let before = members.len();
        members.retain(|member| self.expiry_of(*member) > now);
        self.members = members;
        self.omitted.retain(|(_, expires_at)| *expires_at > now);
        if self.expires_at <= now {
            self.expires_at = Instant::NEVER;
        }
        self.members.len() != before
    }

    /// No member expires before this time.
    pub fn next_expiry(&self) -> Instant {
        self.omitted.iter().map(|(_, expires_at)| *expires_at).fold(self.expires_at, Instant::min)
    }

    fn try_add(&mut self, address: A, outcome: &mut UpdateOutcome) {
        if self.members.len() < limits::ADVERTISED {
            self.members.push(address);
            outcome.changed = true;
        } else {
            outcome.refused += 1;
        }
    }

    fn expiry_of(&self, member: A) -> Instant {
        let position = self.omitted.binary_search_by_key(&member, |(member, _)| *member);
        position.map_or(self.expires_at, |index| self.omitted[index].1)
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
            let (mut set, mut model, mut now) = (ExpiringSet::default(), BTreeMap::new(), 0);
            for (mut listed, wait, validity, removed) in steps {
                now += wait;
                let before = model.len();
                model.retain(|_, expires_at| *expires_at > now);
                prop_assert_eq!(set.expire(Instant::from_micros(now)), model.len() < before);

                let before = model.len();
                model.extend(listed.iter().map(|address| (*address, now + validity)));
                prop_assert_eq!(set.refresh(&mut listed, Instant::from_micros(now + validity)).changed, model.len() > before);
                prop_assert_eq!(set.remove(removed), model.remove(&removed).is_some());
                prop_assert!(set.members().iter().eq(model.keys()));
                prop_assert!(model.values().all(|expires_at| set.next_expiry().as_micros() <= *expires_at));
            }
        }
    }
}
