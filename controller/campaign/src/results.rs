//! What a campaign found. These types are also its JSON. What is not known is `None`.

use std::collections::BTreeMap;

use meshbed_store::campaigns::{CampaignStatus, TelemetryLevel};
use meshbed_store::{Backend, RunId, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::{Difference, Estimate, Metric};

/// A campaign's results, so far as it has come.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Results {
    /// Its id.
    pub campaign: u32,
    /// Its name.
    pub name: String,
    /// What its file says that it is for.
    pub description: Option<String>,
    /// How far it has come.
    pub status: CampaignStatus,
    /// Runs that were made, well or not, since it was last started.
    pub executed: u32,
    /// Runs that were there already when it was last started.
    pub reused: u32,
    /// Runs that failed, over all points.
    pub failed: u32,
    /// Runs that have yet to be made, over all points.
    pub missing: u32,
    /// What is varied, in the order of the file.
    pub axes: Vec<Axis>,
    /// The value that marks the baseline, for each axis that has one.
    #[schema(value_type = BTreeMap<String, Value>)]
    pub baseline: Map<String, Value>,
    /// Every point is run with each of these.
    pub seeds: Vec<u64>,
    /// Every metric.
    pub metrics: Vec<Metric>,
    /// The keys of the metrics to show and chart, in order.
    pub featured: Vec<String>,
    /// Every combination of the axes' values. The last axis changes fastest.
    pub points: Vec<Point>,
    /// One for each point and seed, by point and then by seed. Absent unless asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<Row>,
    /// What is needed to repeat it.
    pub provenance: Provenance,
    /// What should be known before the figures are used.
    pub warnings: Vec<String>,
}

/// One thing that a campaign varies: a key of the experiment, or a set of named cases.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Axis {
    /// The experiment's key, or the name of the set of cases.
    pub key: String,
    /// What a chart calls it, with the unit.
    pub label: String,
    /// At least one.
    pub values: Vec<AxisValue>,
}

/// One step along an axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AxisValue {
    /// The value as written, or the case's name.
    pub value: Value,
    /// The same as one line of text.
    pub label: String,
    /// Its place on a scale, if it is a number or a duration. Durations are in seconds.
    pub number: Option<f64>,
}

/// One combination of the axes' values, over all seeds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Point {
    /// Each axis's value, by the axis's key.
    #[schema(value_type = BTreeMap<String, Value>)]
    pub params: Map<String, Value>,
    /// For each axis, the position of that value among the axis's.
    pub coordinates: Vec<usize>,
    /// Runs that completed. Only these are in the estimates.
    pub runs: u32,
    /// Runs that failed.
    pub failed: u32,
    /// Runs that have yet to be made.
    pub missing: u32,
    /// The position of the point that it is compared with. Null for a baseline, or if there is none.
    pub baseline: Option<usize>,
    /// Each metric's paired difference from that point, by key.
    pub differences: BTreeMap<String, Difference>,
    /// Each metric's estimate, by key.
    #[serde(flatten)]
    pub estimates: BTreeMap<String, Estimate>,
}

/// One point with one seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Row {
    /// The point's position.
    pub point: usize,
    /// The seed.
    pub seed: u64,
    /// The run's id. Null if it has yet to be made.
    #[schema(value_type = Option<u32>)]
    pub run: Option<RunId>,
    /// How far the run came.
    pub status: Option<Status>,
    /// Why it failed.
    pub error: Option<String>,
    /// How many other attempts at it failed.
    pub failed_attempts: u32,
    /// Where the energy figures come from.
    pub energy_source: Option<String>,
    /// Each metric of a completed run, by key. Empty for any other.
    pub values: BTreeMap<String, Option<f64>>,
}

/// What is needed to repeat a campaign.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Provenance {
    /// The command that repeats it, in a folder that holds the `files`.
    pub command: String,
    /// The campaign's file, then the experiments and the files that they name.
    pub files: Vec<InputFile>,
    /// The version of meshbed that ran it.
    pub version: String,
    /// A hash of the source code of that meshbed.
    pub build: String,
    /// Where it ran.
    pub backend: Backend,
    /// How much of each run was kept.
    pub telemetry: TelemetryLevel,
    /// Each kind of machine that ran a controller or an agent for it.
    pub hardware: Vec<String>,
    /// When it was first started, in UTC.
    pub created_at: String,
}

/// A file that a campaign was made from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InputFile {
    /// Relative to the campaign's file.
    pub path: String,
    /// What it is to the campaign.
    pub role: Role,
    /// Its size.
    pub bytes: usize,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
    /// The text of a campaign or an experiment.
    pub text: Option<String>,
    /// The bytes of any file. They are left out of the JSON.
    #[serde(skip)]
    pub content: Vec<u8>,
}

/// What a file is to a campaign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = FileRole)]
#[non_exhaustive]
pub enum Role {
    /// The campaign itself.
    Campaign,
    /// An experiment that it varies.
    Experiment,
    /// A trace or a graph that an experiment names.
    Data,
}

impl Results {
    /// The metric with this key.
    pub fn metric(&self, key: &str) -> Option<&Metric> {
        self.metrics.iter().find(|metric| metric.key == key)
    }

    /// The label of each of a point's values, in the order of the axes.
    pub fn labels(&self, point: &Point) -> Vec<&str> {
        let values = self.axes.iter().zip(&point.coordinates);
        values.filter_map(|(axis, step)| Some(axis.values.get(*step)?.label.as_str())).collect()
    }
}
