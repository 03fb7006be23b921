//! Watching a run closely, and intervening in it.

use std::sync::Arc;

use axum::Json;
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use meshbed_store::{Extent, FlowPath, LogCursor, LogPage, NodeRoutes, NodeSeries, Standing};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::ErrorBody;
use super::error::Reply;
use super::runs::Resolution;
use crate::controller::{Action, Controller, Receipt};
use crate::examples::{self, Example};
use crate::failure::BadRequest;

const DEFAULT_LINES: u32 = 1000;
/// Enough to move every node of the largest run.
const MAX_BODY_BYTES: usize = 2 << 20;

type Shared = State<Arc<Controller>>;

/// Things to do to a run, all at one time.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct InterventionRequest {
    /// They count in order. If one is refused, all are.
    pub actions: Vec<Action>,
}

/// An intervention that was made.
#[derive(Serialize, ToSchema)]
struct Intervention {
    /// The experiment time at which it takes effect.
    at_s: f64,
    /// What was asked for.
    actions: Vec<Action>,
}

/// How far a run has come, and what can be done to it.
#[derive(Serialize, ToSchema)]
struct RunProgress {
    #[serde(flatten)]
    standing: Standing,
    /// It can be intervened in now.
    takes_interventions: bool,
    /// Its nodes can also be moved.
    takes_moves: bool,
    /// Why it takes no interventions.
    refusal: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct Time {
    /// Seconds of experiment time, which are rounded down to a sample. The default is the latest.
    at: Option<f64>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct Page {
    /// The `cursor` of the page before.
    after: Option<String>,
    /// The most lines to return. The default is 1,000.
    limit: Option<u32>,
}

pub(super) fn routes() -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new()
        .routes(routes!(get_progress))
        .routes(routes!(get_log))
        .routes(routes!(get_extent))
        .routes(routes!(get_node_routes))
        .routes(routes!(get_node_series))
        .routes(routes!(get_flow_path))
        .routes(routes!(list_interventions, intervene))
        .routes(routes!(list_examples))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
}

/// How far a run has come. Unlike its summary, this can be asked for many times a second.
#[utoipa::path(get, path = "/runs/{run}/progress", responses((status = 200, body = RunProgress), (status = 404, body = ErrorBody)))]
async fn get_progress(State(controller): Shared, Path(run): Path<u32>) -> Reply<RunProgress> {
    let standing = controller.database.call(move |store| store.standing(run)).await?;
    let desk = controller.desk(run, &standing);
    Ok(Json(RunProgress {
        takes_interventions: desk.is_ok(),
        takes_moves: desk.as_ref().is_ok_and(|desk| desk.takes_moves && !standing.real_links),
        refusal: desk.err().map(|reason| reason.0),
        standing,
    }))
}

/// The lines of a run's log that the caller has not had. No node that is behind holds them back.
#[utoipa::path(get, path = "/runs/{run}/log", params(Page), responses((status = 200, body = LogPage), (status = 404, body = ErrorBody)))]
async fn get_log(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(Page { after, limit }): Query<Page>,
) -> Reply<LogPage> {
    let cursor = after.map_or(Ok(LogCursor::default()), |text| text.parse());
    let cursor = cursor
        .map_err(|_| BadRequest::new("`after` is not a cursor", "give that of the page before"))?;
    let limit = limit.unwrap_or(DEFAULT_LINES).max(1);
    Ok(Json(controller.database.call(move |store| store.log(run, cursor, limit)).await?))
}

/// The box that holds every position of a run, or null if it has none.
#[utoipa::path(get, path = "/runs/{run}/extent", responses((status = 200, body = Option<Extent>), (status = 404, body = ErrorBody)))]
async fn get_extent(State(controller): Shared, Path(run): Path<u32>) -> Reply<Option<Extent>> {
    Ok(Json(controller.database.call(move |store| store.extent(run)).await?))
}

/// A node's routing table at one sample.
#[utoipa::path(get, path = "/runs/{run}/nodes/{node}/routes", params(Time), responses((status = 200, body = NodeRoutes), (status = 404, body = ErrorBody)))]
async fn get_node_routes(
    State(controller): Shared,
    Path((run, node)): Path<(u32, u32)>,
    Query(Time { at }): Query<Time>,
) -> Reply<NodeRoutes> {
    Ok(Json(controller.database.call(move |store| store.node_routes(run, node, at)).await?))
}

/// A node's power, charge and willingness over time.
#[utoipa::path(get, path = "/runs/{run}/nodes/{node}/series", params(Resolution), responses((status = 200, body = NodeSeries), (status = 404, body = ErrorBody)))]
async fn get_node_series(
    State(controller): Shared,
    Path((run, node)): Path<(u32, u32)>,
    Query(resolution): Query<Resolution>,
) -> Reply<NodeSeries> {
    let points = resolution.points();
    Ok(Json(controller.database.call(move |store| store.node_series(run, node, points)).await?))
}

/// Where the routes take a flow's packets at one sample.
#[utoipa::path(get, path = "/runs/{run}/flows/{flow}/path", params(Time), responses((status = 200, body = FlowPath), (status = 404, body = ErrorBody)))]
async fn get_flow_path(
    State(controller): Shared,
    Path((run, flow)): Path<(u32, u32)>,
    Query(Time { at }): Query<Time>,
) -> Reply<FlowPath> {
    Ok(Json(controller.database.call(move |store| store.flow_path(run, flow, at)).await?))
}

/// A run's interventions, in order.
#[utoipa::path(get, path = "/runs/{run}/interventions", responses((status = 200, body = Vec<Intervention>), (status = 404, body = ErrorBody)))]
async fn list_interventions(
    State(controller): Shared,
    Path(run): Path<u32>,
) -> Reply<Vec<Intervention>> {
    let mut interventions = Vec::new();
    for past in controller.database.call(move |store| store.interventions(run)).await? {
        let actions = serde_json::from_str(&past.actions)?;
        interventions.push(Intervention { at_s: past.at_us as f64 / 1e6, actions });
    }
    Ok(Json(interventions))
}

/// Changes a run while it goes on, at one experiment time shortly ahead.
#[utoipa::path(post, path = "/runs/{run}/interventions", request_body = InterventionRequest, responses(
    (status = 200, body = Receipt),
    (status = 400, body = ErrorBody, description = "An action makes no sense in this run."),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "The run, or a node that it concerns, cannot take it. Nothing was changed."),
))]
async fn intervene(
    State(controller): Shared,
    Path(run): Path<u32>,
    Json(request): Json<InterventionRequest>,
) -> Reply<Receipt> {
    Ok(Json(controller.intervene(run, request.actions).await?))
}

/// The experiments and campaigns that come with meshbed.
#[utoipa::path(get, path = "/examples", responses((status = 200, body = Vec<Example>)))]
async fn list_examples() -> Json<Vec<Example>> {
    Json(examples::list())
}
