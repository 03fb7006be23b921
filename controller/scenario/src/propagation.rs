//! The radio model, reduced to what the link schedule needs.

use meshbed_trace::RecordedLink;

use crate::random::{Stream, normal};

/// Shadowing is cut off at this many standard deviations, which bounds the longest link.
const SHADOWING_CUTOFF: f64 = 3.0;

/// Where links come from.
#[derive(Debug, Clone)]
pub(crate) enum Propagation {
    /// These pairs are linked, wherever they are.
    Graph(Vec<(usize, usize)>),
    /// Links follow from the distance between nodes.
    Distance(Rings),
    /// Links follow a recording, which is in order of time.
    Recorded(Vec<RecordedLink>),
}

/// Frame loss as a step function of distance.
#[derive(Debug, Clone)]
pub(crate) struct Rings {
    /// Each outer radius, ascending, with the loss inside it. Beyond the last there is no link.
    pub steps: Vec<(f64, f32)>,
    /// The standard deviation of the natural logarithm of [`Self::stretch`].
    pub spread: f64,
    pub seed: u64,
}

impl Rings {
    /// The factor by which shadowing multiplies the radii between two nodes, in both directions.
    pub fn stretch(&self, lower: usize, higher: usize) -> f64 {
        if self.spread == 0.0 {
            return 1.0;
        }
        let draw =
            normal(&mut Stream::Shadowing.random(self.seed, (lower as u64) << 32 | higher as u64));
        libm::exp(self.spread * draw.clamp(-SHADOWING_CUTOFF, SHADOWING_CUTOFF))
    }

    /// The longest possible link, with the most favourable shadowing.
    pub fn reach_m(&self) -> f64 {
        self.steps
            .last()
            .map_or(0.0, |(radius_m, _)| radius_m * libm::exp(self.spread * SHADOWING_CUTOFF))
    }
}
