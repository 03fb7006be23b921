//! `tc_policy = "delta"`: the topology maintenance of ETM-OLSR.
//!
//! Section and equation numbers in this module refer to Ahmed, Warip, Ahmed and Ehkan, IJCNC 16(1).
//!
//! - This file: the content of a TC.
//! - `interval`: when a TC is sent.
//! - `newcomer`: where a new node sends data before it has learnt the topology.

mod interval;
mod newcomer;

use alloc::vec::Vec;

use interval::AdaptiveInterval;
pub(super) use newcomer::Newcomer;

use meshbed_routing::Settings;

use super::settings::FULL_TC_EVERY;
use super::wire::DeltaTc;
use crate::Address;
use crate::settings::catalog::TC_POLICY;

/// The content of a TC_DEL. With both lists empty, the message is a TC_KEEP.
pub(super) struct Difference<A> {
    pub deleted: Vec<A>,
    pub added: Vec<A>,
}

/// The sender's state of the delta TC policy.
pub(super) struct Delta {
    pub interval: AdaptiveInterval,
    full_every: u32,
    /// How many more delta TCs may be sent before a full TC is due.
    differences_left: u32,
}

impl Delta {
    /// Returns `None` unless `tc_policy` is `delta`.
    pub fn new(settings: &Settings) -> Option<Self> {
        (settings.choice(&TC_POLICY) == "delta").then(|| Self {
            interval: AdaptiveInterval::new(settings),
            full_every: settings.number(&FULL_TC_EVERY) as u32,
            differences_left: 0,
        })
    }

    /// The difference between the sorted advertised sets `last` and `current`, or `None` if a full
    /// TC (TC_NORM) must be sent.
    ///
    /// A set of more than `per_message` addresses is split over several messages, and a receiver
    /// cannot tell whether it has them all. Such a set is therefore always sent in full, and is
    /// never the base of a difference.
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
            && deleted.len() <= DeltaTc::<A>::MAX_DELETED;
        // Equation 2.
        if self.differences_left > 0 && fits && kept > deleted.len() {
            self.differences_left -= 1;
            return Some(Difference { deleted, added });
        }
        self.differences_left = self.full_every - 1;
        None
    }
}
