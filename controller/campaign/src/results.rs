//! A campaign's results. These types also define the JSON format. Unknown values are `None`.

use std::collections::BTreeMap;

use meshbed_store::campaigns::{CampaignStatus, TelemetryLevel};
use meshbed_store::{Backend, RunId, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::{Difference, Estimate, LeftOut, Metric};

/// A campaign's results so far.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Results {
    /// The campaign's id.
    pub campaign: u32,
    /// The campaign's name.
    pub name: String,
    /// The description in the campaign's file.
    pub description: Option<String>,
    /// The campaign's state.
    pub status: CampaignStatus,
    /// Runs executed since the campaign was last started, successfully or not.
    pub executed: u32,
    /// Runs that already existed when the campaign was last started.
    pub reused: u32,
    /// Runs that failed, over all points.
    pub failed: u32,
    /// Runs that have not been executed yet, over all points.
    pub missing: u32,
    /// Points and seeds without a result because a user excluded their run.
    #[serde(default)]
    pub excluded: u32,
    /// Points and seeds without a result because every attempt was disturbed.
    #[serde(default)]
    pub disturbed: u32,
    /// What is varied, in the order of the file.
    pub axes: Vec<Axis>,
    /// The value that marks the baseline, for each axis that has one.
    #[schema(value_type = BTreeMap<String, Value>)]
    pub baseline: Map<String, Value>,
    /// Every point is run once with each seed.
    pub seeds: Vec<u64>,
    /// Every built-in metric, followed by the counters that the runs' protocols reported.
    pub metrics: Vec<Metric>,
    /// The keys of the metrics to show and chart, in order.
    pub featured: Vec<String>,
    /// Every combination of the axes' values. The last axis changes fastest.
    pub points: Vec<Point>,
    /// For each point, the protocol as it runs, with any parts that differ from its preset.
    #[serde(default)]
    pub protocol_labels: Vec<String>,
    /// For each point, its excluded and disturbed runs.
    #[serde(default)]
    pub point_counts: Vec<PointCounts>,
    /// The indices of the points whose seeds share one trace, list of waypoints or recording of links.
    #[serde(default)]
    pub fixed_movement: Vec<usize>,
    /// Every run that is in no mean, with the reason, by point and then by seed.
    #[serde(default)]
    pub left_out: Vec<LeftOut>,
    /// One for each point and seed, by point and then by seed. Absent unless asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<Row>,
    /// What is needed to repeat the campaign.
    pub provenance: Provenance,
    /// Problems to know about before using the results.
    pub warnings: Vec<String>,
    /// Facts that limit what the results show, but that are no problem of the campaign.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// One thing that a campaign varies: a key of the experiment, or a set of named cases.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Axis {
    /// The experiment's key, or the name of the set of cases.
    pub key: String,
    /// The axis's label in charts, with the unit.
    pub label: String,
    /// The axis's values. There is at least one.
    pub values: Vec<AxisValue>,
}

/// One value of an axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AxisValue {
    /// The value as written, or the case's name.
    pub value: Value,
    /// The value as one line of text. For a protocol's name, this is the protocol's label.
    pub label: String,
    /// The value on a numeric scale, if it is a number or a duration. Durations are in seconds.
    pub number: Option<f64>,
}

/// One combination of the axes' values, over all seeds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Point {
    /// Each axis's value, by the axis's key.
    #[schema(value_type = BTreeMap<String, Value>)]
    pub params: Map<String, Value>,
    /// For each axis, the index of this point's value among the axis's values.
    pub coordinates: Vec<usize>,
    /// Runs that completed and are not left out. Only these are in the estimates.
    pub runs: u32,
    /// Runs that failed.
    pub failed: u32,
    /// Runs that have not been executed yet.
    pub missing: u32,
    /// The index of the point that this one is compared with. Null for a baseline point, or if the
    /// campaign has no baseline.
    pub baseline: Option<usize>,
    /// Each metric's paired difference from the baseline point, by key.
    pub differences: BTreeMap<String, Difference>,
    /// Each metric's estimate, by key.
    #[serde(flatten)]
    pub estimates: BTreeMap<String, Estimate>,
}

/// The excluded and disturbed runs of one point.
///
/// These are not fields of [`Point`], because clients of release 0.2.0 read every field of a point
/// that they do not know as a metric.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PointCounts {
    /// Seeds without a result because a user excluded their run.
    pub excluded: u32,
    /// Seeds without a result because every attempt was disturbed.
    pub disturbed: u32,
    /// Disturbed runs that a repeat has replaced.
    pub disturbed_replaced: u32,
    /// Disturbed runs that are in the estimates because a user accepted them.
    pub disturbed_counted: u32,
}

/// One point with one seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Row {
    /// The point's index.
    pub point: usize,
    /// The seed.
    pub seed: u64,
    /// The run's id. Null if the run has not been executed yet.
    #[schema(value_type = Option<u32>)]
    pub run: Option<RunId>,
    /// The run's status.
    pub status: Option<Status>,
    /// Why the run failed.
    pub error: Option<String>,
    /// How many other runs of this point and seed failed.
    pub failed_attempts: u32,
    /// Whether the energy is `modelled`, `measured` or `mixed`.
    pub energy_source: Option<String>,
    /// Whether the testbed may have shaped the run's metrics.
    #[serde(default)]
    pub disturbed: bool,
    /// The run's warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// Each metric's value, by key. Empty unless the run completed and is not left out.
    pub values: BTreeMap<String, Option<f64>>,
}

/// What is needed to repeat a campaign.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Provenance {
    /// The command that repeats the campaign, in a folder that contains the `files`.
    pub command: String,
    /// The campaign's file, then the experiments and the files that they refer to.
    pub files: Vec<InputFile>,
    /// The version of meshbed that ran the campaign.
    pub version: String,
    /// A hash of the source code of that meshbed.
    pub build: String,
    /// The backend that executed the runs.
    pub backend: Backend,
    /// How much of each run's telemetry was kept.
    pub telemetry: TelemetryLevel,
    /// The distinct hardware descriptions of the controllers and agents in the runs.
    pub hardware: Vec<String>,
    /// When the campaign was first started, in UTC.
    pub created_at: String,
}

/// An input file of a campaign.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InputFile {
    /// The path, relative to the campaign's file.
    pub path: String,
    /// The file's role in the campaign.
    pub role: Role,
    /// The file's size.
    pub bytes: usize,
    /// The file's SHA-256, in hexadecimal.
    pub sha256: String,
    /// The text of a campaign or an experiment.
    pub text: Option<String>,
    /// The file's bytes, whatever its role. They are left out of the JSON.
    #[serde(skip)]
    pub content: Vec<u8>,
}

/// The role of a file in a campaign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = FileRole)]
#[non_exhaustive]
pub enum Role {
    /// The campaign itself.
    Campaign,
    /// An experiment that the campaign varies.
    Experiment,
    /// A trace or a graph that an experiment refers to.
    Data,
}

impl Results {
    /// The metric with this key.
    pub fn metric(&self, key: &str) -> Option<&Metric> {
        self.metrics.iter().find(|metric| metric.key == key)
    }

    /// The excluded and disturbed runs of a point.
    pub fn counts(&self, point: &Point) -> PointCounts {
        let axes = self.axes.iter().zip(&point.coordinates);
        let index = axes.fold(0_usize, |index, (axis, value)| {
            index.saturating_mul(axis.values.len()).saturating_add(*value)
        });
        self.point_counts.get(index).copied().unwrap_or_default()
    }

    /// Why a point's estimate of `metric` does not consist of one undisturbed run for each seed, such
    /// as `1 failed, 2 disturbed`. Empty if it does, at the first attempt.
    pub fn remarks(&self, point: &Point, metric: &str) -> String {
        let own = self.counts(point);
        let counts = [
            (point.estimates.get(metric).map_or(0, |estimate| estimate.nulls), "without a value"),
            (point.failed, "failed"),
            (point.missing, "not run"),
            (own.excluded, "excluded"),
            (own.disturbed, "disturbed"),
            (own.disturbed_replaced, "disturbed and replaced"),
            (own.disturbed_counted, "disturbed but counted"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        counts.map(|(count, why)| format!("{count} {why}")).collect::<Vec<_>>().join(", ")
    }

    /// The protocol of the point with this index. Empty if it is not known.
    pub fn protocol_label(&self, point: usize) -> &str {
        self.protocol_labels.get(point).map_or("", String::as_str)
    }

    /// The distinct protocol labels of all points. Empty if the axes' labels already show them.
    pub fn protocols_not_on_axes(&self) -> Vec<&str> {
        let labels = || self.points.iter().zip(&self.protocol_labels);
        let labels = || labels().filter(|(_, label)| !label.is_empty());
        let mut distinct = Vec::new();
        if labels().any(|(point, label)| !self.labels(point).contains(&label.as_str())) {
            for (_, label) in labels() {
                if !distinct.contains(&label.as_str()) {
                    distinct.push(label.as_str());
                }
            }
        }
        distinct
    }

    /// The label of each of a point's values, in the order of the axes.
    pub fn labels(&self, point: &Point) -> Vec<&str> {
        let values = self.axes.iter().zip(&point.coordinates);
        values.filter_map(|(axis, step)| Some(axis.values.get(*step)?.label.as_str())).collect()
    }
}
