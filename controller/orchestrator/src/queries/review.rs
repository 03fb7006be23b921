//! Users' decisions about the runs of campaigns.

use std::cmp::Reverse;

use anyhow::{Result, bail};
use meshbed_store::campaigns::{CampaignId, Decision, Review, StoredCampaign};
use meshbed_store::{RunId, Status};

use super::Queries;
use crate::error::BadRequest;

const MAX_REASON_CHARACTERS: usize = 500;

/// # Excluding runs
impl Queries {
    /// The current decision about a run, and the campaigns that have the run.
    pub fn review(&self, run: RunId) -> Result<Review> {
        self.database.call_blocking(|store| store.review(run))
    }

    /// Rejects a run that belongs to no campaign, since a decision about it would have no effect.
    pub fn check_reviewable(review: &Review) -> Result<()> {
        if review.campaigns.is_empty() {
            bail!(BadRequest::new(
                format!("run {} belongs to no campaign, so it is in no mean", review.run),
                "`meshbed report ID --csv -` lists the runs of a campaign"
            ));
        }
        Ok(())
    }

    /// Records a decision about a run, for every campaign that has the run. `None` takes the last
    /// decision back. [`Controller::redo_run`](crate::Controller::redo_run) also executes a redo.
    pub fn review_run(
        &self,
        run: RunId,
        decision: Option<Decision>,
        reason: Option<&str>,
    ) -> Result<Review> {
        Self::check_reviewable(&self.review(run)?)?;
        let reason = reason.map(|reason| reason.replace(char::is_control, " "));
        let reason = reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty());
        if decision == Some(Decision::Excluded) && reason.is_none() {
            bail!(BadRequest::new(
                format!("excluding run {run} needs a reason"),
                "say why in a few words; the report shows them"
            ));
        }
        if reason.is_some_and(|reason| reason.chars().count() > MAX_REASON_CHARACTERS) {
            let problem = format!("a reason can have at most {MAX_REASON_CHARACTERS} characters");
            bail!(BadRequest::new(problem, "shorten it"));
        }
        let status = self.database.call_blocking(|store| store.status(run))?;
        if decision == Some(Decision::Accepted) && status != Status::Completed {
            bail!(BadRequest::new(
                format!("run {run} is {status}, and only a completed run can count"),
                format!("`meshbed redo {run}` executes it again")
            ));
        }
        self.database.call_blocking(|store| store.set_review(run, decision, reason))
    }

    /// The newest of the run's campaigns that keep the most of its telemetry, because a new run of
    /// that campaign also serves the others.
    pub(crate) fn campaign_to_redo(&self, run: RunId) -> Result<(CampaignId, StoredCampaign)> {
        let review = self.review(run)?;
        Self::check_reviewable(&review)?;
        self.database.call_blocking(|store| {
            let kept = store.telemetry_level(run)?;
            let mut ranks = Vec::new();
            for id in review.campaigns {
                let level = store.campaign(id)?.telemetry;
                ranks.push((level > kept, Reverse(level), Reverse(id)));
            }
            let id = ranks.into_iter().min().map_or(0, |(.., Reverse(id))| id);
            Ok((id, store.campaign(id)?))
        })
    }
}
