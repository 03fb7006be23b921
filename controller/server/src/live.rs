//! Following a run while it is running, and intervening in it.

use axum::Json;
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use meshbed_api::{ErrorBody, InterventionRequest};
use meshbed_orchestrator::{BadRequest, Controller, Intervention, Receipt, RunProgress};
use meshbed_store::{Extent, FlowPath, LogCursor, LogPage, NodeRoutes, NodeSeries};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::Reply;
use crate::runs::Resolution;

const DEFAULT_LINES: u32 = 1000;
/// Enough to move every node of the largest run.
const MAX_BODY_BYTES: usize = 2 << 20;

type Shared = State<Controller>;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct TimeQuery {
    /// Seconds of experiment time, which are rounded down to a sample. The default is the latest.
    at: Option<f64>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct PageQuery {
    /// The `cursor` of the previous page.
    after: Option<String>,
    /// The most lines to return. The default is 1,000.
    limit: Option<u32>,
}

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(get_progress))
        .routes(routes!(get_log))
        .routes(routes!(get_extent))
        .routes(routes!(get_node_routes))
        .routes(routes!(get_node_series))
        .routes(routes!(get_flow_path))
        .routes(routes!(list_interventions, intervene))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
}

/// A run's progress. Unlike its summary, this is cheap enough to poll many times a second.
#[utoipa::path(get, path = "/runs/{run}/progress", responses((status = 200, body = RunProgress), (status = 404, body = ErrorBody)))]
async fn get_progress(State(controller): Shared, Path(run): Path<u32>) -> Reply<RunProgress> {
    Ok(Json(controller.progress(run).await?))
}

/// The lines of a run's log that follow a cursor. It does not wait for nodes that lag.
#[utoipa::path(get, path = "/runs/{run}/log", params(PageQuery), responses((status = 200, body = LogPage), (status = 404, body = ErrorBody)))]
async fn get_log(
    State(controller): Shared,
    Path(run): Path<u32>,
    Query(PageQuery { after, limit }): Query<PageQuery>,
) -> Reply<LogPage> {
    let cursor = after.map_or(Ok(LogCursor::default()), |text| text.parse());
    let cursor = cursor.map_err(|_| {
        BadRequest::new("`after` is not a cursor", "use the `cursor` of the previous page")
    })?;
    let limit = limit.unwrap_or(DEFAULT_LINES).max(1);
    Ok(Json(controller.query(move |queries| queries.log(run, cursor, limit)).await?))
}

/// The bounding box of a run's positions, or null if it has none.
#[utoipa::path(get, path = "/runs/{run}/extent", responses((status = 200, body = Option<Extent>), (status = 404, body = ErrorBody)))]
async fn get_extent(State(controller): Shared, Path(run): Path<u32>) -> Reply<Option<Extent>> {
    Ok(Json(controller.query(move |queries| queries.extent(run)).await?))
}

/// A node's routing table at one sample.
#[utoipa::path(get, path = "/runs/{run}/nodes/{node}/routes", params(TimeQuery), responses((status = 200, body = NodeRoutes), (status = 404, body = ErrorBody)))]
async fn get_node_routes(
    State(controller): Shared,
    Path((run, node)): Path<(u32, u32)>,
    Query(TimeQuery { at }): Query<TimeQuery>,
) -> Reply<NodeRoutes> {
    Ok(Json(controller.query(move |queries| queries.node_routes(run, node, at)).await?))
}

/// A node's power, charge and willingness over time.
#[utoipa::path(get, path = "/runs/{run}/nodes/{node}/series", params(Resolution), responses((status = 200, body = NodeSeries), (status = 404, body = ErrorBody)))]
async fn get_node_series(
    State(controller): Shared,
    Path((run, node)): Path<(u32, u32)>,
    Query(resolution): Query<Resolution>,
) -> Reply<NodeSeries> {
    let points = resolution.points();
    Ok(Json(controller.query(move |queries| queries.node_series(run, node, points)).await?))
}

/// A flow's path through the routing tables at one sample.
#[utoipa::path(get, path = "/runs/{run}/flows/{flow}/path", params(TimeQuery), responses((status = 200, body = FlowPath), (status = 404, body = ErrorBody)))]
async fn get_flow_path(
    State(controller): Shared,
    Path((run, flow)): Path<(u32, u32)>,
    Query(TimeQuery { at }): Query<TimeQuery>,
) -> Reply<FlowPath> {
    Ok(Json(controller.query(move |queries| queries.flow_path(run, flow, at)).await?))
}

/// A run's interventions, in order.
#[utoipa::path(get, path = "/runs/{run}/interventions", responses((status = 200, body = Vec<Intervention>), (status = 404, body = ErrorBody)))]
async fn list_interventions(
    State(controller): Shared,
    Path(run): Path<u32>,
) -> Reply<Vec<Intervention>> {
    Ok(Json(controller.query(move |queries| queries.interventions(run)).await?))
}

/// Changes a running run, at one experiment time shortly ahead.
#[utoipa::path(post, path = "/runs/{run}/interventions", request_body = InterventionRequest, responses(
    (status = 200, body = Receipt),
    (status = 400, body = ErrorBody, description = "An action is invalid for this run."),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "The run, or an affected node, cannot accept the intervention. Nothing was changed."),
))]
async fn intervene(
    State(controller): Shared,
    Path(run): Path<u32>,
    Json(request): Json<InterventionRequest>,
) -> Reply<Receipt> {
    Ok(Json(controller.intervene(run, request.actions).await?))
}
