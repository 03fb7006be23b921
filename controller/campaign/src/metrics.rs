//! The metrics in comparisons and campaigns, taken from the catalog in `meshbed-store`.

use meshbed_store::{Better, COUNTER_PREFIX, MetricDefinition, SHARE};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A metric, as comparisons and campaign results describe it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Metric {
    /// The metric's name in JSON and CSV. For a field of a run's summary, this is the dotted path.
    pub key: String,
    /// The name to display.
    pub label: String,
    /// The unit, or the thing counted. `share` is a fraction, where 1 is 100 %.
    pub unit: String,
    /// Whether a higher or a lower value is better.
    pub better: Better,
}

impl Metric {
    /// Every built-in metric of comparisons and campaigns, in the order of tables.
    pub fn all() -> Vec<Self> {
        MetricDefinition::all().iter().filter(|metric| metric.compared).map(Self::from).collect()
    }

    /// The metric with this key: one of [`Self::all`], or `counters.NAME` for a protocol's counter.
    pub fn find(key: &str) -> Option<Self> {
        MetricDefinition::find(key).filter(|metric| metric.compared).as_ref().map(Self::from)
    }

    /// The metric for a counter that a protocol reports under its own name.
    pub fn counter(name: &str) -> Self {
        Self::from(&MetricDefinition::counter(name))
    }

    /// The counter's name, if this metric is a protocol's counter.
    pub fn counter_name(&self) -> Option<&str> {
        self.key.strip_prefix(COUNTER_PREFIX)
    }

    /// The keys of the built-in metrics that a campaign shows if its file lists none.
    pub fn featured_by_default() -> Vec<String> {
        let featured = MetricDefinition::all().iter().filter(|metric| metric.featured);
        featured.map(|metric| metric.key.clone()).collect()
    }

    /// The metric's full declaration in the catalog.
    pub fn definition(&self) -> Option<MetricDefinition> {
        MetricDefinition::find(&self.key)
    }

    /// Whether the metric is a fraction, which reads best as a percentage.
    pub fn is_share(&self) -> bool {
        self.unit == SHARE
    }
}

impl From<&MetricDefinition> for Metric {
    fn from(definition: &MetricDefinition) -> Self {
        Self {
            key: definition.key.clone(),
            label: definition.label.clone(),
            unit: definition.unit.clone(),
            better: definition.better,
        }
    }
}
