//! The routes for a monitoring system. docs/monitoring.md describes both.

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use meshbed_orchestrator::{Controller, Health, PROMETHEUS_CONTENT_TYPE};

use crate::error::ApiError;

pub(crate) fn routes() -> Router<Controller> {
    Router::new().route("/metrics", get(get_metrics)).route("/healthz", get(get_health))
}

async fn get_health(State(controller): State<Controller>) -> Result<impl IntoResponse, ApiError> {
    let health = controller.health().await?;
    let status =
        if health == Health::Ok { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    Ok((status, [(header::CACHE_CONTROL, "no-store")], Json(health)))
}

async fn get_metrics(State(controller): State<Controller>) -> Result<impl IntoResponse, ApiError> {
    Ok(([(header::CONTENT_TYPE, PROMETHEUS_CONTENT_TYPE)], controller.prometheus_metrics().await?))
}
