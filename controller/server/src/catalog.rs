//! What this controller offers: protocols, metrics and examples.

use axum::Json;
use meshbed_api::Example;
use meshbed_api::protocols::Catalog;
use meshbed_orchestrator::Controller;
use meshbed_store::MetricDefinition;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::examples;

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(list_protocols))
        .routes(routes!(list_metrics))
        .routes(routes!(list_examples))
}

/// The protocols, their parts and their parameters.
#[utoipa::path(get, path = "/protocols", responses((status = 200, body = Catalog)))]
async fn list_protocols() -> Json<Catalog> {
    Json(Catalog::new())
}

/// The metrics of a run, in display order.
#[utoipa::path(get, path = "/metrics", responses((status = 200, body = Vec<MetricDefinition>)))]
async fn list_metrics() -> Json<&'static [MetricDefinition]> {
    Json(MetricDefinition::all())
}

/// The experiments and campaigns that come with meshbed.
#[utoipa::path(get, path = "/examples", responses((status = 200, body = Vec<Example>)))]
async fn list_examples() -> Json<Vec<Example>> {
    Json(examples::list())
}
