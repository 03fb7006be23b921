//! A campaign's design: its axes, baseline and seeds, as stored in the database.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Axis, Role, limits};

/// Everything that the results need besides the runs. Every later version must be able to read it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Design {
    pub description: Option<String>,
    pub axes: Vec<Axis>,
    /// The index of the baseline value on each axis that has one, by the axis's key.
    pub baseline: BTreeMap<String, usize>,
    pub seeds: Vec<u64>,
    pub featured: Vec<String>,
    pub command: String,
    pub build: String,
    /// Each file's role, by path. Files that are not listed are data.
    pub roles: BTreeMap<String, Role>,
    pub warnings: Vec<String>,
}

impl Design {
    /// Whether the other methods are safe to call. A design read from a database may be corrupt.
    pub fn is_valid(&self) -> bool {
        let points: f64 = self.axes.iter().map(|axis| axis.values.len() as f64).product();
        let has_baseline =
            |axis: &Axis| self.baseline.get(&axis.key).is_none_or(|step| *step < axis.values.len());
        (1.0..=limits::POINTS as f64).contains(&points) && self.axes.iter().all(has_baseline)
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// A point's index along each axis. The last axis changes fastest.
    pub fn coordinates(&self, point: usize) -> Vec<usize> {
        let mut rest = point;
        let mut steps = vec![0; self.axes.len()];
        for (step, axis) in steps.iter_mut().zip(&self.axes).rev() {
            *step = rest % axis.values.len();
            rest /= axis.values.len();
        }
        steps
    }

    pub fn params(&self, point: usize) -> Map<String, Value> {
        let steps = self.axes.iter().zip(self.coordinates(point));
        steps.map(|(axis, step)| (axis.key.clone(), axis.values[step].value.clone())).collect()
    }

    /// A point's values as text, such as `protocol.name = etm, mobility.speed = 10`.
    pub fn describe(&self, point: usize) -> String {
        let steps = self.axes.iter().zip(self.coordinates(point));
        let words = steps.map(|(axis, step)| format!("{} = {}", axis.key, axis.values[step].label));
        words.collect::<Vec<_>>().join(", ")
    }

    /// The point that `point` is compared with, or `None` if it is a baseline itself. With the baseline
    /// `protocol.name = olsr`, the point (etm, speed 20) is compared with (olsr, speed 20).
    pub fn baseline_of(&self, point: usize) -> Option<usize> {
        let steps = self.axes.iter().zip(self.coordinates(point));
        let baseline = steps.fold(0, |position, (axis, step)| {
            position * axis.values.len() + self.baseline.get(&axis.key).unwrap_or(&step)
        });
        (baseline != point).then_some(baseline)
    }
}
