//! What there is to run with, and to run on.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;

use crate::controller::{AgentStatus, Controller};
use crate::report::protocols::Catalog;

/// The agents that have joined the fleet.
#[utoipa::path(get, path = "/agents", responses((status = 200, body = Vec<AgentStatus>)))]
pub(super) async fn list_agents(
    State(controller): State<Arc<Controller>>,
) -> Json<Vec<AgentStatus>> {
    Json(controller.agents())
}

/// The protocols, their parts and their parameters.
#[utoipa::path(get, path = "/protocols", responses((status = 200, body = Catalog)))]
pub(super) async fn list_protocols() -> Json<Catalog> {
    Json(Catalog::new())
}
