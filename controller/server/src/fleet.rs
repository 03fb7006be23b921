//! The devices that have joined.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use meshbed_api::{ErrorBody, FleetRequest};
use meshbed_orchestrator::fleet::{AgentStatus, Checkup, LinkSurvey};
use meshbed_orchestrator::{BadRequest, Controller, Import};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::Reply;
use crate::files::receive;

type Shared = State<Controller>;

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(list_agents))
        .routes(routes!(check_fleet))
        .routes(routes!(survey_fleet, last_survey))
        .routes(routes!(import_records))
}

/// The agents that have joined the fleet.
#[utoipa::path(get, path = "/agents", responses((status = 200, body = Vec<AgentStatus>)))]
async fn list_agents(State(controller): Shared) -> Json<Vec<AgentStatus>> {
    Json(controller.fleet().agents())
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
    Ok(Json(controller.fleet().check(&request.devices).await?))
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
    let probing = request.probing();
    Ok(Json(controller.fleet().survey(request.devices, probing).await?))
}

/// The latest survey since the controller started, or null.
#[utoipa::path(get, path = "/fleet/survey", responses((status = 200, body = Option<LinkSurvey>)))]
async fn last_survey(State(controller): Shared) -> Json<Option<LinkSurvey>> {
    Json(controller.fleet().last_survey())
}

/// Stores the records of a spool file, for a node that never joined again.
#[utoipa::path(post, path = "/import", request_body(content = Vec<u8>, content_type = "application/octet-stream"), responses(
    (status = 200, body = Import),
    (status = 400, body = ErrorBody),
))]
async fn import_records(State(controller): Shared, spool: Body) -> Reply<Import> {
    let mut file = std::fs::File::open(receive(spool).await?)?;
    Ok(Json(controller.query(move |queries| queries.import_spool("the spool", &mut file)).await?))
}
