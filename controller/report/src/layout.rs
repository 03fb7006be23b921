//! The part that each axis of a sweep plays in a chart.

use std::collections::BTreeMap;

use meshbed_campaign::{Axis, Results};

/// As many lines as can be told apart. More series get a labelled row each.
pub const MOST_LINES: usize = 8;

pub struct Layout<'a> {
    /// What is compared: a line or a row for each value.
    pub series_axis: Option<&'a Axis>,
    /// The numbers that lines run along. Without them, charts have rows.
    pub along: Option<&'a Axis>,
    /// One for each combination of the other axes' values.
    pub facets: Vec<Facet>,
}

/// The points of one panel.
pub struct Facet {
    /// Empty if there is no other facet.
    pub title: String,
    pub series: Vec<Series>,
}

pub struct Series {
    /// Its position on the series axis.
    pub step: usize,
    pub label: String,
    /// The position of each point, after its number on the axis that lines run along, least first.
    pub points: Vec<(f64, usize)>,
}

impl<'a> Layout<'a> {
    pub fn new(results: &'a Results) -> Self {
        let axes = &results.axes;
        let varied = || (0..axes.len()).filter(|axis| axes[*axis].values.len() > 1);
        let size = |axis: usize| axes[axis].values.len();
        let is_numeric = |axis: usize| {
            axes[axis].values.iter().all(|value| value.number.is_some_and(f64::is_finite))
        };
        let has_baseline = |axis: usize| results.baseline.contains_key(&axes[axis].key);
        // Of equals, `max_by_key` takes the last, and the first in the file is wanted.
        let named = varied().filter(|axis| !is_numeric(*axis)).rev();
        let named =
            named.max_by_key(|axis| (has_baseline(*axis), axes[*axis].key.contains("protocol")));
        let longest = varied().filter(|axis| is_numeric(*axis)).rev();
        let longest = longest.max_by_key(|axis| (!has_baseline(*axis), size(*axis)));
        let few = varied().filter(|axis| Some(*axis) != longest && size(*axis) <= MOST_LINES).rev();
        let series = named.or(few.max_by_key(|axis| has_baseline(*axis)));
        let along = longest.filter(|_| series.is_none_or(|axis| size(axis) <= MOST_LINES));
        let others: Vec<usize> =
            varied().filter(|axis| ![series, along].contains(&Some(*axis))).collect();

        let mut facets: BTreeMap<Vec<usize>, BTreeMap<usize, Vec<_>>> = BTreeMap::new();
        for (position, point) in results.points.iter().enumerate() {
            let step = |axis: usize| point.coordinates.get(axis).copied().unwrap_or(0);
            let number = along.and_then(|axis| axes[axis].values.get(step(axis))?.number);
            let facet = facets.entry(others.iter().map(|axis| step(*axis)).collect()).or_default();
            facet
                .entry(series.map_or(0, step))
                .or_default()
                .push((number.unwrap_or(0.0), position));
        }
        let facets = facets.into_iter().map(|(steps, members)| {
            let titles = others.iter().zip(steps).map(|(axis, step)| caption(&axes[*axis], step));
            let members = members.into_iter().map(|(step, mut points)| {
                points.sort_by(|left, right| left.0.total_cmp(&right.0));
                let label = series.map_or(results.name.clone(), |axis| caption(&axes[axis], step));
                Series { step, label, points }
            });
            Facet { title: titles.collect::<Vec<_>>().join(", "), series: members.collect() }
        });
        Self {
            series_axis: series.map(|axis| &axes[axis]),
            along: along.map(|axis| &axes[axis]),
            facets: facets.collect(),
        }
    }
}

/// A name speaks for itself, and any other value needs its axis.
fn caption(axis: &Axis, step: usize) -> String {
    match axis.values.get(step) {
        Some(value) if value.value.is_string() && value.number.is_none() => value.label.clone(),
        Some(value) => format!("{}: {}", axis.label, value.label),
        None => String::new(),
    }
}
