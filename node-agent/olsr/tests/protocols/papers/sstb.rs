//! The selector set tie breaker in running networks.

use super::layout::{converged, mpr_count};

#[test]
fn sstb_never_needs_more_mprs_than_plain_olsr_and_sometimes_fewer() {
    let counts = |preset| [0, 1, 2, 3, 4, 5].map(|seed| mpr_count(&mut converged(preset, seed)));
    let (plain, sstb) = (counts("olsr"), counts("sstb"));
    assert!(sstb.iter().zip(plain).all(|(sstb, plain)| *sstb <= plain), "{sstb:?} {plain:?}");
    assert_ne!(sstb, plain);
}

#[test]
fn mpr_sets_converge() {
    for seed in 0..6 {
        let mut network = converged("sstb", seed);
        let at_rest: Vec<Vec<usize>> = (0..30).map(|node| network.mprs(node)).collect();
        for _ in 0..20 {
            network.run(2.0);
            assert!((0..30).all(|node| network.mprs(node) == at_rest[node]), "seed {seed}");
        }
    }
}
