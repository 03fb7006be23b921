//! What this controller offers: protocols and examples.

use axum::Json;
use meshbed_api::Example;
use meshbed_api::protocols::Catalog;
use meshbed_orchestrator::Controller;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::examples;

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new().routes(routes!(list_protocols)).routes(routes!(list_examples))
}

/// The protocols, their parts and their parameters.
#[utoipa::path(get, path = "/protocols", responses((status = 200, body = Catalog)))]
async fn list_protocols() -> Json<Catalog> {
    Json(Catalog::new())
}

/// The experiments and campaigns that come with meshbed.
#[utoipa::path(get, path = "/examples", responses((status = 200, body = Vec<Example>)))]
async fn list_examples() -> Json<Vec<Example>> {
    Json(examples::list())
}
