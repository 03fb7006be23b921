//! A blocking client, with a method for each route that the commands use.
//!
//! - `decode`: the messages and warnings of a capture.
//! - `transport`: HTTP requests and errors.

mod decode;
mod transport;

use std::fs::File;
use std::io::Write;

use anyhow::Result;
use meshbed_campaign::{Comparison, Results as CampaignResults};
use meshbed_orchestrator::fleet::{AgentStatus, Checkup, LinkSurvey, Probing};
use meshbed_orchestrator::{Action, ExportRequest, Import, Receipt};
use meshbed_store::campaigns::{CampaignId, CampaignProgress, Merged, Review, Start, StartId};
use meshbed_store::{Details, RunId, Summary};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::{AsSendBody, Body};

use self::transport::{Query, Transport, query_of};
use crate::campaign::{CampaignRequest, Chart};
use crate::control::{FleetRequest, InterventionRequest};
use crate::description::Checked;
use crate::experiment::{CheckRequest, RunRequest};
use crate::review::{ExcludeRequest, IncludeRequest, RedoRequest};
use crate::trace::{TraceContents, TraceRequest};

/// A client of a running `meshbed serve`. Every method blocks.
///
/// The status 409 becomes an [`Unavailable`](meshbed_orchestrator::Unavailable) error, and any
/// other 4xx status a [`BadRequest`](meshbed_orchestrator::BadRequest).
#[derive(Clone)]
pub struct Client(Transport);

impl Client {
    /// `url` is the dashboard's address, with or without `http://`. The client sends the token in
    /// the environment variable `MESHBED_TOKEN`, if that is set.
    pub fn new(url: &str) -> Self {
        Self(Transport::new(url)).with_token(&std::env::var("MESHBED_TOKEN").unwrap_or_default())
    }

    /// Sends this token instead. A controller on another machine requires one: `meshbed token`
    /// prints it there.
    pub fn with_token(mut self, token: &str) -> Self {
        self.0.set_token(token);
        self
    }

    /// Gets any route that returns JSON. `path` is relative to `/api/v1`, such as `/runs/1/log`.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        self.0.read_json(self.0.get(path, Query::new())?)
    }

    /// Posts JSON to any route that returns JSON. `path` is relative to `/api/v1`.
    pub fn post<T: DeserializeOwned>(&self, path: &str, request: &impl Serialize) -> Result<T> {
        self.0.read_json(self.0.post_json(path, &serde_json::to_vec(request)?)?)
    }

    fn download(&self, path: &str, query: Query, out: &mut dyn Write) -> Result<()> {
        std::io::copy(&mut self.0.get(path, query)?.into_reader(), out)?;
        Ok(())
    }

    fn upload(&self, path: &str, query: Query, mut file: File) -> Result<Body> {
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        self.0.post_file(path, query, size, file.as_body())
    }
}

/// # Runs
impl Client {
    /// Starts a run, and returns without waiting for it to end.
    pub fn start_run(&self, request: &RunRequest) -> Result<Summary> {
        self.post("/runs", request).map(Summary::with_new_fields)
    }

    /// Asks a run to stop early, and returns without waiting for it to stop.
    pub fn cancel_run(&self, run: RunId) -> Result<Summary> {
        self.post(&format!("/runs/{run}/cancel"), &()).map(Summary::with_new_fields)
    }

    /// Applies all of `actions` to a running run at one experiment time, or none of them.
    pub fn intervene(&self, run: RunId, actions: Vec<Action>) -> Result<Receipt> {
        self.post(&format!("/runs/{run}/interventions"), &InterventionRequest { actions })
    }

    /// Every run's summary, oldest first.
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        let summaries: Vec<Summary> = self.get("/runs")?;
        Ok(summaries.into_iter().map(Summary::with_new_fields).collect())
    }

    /// A run's metrics so far.
    pub fn summary(&self, run: RunId) -> Result<Summary> {
        self.get(&format!("/runs/{run}")).map(Summary::with_new_fields)
    }

    /// A run's experiment, nodes and flows.
    pub fn details(&self, run: RunId) -> Result<Details> {
        self.get(&format!("/runs/{run}/details"))
    }

    /// Two or more runs side by side. The first is the reference.
    pub fn compare(&self, runs: &[RunId]) -> Result<Comparison> {
        let ids: Vec<String> = runs.iter().map(RunId::to_string).collect();
        let mut comparison: Comparison = self.get(&format!("/compare?runs={}", ids.join(",")))?;
        comparison.runs = comparison.runs.into_iter().map(Summary::with_new_fields).collect();
        Ok(comparison)
    }

    /// Writes a run as one file.
    pub fn export(&self, run: RunId, request: &ExportRequest, out: &mut dyn Write) -> Result<()> {
        self.download(&format!("/runs/{run}/export"), query_of(request)?, out)
    }

    /// Stores the records of an agent's spool file.
    pub fn import_spool(&self, spool: File) -> Result<Import> {
        self.0.read_json(self.upload("/import", Query::new(), spool)?)
    }

    /// Adds the runs and campaigns of a database file to the controller's database.
    pub fn merge(&self, database: File) -> Result<Merged> {
        self.0.read_json(self.upload("/merge", Query::new(), database)?)
    }
}

/// # Campaigns
impl Client {
    /// Starts or resumes a campaign, and returns without waiting for it to end.
    pub fn start_campaign(&self, request: &CampaignRequest) -> Result<CampaignProgress> {
        self.post("/campaigns", request)
    }

    /// Asks a campaign to stop, and returns without waiting for it to stop.
    pub fn cancel_campaign(&self, campaign: CampaignId) -> Result<CampaignProgress> {
        self.post(&format!("/campaigns/{campaign}/cancel"), &())
    }

    /// Every campaign, oldest first.
    pub fn campaigns(&self) -> Result<Vec<CampaignProgress>> {
        self.get("/campaigns")
    }

    /// A campaign's progress, with its latest start.
    pub fn campaign_progress(&self, campaign: CampaignId) -> Result<CampaignProgress> {
        self.get(&format!("/campaigns/{campaign}"))
    }

    /// The progress of one start of a campaign.
    pub fn campaign_start(&self, start: StartId) -> Result<Start> {
        self.get(&format!("/campaign-starts/{start}"))
    }

    /// A campaign's statistics so far and, if `with_rows`, each run's metrics.
    pub fn campaign_results(&self, id: CampaignId, with_rows: bool) -> Result<CampaignResults> {
        self.get(&format!("/campaigns/{id}/results?rows={with_rows}"))
    }

    /// The current decision about a run, and the campaigns that have the run.
    pub fn review(&self, run: RunId) -> Result<Review> {
        self.get(&format!("/runs/{run}/review"))
    }

    /// Leaves a run out of its campaigns, without replacing it.
    pub fn exclude_run(&self, run: RunId, reason: &str) -> Result<Review> {
        self.post(&format!("/runs/{run}/exclude"), &ExcludeRequest { reason: reason.to_owned() })
    }

    /// Takes back the last decision about a run. With `disturbed`, the run counts even if it is.
    pub fn include_run(&self, run: RunId, disturbed: bool) -> Result<Review> {
        self.post(&format!("/runs/{run}/include"), &IncludeRequest { disturbed })
    }

    /// Starts to redo a run, and returns without waiting for the new run. The result has no `start`
    /// if the campaign was running already.
    pub fn redo_run(&self, run: RunId, request: &RedoRequest) -> Result<CampaignProgress> {
        self.post(&format!("/runs/{run}/redo"), request)
    }

    /// A campaign's charts.
    pub fn charts(&self, campaign: CampaignId) -> Result<Vec<Chart>> {
        self.get(&format!("/campaigns/{campaign}/charts"))
    }

    /// Writes a campaign's HTML report.
    pub fn write_report(&self, campaign: CampaignId, out: &mut dyn Write) -> Result<()> {
        self.download(&format!("/campaigns/{campaign}/report"), Query::new(), out)
    }

    /// Writes a campaign as CSV, with a row for each run.
    pub fn write_campaign_csv(&self, campaign: CampaignId, out: &mut dyn Write) -> Result<()> {
        self.download(&format!("/campaigns/{campaign}/csv"), Query::new(), out)
    }
}

/// # Devices
impl Client {
    /// Every agent that has joined, sorted by name.
    pub fn agents(&self) -> Result<Vec<AgentStatus>> {
        self.get("/agents")
    }

    /// Checks the named devices, or all devices if `devices` is empty.
    pub fn check_fleet(&self, devices: Vec<String>) -> Result<Checkup> {
        self.post("/fleet/doctor", &FleetRequest { devices, frames: None, size: None })
    }

    /// Measures the links between the named devices, or between all if `devices` is empty.
    pub fn survey_fleet(&self, devices: Vec<String>, probing: Probing) -> Result<LinkSurvey> {
        let request =
            FleetRequest { devices, frames: Some(probing.frames), size: Some(probing.size) };
        self.post("/fleet/survey", &request)
    }
}

/// # Inspecting files
impl Client {
    /// Validates an experiment and describes it.
    pub fn check(&self, request: &CheckRequest) -> Result<Checked> {
        self.post("/check", request)
    }

    /// Describes a mobility or topology file.
    pub fn describe_trace(&self, request: &TraceRequest, mut file: &[u8]) -> Result<TraceContents> {
        let size = file.len() as u64;
        self.0.read_json(self.0.post_file("/trace", query_of(request)?, size, file.as_body())?)
    }
}
