//! Starting, following and cancelling campaigns, and excluding or redoing their runs.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use meshbed_api::{
    CampaignRequest, ErrorBody, ExcludeRequest, IncludeRequest, Outline, RedoRequest,
};
use meshbed_orchestrator::{Campaign, Controller, Queries, StartedCampaign, run_blocking};
use meshbed_store::campaigns::{CampaignId, CampaignProgress, Decision, Review, Start, StartId};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::{ApiError, Reply};

type Shared = State<Controller>;

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(list_campaigns, start_campaign))
        .routes(routes!(check_campaign))
        .routes(routes!(get_campaign))
        .routes(routes!(cancel_campaign))
        .routes(routes!(get_campaign_start))
        .routes(routes!(get_review))
        .routes(routes!(exclude_run))
        .routes(routes!(include_run))
        .routes(routes!(redo_run))
}

/// Every campaign, oldest first.
#[utoipa::path(get, path = "/campaigns", responses((status = 200, body = Vec<CampaignProgress>)))]
async fn list_campaigns(State(controller): Shared) -> Reply<Vec<CampaignProgress>> {
    Ok(Json(controller.query(|queries| queries.campaigns()).await?))
}

/// Checks a campaign and starts it. Sending the same one again resumes it.
#[utoipa::path(post, path = "/campaigns", request_body = CampaignRequest, responses(
    (status = 201, body = CampaignProgress),
    (status = 400, body = ErrorBody, description = "The campaign is invalid."),
    (status = 409, body = ErrorBody, description = "The campaign is already running."),
))]
async fn start_campaign(
    State(controller): Shared,
    Json(request): Json<CampaignRequest>,
) -> Result<(StatusCode, Json<CampaignProgress>), ApiError> {
    let execution = request.execution();
    let campaign = check(&controller, request).await?;
    let StartedCampaign { campaign, start, .. } =
        controller.start_campaign(campaign, execution).await?;
    Ok((StatusCode::CREATED, Json(progress_with(&controller, campaign, Some(start)).await?)))
}

/// Checks every point of a campaign, without running it.
#[utoipa::path(post, path = "/campaigns/check", request_body = CampaignRequest, responses(
    (status = 200, body = Outline),
    (status = 400, body = ErrorBody, description = "The campaign is invalid."),
))]
async fn check_campaign(
    State(controller): Shared,
    Json(request): Json<CampaignRequest>,
) -> Reply<Outline> {
    Ok(Json(Outline::of(&check(&controller, request).await?)))
}

/// A campaign's progress, and its estimated time left.
#[utoipa::path(get, path = "/campaigns/{campaign}", responses((status = 200, body = CampaignProgress), (status = 404, body = ErrorBody)))]
async fn get_campaign(
    State(controller): Shared,
    Path(campaign): Path<u32>,
) -> Reply<CampaignProgress> {
    Ok(Json(controller.query(move |queries| queries.campaign_progress(campaign)).await?))
}

/// The progress of one start of a campaign. It is cheap to poll, and each shard has its own.
#[utoipa::path(get, path = "/campaign-starts/{start}", responses((status = 200, body = Start), (status = 404, body = ErrorBody)))]
async fn get_campaign_start(
    State(controller): Shared,
    Path(start): Path<u32>,
) -> Result<Response, ApiError> {
    let found = controller.query(move |queries| queries.campaign_start(start)).await?;
    Ok(found.map(Json).ok_or((StatusCode::NOT_FOUND, "there is no such start")).into_response())
}

/// Asks a campaign to stop. Its finished runs stay, so it can be resumed.
#[utoipa::path(post, path = "/campaigns/{campaign}/cancel", responses(
    (status = 200, body = CampaignProgress),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "Another process is running it."),
))]
async fn cancel_campaign(
    State(controller): Shared,
    Path(campaign): Path<u32>,
) -> Reply<CampaignProgress> {
    Ok(Json(controller.cancel_campaign(campaign).await?))
}

/// What a user has decided about a run, and the campaigns that have the run.
#[utoipa::path(get, path = "/runs/{run}/review", responses((status = 200, body = Review), (status = 404, body = ErrorBody)))]
async fn get_review(State(controller): Shared, Path(run): Path<u32>) -> Reply<Review> {
    Ok(Json(controller.query(move |queries| queries.review(run)).await?))
}

/// Leaves a run out of all its campaigns, without replacing it.
#[utoipa::path(post, path = "/runs/{run}/exclude", request_body = ExcludeRequest, responses(
    (status = 200, body = Review),
    (status = 400, body = ErrorBody, description = "The run belongs to no campaign, or the reason is empty."),
    (status = 404, body = ErrorBody),
))]
async fn exclude_run(
    State(controller): Shared,
    Path(run): Path<u32>,
    Json(request): Json<ExcludeRequest>,
) -> Reply<Review> {
    let exclude = move |queries: &Queries| {
        queries.review_run(run, Some(Decision::Excluded), Some(&request.reason))
    };
    Ok(Json(controller.query(exclude).await?))
}

/// Takes back the exclusion or redo of a run, or counts a disturbed run.
#[utoipa::path(post, path = "/runs/{run}/include", request_body = IncludeRequest, responses(
    (status = 200, body = Review),
    (status = 400, body = ErrorBody, description = "The run belongs to no campaign, or cannot count."),
    (status = 404, body = ErrorBody),
))]
async fn include_run(
    State(controller): Shared,
    Path(run): Path<u32>,
    Json(request): Json<IncludeRequest>,
) -> Reply<Review> {
    let decision = request.disturbed.then_some(Decision::Accepted);
    Ok(Json(controller.query(move |queries| queries.review_run(run, decision, None)).await?))
}

/// Leaves a run out of all its campaigns, and executes its point and seed again. If the campaign is
/// running already, `start` is null, and the campaign redoes the run after its other runs.
#[utoipa::path(post, path = "/runs/{run}/redo", request_body = RedoRequest, responses(
    (status = 201, body = CampaignProgress),
    (status = 400, body = ErrorBody, description = "The run belongs to no campaign, or to one of another build."),
    (status = 404, body = ErrorBody),
))]
async fn redo_run(
    State(controller): Shared,
    Path(run): Path<u32>,
    Json(request): Json<RedoRequest>,
) -> Result<(StatusCode, Json<CampaignProgress>), ApiError> {
    let execution = request.execution();
    let redo = controller.redo_run(run, request.reason, execution).await?;
    let start = redo.started.map(|started| started.start);
    Ok((StatusCode::CREATED, Json(progress_with(&controller, redo.campaign, start).await?)))
}

/// A campaign's progress with the caller's own `start`, which need not be the latest.
async fn progress_with(
    controller: &Controller,
    campaign: CampaignId,
    start: Option<StartId>,
) -> anyhow::Result<CampaignProgress> {
    let read = move |queries: &Queries| {
        let mut progress = queries.campaign_progress(campaign)?;
        progress.start = start.map_or(Ok(None), |start| queries.campaign_start(start))?;
        Ok(progress)
    };
    controller.query(read).await
}

async fn check(controller: &Controller, request: CampaignRequest) -> anyhow::Result<Campaign> {
    let controller = controller.clone();
    run_blocking(move || request.check(controller.options())).await
}
