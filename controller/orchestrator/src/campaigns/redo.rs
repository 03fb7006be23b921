//! Executing one of a stored campaign's runs again.

use anyhow::{Result, bail};
use meshbed_campaign::Campaign;
use meshbed_store::campaigns::{CampaignId, CampaignStatus, Decision};
use meshbed_store::{Backend as BackendKind, RunId};

use super::{ExecutionOptions, StartedCampaign};
use crate::controller::Controller;
use crate::error::BadRequest;

/// A run that is being redone.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Redo {
    /// The campaign that executes the new run.
    pub campaign: CampaignId,
    /// `None` if the campaign was running already. It then redoes the run after its other runs.
    pub started: Option<StartedCampaign>,
}

impl Controller {
    /// Leaves a run out of its campaigns, and executes its point and seed again in the background.
    /// The campaign's files are taken from the database. If the run cannot be repeated by this
    /// build, nothing is changed.
    ///
    /// Unless `execution` names devices, a fleet run uses those that its campaign has used.
    pub async fn redo_run(
        &self,
        run: RunId,
        reason: Option<String>,
        mut execution: ExecutionOptions,
    ) -> Result<Redo> {
        let (id, stored) = self.query(move |queries| queries.campaign_to_redo(run)).await?;
        let cannot_redo = || {
            BadRequest::new(
                format!(
                    "run {run} cannot be redone, because campaign {id} was run by another build of meshbed or with another --config"
                ),
                format!(
                    "use that build and file, run the whole campaign again, or use `meshbed exclude {run}`"
                ),
            )
        };
        let (fingerprint, mut agents) = (stored.fingerprint.clone(), stored.agents.clone());
        let (source, options) = Campaign::inputs_of(stored).ok_or_else(cannot_redo)?;
        if options.backend == BackendKind::Fleet && execution.devices.is_empty() {
            let details = self.query(move |queries| queries.details(run)).await?;
            agents.extend(details.nodes.into_iter().filter_map(|node| node.agent));
            agents.sort();
            agents.dedup();
            execution.devices = agents;
        }
        let campaign = self.check_campaign(source, options, execution.clone()).await?;
        if campaign.fingerprint() != fingerprint {
            bail!(cannot_redo());
        }
        let status = self.query(move |queries| {
            queries.review_run(run, Some(Decision::Redo), reason.as_deref())?;
            Ok(queries.campaign_progress(id)?.status)
        });
        if status.await? == CampaignStatus::Running {
            return Ok(Redo { campaign: id, started: None });
        }
        execution.only_redone = true;
        Ok(Redo { campaign: id, started: Some(self.start_campaign(campaign, execution).await?) })
    }
}
