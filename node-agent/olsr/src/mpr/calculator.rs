//! Runs a selection algorithm, with the settings that apply to every algorithm.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::Hash;
use core::net::IpAddr;

use meshbed_routing::Settings;

use super::{Candidate, Coverage, Selector};
use crate::settings::catalog;
use crate::{HashMap, Identity};

pub(crate) struct MprCalculator {
    pub selector: Box<dyn Selector>,
    /// `mpr_coverage`: how many MPRs should cover each two-hop neighbour.
    required: usize,
    pruning: bool,
}

impl MprCalculator {
    pub fn new(settings: &Settings, identity: &Identity) -> Self {
        Self {
            selector: (super::registration(settings).create)(settings, identity),
            required: settings.number(&catalog::MPR_COVERAGE) as usize,
            pruning: settings.flag(&catalog::MPR_PRUNING),
        }
    }

    /// Selects MPRs from `candidates`, and returns their addresses.
    pub fn select(&self, candidates: Vec<Candidate>) -> Vec<IpAddr> {
        let mut coverage = Coverage::new(candidates, self.required);
        self.selector.select(&mut coverage);
        if self.pruning {
            // RFC 3626 section 8.3.1, step 5.
            coverage.prune_by(|candidate| candidate.willingness);
        }
        coverage.chosen().map(|candidate| candidate.address).collect()
    }
}

/// Assigns each strict two-hop neighbour an index from 0, in order of first appearance.
pub(crate) struct TwoHopIndexer<A> {
    indexes: HashMap<A, Option<u32>>,
    count: u32,
}

impl<A: Hash + Eq> TwoHopIndexer<A> {
    /// The one-hop `neighbors` need no MPR to cover them, so they get no index.
    pub fn excluding(neighbors: impl Iterator<Item = A>) -> Self {
        let mut indexes = HashMap::with_capacity_and_hasher(100, Default::default());
        indexes.extend(neighbors.map(|neighbor| (neighbor, None)));
        Self { indexes, count: 0 }
    }

    /// The indexes of those `addresses` that are strict two-hop neighbours.
    pub fn indexes(&mut self, addresses: impl Iterator<Item = A>) -> Vec<usize> {
        let mut indexes = Vec::with_capacity(addresses.size_hint().1.unwrap_or(0));
        for address in addresses {
            let index = self.indexes.entry(address).or_insert_with(|| {
                self.count += 1;
                Some(self.count - 1)
            });
            indexes.extend(index.map(|index| index as usize));
        }
        indexes
    }
}
