//! The devices that have joined.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::ErrorBody;
use super::error::Reply;
use super::files::receive;
use crate::controller::fleet::{AgentStatus, Checkup, LinkSurvey, Probing};
use crate::controller::{Controller, Import, import_spool};
use crate::failure::BadRequest;

type Shared = State<Arc<Controller>>;

/// What to check or to survey.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FleetRequest {
    /// The devices' names. The default is all.
    pub devices: Vec<String>,
    /// For a survey: the broadcasts that each device sends. The default is 50.
    pub frames: Option<u32>,
    /// For a survey: the bytes in each. The default is 200.
    pub size: Option<u32>,
}

pub(super) fn routes() -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new()
        .routes(routes!(list_agents))
        .routes(routes!(check_fleet))
        .routes(routes!(survey_fleet, last_survey))
        .routes(routes!(import_records))
}

/// The agents that have joined the fleet.
#[utoipa::path(get, path = "/agents", responses((status = 200, body = Vec<AgentStatus>)))]
async fn list_agents(State(controller): Shared) -> Json<Vec<AgentStatus>> {
    Json(controller.agents())
}

/// Checks devices, which takes a few seconds.
#[utoipa::path(post, path = "/fleet/doctor", request_body = FleetRequest, responses(
    (status = 200, body = Checkup),
    (status = 409, body = ErrorBody, description = "No device is free."),
))]
async fn check_fleet(
    State(controller): Shared,
    Json(request): Json<FleetRequest>,
) -> Reply<Checkup> {
    if request.frames.or(request.size).is_some() {
        return Err(
            BadRequest::new("`frames` and `size` are for a survey", "leave them out").into()
        );
    }
    Ok(Json(controller.check_fleet(&request.devices).await?))
}

/// Measures the links between devices, and answers when that is done.
#[utoipa::path(post, path = "/fleet/survey", request_body = FleetRequest, responses(
    (status = 200, body = LinkSurvey),
    (status = 400, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "No device is free."),
))]
async fn survey_fleet(
    State(controller): Shared,
    Json(request): Json<FleetRequest>,
) -> Reply<LinkSurvey> {
    let probing = Probing {
        frames: request.frames.unwrap_or(Probing::USUAL.frames),
        size: request.size.unwrap_or(Probing::USUAL.size),
    };
    // The devices go on sending if the caller leaves, so they must stay taken until they are done.
    let survey =
        tokio::spawn(async move { controller.survey_fleet(&request.devices, probing).await });
    Ok(Json(survey.await??))
}

/// The latest survey since the controller started, or null.
#[utoipa::path(get, path = "/fleet/survey", responses((status = 200, body = Option<LinkSurvey>)))]
async fn last_survey(State(controller): Shared) -> Json<Option<LinkSurvey>> {
    Json(controller.last_survey())
}

/// Stores the records of a spool file, for a node that never joined again.
#[utoipa::path(post, path = "/import", request_body(content = Vec<u8>, content_type = "application/octet-stream"), responses(
    (status = 200, body = Import),
    (status = 400, body = ErrorBody),
))]
async fn import_records(State(controller): Shared, spool: Body) -> Reply<Import> {
    let file = std::fs::File::open(receive(spool).await?)?;
    let import = controller.database.call(move |store| Ok(import_spool(store, "the spool", file)));
    Ok(Json(import.await??))
}
