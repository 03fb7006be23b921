//! The separate random streams of one seed.
//!
//! Each use of randomness has its own stream, so that changing one part of an experiment leaves the
//! other parts as they were: two protocols see the same movement, flows and shadowing.

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The generator of every stream.
pub type Random = Xoshiro256PlusPlus;

/// What a stream is used for. Changing a variant's number would change the results of every seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// One node's movement.
    Mobility = 1,
    /// The flows of one `[[traffic]]` entry, indexed by the number of its first flow.
    Traffic = 2,
    /// One node's protocol.
    Protocol = 3,
    /// One pair's shadowing.
    Shadowing = 4,
    /// One node's starting charge.
    Battery = 5,
    /// One simulated radio's backoff and frame losses.
    Medium = 6,
}

impl Stream {
    /// The seed of this stream for one node, pair or entry.
    pub fn seed(self, seed: u64, index: u64) -> u64 {
        let mix = |state: u64, more: u64| SplitMix64::seed_from_u64(state ^ more).next_u64();
        [seed, self as u64, index].into_iter().fold(0, mix)
    }

    /// The generator of this stream for one node, pair or entry.
    pub fn random(self, seed: u64, index: u64) -> Random {
        Random::seed_from_u64(self.seed(seed, index))
    }
}

/// A uniform draw between two bounds. It consumes one random number even if the bounds are equal,
/// so later draws do not depend on the bounds.
pub(crate) fn uniform(random: &mut Random, [low, high]: [f64; 2]) -> f64 {
    low + (high - low) * random.random::<f64>()
}

/// A standard normal draw, by the Box-Muller transform. `libm` gives the same bits on every machine.
pub(crate) fn normal(random: &mut Random) -> f64 {
    let radius = libm::sqrt(-2.0 * libm::log(1.0 - random.random::<f64>()));
    radius * libm::cos(std::f64::consts::TAU * random.random::<f64>())
}
