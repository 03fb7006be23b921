//! Campaigns' results and reports, runs side by side, and merging databases.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use meshbed_campaign::{Comparison, Results};
use meshbed_store::campaigns::{CampaignId, Merged, Original};
use meshbed_store::{RunId, Store, StoreError};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::{ApiError, Reply};
use super::{ErrorBody, files};
use crate::controller::Controller;
use crate::failure::BadRequest;

/// The most runs of one comparison.
pub const MAX_COMPARED: usize = 100;

type Shared = State<Arc<Controller>>;
type Download = Result<Response, ApiError>;

/// A chart of a campaign.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Chart {
    /// Unique in its campaign, and safe in a path.
    pub name: String,
    /// What it shows.
    pub title: String,
    /// An SVG document that refers to nothing outside itself.
    pub svg: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct Depth {
    /// Whether to give a row for each run. The default is true.
    rows: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct FileName {
    /// As the results' `provenance` has it.
    path: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct Runs {
    /// Two or more ids, with commas between. The first is the reference.
    runs: String,
}

impl Chart {
    pub fn all(store: &Store, campaign: CampaignId) -> Result<Vec<Self>, StoreError> {
        let charts = meshbed_report::charts(&Results::load(store, campaign)?).into_iter();
        Ok(charts
            .map(|chart| Self { name: chart.name, title: chart.title, svg: chart.svg })
            .collect())
    }
}

pub(super) fn routes() -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new()
        .routes(routes!(get_results))
        .routes(routes!(get_csv))
        .routes(routes!(get_report))
        .routes(routes!(list_charts))
        .routes(routes!(get_chart))
        .routes(routes!(get_input_file))
        .routes(routes!(compare_runs))
        .routes(routes!(merge_database))
}

/// A campaign's means, intervals and differences, so far as it has come.
#[utoipa::path(get, path = "/campaigns/{campaign}/results", params(Depth), responses((status = 200, body = Results), (status = 404, body = ErrorBody)))]
async fn get_results(
    State(controller): Shared,
    Path(campaign): Path<u32>,
    Query(Depth { rows }): Query<Depth>,
) -> Reply<Results> {
    let load = if rows.unwrap_or(true) { Results::load } else { Results::load_without_rows };
    Ok(Json(controller.database.call(move |store| load(store, campaign)).await?))
}

/// A campaign as CSV, with a row for each run.
#[utoipa::path(get, path = "/campaigns/{campaign}/csv", responses((status = 200, body = String, content_type = "text/csv"), (status = 404, body = ErrorBody)))]
async fn get_csv(State(controller): Shared, Path(campaign): Path<u32>) -> Download {
    let write = move |store: &mut Store| {
        let mut file = tempfile::tempfile()?;
        Results::load(store, campaign)?.write_csv(&mut file)?;
        Ok(file)
    };
    let file = controller.database.call(write).await?;
    Ok(files::download("text/csv; charset=utf-8", files::stream(file)?))
}

/// A campaign's report, as one HTML file.
#[utoipa::path(get, path = "/campaigns/{campaign}/report", responses((status = 200, body = String, content_type = "text/html"), (status = 404, body = ErrorBody)))]
async fn get_report(State(controller): Shared, Path(campaign): Path<u32>) -> Download {
    let write = move |store: &mut Store| Ok(meshbed_report::html(&Results::load(store, campaign)?));
    Ok(files::download("text/html; charset=utf-8", controller.database.call(write).await?))
}

/// A campaign's charts.
#[utoipa::path(get, path = "/campaigns/{campaign}/charts", responses((status = 200, body = Vec<Chart>), (status = 404, body = ErrorBody)))]
async fn list_charts(State(controller): Shared, Path(campaign): Path<u32>) -> Reply<Vec<Chart>> {
    Ok(Json(controller.database.call(move |store| Chart::all(store, campaign)).await?))
}

/// One chart, as SVG.
#[utoipa::path(get, path = "/campaigns/{campaign}/charts/{name}", responses((status = 200, body = String, content_type = "image/svg+xml"), (status = 404, body = ErrorBody)))]
async fn get_chart(controller: Shared, Path((campaign, name)): Path<(u32, String)>) -> Download {
    let Json(charts) = list_charts(controller, Path(campaign)).await?;
    let chart = charts.into_iter().find(|chart| chart.name == name.trim_end_matches(".svg"));
    let reply = chart.map(|chart| files::download("image/svg+xml", chart.svg));
    Ok(reply.ok_or((StatusCode::NOT_FOUND, "the campaign has no such chart")).into_response())
}

/// One of the files that a campaign was made from.
#[utoipa::path(get, path = "/campaigns/{campaign}/file", params(FileName), responses((status = 200, description = "The file."), (status = 404, body = ErrorBody)))]
async fn get_input_file(
    State(controller): Shared,
    Path(campaign): Path<u32>,
    Query(FileName { path }): Query<FileName>,
) -> Download {
    let mut stored = controller.database.call(move |store| store.campaign(campaign)).await?;
    let content = stored.files.remove(&path);
    let reply = content.map(|content| files::download("application/octet-stream", content));
    Ok(reply.ok_or((StatusCode::NOT_FOUND, "the campaign has no such file")).into_response())
}

/// Runs side by side, from any backends.
#[utoipa::path(get, path = "/compare", params(Runs), responses(
    (status = 200, body = Comparison),
    (status = 400, body = ErrorBody),
    (status = 404, body = ErrorBody),
))]
async fn compare_runs(
    State(controller): Shared,
    Query(Runs { runs }): Query<Runs>,
) -> Reply<Comparison> {
    let ids: Option<Vec<RunId>> = runs.split(',').map(|id| id.trim().parse().ok()).collect();
    let ids = ids.filter(|ids| (2..=MAX_COMPARED).contains(&ids.len())).ok_or_else(|| {
        BadRequest::new(
            format!("`runs` must have 2 to {MAX_COMPARED} ids"),
            "write it like runs=1,2",
        )
    })?;
    Ok(Json(controller.database.call(move |store| Comparison::of(store, &ids)).await?))
}

/// Adds the runs and campaigns of the database file in the body. Sending it again changes nothing.
#[utoipa::path(post, path = "/merge", request_body(content = String, content_type = "application/vnd.sqlite3"), responses(
    (status = 200, body = Merged),
    (status = 400, body = ErrorBody, description = "It is not a sound meshbed database."),
))]
async fn merge_database(State(controller): Shared, body: Body) -> Reply<Merged> {
    let upload = files::receive(body).await?;
    let merge =
        move |store: &mut Store| store.merge(&Original::open(&upload, "the upload".as_ref())?);
    Ok(Json(controller.database.call(merge).await?))
}
