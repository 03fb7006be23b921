//! Runs side by side, from any backends.

use std::collections::{BTreeMap, BTreeSet};

use meshbed_scenario::pin_defaults;
use meshbed_store::campaigns::{Attempt, Decision};
use meshbed_store::{RunId, Status, Store, StoreError, Summary};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Metric;

/// Runs side by side. Every list has one entry for each run, and the first run is the reference.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Comparison {
    /// The runs' summaries, in the order requested.
    pub runs: Vec<Summary>,
    /// Every built-in metric, followed by the counters that any of the runs' protocols reported.
    pub metrics: Vec<ComparedMetric>,
    /// The keys in which the runs' experiments differ, with each run's value as TOML.
    pub settings: BTreeMap<String, Vec<Option<String>>>,
    /// Problems to know about before using the metrics.
    pub warnings: Vec<String>,
}

/// One metric of several runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ComparedMetric {
    /// The metric's key, label and unit.
    #[serde(flatten)]
    pub metric: Metric,
    /// Each run's value.
    pub values: Vec<Option<f64>>,
    /// Each run's value minus the first run's.
    pub differences: Vec<Option<f64>>,
    /// Each difference divided by the first run's value: 0.1 is 10 % more.
    pub relative: Vec<Option<f64>>,
}

impl Comparison {
    /// Compares stored runs with the first of them.
    pub fn of(store: &Store, runs: &[RunId]) -> Result<Self, StoreError> {
        let attempts = runs.iter().map(|run| store.attempt(*run)).collect::<Result<Vec<_>, _>>()?;
        let runs_values: Vec<_> = attempts.iter().map(Attempt::metric_values).collect();
        let compare = |metric: Metric| {
            let values: Vec<_> = runs_values.iter().map(|run| run.get(&metric.key)).collect();
            let first = values.first().copied().flatten();
            let differences: Vec<_> = values.iter().map(|value| Some((*value)? - first?)).collect();
            let divisor = first.filter(|first| *first != 0.0);
            let relative = differences.iter().map(|change| Some((*change)? / divisor?)).collect();
            ComparedMetric { metric, values, differences, relative }
        };
        let summaries: Vec<Summary> = attempts.into_iter().map(|attempt| attempt.summary).collect();
        let counter_names: BTreeSet<&String> =
            summaries.iter().flat_map(|summary| summary.counters.keys()).collect();
        let counters = counter_names.into_iter().map(|name| Metric::counter(name));
        let settings = differing_settings(store, runs)?;
        Ok(Self {
            metrics: Metric::all().into_iter().chain(counters).map(compare).collect(),
            warnings: [warnings(&summaries, &settings), exclusions(store, runs)?].concat(),
            settings,
            runs: summaries,
        })
    }
}

fn differing_settings(
    store: &Store,
    runs: &[RunId],
) -> Result<BTreeMap<String, Vec<Option<String>>>, StoreError> {
    let mut settings: BTreeMap<String, Vec<Option<String>>> = BTreeMap::new();
    for (position, run) in runs.iter().enumerate() {
        let experiment: toml::Table =
            pin_defaults(&store.details(*run)?.experiment).parse().unwrap_or_default();
        let mut set = |key: &str, value: String| {
            settings.entry(key.to_owned()).or_insert_with(|| vec![None; runs.len()])[position] =
                Some(value);
        };
        experiment.iter().for_each(|(key, value)| flatten(key, value, &mut set));
    }
    settings.retain(|_, values| values.windows(2).any(|pair| pair[0] != pair[1]));
    Ok(settings)
}

fn flatten(path: &str, value: &toml::Value, visit: &mut dyn FnMut(&str, String)) {
    match value {
        toml::Value::Table(table) => {
            table.iter().for_each(|(key, value)| flatten(&format!("{path}.{key}"), value, visit))
        }
        toml::Value::Array(items) if items.iter().all(toml::Value::is_table) => (0..)
            .zip(items)
            .for_each(|(index, item)| flatten(&format!("{path}.{index}"), item, visit)),
        other => visit(path, other.to_string()),
    }
}

/// A warning for each run that a user has taken out of its campaigns.
fn exclusions(store: &Store, runs: &[RunId]) -> Result<Vec<String>, StoreError> {
    let mut warnings = Vec::new();
    for run in runs {
        let review = store.review(*run)?;
        if matches!(review.decision, Some(Decision::Excluded | Decision::Redo)) {
            let reason = review.reason.map(|reason| format!(": {reason}")).unwrap_or_default();
            warnings.push(format!("a user left run {run} out of its campaigns{reason}"));
        }
    }
    Ok(warnings)
}

fn warnings(
    summaries: &[Summary],
    settings: &BTreeMap<String, Vec<Option<String>>>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let differs = |table: &&str| settings.keys().any(|key| key.split('.').next() == Some(table));
    let tables =
        Vec::from_iter(["nodes", "mobility", "group", "traffic"].into_iter().filter(differs));
    let names: BTreeSet<&str> = summaries.iter().map(|summary| summary.name.as_str()).collect();
    if names.len() > 1 && !tables.is_empty() {
        warnings.push(format!(
            "the runs are of different experiments ({}), which differ in [{}], so the differences are \
             not those of a protocol or a backend; `meshbed runs` lists the runs' ids",
            Vec::from_iter(names).join(", "),
            tables.join("], [")
        ));
    }
    for summary in summaries {
        let Summary { run, status, elapsed_s, duration_s, disturbances, .. } = summary;
        if *status != Status::Completed {
            warnings.push(format!("run {run} is {status}, after {elapsed_s} of {duration_s} s"));
        }
        for warning in &summary.warnings {
            let state = if disturbances.contains(warning) { " is disturbed" } else { "" };
            warnings.push(format!("run {run}{state}: {warning}"));
        }
    }
    if summaries.windows(2).any(|pair| pair[0].duration_s != pair[1].duration_s) {
        warnings.push("the runs differ in length, so their totals do too".to_owned());
    }
    let sources: BTreeSet<_> = summaries.iter().flat_map(|run| &run.energy_source).collect();
    if sources.len() > 1 {
        warnings.push("the runs' energy is of different kinds".to_owned());
    }
    warnings
}
