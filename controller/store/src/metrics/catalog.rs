//! The catalog: every metric, declared once.
//!
//! Each topic's module declares its metrics beside the code that measures them. The terminal
//! summary, comparisons, campaigns, reports, the API and the dashboard all read this catalog.

use std::sync::LazyLock;

use serde_json::Value;

use super::definition::{Better, MetricDefinition};
use super::{convergence, energy, health, overhead, traffic};
use crate::{Summary, is_valid_counter_name};

/// The start of the key of a protocol's counter, as in `counters.route_requests`.
pub const COUNTER_PREFIX: &str = "counters.";

static CATALOG: LazyLock<Vec<MetricDefinition>> = LazyLock::new(|| {
    let topics = [
        traffic::metrics(),
        overhead::metrics(),
        convergence::metrics(),
        energy::metrics(),
        traffic::loss_metrics(),
        health::metrics(),
    ];
    topics.concat()
});

impl MetricDefinition {
    /// Every built-in metric, in the order of tables and CSV columns.
    pub fn all() -> &'static [Self] {
        &CATALOG
    }

    /// The metric with this key: a built-in one, or `counters.NAME` for any valid counter name.
    pub fn find(key: &str) -> Option<Self> {
        match key.strip_prefix(COUNTER_PREFIX) {
            Some(name) => is_valid_counter_name(name).then(|| Self::counter(name)),
            None => built_in(key).cloned(),
        }
    }

    /// The metric for a counter that a protocol reports under its own name.
    pub fn counter(name: &str) -> Self {
        Self::stored(&format!("{COUNTER_PREFIX}{name}"), name, "count", Better::Neither)
            .description("A counter that the routing protocol reports, summed over all nodes.")
            .protocol_specific()
            .main()
    }
}

fn built_in(key: &str) -> Option<&'static MetricDefinition> {
    CATALOG.iter().find(|metric| metric.key == key)
}

/// Whether a summary's JSON has a field, null or not, for every metric that summaries store.
pub(super) fn has_every_stored_metric(summary: &Value) -> bool {
    fn has_path(value: &Value, path: &[String]) -> bool {
        match path.split_first() {
            // A null object, such as `testbed` in the simulator, makes all of its fields null.
            Some((key, rest)) if !value.is_null() => {
                value.get(key).is_some_and(|field| has_path(field, rest))
            }
            _ => true,
        }
    }
    let mut paths = CATALOG.iter().filter_map(|metric| metric.summary_path.as_deref());
    summary.get("disturbed").is_some() && paths.all(|path| has_path(summary, path))
}

/// The value of each metric in one run.
#[derive(Debug, Clone)]
pub struct MetricValues {
    summary: Value,
    pub(super) delivered_bytes: Option<u64>,
}

impl MetricValues {
    /// The values that a summary holds or implies. `overhead_share` is unknown, because it needs
    /// the delivered payload: [`Attempt::metric_values`](crate::campaigns::Attempt::metric_values)
    /// has that too.
    pub fn of(summary: &Summary) -> Self {
        let summary = serde_json::to_value(summary).unwrap_or_default();
        Self { summary, delivered_bytes: None }
    }

    /// The value of the metric with this key, or `None` if it is unknown in this run.
    pub fn get(&self, key: &str) -> Option<f64> {
        match built_in(key).and_then(|metric| metric.formula.as_ref()) {
            Some(formula) => formula.evaluate(self),
            None => key.split('.').try_fold(&self.summary, |value, key| value.get(key))?.as_f64(),
        }
    }

    /// The sum of several metrics, if all are known.
    pub(super) fn sum(&self, keys: &[&str]) -> Option<f64> {
        keys.iter().map(|key| self.get(key)).sum()
    }

    /// One metric divided by another, if both are known and the divisor is positive.
    pub(super) fn ratio(&self, dividend: &str, divisor: &str) -> Option<f64> {
        super::ratio(self.get(dividend)?, self.get(divisor)?)
    }
}

impl crate::campaigns::Attempt {
    /// The value of each metric in this run.
    pub fn metric_values(&self) -> MetricValues {
        let delivered_bytes = Some(self.delivered_bytes);
        MetricValues { delivered_bytes, ..MetricValues::of(&self.summary) }
    }
}
