//! The shape of a campaign, which is stored with it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Axis, Role, limits};

/// All that the results need beyond the runs. Every later version must be able to read it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Design {
    pub description: Option<String>,
    pub axes: Vec<Axis>,
    /// For each axis that has one, by key, the position of the baseline's value.
    pub baseline: BTreeMap<String, usize>,
    pub seeds: Vec<u64>,
    pub featured: Vec<String>,
    pub command: String,
    pub build: String,
    /// By path. Any other file is data.
    pub roles: BTreeMap<String, Role>,
    pub warnings: Vec<String>,
}

impl Design {
    /// Whether the other methods may be used. One from a database need not be ours.
    pub fn is_sound(&self) -> bool {
        let points: f64 = self.axes.iter().map(|axis| axis.values.len() as f64).product();
        let has_baseline =
            |axis: &Axis| self.baseline.get(&axis.key).is_none_or(|step| *step < axis.values.len());
        (1.0..=limits::POINTS as f64).contains(&points) && self.axes.iter().all(has_baseline)
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// A point's step along each axis. The last axis changes fastest.
    pub fn coordinates(&self, point: usize) -> Vec<usize> {
        let mut rest = point;
        let mut steps = vec![0; self.axes.len()];
        for (step, axis) in steps.iter_mut().zip(&self.axes).rev() {
            (rest, *step) = (rest / axis.values.len(), rest % axis.values.len());
        }
        steps
    }

    pub fn params(&self, point: usize) -> Map<String, Value> {
        let steps = self.axes.iter().zip(self.coordinates(point));
        steps.map(|(axis, step)| (axis.key.clone(), axis.values[step].value.clone())).collect()
    }

    /// A point in words.
    pub fn describe(&self, point: usize) -> String {
        let steps = self.axes.iter().zip(self.coordinates(point));
        let words = steps.map(|(axis, step)| format!("{} = {}", axis.key, axis.values[step].label));
        words.collect::<Vec<_>>().join(", ")
    }

    /// The point that has the baseline's values, and otherwise those of `point`, if that is another.
    pub fn baseline_of(&self, point: usize) -> Option<usize> {
        let steps = self.axes.iter().zip(self.coordinates(point));
        let baseline = steps.fold(0, |position, (axis, step)| {
            position * axis.values.len() + self.baseline.get(&axis.key).unwrap_or(&step)
        });
        (baseline != point).then_some(baseline)
    }
}
