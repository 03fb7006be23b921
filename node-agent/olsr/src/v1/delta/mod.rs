//! `tc_policy = "delta"`: the topology maintenance of ETM-OLSR.
//!
//! Sections and equations here are those of Ahmed, Warip, Ahmed and Ehkan, IJCNC 16(1).
//!
//! - This file: what a TC holds.
//! - `pace`: when it is sent.
//! - `newcomer`: where a node sends data before it has learnt the topology.

mod newcomer;
mod pace;

use alloc::vec::Vec;

pub(super) use newcomer::Newcomer;
use pace::Pace;

use super::settings::FULL_TC_EVERY;
use super::wire::DeltaTc;
use crate::settings::catalog::TC_POLICY;
use crate::{Address, Settings};

/// What a TC_DEL holds, or with both lists empty a TC_KEEP.
pub(super) struct Difference<A> {
    pub deleted: Vec<A>,
    pub added: Vec<A>,
}

pub(super) struct Delta {
    pub pace: Pace,
    full_every: u32,
    /// How many more TCs may go before a whole one is due.
    differences_left: u32,
}

impl Delta {
    /// `None` unless `settings` choose it.
    pub fn new(settings: &Settings) -> Option<Self> {
        (settings.choice(&TC_POLICY) == "delta").then(|| Self {
            pace: Pace::new(settings),
            full_every: settings.number(&FULL_TC_EVERY) as u32,
            differences_left: 0,
        })
    }

    /// What the TC that takes the sorted set `last` to `current` holds. `None` is a TC_NORM.
    ///
    /// A set of more than `per_message` addresses is split, and a receiver cannot tell whether it
    /// has every part. Such a set is therefore never a base, and always sent whole.
    pub fn difference<A: Address>(
        &mut self,
        last: &[A],
        current: &[A],
        per_message: usize,
    ) -> Option<Difference<A>> {
        let without = |set: &[A], other: &[A]| -> Vec<A> {
            set.iter().copied().filter(|address| other.binary_search(address).is_err()).collect()
        };
        let (deleted, added) = (without(last, current), without(current, last));
        let kept = last.len() - deleted.len();
        let fits = last.len().max(current.len()) <= per_message
            && deleted.len() <= DeltaTc::<A>::MOST_DELETED;
        // Equation 2.
        if self.differences_left > 0 && fits && kept > deleted.len() {
            self.differences_left -= 1;
            return Some(Difference { deleted, added });
        }
        self.differences_left = self.full_every - 1;
        None
    }
}
