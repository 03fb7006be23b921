//! Means and paired differences, with 95 % Student-t intervals.

use std::fmt;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use utoipa::ToSchema;

use crate::Better;

/// A metric over the completed runs of one point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the runs that have a value.
    pub mean: Option<f64>,
    /// Half the width of the 95 % confidence interval, which is `mean ± ci95`. Null with fewer than
    /// two values.
    pub ci95: Option<f64>,
    /// The sample standard deviation.
    pub sd: Option<f64>,
    /// Runs that have a value.
    pub n: u32,
    /// Runs without a value, such as the delay when no packet arrived.
    pub nulls: u32,
}

/// A point minus its baseline, over the seeds for which both have a value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Difference {
    /// The mean difference, in the metric's unit.
    pub mean: Option<f64>,
    /// Half the width of the 95 % confidence interval of `mean`.
    pub ci95: Option<f64>,
    /// The mean difference divided by the baseline's mean on those seeds: 0.1 is 10 % more.
    pub relative: Option<f64>,
    /// Half the width of the 95 % confidence interval of `relative`, by the delta method.
    pub relative_ci95: Option<f64>,
    /// The number of seeds for which both have a value.
    pub n: u32,
    /// The conclusion from the confidence interval of `mean`.
    pub verdict: Verdict,
}

/// The conclusion from a difference's confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = DifferenceVerdict)]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval is on the better side of zero.
    Better,
    /// The whole interval is on the worse side of zero.
    Worse,
    /// The whole interval is above zero, and the metric has no better direction.
    Higher,
    /// The whole interval is below zero, and the metric has no better direction.
    Lower,
    /// The interval includes zero.
    #[serde(rename = "no clear difference")]
    NoClearDifference,
    /// There are fewer than two pairs, so there is no interval.
    #[serde(rename = "too few runs")]
    TooFewRuns,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl Estimate {
    /// Estimates the mean of `values`. A `None` is counted in `nulls`, and otherwise ignored.
    pub fn of(values: impl IntoIterator<Item = Option<f64>>) -> Self {
        let mut nulls = 0;
        let counted = values.into_iter().inspect(|value| nulls += u32::from(value.is_none()));
        let known: Vec<f64> = counted.flatten().collect();
        let count = known.len() as f64;
        // Summing offsets from the first value avoids rounding errors: equal values then have exactly
        // that mean, and a standard deviation of exactly zero.
        let mean = known
            .first()
            .map(|first| first + known.iter().map(|value| value - first).sum::<f64>() / count);
        let sd = mean.filter(|_| known.len() > 1).map(|mean| {
            (known.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
        });
        let ci95 = sd.and_then(|sd| Some(critical_value(count - 1.0)? * sd / count.sqrt()));
        Self { mean, ci95, sd, n: known.len() as u32, nulls }
    }
}

impl Difference {
    /// Each pair is a point's value and its baseline's, for one seed.
    pub fn of(pairs: &[(f64, f64)], better: Better) -> Self {
        let over_pairs = |term: &dyn Fn(f64, f64) -> f64| {
            Estimate::of(pairs.iter().map(|(own, base)| Some(term(*own, *base))))
        };
        let Estimate { mean, ci95, n, .. } = over_pairs(&|own, base| own - base);
        let base_mean = over_pairs(&|_, base| base).mean.filter(|mean| *mean != 0.0);
        let relative = mean.zip(base_mean).map(|(mean, base_mean)| mean / base_mean);
        // The baseline's mean is uncertain too. These residuals carry both errors, to first order.
        let relative_ci95 = relative.zip(base_mean).and_then(|(relative, base_mean)| {
            Some(over_pairs(&|own, base| own - base - relative * base).ci95? / base_mean.abs())
        });
        let verdict = match mean.zip(ci95) {
            None => Verdict::TooFewRuns,
            Some((mean, ci95)) if mean.abs() <= ci95 => Verdict::NoClearDifference,
            Some((mean, _)) => match (better, mean > 0.0) {
                (Better::Higher, true) | (Better::Lower, false) => Verdict::Better,
                (Better::Higher, false) | (Better::Lower, true) => Verdict::Worse,
                (Better::Neither, true) => Verdict::Higher,
                (Better::Neither, false) => Verdict::Lower,
            },
        };
        Self { mean, ci95, relative, relative_ci95, n, verdict }
    }
}

/// The 97.5th percentile of Student's t.
fn critical_value(degrees_of_freedom: f64) -> Option<f64> {
    if degrees_of_freedom < 1000.0 {
        return Some(StudentsT::new(0.0, 1.0, degrees_of_freedom).ok()?.inverse_cdf(0.975));
    }
    // statrs loses precision from here on. This series expansion around the normal distribution's
    // percentile is accurate to nine digits.
    let normal: f64 = 1.959_963_984_540_054;
    let first = (normal.powi(3) + normal) / 4.0;
    let second = (5.0 * normal.powi(5) + 16.0 * normal.powi(3) + 3.0 * normal) / 96.0;
    Some(normal + (first + second / degrees_of_freedom) / degrees_of_freedom)
}
