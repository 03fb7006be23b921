//! The devices that have joined.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::controller::{AgentStatus, Controller};

pub struct FleetRequest;

pub(super) fn routes() -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new().routes(routes!(list_agents))
}

/// The agents that have joined the fleet.
#[utoipa::path(get, path = "/agents", responses((status = 200, body = Vec<AgentStatus>)))]
pub(super) async fn list_agents(
    State(controller): State<Arc<Controller>>,
) -> Json<Vec<AgentStatus>> {
    Json(controller.agents())
}
