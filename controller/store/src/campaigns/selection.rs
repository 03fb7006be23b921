//! Which run counts for each point and seed of a campaign, and why the others do not.
//!
//! The choice is made each time that it is needed and is never stored, because late records can
//! complete or disturb a run long after it ended. It does not depend on the order of merges.

use std::collections::HashSet;

use super::{CampaignId, Decision};
use crate::database::{collect_rows, json_column};
use crate::{Result, RunId, Status, Store};

/// The state of one point with one seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlotState {
    /// A run counts: it completed undisturbed, or a user accepted it.
    Counted,
    /// A user excluded the run, so nothing counts and nothing is repeated.
    Excluded,
    /// Every run that completed is disturbed, so nothing counts.
    Disturbed,
    /// The last run failed.
    Failed,
    /// No run has ended yet, or the run is to be redone.
    Missing,
}

/// One of the runs of a point and seed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// The run's id.
    pub run: RunId,
    /// The run's status.
    pub status: Status,
    /// Whether the run completed, and is disturbed.
    pub disturbed: bool,
    /// What a user decided about the run.
    pub decision: Option<Decision>,
    /// The user's reason.
    pub reason: Option<String>,
    /// Whether the run has as much telemetry as the campaign asks for.
    has_telemetry: bool,
    /// How many runs the point and seed had at the time of the decision.
    runs_at_decision: usize,
}

/// The runs of one point and seed, and the choice among them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Selection {
    /// The point's index.
    pub point: usize,
    /// The seed.
    pub seed: u64,
    /// Whether a run counts, or why none does.
    pub state: SlotState,
    /// The run that counts or, if none does, the run that explains the state.
    pub run: Option<RunId>,
    /// Every run, oldest first.
    pub candidates: Vec<Candidate>,
    /// The disturbed runs since the last redo, which gives a point and seed its repeats back.
    pub disturbed_attempts: u32,
}

impl Selection {
    fn new(point: usize, seed: u64, mut candidates: Vec<Candidate>) -> Self {
        let redone = candidates.iter().filter(|run| run.decision == Some(Decision::Redo));
        let before_redo = redone.map(|run| run.runs_at_decision).max().unwrap_or(0);
        // An exclusion holds at every telemetry level. Otherwise a campaign that keeps more
        // telemetry would simulate the same run again, and count it.
        let is_visible =
            |run: &Candidate| run.has_telemetry || run.decision == Some(Decision::Excluded);
        let recent = || {
            let runs = candidates.iter().skip(before_redo);
            runs.filter(|run| is_visible(run) && run.decision != Some(Decision::Redo))
        };
        let completed =
            || candidates.iter().filter(|run| run.has_telemetry && run.status == Status::Completed);
        let accepted = completed().find(|run| run.decision == Some(Decision::Accepted));
        let clean = completed().find(|run| run.decision.is_none() && !run.disturbed);
        let excluded = recent().rfind(|run| run.decision == Some(Decision::Excluded));
        let disturbed = recent().rfind(|run| run.disturbed);
        let failed = recent().next_back().filter(|run| run.status == Status::Failed);
        let choices = [
            (SlotState::Counted, accepted.or(clean)),
            (SlotState::Excluded, excluded),
            (SlotState::Disturbed, disturbed),
            (SlotState::Failed, failed),
        ];
        let choice = choices.into_iter().find(|(_, run)| run.is_some());
        let (state, run) = choice.unwrap_or((SlotState::Missing, recent().next_back()));
        let run = run.map(|candidate| candidate.run);
        let disturbed_attempts = recent().filter(|run| run.disturbed).count() as u32;
        candidates.retain(is_visible);
        Self { point, seed, state, run, candidates, disturbed_attempts }
    }

    /// Whether a run must be executed, if a disturbed run is repeated at most `repeats` times.
    pub fn needs_run(&self, repeats: u32) -> bool {
        match self.state {
            SlotState::Counted | SlotState::Excluded => false,
            SlotState::Disturbed => self.disturbed_attempts <= repeats,
            SlotState::Failed | SlotState::Missing => true,
        }
    }

    /// Whether a user asked for one of the runs to be redone.
    pub fn has_redo(&self) -> bool {
        self.candidates.iter().any(|run| run.decision == Some(Decision::Redo))
    }
}

impl Store {
    /// The choice for each point and seed of a campaign, ordered by point and then by seed.
    pub fn selections(&self, campaign: CampaignId) -> Result<Vec<Selection>> {
        self.select(campaign, "", &[])
    }

    /// The choice for one point and seed. `None` if the campaign has no such point or seed.
    pub fn selection(
        &self,
        campaign: CampaignId,
        point: usize,
        seed: u64,
    ) -> Result<Option<Selection>> {
        Ok(self.select(campaign, "AND point = ? AND seeds.seed = ?", &[point as u64, seed])?.pop())
    }

    /// The pairs of point and seed that have a run that counts.
    pub fn completed_slots(&self, campaign: CampaignId) -> Result<HashSet<(usize, u64)>> {
        let selections = self.selections(campaign)?.into_iter();
        let counted = selections.filter(|selection| selection.state == SlotState::Counted);
        Ok(counted.map(|selection| (selection.point, selection.seed)).collect())
    }

    fn select(&self, campaign: CampaignId, filter: &str, values: &[u64]) -> Result<Vec<Selection>> {
        // Reading 100,000 summaries for each progress report would be slow. A simulation is
        // disturbed only if its log says so, and so its summary is read only then.
        let sql = format!(
            "SELECT point, seeds.seed, run, json_quote(status), json_quote(review), review_reason,
                    max(0, coalesce(review_attempts, 0)),
                    runs.telemetry IN ('full', campaigns.telemetry) OR campaigns.telemetry = 'summary',
                    status = 'completed' AND (runs.backend <> 'sim' OR EXISTS (
                        SELECT 1 FROM events WHERE events.run = runs.run AND kind IN ('disturbance', 'outage')))
             FROM campaigns JOIN campaign_points AS points USING (campaign) JOIN campaign_seeds AS seeds USING (campaign)
                  LEFT JOIN runs ON runs.fingerprint = points.fingerprint AND runs.seed = seeds.seed
             WHERE campaign = ? {filter} ORDER BY point, seeds.seed, runs.created_at, token"
        );
        let parameters = std::iter::once(u64::from(campaign)).chain(values.iter().copied());
        let parameters = rusqlite::params_from_iter(parameters);
        let rows = collect_rows(&self.connection, &sql, parameters, |row| {
            let slot: (usize, u64) = (row.get(0)?, row.get(1)?);
            let Some(run) = row.get(2)? else { return Ok((slot, None)) };
            let candidate = Candidate {
                run,
                status: json_column(row, 3)?.unwrap_or(Status::Interrupted),
                decision: json_column(row, 4)?.flatten(),
                reason: row.get(5)?,
                runs_at_decision: row.get(6)?,
                has_telemetry: row.get(7)?,
                disturbed: row.get(8)?,
            };
            Ok((slot, Some(candidate)))
        })?;
        let select = |rows: &[((usize, u64), Option<Candidate>)]| {
            let mut candidates: Vec<_> = rows.iter().filter_map(|row| row.1.clone()).collect();
            for candidate in candidates.iter_mut().filter(|candidate| candidate.disturbed) {
                candidate.disturbed = self.summary(candidate.run)?.disturbed;
            }
            let (point, seed) = rows[0].0;
            Ok(Selection::new(point, seed, candidates))
        };
        rows.chunk_by(|left, right| left.0 == right.0).map(select).collect()
    }
}
