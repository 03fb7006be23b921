//! meshbed's HTTP API under `/api/v1`, and the dashboard, served for a [`Controller`]. Each handler
//! parses a request, calls the controller and renders the answer.
//!
//! ```
//! use meshbed_orchestrator::Controller;
//! use tokio::net::TcpListener;
//!
//! # #[tokio::main]
//! # async fn main() -> anyhow::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let database = folder.path().join("meshbed.db");
//! let controller = Controller::open(&database)?;
//! let listener = TcpListener::bind("127.0.0.1:0").await?;
//! let address = listener.local_addr()?;
//! tokio::spawn(meshbed_server::serve(listener, controller.clone()));
//! println!("Dashboard: http://{address}");
//! # Ok(())
//! # }
//! ```
//!
//! # Modules
//!
//! - `runs`, `live`, `export`, `fleet`, `catalog`, `campaigns`, `results`, `inspect`: the handlers.
//! - `monitoring`: `/metrics` and `/healthz`.
//! - [`examples`]: the embedded files of `testbeds/`.
//! - `auth`, `size`, `error`: access control, size limits, and errors as JSON.
//! - `files`, `listener`: uploads and downloads, and accepting connections.

mod auth;
mod campaigns;
mod catalog;
mod error;
pub mod examples;
mod export;
mod files;
mod fleet;
mod inspect;
mod listener;
mod live;
mod monitoring;
mod results;
mod runs;
mod size;

use std::sync::Arc;

use anyhow::Result;
use axum::extract::DefaultBodyLimit;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Json, Router, middleware};
use meshbed_access::Secrets;
use meshbed_api::SizeLimit;
use meshbed_orchestrator::{BoxFuture, Controller, ExportFormat};
use tokio::net::TcpListener;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use self::listener::{HttpListener, Peer};

const DASHBOARD_POLICY: &str = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

#[derive(OpenApi)]
#[openapi(
    info(title = "meshbed", description = "Start experiments and read their results."),
    components(schemas(ExportFormat, meshbed_store::Links))
)]
struct Description;

/// Serves the API and the dashboard on `listener`, until the future is dropped.
///
/// If `listener` is not on loopback, callers from other machines need a token. The tokens are kept
/// beside the database, and are created if they do not exist.
pub fn serve(listener: TcpListener, controller: Controller) -> BoxFuture<'static, Result<()>> {
    // Boxed, so that the HTTP server is compiled in this crate and not again in each caller's.
    Box::pin(async move {
        let mut router = router(controller.clone());
        if !listener.local_addr()?.ip().is_loopback() {
            let secrets = Secrets::beside(controller.database_path())?;
            router = router.layer(Extension(Arc::new(secrets)));
        }
        let service = router.into_make_service_with_connect_info::<Peer>();
        Ok(axum::serve(HttpListener(listener), service).await?)
    })
}

fn router(controller: Controller) -> Router {
    let api = runs::routes()
        .routes(routes!(export::export_run))
        .routes(routes!(auth::get_session))
        .merge(live::routes())
        .merge(fleet::routes())
        .merge(campaigns::routes())
        .merge(results::routes())
        .merge(inspect::routes())
        .merge(catalog::routes());
    let (router, description) =
        OpenApiRouter::with_openapi(Description::openapi()).nest("/api/v1", api).split_for_parts();
    router
        .route("/api/v1/openapi.json", get(async || Json(description)))
        .merge(monitoring::routes())
        .fallback(get(dashboard_file))
        .layer(DefaultBodyLimit::max(SizeLimit::Request.max_bytes() as usize))
        .layer(middleware::from_fn(size::reject_too_large))
        .layer(middleware::map_response(error::as_json))
        .layer(middleware::from_fn(auth::authorize))
        .with_state(controller)
}

async fn dashboard_file(uri: Uri) -> Response {
    let path = Some(uri.path().trim_start_matches('/')).filter(|path| !path.is_empty());
    let Some(asset) = meshbed_dashboard::asset(path.unwrap_or("index.html")) else {
        return (StatusCode::NOT_FOUND, "there is no such route: /api/v1/openapi.json lists them")
            .into_response();
    };
    let headers = [
        (header::CONTENT_TYPE, asset.content_type),
        (header::CONTENT_SECURITY_POLICY, DASHBOARD_POLICY),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, asset.bytes).into_response()
}
