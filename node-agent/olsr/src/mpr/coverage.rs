//! The covering problem that MPR selection solves, and a solution in progress.

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::Willingness;

/// A symmetric neighbour that could be a relay.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its main address.
    pub address: IpAddr,
    /// The willingness that it advertises.
    pub willingness: Willingness,
    /// The strict two-hop neighbours that it reaches, each once, numbered from 0.
    pub covers: Vec<usize>,
    /// How many nodes have chosen it already. It may be left at 0 unless the selector
    /// [counts selectors](super::Selector::counts_selectors).
    pub selectors: usize,
}

impl Candidate {
    /// A neighbour that reaches the two-hop neighbours `covers`.
    pub fn new(address: IpAddr, willingness: Willingness, covers: Vec<usize>) -> Self {
        Self { address, willingness, covers, selectors: 0 }
    }
}

/// Which candidates are chosen so far, and which two-hop neighbours still lack a relay.
///
/// Candidates are named by their position in [`Self::candidates`].
#[derive(Debug, Clone)]
pub struct Coverage {
    candidates: Vec<Candidate>,
    chosen: Vec<bool>,
    targets: Vec<Target>,
    required: usize,
}

/// A strict two-hop neighbour.
#[derive(Debug, Clone, Copy, Default)]
struct Target {
    providers: usize,
    relays: usize,
}

impl Coverage {
    /// A problem in which each two-hop neighbour wants `required` relays.
    ///
    /// Candidates that are never willing are left out, and those always willing start out chosen
    /// (RFC 3626 section 8.3.1, step 1).
    pub fn new(mut candidates: Vec<Candidate>, required: usize) -> Self {
        candidates.retain(|candidate| candidate.willingness != Willingness::NEVER);
        let covered = || candidates.iter().flat_map(|candidate| &candidate.covers);
        let mut targets = vec![Target::default(); covered().max().map_or(0, |last| last + 1)];
        covered().for_each(|target| targets[*target].providers += 1);

        let mut coverage =
            Self { chosen: vec![false; candidates.len()], candidates, targets, required };
        for index in 0..coverage.candidates.len() {
            if coverage.candidates[index].willingness == Willingness::ALWAYS {
                coverage.choose(index);
            }
        }
        coverage
    }

    /// The neighbours that may be chosen.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The candidates chosen so far.
    pub fn chosen(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates
            .iter()
            .zip(&self.chosen)
            .filter(|(_, chosen)| **chosen)
            .map(|(candidate, _)| candidate)
    }

    /// Whether a candidate is a relay so far.
    pub fn is_chosen(&self, index: usize) -> bool {
        self.chosen[index]
    }

    /// Treats a candidate that is not chosen yet as reaching nothing. What only it reached stays
    /// without a relay.
    pub fn exclude(&mut self, index: usize) {
        if !self.chosen[index] {
            let covers = core::mem::take(&mut self.candidates[index].covers);
            covers.into_iter().for_each(|target| self.targets[target].providers -= 1);
        }
    }

    /// Makes a candidate a relay.
    pub fn choose(&mut self, index: usize) {
        if !core::mem::replace(&mut self.chosen[index], true) {
            self.candidates[index]
                .covers
                .iter()
                .for_each(|target| self.targets[*target].relays += 1);
        }
    }

    /// How many of the two-hop neighbours that still lack a relay this candidate would cover.
    pub fn reachability(&self, index: usize) -> usize {
        if self.chosen[index] {
            return 0;
        }
        let lacking = |target: &&usize| self.targets[**target].relays < self.required;
        self.candidates[index].covers.iter().filter(lacking).count()
    }

    /// Chooses every candidate that some two-hop neighbour cannot do without (step 3, and its
    /// general form in section 16.2).
    pub fn choose_sole_providers(&mut self) {
        for index in 0..self.candidates.len() {
            let needs_all = |target: &usize| self.targets[*target].providers <= self.required;
            if self.candidates[index].covers.iter().any(needs_all) {
                self.choose(index);
            }
        }
    }

    /// Until all are covered, chooses the useful candidate of the highest `rank`, which is given
    /// its position and reachability. The first of equals wins.
    pub fn choose_by_rank<R: PartialOrd>(&mut self, rank: impl Fn(usize, &Candidate, usize) -> R) {
        while self.choose_best(&rank) {}
    }

    /// One step of [`Self::choose_by_rank`]. Whether any candidate was useful.
    pub fn choose_best<R: PartialOrd>(
        &mut self,
        rank: impl Fn(usize, &Candidate, usize) -> R,
    ) -> bool {
        let best = (0..self.candidates.len())
            .map(|index| (index, self.reachability(index)))
            .filter(|(_, reachability)| *reachability > 0)
            .map(|(index, reachability)| {
                (index, rank(index, &self.candidates[index], reachability))
            })
            .reduce(|best, other| if other.1 > best.1 { other } else { best });
        best.map(|(index, _)| self.choose(index)).is_some()
    }

    /// Goes through the relays in ascending `order` and drops each one that the rest can replace.
    pub fn prune_by<K: Ord>(&mut self, order: impl Fn(&Candidate) -> K) {
        let mut relays: Vec<usize> =
            (0..self.candidates.len()).filter(|index| self.chosen[*index]).collect();
        relays.sort_by_key(|index| order(&self.candidates[*index]));
        relays.into_iter().for_each(|index| self.drop_if_redundant(index));
    }

    /// Drops a relay if the rest can replace it, unless it is always willing.
    pub fn drop_if_redundant(&mut self, index: usize) {
        let candidate = &self.candidates[index];
        let spare = |target: &usize| self.targets[*target].relays > self.required;
        if self.chosen[index]
            && candidate.willingness != Willingness::ALWAYS
            && candidate.covers.iter().all(spare)
        {
            candidate.covers.iter().for_each(|target| self.targets[*target].relays -= 1);
            self.chosen[index] = false;
        }
    }
}
