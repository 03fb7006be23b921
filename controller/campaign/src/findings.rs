//! What checking the points finds out about a campaign as a whole, before any run starts.

use std::collections::HashMap;

use crate::design::Design;
use crate::variation::Fixed;

/// The most distinct warnings of plans that a campaign lists.
const MAX_WARNINGS: usize = 50;
/// The most groups of equal points that get a note each.
const MAX_EQUAL_GROUPS: usize = 5;

/// What checking one point found.
pub(crate) struct PointFindings {
    pub warnings: Vec<String>,
    pub backend_warnings: Vec<String>,
    pub protocol_label: String,
    /// `None` if there is only one seed.
    pub fixed: Option<Fixed>,
    /// See [`effect_hash`](crate::variation::effect_hash).
    pub effect: u64,
}

impl Design {
    /// Adds the warnings, notes and protocol labels of the points, which are in index order.
    pub fn add_findings(&mut self, points: &[PointFindings]) {
        let warnings = self.distinct_warnings(points.iter().map(|point| &point.warnings));
        self.warnings.extend(warnings);
        let fixed: Vec<Option<Fixed>> = points.iter().map(|point| point.fixed.clone()).collect();
        self.add_fixed_topologies(&fixed);
        self.add_equal_points(points);
        self.protocols = points.iter().map(|point| point.protocol_label.clone()).collect();
        self.label_protocol_axis();
    }

    /// Says what the seeds leave unchanged at each point. A point with `None` is not known.
    pub fn add_fixed_topologies(&mut self, points: &[Option<Fixed>]) {
        for kind in [Fixed::Movement, Fixed::Links, Fixed::SomeMovement, Fixed::Placement] {
            let affected = positions(points, |fixed| fixed.as_ref() == Some(&kind));
            let consequence = kind.consequence(self.seeds.len()).filter(|_| !affected.is_empty());
            if let Some(consequence) = consequence {
                let text = self.at_points(&consequence, &affected);
                if kind.is_warning() { &mut self.warnings } else { &mut self.notes }.push(text);
                self.fixed_movement.extend(affected.iter().filter(|_| kind.is_warning()));
            }
        }
        self.fixed_movement.sort_unstable();
    }

    /// Each warning of the points once, with the points that have it.
    pub fn distinct_warnings<'a>(
        &self,
        points: impl Iterator<Item = &'a Vec<String>>,
    ) -> Vec<String> {
        let mut distinct: Vec<&String> = Vec::new();
        let mut affected: HashMap<&String, Vec<usize>> = HashMap::new();
        for (position, warnings) in points.enumerate() {
            for warning in warnings {
                let known = affected.entry(warning).or_default();
                if known.is_empty() {
                    distinct.push(warning);
                }
                if known.last() != Some(&position) {
                    known.push(position);
                }
            }
        }
        let listed = distinct.iter().take(MAX_WARNINGS);
        let mut warnings = Vec::from_iter(listed.map(|text| self.at_points(text, &affected[text])));
        if distinct.len() > MAX_WARNINGS {
            warnings.push(format!(
                "the points have {} more warnings; the CSV of the runs lists each run's own",
                distinct.len() - MAX_WARNINGS
            ));
        }
        warnings
    }

    fn add_equal_points(&mut self, points: &[PointFindings]) {
        let is_equal = |left: usize, right: usize| points[left].effect == points[right].effect;
        for axis in 0..self.axes.len() {
            if self.is_without_effect(axis, is_equal) {
                let key = self.axes[axis].key.clone();
                self.warnings.push(format!(
                    "every value of `{key}` gives the same experiment, so its points differ only \
                     by chance; check that the experiment uses what this axis sets"
                ));
                self.axes_without_effect.push(key);
            }
        }
        if !self.axes_without_effect.is_empty() {
            return;
        }
        let mut groups: HashMap<u64, Vec<usize>> = HashMap::new();
        for (position, point) in points.iter().enumerate() {
            groups.entry(point.effect).or_default().push(position);
        }
        let mut groups = Vec::from_iter(groups.into_values().filter(|group| group.len() > 1));
        groups.sort_unstable();
        for group in groups.iter().take(MAX_EQUAL_GROUPS) {
            self.notes.push(format!(
                "these points are the same experiment, so their agreement shows nothing: {}",
                self.list_points(group)
            ));
        }
        if groups.len() > MAX_EQUAL_GROUPS {
            let more = groups.len() - MAX_EQUAL_GROUPS;
            self.notes.push(format!("{more} more groups of points are each one experiment"));
        }
    }

    /// Gives each value of a `protocol.name` axis its protocol's label, if all its points agree on it.
    fn label_protocol_axis(&mut self) {
        let Some(axis) = self.axes.iter().position(|axis| axis.key == "protocol.name") else {
            return;
        };
        let mut labels: Vec<Vec<&String>> = vec![Vec::new(); self.axes[axis].values.len()];
        for (point, label) in self.protocols.iter().enumerate() {
            labels[self.coordinates(point)[axis]].push(label);
        }
        labels.iter_mut().for_each(Vec::dedup);
        for (value, own) in self.axes[axis].values.iter_mut().zip(&labels) {
            // Two values must not get one label, as they would if groups override the protocol.
            let is_unique = labels.iter().filter(|other| *other == own).count() == 1;
            if let ([label], true) = (&own[..], is_unique) {
                value.label.clone_from(label);
            }
        }
    }
}

/// The indices of the items that pass `test`.
pub(crate) fn positions<T>(items: &[T], test: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|position| test(&items[*position])).collect()
}
