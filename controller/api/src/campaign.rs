//! The request that carries a campaign, and the responses about campaigns.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use anyhow::Result;
use meshbed_campaign::{Campaign, CampaignSource, Options, Results, Shard};
use meshbed_orchestrator::{ControllerOptions, ExecutionOptions};
use meshbed_store::Backend;
use meshbed_store::campaigns::TelemetryLevel;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::files;

files::request_with_files! {
    /// A campaign to run or check. It can refer only to files sent with it, not to the controller's.
    pub struct CampaignRequest {
        /// The campaign file's text.
        pub campaign: String,
        /// Where to run it. The default is `sim`.
        #[serde(default, alias = "on")]
        pub backend: Backend,
        /// `KEY=VALUE` settings for every point. Setting an axis's key narrows the axis to that value.
        #[serde(default)]
        pub set: Vec<String>,
        /// `KEY=[VALUE, ...]`: other values for an axis, or a new axis.
        #[serde(default)]
        pub sweep: Vec<String>,
        /// Use the seeds from 1 to this number, instead of the file's.
        #[serde(default)]
        pub seeds: Option<u64>,
        /// How much of each run to keep, instead of the file's level.
        #[serde(default)]
        pub telemetry: Option<TelemetryLevel>,
        /// `K/N`: execute only share K of N of the runs.
        #[serde(default)]
        #[schema(value_type = Option<String>)]
        pub shard: Option<Shard>,
        /// Simulations at once. The default is one for each core.
        #[serde(default)]
        #[schema(value_type = Option<u32>, minimum = 1)]
        pub jobs: Option<NonZeroUsize>,
        /// For fleet runs: the devices that they may use. The default is any.
        #[serde(default)]
        pub devices: Vec<String>,
        /// Start fleet runs even if a check of their devices fails.
        #[serde(default)]
        pub ignore_doctor: bool,
        /// Repeat a disturbed run at most this many times, instead of the file's number.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub repeat_disturbed: Option<u32>,
    }
}

impl CampaignRequest {
    /// The request to run `source`. The checked `campaign` supplies the files that it refers to.
    pub fn new(
        source: &CampaignSource,
        campaign: &Campaign,
        options: Options,
        execution: ExecutionOptions,
    ) -> Result<Self> {
        let others = campaign.files().iter().filter(|(path, _)| *path != source.name());
        Ok(Self {
            campaign: source.text_to_send()?,
            file_name: Some(source.name().to_owned()),
            files: BTreeMap::new(),
            files_base64: files::encode(others),
            backend: options.backend,
            set: options.set,
            sweep: options.sweep,
            seeds: options.seeds,
            telemetry: options.telemetry,
            shard: execution.shard,
            jobs: execution.jobs,
            devices: execution.devices,
            ignore_doctor: execution.ignore_doctor,
            repeat_disturbed: execution.repeat_disturbed,
        })
    }

    /// How the request wants the runs executed.
    pub fn execution(&self) -> ExecutionOptions {
        let mut execution = ExecutionOptions::default();
        execution.shard = self.shard;
        execution.jobs = self.jobs;
        execution.devices = self.devices.clone();
        execution.ignore_doctor = self.ignore_doctor;
        execution.repeat_disturbed = self.repeat_disturbed;
        execution
    }

    /// Checks every point for a controller with these options, reading only the files in the
    /// request. This blocks.
    pub fn check(self, controller: &ControllerOptions) -> Result<Campaign> {
        let execution = self.execution();
        let source = CampaignSource::from_bytes(
            self.file_name.as_deref().unwrap_or("campaign.toml"),
            self.campaign.into_bytes(),
            files::decode(self.files, self.files_base64)?,
        );
        let mut options = Options::default();
        options.backend = self.backend;
        options.set = self.set;
        options.sweep = self.sweep;
        options.seeds = self.seeds;
        options.telemetry = self.telemetry;
        controller.check_campaign(&source, &options, &execution)
    }
}

/// A summary of a campaign whose points are all valid.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Outline {
    /// The campaign's name.
    pub name: String,
    /// Where it runs.
    pub backend: Backend,
    /// How much of each run is kept.
    pub telemetry: TelemetryLevel,
    /// The number of parameter combinations.
    pub points: usize,
    /// The number of seeds at each point.
    pub seeds: usize,
    /// The number of runs: points times seeds.
    pub runs: usize,
    /// The total experiment time of all runs.
    pub duration_s: f64,
    /// The campaign's file, and every file that it refers to.
    pub files: Vec<String>,
    /// Settings that are valid, but probably not intended.
    pub warnings: Vec<String>,
    /// Facts that limit what the results will show.
    #[serde(default)]
    pub notes: Vec<String>,
}

impl Outline {
    /// Summarizes a checked campaign.
    pub fn of(campaign: &Campaign) -> Self {
        let (points, seeds) = (campaign.points(), campaign.seeds().len());
        Self {
            name: campaign.name().to_owned(),
            backend: campaign.backend(),
            telemetry: campaign.telemetry(),
            points: points.len(),
            seeds,
            runs: points.len() * seeds,
            duration_s: points.iter().map(|point| point.duration_s * seeds as f64).sum(),
            files: campaign.files().keys().cloned().collect(),
            warnings: campaign.warnings().to_vec(),
            notes: campaign.notes().to_vec(),
        }
    }
}

/// A chart of a campaign.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Chart {
    /// A name that is unique in the campaign, and safe to use in a path.
    pub name: String,
    /// What the chart shows.
    pub title: String,
    /// A self-contained SVG document.
    pub svg: String,
}

impl Chart {
    /// Draws every chart of a campaign.
    pub fn all(results: &Results) -> Vec<Self> {
        let charts = meshbed_report::charts(results).into_iter();
        charts.map(|chart| Self { name: chart.name, title: chart.title, svg: chart.svg }).collect()
    }
}
