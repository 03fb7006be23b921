//! Starting runs and reading them.

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use meshbed_api::{ErrorBody, RunRequest};
use meshbed_orchestrator::{Controller, run_blocking};
use meshbed_store::{
    Convergence, Details, Event, RunFilter, Series, Snapshot, SnapshotRequest, Summary,
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::{ApiError, Reply};

const DEFAULT_POINTS: u32 = 600;

type Shared = State<Controller>;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct SnapshotQuery {
    /// Seconds of experiment time. The default is the latest.
    at: Option<f64>,
    /// Do not wait for nodes that lag or are down, and use their latest earlier sample instead.
    partial: Option<bool>,
    /// Include each flow's path.
    paths: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
struct RunsQuery {
    /// Return only this many runs, the newest.
    limit: Option<u32>,
    /// Return only runs with a lower id.
    before: Option<u32>,
    /// Return only the runs of this campaign.
    campaign: Option<u32>,
    /// Whether to list the runs of campaigns. The default is true.
    campaigns: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub(crate) struct Resolution {
    /// The most intervals to return. The default is 600.
    points: Option<u32>,
}

impl Resolution {
    pub fn points(&self) -> u32 {
        self.points.unwrap_or(DEFAULT_POINTS)
    }
}

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(list_runs, start_run))
        .routes(routes!(get_run))
        .routes(routes!(cancel_run))
        .routes(routes!(get_details))
        .routes(routes!(get_request))
        .routes(routes!(get_events))
        .routes(routes!(get_snapshot))
        .routes(routes!(get_series))
        .routes(routes!(get_convergence))
}

/// The runs, oldest first.
#[utoipa::path(get, path = "/runs", params(RunsQuery), responses((status = 200, body = Vec<Summary>)))]
async fn list_runs(
    State(controller): Shared,
    Query(RunsQuery { limit, before, campaign, campaigns }): Query<RunsQuery>,
) -> Reply<Vec<Summary>> {
    let mut filter = RunFilter::default();
    filter.limit = limit;
    filter.before = before;
    filter.campaign = campaign;
    filter.without_campaigns = campaigns == Some(false);
    Ok(Json(controller.query(move |queries| queries.summaries(filter)).await?))
}

/// Checks an experiment and starts it.
#[utoipa::path(post, path = "/runs", request_body = RunRequest, responses(
    (status = 201, body = Summary),
    (status = 400, body = ErrorBody, description = "The experiment is invalid."),
    (status = 409, body = ErrorBody, description = "The backend is unavailable."),
))]
async fn start_run(
    State(controller): Shared,
    Json(request): Json<RunRequest>,
) -> Result<(StatusCode, Json<Summary>), ApiError> {
    let options = request.options();
    let plan = run_blocking(|| request.into_plan()).await?;
    let run = controller.start(plan, options).await?;
    Ok((StatusCode::CREATED, get_run(State(controller), Path(run)).await?))
}

/// A run's metrics so far.
#[utoipa::path(get, path = "/runs/{run}", responses((status = 200, body = Summary), (status = 404, body = ErrorBody)))]
async fn get_run(State(controller): Shared, Path(run): Path<u32>) -> Reply<Summary> {
    Ok(Json(controller.summary(run).await?))
}

/// Asks a run to stop early. A run that has ended is not changed.
#[utoipa::path(post, path = "/runs/{run}/cancel", responses(
    (status = 200, body = Summary),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "Another process is running it."),
))]
async fn cancel_run(State(controller): Shared, Path(run): Path<u32>) -> Reply<Summary> {
    Ok(Json(controller.cancel(run).await?))
}

/// A run's experiment, nodes and flows.
#[utoipa::path(get, path = "/runs/{run}/details", responses((status = 200, body = Details), (status = 404, body = ErrorBody)))]
async fn get_details(State(controller): Shared, Path(run): Path<u32>) -> Reply<Details> {
    Ok(Json(controller.query(move |queries| queries.details(run)).await?))
}

/// The request that repeats a run: its user's own text, its files and its backend.
#[utoipa::path(get, path = "/runs/{run}/request", responses((status = 200, body = RunRequest), (status = 404, body = ErrorBody)))]
async fn get_request(State(controller): Shared, Path(run): Path<u32>) -> Reply<RunRequest> {
    Ok(Json(RunRequest::repeating(&controller, run).await?))
}

/// A run's log.
#[utoipa::path(get, path = "/runs/{run}/events", responses((status = 200, body = Vec<Event>), (status = 404, body = ErrorBody)))]
async fn get_events(State(controller): Shared, Path(run): Path<u32>) -> Reply<Vec<Event>> {
    Ok(Json(controller.query(move |queries| queries.events(run)).await?))
}

/// The network at one sample.
#[utoipa::path(get, path = "/runs/{run}/snapshot", params(SnapshotQuery), responses((status = 200, body = Snapshot), (status = 404, body = ErrorBody)))]
async fn get_snapshot(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(SnapshotQuery { at, partial, paths }): Query<SnapshotQuery>,
) -> Reply<Snapshot> {
    let mut request = SnapshotRequest::default();
    request.at_s = at;
    request.partial = partial == Some(true);
    request.paths = paths == Some(true);
    Ok(Json(controller.query(move |queries| queries.snapshot(run, request)).await?))
}

/// Delivery, delay and overhead over time.
#[utoipa::path(get, path = "/runs/{run}/series", params(Resolution), responses((status = 200, body = Series), (status = 404, body = ErrorBody)))]
async fn get_series(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(resolution): Query<Resolution>,
) -> Reply<Series> {
    Ok(Json(controller.query(move |queries| queries.series(run, resolution.points())).await?))
}

/// Each time at which the routes came to cover every connected pair of nodes, or stopped doing so.
#[utoipa::path(get, path = "/runs/{run}/convergence", responses((status = 200, body = Vec<Convergence>), (status = 404, body = ErrorBody)))]
async fn get_convergence(
    State(controller): Shared,
    Path(run): Path<u32>,
) -> Reply<Vec<Convergence>> {
    Ok(Json(controller.query(move |queries| queries.convergence(run)).await?))
}
