//! The HTTP API under `/api/v1`, and the dashboard.
//!
//! - `runs`, `live`, `export`, `fleet`, `catalog`, `campaigns`, `results`, `inspect`: the handlers.
//! - `monitoring`: `/metrics` and `/healthz`.
//! - `files`: uploads and downloads.
//! - `size`: how large a request may be.
//! - `error`: failures as JSON.
//! - `guard`: who may use them.

mod campaigns;
mod catalog;
mod error;
mod export;
mod files;
mod fleet;
mod guard;
mod inspect;
mod live;
mod monitoring;
mod results;
mod runs;
mod size;

use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::campaigns::CampaignRequest;
pub use self::error::ErrorBody;
pub use self::export::{ExportRequest, Format};
pub use self::fleet::FleetRequest;
pub use self::inspect::{CheckRequest, Checked, DecodeRequest, TraceRequest};
pub use self::live::InterventionRequest;
pub use self::results::{Chart, MAX_COMPARED};
pub use self::runs::RunRequest;
pub use self::size::Size;
use crate::controller::Controller;

const PAGE_POLICY: &str = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

#[derive(OpenApi)]
#[openapi(
    info(title = "meshbed", description = "Start experiments and read their results."),
    components(schemas(Format, meshbed_store::Links))
)]
struct Description;

pub fn router(controller: Arc<Controller>) -> Router {
    let api = OpenApiRouter::new()
        .routes(routes!(runs::list_runs, runs::start_run))
        .routes(routes!(runs::get_run))
        .routes(routes!(runs::cancel_run))
        .routes(routes!(runs::get_details))
        .routes(routes!(runs::get_events))
        .routes(routes!(runs::get_snapshot))
        .routes(routes!(runs::get_series))
        .routes(routes!(runs::get_convergence))
        .routes(routes!(export::export_run))
        .routes(routes!(guard::get_session))
        .merge(live::routes())
        .merge(fleet::routes())
        .merge(campaigns::routes(&controller))
        .merge(results::routes())
        .merge(inspect::routes())
        .routes(routes!(catalog::list_protocols));
    let (router, description) =
        OpenApiRouter::with_openapi(Description::openapi()).nest("/api/v1", api).split_for_parts();
    router
        .route("/api/v1/openapi.json", get(async || Json(description)))
        .merge(monitoring::routes())
        .fallback(get(page))
        .layer(DefaultBodyLimit::max(Size::Request.most_bytes() as usize))
        .layer(middleware::from_fn(size::refuse_too_large))
        .layer(middleware::map_response(error::as_json))
        .layer(middleware::from_fn(guard::same_site_only))
        .with_state(controller)
}

async fn page(uri: Uri) -> Response {
    let path = Some(uri.path().trim_start_matches('/')).filter(|path| !path.is_empty());
    let Some(asset) = meshbed_dashboard::asset(path.unwrap_or("index.html")) else {
        return (StatusCode::NOT_FOUND, "there is no such route: /api/v1/openapi.json lists them")
            .into_response();
    };
    let headers = [
        (header::CONTENT_TYPE, asset.content_type),
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, asset.bytes).into_response()
}
