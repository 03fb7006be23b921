//! Starting, following and cancelling campaigns.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use meshbed_campaign::{Campaign, CampaignSource, Options, Shard};
use meshbed_store::campaigns::{CampaignProgress, CampaignStatus, Start, TelemetryLevel};
use meshbed_store::{Backend, Store};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::{ApiError, Reply};
use super::{ErrorBody, files};
use crate::campaigns::{self, Campaigns, Manner, Started};
use crate::controller::Controller;
use crate::failure::Unavailable;
use crate::report::campaign::Outline;

type Shared = Extension<Arc<Campaigns>>;

/// A campaign. It can name no file on the controller, only those sent with it.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CampaignRequest {
    /// The campaign file's text.
    campaign: String,
    /// What errors call that file. Its stem is the campaign's name, unless the text gives one.
    #[serde(default)]
    file_name: Option<String>,
    /// Its experiments and the text files that they name, by their paths from its folder.
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// The same for files of any kind, in Base64.
    #[serde(default)]
    files_base64: BTreeMap<String, String>,
    /// Where to run it. The default is `sim`.
    #[serde(default, alias = "on")]
    backend: Backend,
    /// `KEY=VALUE` settings for every point. One for an axis narrows the axis to that value.
    #[serde(default)]
    set: Vec<String>,
    /// `KEY=[VALUE, ...]`: other values for an axis, or a new axis.
    #[serde(default)]
    sweep: Vec<String>,
    /// Use the seeds from 1 to this, in place of the file's.
    #[serde(default)]
    seeds: Option<u64>,
    /// How much of each run to keep, in place of the file's level.
    #[serde(default)]
    telemetry: Option<TelemetryLevel>,
    /// `K/N`: make only that share of the runs.
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    shard: Option<Shard>,
    /// Simulations at once. The default is one for each core.
    #[serde(default)]
    #[schema(value_type = Option<u32>, minimum = 1)]
    jobs: Option<NonZeroUsize>,
    /// For fleet runs: the devices that they may take. The default is any.
    #[serde(default)]
    devices: Vec<String>,
    /// Start fleet runs even if a check of their devices fails.
    #[serde(default)]
    ignore_doctor: bool,
}

impl CampaignRequest {
    /// The request for a campaign that has been checked here, which tells the files that it needs.
    pub fn new(
        source: &CampaignSource,
        campaign: &Campaign,
        options: Options,
        manner: Manner,
    ) -> anyhow::Result<Self> {
        let others = campaign.files().iter().filter(|(path, _)| *path != source.name());
        Ok(Self {
            campaign: source.text_to_send()?,
            file_name: Some(source.name().to_owned()),
            files: BTreeMap::new(),
            files_base64: files::pack(others),
            backend: options.backend,
            set: options.set,
            sweep: options.sweep,
            seeds: options.seeds,
            telemetry: options.telemetry,
            shard: manner.shard,
            jobs: manner.jobs,
            devices: manner.devices,
            ignore_doctor: manner.ignore_doctor,
        })
    }

    async fn check(self, controller: &Controller) -> anyhow::Result<(Campaign, Manner)> {
        let configuration = controller.configuration().map(ToOwned::to_owned);
        let check = move || {
            let source = CampaignSource::from_bytes(
                self.file_name.as_deref().unwrap_or("campaign.toml"),
                self.campaign.into_bytes(),
                files::unpack(self.files, self.files_base64)?,
            );
            let mut options = Options::default();
            (options.backend, options.set, options.sweep) = (self.backend, self.set, self.sweep);
            (options.seeds, options.telemetry) = (self.seeds, self.telemetry);
            let manner = Manner {
                shard: self.shard,
                jobs: self.jobs,
                devices: self.devices,
                ignore_doctor: self.ignore_doctor,
            };
            Ok((campaigns::check(&source, &options, &manner, configuration.as_deref())?, manner))
        };
        tokio::task::spawn_blocking(check).await?
    }
}

pub(super) fn routes(controller: &Arc<Controller>) -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new()
        .routes(routes!(list_campaigns, start_campaign))
        .routes(routes!(check_campaign))
        .routes(routes!(get_campaign))
        .routes(routes!(cancel_campaign))
        .routes(routes!(get_campaign_start))
        .layer(Extension(Campaigns::new(Arc::clone(controller))))
}

/// Every campaign, oldest first.
#[utoipa::path(get, path = "/campaigns", responses((status = 200, body = Vec<CampaignProgress>)))]
async fn list_campaigns(Extension(campaigns): Shared) -> Reply<Vec<CampaignProgress>> {
    Ok(Json(campaigns.controller.database.call(|store| store.campaigns()).await?))
}

/// Checks a campaign and starts it. Sending the same one again resumes it.
#[utoipa::path(post, path = "/campaigns", request_body = CampaignRequest, responses(
    (status = 201, body = CampaignProgress),
    (status = 400, body = ErrorBody, description = "The campaign is at fault."),
    (status = 409, body = ErrorBody, description = "It is running already."),
))]
async fn start_campaign(
    Extension(campaigns): Shared,
    Json(request): Json<CampaignRequest>,
) -> Result<(StatusCode, Json<CampaignProgress>), ApiError> {
    let (campaign, manner) = request.check(&campaigns.controller).await?;
    let Started { campaign, start, .. } = campaigns.start(campaign, manner).await?;
    let read = move |store: &mut Store| {
        let mut progress = store.campaign_progress(campaign)?;
        progress.start = store.start(start)?;
        Ok(progress)
    };
    Ok((StatusCode::CREATED, Json(campaigns.controller.database.call(read).await?)))
}

/// Checks every point of a campaign, without running it.
#[utoipa::path(post, path = "/campaigns/check", request_body = CampaignRequest, responses(
    (status = 200, body = Outline),
    (status = 400, body = ErrorBody, description = "The campaign is at fault."),
))]
async fn check_campaign(
    Extension(campaigns): Shared,
    Json(request): Json<CampaignRequest>,
) -> Reply<Outline> {
    Ok(Json(Outline::of(&request.check(&campaigns.controller).await?.0)))
}

/// How far a campaign has come, and the time that is left.
#[utoipa::path(get, path = "/campaigns/{campaign}", responses((status = 200, body = CampaignProgress), (status = 404, body = ErrorBody)))]
async fn get_campaign(
    Extension(campaigns): Shared,
    Path(campaign): Path<u32>,
) -> Reply<CampaignProgress> {
    let database = &campaigns.controller.database;
    Ok(Json(database.call(move |store| store.campaign_progress(campaign)).await?))
}

/// One start of a campaign. It is quick to poll, and tells shards that run side by side apart.
#[utoipa::path(get, path = "/campaign-starts/{start}", responses((status = 200, body = Start), (status = 404, body = ErrorBody)))]
async fn get_campaign_start(
    Extension(campaigns): Shared,
    Path(start): Path<u32>,
) -> Result<Response, ApiError> {
    let found = campaigns.controller.database.call(move |store| store.start(start)).await?;
    Ok(found.map(Json).ok_or((StatusCode::NOT_FOUND, "there is no such start")).into_response())
}

/// Asks a campaign to stop. Its finished runs stay, so it can be resumed.
#[utoipa::path(post, path = "/campaigns/{campaign}/cancel", responses(
    (status = 200, body = CampaignProgress),
    (status = 404, body = ErrorBody),
    (status = 409, body = ErrorBody, description = "Another process is running it."),
))]
async fn cancel_campaign(
    Extension(campaigns): Shared,
    Path(campaign): Path<u32>,
) -> Reply<CampaignProgress> {
    let is_ours = campaigns.cancel(campaign);
    let progress = get_campaign(Extension(campaigns), Path(campaign)).await?;
    if !is_ours && progress.status == CampaignStatus::Running {
        let message =
            format!("another meshbed process is running campaign {campaign}: press Ctrl-C there");
        return Err(Unavailable(message).into());
    }
    Ok(progress)
}
