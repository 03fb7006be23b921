//! A campaign's design: its axes, baseline and seeds, as stored in the database.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Axis, Options, Role, limits};

/// The most items that a warning names.
const MAX_LISTED: usize = 8;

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
    #[serde(default)]
    pub notes: Vec<String>,
    /// `None` in a campaign of release 0.2.0, which also lacks the fields below.
    #[serde(default)]
    pub options: Option<Options>,
    /// Each point's protocol label.
    #[serde(default)]
    pub protocols: Vec<String>,
    /// The points at which the seeds share a trace or recorded links, in ascending order.
    #[serde(default)]
    pub fixed_movement: Vec<usize>,
    /// The keys of the axes whose values all give the same plans.
    #[serde(default)]
    pub axes_without_effect: Vec<String>,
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

    /// Several points as text, such as `(speed = 10), (speed = 20)`.
    pub fn list_points(&self, points: &[usize]) -> String {
        list(points, ", ", |point| format!("({})", self.describe(*point)))
    }

    /// `text`, followed by the points that it applies to unless those are all.
    pub fn at_points(&self, text: &str, points: &[usize]) -> String {
        if points.len() == self.points() {
            return text.to_owned();
        }
        format!("{text}. This applies to {}", self.list_points(points))
    }

    /// Whether `axis` has several values, and `is_equal` holds between all the points that differ
    /// only on that axis.
    pub fn is_without_effect(&self, axis: usize, is_equal: impl Fn(usize, usize) -> bool) -> bool {
        let size = self.axes[axis].values.len();
        let stride: usize = self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product();
        let first_along = |point: usize| point - point / stride % size * stride;
        size > 1 && (0..self.points()).all(|point| is_equal(first_along(point), point))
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

/// The first few items by name, and the number of the others.
pub(crate) fn list<T>(items: &[T], separator: &str, name: impl Fn(&T) -> String) -> String {
    let names = items.iter().take(MAX_LISTED).map(name).collect::<Vec<_>>().join(separator);
    match items.len().saturating_sub(MAX_LISTED) {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}
