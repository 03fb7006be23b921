//! Campaigns' results and reports, runs side by side, and merging databases.

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use meshbed_api::{Chart, ErrorBody, MAX_COMPARED};
use meshbed_campaign::{Comparison, Results};
use meshbed_orchestrator::{BadRequest, Controller, Queries};
use meshbed_store::RunId;
use meshbed_store::campaigns::{MergeSource, Merged};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::{ApiError, Reply};
use crate::files;

type Shared = State<Controller>;
type Download = Result<Response, ApiError>;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct ResultsQuery {
    /// Whether to include a row for each run. The default is true.
    rows: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct FileQuery {
    /// The file's path, as listed in the results' `provenance`.
    path: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
struct CompareQuery {
    /// Run ids, separated by commas. The first is the reference.
    runs: String,
}

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(get_results))
        .routes(routes!(get_csv))
        .routes(routes!(get_points_csv))
        .routes(routes!(get_report))
        .routes(routes!(list_charts))
        .routes(routes!(get_chart))
        .routes(routes!(get_input_file))
        .routes(routes!(compare_runs))
        .routes(routes!(merge_database))
}

/// A campaign's means, confidence intervals and differences so far.
#[utoipa::path(get, path = "/campaigns/{campaign}/results", params(ResultsQuery), responses((status = 200, body = Results), (status = 404, body = ErrorBody)))]
async fn get_results(
    State(controller): Shared,
    Path(campaign): Path<u32>,
    Query(ResultsQuery { rows }): Query<ResultsQuery>,
) -> Reply<Results> {
    let with_rows = rows.unwrap_or(true);
    Ok(Json(controller.query(move |queries| queries.campaign_results(campaign, with_rows)).await?))
}

/// A campaign as CSV, with a row for each run.
#[utoipa::path(get, path = "/campaigns/{campaign}/csv", responses((status = 200, body = String, content_type = "text/csv"), (status = 404, body = ErrorBody)))]
async fn get_csv(State(controller): Shared, Path(campaign): Path<u32>) -> Download {
    let write = move |queries: &Queries| {
        let mut file = tempfile::tempfile()?;
        queries.campaign_results(campaign, true)?.write_csv(&mut file)?;
        Ok(file)
    };
    let file = controller.query(write).await?;
    Ok(files::download("text/csv; charset=utf-8", files::stream(file)?))
}

/// A campaign as CSV, with a row for each point and metric.
#[utoipa::path(get, path = "/campaigns/{campaign}/points-csv", responses((status = 200, body = String, content_type = "text/csv"), (status = 404, body = ErrorBody)))]
async fn get_points_csv(State(controller): Shared, Path(campaign): Path<u32>) -> Download {
    let write = move |queries: &Queries| {
        let mut file = tempfile::tempfile()?;
        queries.campaign_results(campaign, false)?.write_points_csv(&mut file)?;
        Ok(file)
    };
    let file = controller.query(write).await?;
    Ok(files::download("text/csv; charset=utf-8", files::stream(file)?))
}

/// A campaign's report, as one HTML file.
#[utoipa::path(get, path = "/campaigns/{campaign}/report", responses((status = 200, body = String, content_type = "text/html"), (status = 404, body = ErrorBody)))]
async fn get_report(State(controller): Shared, Path(campaign): Path<u32>) -> Download {
    let write = move |queries: &Queries| {
        Ok(meshbed_report::html(&queries.campaign_results(campaign, true)?))
    };
    Ok(files::download("text/html; charset=utf-8", controller.query(write).await?))
}

/// A campaign's charts.
#[utoipa::path(get, path = "/campaigns/{campaign}/charts", responses((status = 200, body = Vec<Chart>), (status = 404, body = ErrorBody)))]
async fn list_charts(State(controller): Shared, Path(campaign): Path<u32>) -> Reply<Vec<Chart>> {
    Ok(Json(
        controller
            .query(move |queries| Ok(Chart::all(&queries.campaign_results(campaign, true)?)))
            .await?,
    ))
}

/// One chart, as SVG.
#[utoipa::path(get, path = "/campaigns/{campaign}/charts/{name}", responses((status = 200, body = String, content_type = "image/svg+xml"), (status = 404, body = ErrorBody)))]
async fn get_chart(controller: Shared, Path((campaign, name)): Path<(u32, String)>) -> Download {
    let Json(charts) = list_charts(controller, Path(campaign)).await?;
    let chart = charts.into_iter().find(|chart| chart.name == name.trim_end_matches(".svg"));
    let reply = chart.map(|chart| files::download("image/svg+xml", chart.svg));
    Ok(reply.ok_or((StatusCode::NOT_FOUND, "the campaign has no such chart")).into_response())
}

/// One of a campaign's input files.
#[utoipa::path(get, path = "/campaigns/{campaign}/file", params(FileQuery), responses((status = 200, description = "The file."), (status = 404, body = ErrorBody)))]
async fn get_input_file(
    State(controller): Shared,
    Path(campaign): Path<u32>,
    Query(FileQuery { path }): Query<FileQuery>,
) -> Download {
    let content = controller.query(move |queries| queries.campaign_file(campaign, &path)).await?;
    let reply = content.map(|content| files::download("application/octet-stream", content));
    Ok(reply.ok_or((StatusCode::NOT_FOUND, "the campaign has no such file")).into_response())
}

/// Runs side by side, from any backends.
#[utoipa::path(get, path = "/compare", params(CompareQuery), responses(
    (status = 200, body = Comparison),
    (status = 400, body = ErrorBody),
    (status = 404, body = ErrorBody),
))]
async fn compare_runs(
    State(controller): Shared,
    Query(CompareQuery { runs }): Query<CompareQuery>,
) -> Reply<Comparison> {
    let ids: Option<Vec<RunId>> = runs.split(',').map(|id| id.trim().parse().ok()).collect();
    let ids = ids.filter(|ids| (1..=MAX_COMPARED).contains(&ids.len())).ok_or_else(|| {
        BadRequest::new(
            format!("`runs` must have 1 to {MAX_COMPARED} ids"),
            "write it like runs=1,2",
        )
    })?;
    Ok(Json(controller.query(move |queries| queries.compare(&ids)).await?))
}

/// Adds the runs and campaigns of the database file in the body. Sending it again changes nothing.
#[utoipa::path(post, path = "/merge", request_body(content = String, content_type = "application/vnd.sqlite3"), responses(
    (status = 200, body = Merged),
    (status = 400, body = ErrorBody, description = "The file is not a valid meshbed database."),
))]
async fn merge_database(State(controller): Shared, body: Body) -> Reply<Merged> {
    let upload = files::receive(body).await?;
    let merge =
        move |queries: &Queries| queries.merge(&MergeSource::open(&upload, "the upload".as_ref())?);
    Ok(Json(controller.query(merge).await?))
}
