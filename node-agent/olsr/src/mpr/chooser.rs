//! A selector together with the settings that apply to all selectors.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::Hash;
use core::net::IpAddr;

use super::{Candidate, Coverage, Selector};
use crate::settings::catalog;
use crate::{HashMap, Settings};

pub(crate) struct Chooser {
    selector: Box<dyn Selector>,
    required: usize,
    pruning: bool,
}

impl Chooser {
    pub fn new(settings: &Settings) -> Self {
        Self {
            selector: (super::registration(settings).create)(settings),
            required: settings.number(&catalog::MPR_COVERAGE) as usize,
            pruning: settings.flag(&catalog::MPR_PRUNING),
        }
    }

    /// The addresses of the relays among `candidates`.
    pub fn choose(&self, candidates: Vec<Candidate>) -> Vec<IpAddr> {
        let mut coverage = Coverage::new(candidates, self.required);
        self.selector.select(&mut coverage);
        if self.pruning {
            // RFC 3626 section 8.3.1, step 5.
            coverage.prune_by(|candidate| candidate.willingness);
        }
        coverage.chosen().map(|candidate| candidate.address).collect()
    }
}

/// Numbers two-hop neighbours from 0, in the order in which they are first met.
pub(crate) struct TargetNumbers<A>(HashMap<A, usize>);

impl<A> Default for TargetNumbers<A> {
    fn default() -> Self {
        Self(HashMap::with_capacity_and_hasher(48, Default::default()))
    }
}

impl<A: Hash + Eq> TargetNumbers<A> {
    pub fn number(&mut self, address: A) -> usize {
        let next = self.0.len();
        *self.0.entry(address).or_insert(next)
    }
}
