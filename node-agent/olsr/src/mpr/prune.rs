//! MPR selection by elimination (Ahmed, Warip, Ahmed and Ehkan, IJCNC 16(1), section 4.1).

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Coverage, Registration, Selector};

pub(super) static REGISTRATION: Registration = Registration::new(
    "prune",
    "Selects all neighbours, then removes redundant ones, lowest reachability first (etm).",
    |_, _| Box::new(Prune),
);

struct Prune;

impl Selector for Prune {
    fn select(&self, coverage: &mut Coverage) {
        // Step 1. The paper has no willingness; here, less willing candidates are removed first. In
        // a tie the last candidate is removed first, so that the first one wins, as in the other
        // algorithms.
        let mut order: Vec<usize> = (0..coverage.candidates().len()).rev().collect();
        order.sort_by_key(|index| {
            let candidate = &coverage.candidates()[*index];
            (candidate.willingness, candidate.covers.len())
        });
        // Steps 2 to 5.
        order.iter().for_each(|index| coverage.choose(*index));
        order.iter().for_each(|index| coverage.drop_if_redundant(*index));
    }
}
