//! The set cover problem that MPR selection solves, and its partial solution.

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::Willingness;

/// A symmetric neighbour that could be selected as an MPR.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The neighbour's main address.
    pub address: IpAddr,
    /// The willingness that the neighbour advertises.
    pub willingness: Willingness,
    /// The strict two-hop neighbours that this neighbour reaches, as indexes from 0, without
    /// duplicates.
    pub covers: Vec<usize>,
    /// The size of the neighbour's MPR selector set. It may be left at 0 unless the algorithm
    /// [counts MPR selectors](super::Selector::counts_selectors).
    pub selectors: usize,
}

impl Candidate {
    /// A neighbour that reaches the two-hop neighbours `covers`.
    pub fn new(address: IpAddr, willingness: Willingness, covers: Vec<usize>) -> Self {
        Self { address, willingness, covers, selectors: 0 }
    }
}

/// Which candidates are selected so far, and which two-hop neighbours are still uncovered.
///
/// Methods identify a candidate by its index in [`Self::candidates`].
#[derive(Debug, Clone)]
pub struct Coverage {
    candidates: Vec<Candidate>,
    chosen: Vec<bool>,
    two_hop: Vec<TwoHopNeighbor>,
    required: usize,
}

/// A strict two-hop neighbour.
#[derive(Debug, Clone, Copy, Default)]
struct TwoHopNeighbor {
    /// How many candidates reach it.
    providers: usize,
    /// How many of those candidates are selected.
    mprs: usize,
}

impl Coverage {
    /// A problem in which each two-hop neighbour should be covered by `required` MPRs.
    ///
    /// Candidates with `WILL_NEVER` are removed, and those with `WILL_ALWAYS` are selected from the
    /// start (RFC 3626 section 8.3.1, step 1).
    pub fn new(mut candidates: Vec<Candidate>, required: usize) -> Self {
        candidates.retain(|candidate| candidate.willingness != Willingness::NEVER);
        let covered = || candidates.iter().flat_map(|candidate| &candidate.covers);
        let mut two_hop =
            vec![TwoHopNeighbor::default(); covered().max().map_or(0, |last| last + 1)];
        covered().for_each(|node| two_hop[*node].providers += 1);

        let mut coverage =
            Self { chosen: vec![false; candidates.len()], candidates, two_hop, required };
        for index in 0..coverage.candidates.len() {
            if coverage.candidates[index].willingness == Willingness::ALWAYS {
                coverage.choose(index);
            }
        }
        coverage
    }

    /// The neighbours that may be selected.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The candidates selected so far.
    pub fn chosen(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates
            .iter()
            .zip(&self.chosen)
            .filter(|(_, chosen)| **chosen)
            .map(|(candidate, _)| candidate)
    }

    /// Whether a candidate is currently selected.
    pub fn is_chosen(&self, index: usize) -> bool {
        self.chosen[index]
    }

    /// Treats a candidate as reaching no two-hop neighbour, unless it is already selected. Two-hop
    /// neighbours that only this candidate reached stay uncovered.
    pub fn exclude(&mut self, index: usize) {
        if !self.chosen[index] {
            let covers = core::mem::take(&mut self.candidates[index].covers);
            covers.into_iter().for_each(|node| self.two_hop[node].providers -= 1);
        }
    }

    /// Selects a candidate as an MPR.
    pub fn choose(&mut self, index: usize) {
        if !core::mem::replace(&mut self.chosen[index], true) {
            self.candidates[index].covers.iter().for_each(|node| self.two_hop[*node].mprs += 1);
        }
    }

    /// How many two-hop neighbours that still need an MPR this candidate would cover.
    pub fn reachability(&self, index: usize) -> usize {
        if self.chosen[index] {
            return 0;
        }
        let is_uncovered = |node: &&usize| self.two_hop[**node].mprs < self.required;
        self.candidates[index].covers.iter().filter(is_uncovered).count()
    }

    /// Selects every candidate without which some two-hop neighbour would have too few MPRs
    /// (RFC 3626 section 8.3.1, step 3, and its general form in section 16.2).
    pub fn choose_sole_providers(&mut self) {
        for index in 0..self.candidates.len() {
            let needs_all = |node: &usize| self.two_hop[*node].providers <= self.required;
            if self.candidates[index].covers.iter().any(needs_all) {
                self.choose(index);
            }
        }
    }

    /// Selects the candidate with the highest `rank`, among those with a reachability above 0,
    /// until none is left. `rank` receives a candidate's index, the candidate and its reachability.
    /// Ties go to the lowest index.
    pub fn choose_by_rank<R: PartialOrd>(&mut self, rank: impl Fn(usize, &Candidate, usize) -> R) {
        while self.choose_best(&rank) {}
    }

    /// Performs one step of [`Self::choose_by_rank`], and returns whether it selected a candidate.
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

    /// Visits the MPRs in ascending `order`, and deselects each one that is redundant.
    pub fn prune_by<K: Ord>(&mut self, order: impl Fn(&Candidate) -> K) {
        let mut mprs: Vec<usize> =
            (0..self.candidates.len()).filter(|index| self.chosen[*index]).collect();
        mprs.sort_by_key(|index| order(&self.candidates[*index]));
        mprs.into_iter().for_each(|index| self.drop_if_redundant(index));
    }

    /// Deselects an MPR if the other MPRs cover all of its two-hop neighbours. An MPR with
    /// `WILL_ALWAYS` stays selected.
    pub fn drop_if_redundant(&mut self, index: usize) {
        let candidate = &self.candidates[index];
        let has_spare_mpr = |node: &usize| self.two_hop[*node].mprs > self.required;
        if self.chosen[index]
            && candidate.willingness != Willingness::ALWAYS
            && candidate.covers.iter().all(has_spare_mpr)
        {
            candidate.covers.iter().for_each(|node| self.two_hop[*node].mprs -= 1);
            self.chosen[index] = false;
        }
    }
}
