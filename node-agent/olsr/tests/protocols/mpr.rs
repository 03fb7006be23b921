//! MPR selection as a set cover problem.

use std::collections::BTreeSet;

use meshbed_olsr::mpr::{Candidate, Coverage, selectors};
use meshbed_olsr::{Identity, Willingness};
use proptest::prelude::*;

use crate::network::{Network, random_connected, settings, v4};

fn candidates(rows: &[(u8, BTreeSet<usize>)]) -> Vec<Candidate> {
    let candidate = |(node, (level, covers)): (usize, &(u8, BTreeSet<usize>))| {
        Candidate::new(v4(node).into(), Willingness::new(*level), covers.iter().copied().collect())
    };
    rows.iter().enumerate().map(candidate).collect()
}

fn solve(selector: &str, candidates: Vec<Candidate>, required: usize) -> Coverage {
    let registration = selectors().find(|registration| registration.name == selector).unwrap();
    let mut coverage = Coverage::new(candidates, required);
    (registration.create)(&settings("olsr", &[]), &Identity::new(vec![], 0)).select(&mut coverage);
    coverage
}

fn chosen(coverage: &Coverage) -> Vec<usize> {
    (0..64).filter(|node| coverage.chosen().any(|mpr| mpr.address == v4(*node))).collect()
}

/// Neighbours a to g and two-hop neighbours A to H of Ahmed et al., IJCNC 16(1), section 4.1.
fn worked_example() -> Vec<Candidate> {
    let covers: [&[usize]; 7] =
        [&[0, 1], &[0, 1, 2, 3], &[1, 2, 3, 4, 5], &[4, 5, 6], &[6], &[7], &[]];
    candidates(&covers.map(|covers| (3, covers.iter().copied().collect())))
}

#[test]
fn greedy_selection_keeps_a_redundant_mpr_until_the_optional_pruning_step() {
    let mut coverage = solve("greedy", worked_example(), 1);
    assert_eq!(chosen(&coverage), [1, 2, 3, 5]);
    coverage.prune_by(|candidate| candidate.willingness);
    assert_eq!(chosen(&coverage), [1, 3, 5]);
}

#[test]
fn pruning_finds_the_three_mprs_of_the_worked_example() {
    assert_eq!(chosen(&solve("prune", worked_example(), 1)), [1, 3, 5]);
}

#[test]
fn the_mpr_selector_count_only_breaks_ties() {
    let mut three = candidates(&[(3, [0, 1].into()), (3, [0, 1].into()), (3, [0].into())]);
    three[1].selectors = 1;
    three[2].selectors = 9;
    assert_eq!(chosen(&solve("greedy", three.clone(), 1)), [0]);
    assert_eq!(chosen(&solve("sstb", three, 1)), [1]);
}

#[test]
fn willingness_takes_precedence_over_reachability() {
    let rows = [(3, [0, 1].into()), (6, [0].into()), (6, [1].into())];
    for selector in ["greedy", "prune", "sstb", "topsis"] {
        assert_eq!(chosen(&solve(selector, candidates(&rows), 1)), [1, 2], "{selector}");
    }
}

fn problems() -> impl Strategy<Value = Vec<(u8, BTreeSet<usize>)>> {
    prop::collection::vec((0u8..8, prop::collection::btree_set(0usize..20, 0..8)), 0..14)
}

proptest! {
    #[test]
    fn every_algorithm_covers_every_two_hop_neighbour(rows in problems(), required in 1usize..4, prune: bool) {
        // `cost` does not cover two-hop neighbours, by design.
        for registration in selectors().filter(|registration| registration.name != "cost") {
            let mut coverage = solve(registration.name, candidates(&rows), required);
            if prune {
                coverage.prune_by(|candidate| candidate.willingness);
            }
            let mprs = chosen(&coverage);
            for target in 0..20 {
                let providers: Vec<usize> = (0..rows.len()).filter(|node| rows[*node].0 != 0 && rows[*node].1.contains(&target)).collect();
                let covering = providers.iter().filter(|node| mprs.contains(node)).count();
                prop_assert!(covering >= required.min(providers.len()), "{} gave {target} too few MPRs", registration.name);
            }
            for (node, (level, _)) in rows.iter().enumerate() {
                prop_assert!(*level != 0 || !mprs.contains(&node), "a node with WILL_NEVER was selected");
                prop_assert!(*level != 7 || mprs.contains(&node), "a node with WILL_ALWAYS was not selected");
            }
        }
    }

    /// The MPRs can be ordered so that each covers a node that the earlier ones do not.
    #[test]
    fn no_mpr_is_added_for_nodes_already_covered(rows in problems()) {
        let mut mprs = chosen(&solve("greedy", candidates(&rows), 1));
        let adds_something = |mpr: usize, mprs: &[usize]| {
            rows[mpr].1.iter().any(|target| mprs.iter().all(|other| *other == mpr || !rows[*other].1.contains(target)))
        };
        while let Some(last) = mprs.iter().position(|mpr| rows[*mpr].0 != 7 && adds_something(*mpr, &mprs)) {
            mprs.remove(last);
        }
        prop_assert!(mprs.iter().all(|mpr| rows[*mpr].0 == 7));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn mprs_selected_from_real_hellos_cover_the_true_two_hop_neighbours(nodes in 3usize..25, extra in 0usize..50, seed: u64) {
        let mut network = Network::new(&settings("olsr", &[]), nodes, &random_connected(nodes, extra, seed), seed);
        network.run(10.0);
        for node in 0..nodes {
            let mprs = network.mprs(node);
            for (target, distance) in network.distances(node).into_iter().enumerate() {
                let covered = mprs.iter().any(|mpr| network.directed_links.contains(&((*mpr, 0), (target, 0))));
                prop_assert!(distance != Some(2) || covered, "{node} does not cover {target}");
            }
        }
    }
}
