//! The declaration of one metric: its name, its unit, where its value comes from and where it shows.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::MetricValues;

/// The unit of a fraction, where 1 is 100 %.
pub const SHARE: &str = "share";

/// The declaration of a metric.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[non_exhaustive]
pub struct MetricDefinition {
    /// The metric's name in JSON, CSV and campaign files.
    pub key: String,
    /// The name to display.
    pub label: String,
    /// The unit, or the thing counted. `share` is a fraction, where 1 is 100 %.
    pub unit: String,
    /// The decimal places to display for one run's value.
    pub decimals: u8,
    /// Whether a higher or a lower value is better.
    pub better: Better,
    /// What the metric measures, as one or two sentences.
    pub description: String,
    /// The keys that lead to the value in a run's summary, such as `["delay_ms", "mean"]`. Null for
    /// a metric derived from others, which only comparisons and campaigns contain.
    #[schema(required)]
    pub summary_path: Option<Vec<String>>,
    /// The largest possible value, if there is one.
    #[schema(required)]
    pub maximum: Option<f64>,
    /// The key of a metric that is this one's upper bound in a run. Charts draw the two together.
    #[schema(required)]
    pub ceiling: Option<String>,
    /// Whether the top of a run's page in the dashboard shows the metric.
    pub headline: bool,
    /// Whether the dashboard shows the metric by default, on a run's page and in a comparison.
    pub main: bool,
    /// Whether a campaign that lists no `metrics` tabulates and charts this one.
    pub featured: bool,
    /// Whether comparisons and campaigns contain the metric. If not, only summaries do.
    pub compared: bool,
    /// Whether only some protocols have the metric. Null then means "does not apply" rather than
    /// "unknown", so a display can leave the metric out.
    pub protocol_specific: bool,
    #[serde(skip)]
    pub(super) formula: Option<Formula>,
}

/// Whether a higher or a lower value of a metric is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Better {
    /// Higher is better.
    Higher,
    /// Lower is better.
    Lower,
    /// The metric describes the run, and neither direction is better.
    Neither,
}

impl MetricDefinition {
    /// Declares a metric that is a field of the summary. `key` is the field's dotted path.
    pub(super) fn stored(key: &str, label: &str, unit: &str, better: Better) -> Self {
        let is_share = unit == SHARE;
        Self {
            key: key.to_owned(),
            label: label.to_owned(),
            unit: unit.to_owned(),
            decimals: if is_share { 3 } else { 0 },
            better,
            description: String::new(),
            summary_path: Some(key.split('.').map(str::to_owned).collect()),
            maximum: is_share.then_some(1.0),
            ceiling: None,
            headline: false,
            main: false,
            featured: false,
            compared: true,
            protocol_specific: false,
            formula: None,
        }
    }

    /// Declares a metric that `formula` calculates from a run's other metrics.
    pub(super) fn derived(
        key: &str,
        label: &str,
        unit: &str,
        better: Better,
        formula: impl Fn(&MetricValues) -> Option<f64> + Send + Sync + 'static,
    ) -> Self {
        let formula = Some(Formula(Arc::new(formula)));
        Self { summary_path: None, formula, ..Self::stored(key, label, unit, better) }
    }

    pub(super) fn description(self, description: &str) -> Self {
        Self { description: description.to_owned(), ..self }
    }

    pub(super) fn decimals(self, decimals: u8) -> Self {
        Self { decimals, ..self }
    }

    /// For a share that can exceed 1.
    pub(super) fn without_maximum(self) -> Self {
        Self { maximum: None, ..self }
    }

    pub(super) fn ceiling(self, key: &str) -> Self {
        Self { ceiling: Some(key.to_owned()), ..self }
    }

    /// A headline is also one of the main metrics.
    pub(super) fn headline(self) -> Self {
        Self { headline: true, ..self.main() }
    }

    pub(super) fn main(self) -> Self {
        Self { main: true, ..self }
    }

    /// A featured metric is also one of the main metrics.
    pub(super) fn featured(self) -> Self {
        Self { featured: true, ..self.main() }
    }

    pub(super) fn protocol_specific(self) -> Self {
        Self { protocol_specific: true, ..self }
    }

    pub(super) fn summary_only(self) -> Self {
        Self { compared: false, ..self }
    }
}

type Calculation = dyn Fn(&MetricValues) -> Option<f64> + Send + Sync;

/// The calculation of a derived metric.
#[derive(Clone)]
pub(super) struct Formula(Arc<Calculation>);

impl Formula {
    pub fn evaluate(&self, values: &MetricValues) -> Option<f64> {
        self.0(values)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Formula")
    }
}
