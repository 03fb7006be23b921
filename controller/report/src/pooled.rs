//! Differences averaged over a chart's x axis, as in "8 % better over all speeds".
//!
//! Runs that share a seed are not independent, so each seed's runs are averaged first, and the
//! interval is over the seeds.

use std::collections::BTreeMap;

use meshbed_campaign::{Difference, Estimate, Metric, Results, Row};

use crate::layout::{Facet, Series};

/// With at most this many series, every pair is compared.
const FEW_SERIES: usize = 4;

/// The comparison of two series.
pub struct Pooled {
    pub own: Estimate,
    pub other: Estimate,
    pub difference: Difference,
}

/// The runs of each point, by seed.
pub struct Runs<'a>(BTreeMap<(usize, u64), &'a Row>);

/// The pairs of series to compare: each with its baseline, and then, if there are few series, each
/// with every earlier one.
pub fn compared_pairs<'a>(results: &Results, facet: &'a Facet) -> Vec<(&'a Series, &'a Series)> {
    let is_baseline_of = |base: &Series, own: &Series| {
        let firsts = base.points.first().zip(own.points.first());
        firsts.is_some_and(|(base, own)| results.points[own.1].baseline == Some(base.1))
    };
    let all =
        || facet.series.iter().flat_map(|own| facet.series.iter().map(move |other| (own, other)));
    let further = all().filter(|(own, other)| {
        facet.series.len() <= FEW_SERIES
            && other.step < own.step
            && !is_baseline_of(other, own)
            && !is_baseline_of(own, other)
    });
    all().filter(|(own, other)| is_baseline_of(other, own)).chain(further).collect()
}

impl<'a> Runs<'a> {
    pub fn new(results: &'a Results) -> Self {
        Self(results.rows.iter().map(|row| ((row.point, row.seed), row)).collect())
    }

    /// Only the x values at which both series have a value count towards a seed's averages.
    pub fn pool(&self, seeds: &[u64], metric: &Metric, own: &Series, other: &Series) -> Pooled {
        let averages = seeds.iter().filter_map(|seed| {
            let value = |point: usize| *self.0.get(&(point, *seed))?.values.get(&metric.key)?;
            let steps = own.points.iter().zip(&other.points);
            let (own, other): (Vec<f64>, Vec<f64>) =
                steps.filter_map(|(own, other)| value(own.1).zip(value(other.1))).unzip();
            let mean = |values: Vec<f64>| Estimate::of(values.into_iter().map(Some)).mean;
            mean(own).zip(mean(other))
        });
        let pairs: Vec<(f64, f64)> = averages.collect();
        Pooled {
            own: Estimate::of(pairs.iter().map(|pair| Some(pair.0))),
            other: Estimate::of(pairs.iter().map(|pair| Some(pair.1))),
            difference: Difference::of(&pairs, metric.better),
        }
    }
}
