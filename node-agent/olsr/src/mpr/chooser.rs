//! A selector together with the settings that apply to all selectors.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::Hash;
use core::net::IpAddr;

use meshbed_routing::Settings;

use super::{Candidate, Coverage, Selector};
use crate::settings::catalog;
use crate::{HashMap, Identity};

pub(crate) struct Chooser {
    pub selector: Box<dyn Selector>,
    required: usize,
    pruning: bool,
}

impl Chooser {
    pub fn new(settings: &Settings, identity: &Identity) -> Self {
        Self {
            selector: (super::registration(settings).create)(settings, identity),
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

/// Numbers strict two-hop neighbours from 0, in the order in which they are first met.
pub(crate) struct TargetNumbers<A> {
    numbers: HashMap<A, Option<u32>>,
    count: u32,
}

impl<A: Hash + Eq> TargetNumbers<A> {
    /// The `neighbors` need no relay, and get no number.
    pub fn excluding(neighbors: impl Iterator<Item = A>) -> Self {
        let mut numbers = HashMap::with_capacity_and_hasher(100, Default::default());
        numbers.extend(neighbors.map(|neighbor| (neighbor, None)));
        Self { numbers, count: 0 }
    }

    pub fn numbers(&mut self, addresses: impl Iterator<Item = A>) -> Vec<usize> {
        let mut numbers = Vec::with_capacity(addresses.size_hint().1.unwrap_or(0));
        for address in addresses {
            let number = self.numbers.entry(address).or_insert_with(|| {
                self.count += 1;
                Some(self.count - 1)
            });
            numbers.extend(number.map(|number| number as usize));
        }
        numbers
    }
}
