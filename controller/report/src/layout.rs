//! The role of each axis of a sweep in a chart.

use std::collections::BTreeMap;

use meshbed_campaign::{Axis, Results};

/// The most lines that a reader can tell apart. With more series, each gets a labelled row instead.
pub const MAX_LINES: usize = 8;

pub struct Layout<'a> {
    /// The axis that is compared: each of its values gets a line or a row.
    pub series_axis: Option<&'a Axis>,
    /// The numeric x axis of line charts. Without one, charts have rows instead of lines.
    pub x_axis: Option<&'a Axis>,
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
    /// The index of the series' value on the series axis.
    pub step: usize,
    pub label: String,
    /// Each point's x value and index, in ascending order of x.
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
        // On a tie, `max_by_key` returns the last item. Reversing makes the first axis in the file win.
        let named = varied().filter(|axis| !is_numeric(*axis)).rev();
        let named =
            named.max_by_key(|axis| (has_baseline(*axis), axes[*axis].key.contains("protocol")));
        let longest = varied().filter(|axis| is_numeric(*axis)).rev();
        let longest = longest.max_by_key(|axis| (!has_baseline(*axis), size(*axis)));
        let few = varied().filter(|axis| Some(*axis) != longest && size(*axis) <= MAX_LINES).rev();
        let series = named.or(few.max_by_key(|axis| has_baseline(*axis)));
        let x_axis = longest.filter(|_| series.is_none_or(|axis| size(axis) <= MAX_LINES));
        let others: Vec<usize> =
            varied().filter(|axis| ![series, x_axis].contains(&Some(*axis))).collect();

        let mut facets: BTreeMap<Vec<usize>, BTreeMap<usize, Vec<_>>> = BTreeMap::new();
        for (position, point) in results.points.iter().enumerate() {
            let step = |axis: usize| point.coordinates.get(axis).copied().unwrap_or(0);
            let number = x_axis.and_then(|axis| axes[axis].values.get(step(axis))?.number);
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
            x_axis: x_axis.map(|axis| &axes[axis]),
            facets: facets.collect(),
        }
    }
}

/// The caption of an axis value. A name is shown alone, and any other value with the axis's label.
fn caption(axis: &Axis, step: usize) -> String {
    match axis.values.get(step) {
        Some(value) if value.value.is_string() && value.number.is_none() => value.label.clone(),
        Some(value) => format!("{}: {}", axis.label, value.label),
        None => String::new(),
    }
}
