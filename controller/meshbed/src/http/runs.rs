//! Starting runs and reading them.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use meshbed_scenario::{Plan, Source};
use meshbed_store::{
    Backend, Convergence, Details, Event, RunFilter, Series, Snapshot, SnapshotRequest, Status,
    Summary,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::ErrorBody;
use super::error::ApiError;
use super::files::{pack, unpack};
use crate::controller::{Controller, RunOptions};
use crate::failure::Unavailable;

const DEFAULT_POINTS: u32 = 600;

type Reply<T> = Result<Json<T>, ApiError>;
type Shared = State<Arc<Controller>>;

/// An experiment to run. It can name no file on the controller, only those sent with it.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RunRequest {
    /// The experiment file's text.
    experiment: String,
    /// What errors call that file. Its stem is the run's name, unless the experiment gives one.
    #[serde(default)]
    file_name: Option<String>,
    /// The text files that the experiment names, by the path that it gives.
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// The same for files of any kind, in Base64.
    #[serde(default)]
    files_base64: BTreeMap<String, String>,
    /// `KEY=VALUE` settings that replace the experiment's.
    #[serde(default)]
    set: Vec<String>,
    /// Where to run it. The default is `sim`.
    #[serde(default, alias = "on")]
    backend: Backend,
    /// Record every frame.
    #[serde(default)]
    pcap: bool,
    /// Slow a simulation to real time.
    #[serde(default)]
    real_time: bool,
    /// For a fleet run: the devices that it may take. The default is any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    devices: Vec<String>,
    /// Start a fleet run even if a check of its devices fails.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ignore_doctor: bool,
}

impl RunRequest {
    /// The request for an experiment that has been planned here, which tells the files that it needs.
    pub fn new(source: &Source, plan: &Plan, options: RunOptions) -> Self {
        Self {
            experiment: source.text().to_owned(),
            file_name: Some(source.file().to_owned()),
            files: BTreeMap::new(),
            files_base64: pack(plan.files.iter().map(|file| (&file.path, &file.content))),
            set: source.overrides().to_vec(),
            backend: options.backend,
            pcap: options.capture,
            real_time: options.real_time,
            devices: options.devices,
            ignore_doctor: options.ignore_doctor,
        }
    }

    fn plan(self) -> anyhow::Result<Plan> {
        let files = unpack(self.files, self.files_base64)?;
        let source = Source::from_text(
            self.file_name.as_deref().unwrap_or("experiment.toml"),
            &self.experiment,
            files,
        )?;
        Ok(source.with_overrides(self.set).plan()?)
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub(super) struct Moment {
    /// Seconds of experiment time. The default is the latest.
    at: Option<f64>,
    /// Wait for no node that is behind or out, and give its last sample before.
    partial: Option<bool>,
    /// Follow each flow.
    paths: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Selection {
    /// Only the newest so many.
    limit: Option<u32>,
    /// Only those with a lower id.
    before: Option<u32>,
    /// Only those of this campaign.
    campaign: Option<u32>,
    /// Whether to list the runs of campaigns. The default is true.
    campaigns: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub(super) struct Resolution {
    /// The most intervals to return. The default is 600.
    points: Option<u32>,
}

impl Resolution {
    pub fn points(&self) -> u32 {
        self.points.unwrap_or(DEFAULT_POINTS)
    }
}

/// The runs, oldest first.
#[utoipa::path(get, path = "/runs", params(Selection), responses((status = 200, body = Vec<Summary>)))]
pub(super) async fn list_runs(
    State(controller): Shared,
    Query(Selection { limit, before, campaign, campaigns }): Query<Selection>,
) -> Reply<Vec<Summary>> {
    let mut filter = RunFilter::default();
    (filter.limit, filter.before, filter.campaign) = (limit, before, campaign);
    filter.without_campaigns = campaigns == Some(false);
    Ok(Json(controller.summaries(filter).await?))
}

/// Checks an experiment and starts it.
#[utoipa::path(post, path = "/runs", request_body = RunRequest, responses(
    (status = 201, body = Summary),
    (status = 400, body = ErrorBody, description = "The experiment is at fault."),
    (status = 409, body = ErrorBody, description = "The backend cannot be had."),
))]
pub(super) async fn start_run(
    State(controller): Shared,
    Json(request): Json<RunRequest>,
) -> Result<(StatusCode, Json<Summary>), ApiError> {
    let options = RunOptions {
        backend: request.backend,
        capture: request.pcap,
        real_time: request.real_time,
        devices: request.devices.clone(),
        ignore_doctor: request.ignore_doctor,
    };
    let plan = tokio::task::spawn_blocking(|| request.plan()).await??;
    let run = controller.start(plan, options).await?;
    Ok((StatusCode::CREATED, get_run(State(controller), Path(run)).await?))
}

/// A run's figures, so far as it has come.
#[utoipa::path(get, path = "/runs/{run}", responses((status = 200, body = Summary), (status = 404, body = ErrorBody)))]
pub(super) async fn get_run(State(controller): Shared, Path(run): Path<u32>) -> Reply<Summary> {
    Ok(Json(controller.summary(run).await?))
}

/// Asks a run to end early. A run that has ended stays as it is.
#[utoipa::path(post, path = "/runs/{run}/cancel", responses(
    (status = 200, body = Summary),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "Another process is running it."),
))]
pub(super) async fn cancel_run(State(controller): Shared, Path(run): Path<u32>) -> Reply<Summary> {
    let is_ours = controller.cancel(run);
    let summary = get_run(State(controller), Path(run)).await?;
    if !is_ours && summary.status == Status::Running {
        return Err(Unavailable(format!(
            "another meshbed process is running run {run}: press Ctrl-C there"
        ))
        .into());
    }
    Ok(summary)
}

/// A run's experiment, nodes and flows.
#[utoipa::path(get, path = "/runs/{run}/details", responses((status = 200, body = Details), (status = 404, body = ErrorBody)))]
pub(super) async fn get_details(State(controller): Shared, Path(run): Path<u32>) -> Reply<Details> {
    Ok(Json(controller.database.call(move |store| store.details(run)).await?))
}

/// A run's log.
#[utoipa::path(get, path = "/runs/{run}/events", responses((status = 200, body = Vec<Event>), (status = 404, body = ErrorBody)))]
pub(super) async fn get_events(
    State(controller): Shared,
    Path(run): Path<u32>,
) -> Reply<Vec<Event>> {
    Ok(Json(controller.database.call(move |store| store.events(run)).await?))
}

/// The network at one sample.
#[utoipa::path(get, path = "/runs/{run}/snapshot", params(Moment), responses((status = 200, body = Snapshot), (status = 404, body = ErrorBody)))]
pub(super) async fn get_snapshot(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(Moment { at, partial, paths }): Query<Moment>,
) -> Reply<Snapshot> {
    let mut request = SnapshotRequest::default();
    (request.at_s, request.partial, request.paths) =
        (at, partial == Some(true), paths == Some(true));
    Ok(Json(controller.database.call(move |store| store.snapshot_with(run, request)).await?))
}

/// Delivery, delay and overhead over time.
#[utoipa::path(get, path = "/runs/{run}/series", params(Resolution), responses((status = 200, body = Series), (status = 404, body = ErrorBody)))]
pub(super) async fn get_series(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(resolution): Query<Resolution>,
) -> Reply<Series> {
    Ok(Json(controller.database.call(move |store| store.series(run, resolution.points())).await?))
}

/// Each time that the routes came to join every connected pair, or ceased to.
#[utoipa::path(get, path = "/runs/{run}/convergence", responses((status = 200, body = Vec<Convergence>), (status = 404, body = ErrorBody)))]
pub(super) async fn get_convergence(
    State(controller): Shared,
    Path(run): Path<u32>,
) -> Reply<Vec<Convergence>> {
    Ok(Json(controller.database.call(move |store| store.convergence(run)).await?))
}
