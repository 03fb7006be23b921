//! A user's decision about a run: to exclude it, to redo it, or to accept it although it is disturbed.
//!
//! The decision is stored with the run, so it holds in every campaign that has the run.

use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::CampaignId;
use crate::database::{collect_rows, json_column};
use crate::{Result, RunId, Store, StoreError};

/// What a user decided about a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decision {
    /// Campaigns leave the run out, and do not replace it.
    Excluded,
    /// Campaigns leave the run out, and execute its point and seed again.
    Redo,
    /// Campaigns count the run even if it is disturbed.
    Accepted,
}

/// The current decision about a run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Review {
    /// The run's id.
    #[schema(value_type = u32)]
    pub run: RunId,
    /// Null if there is none, so that the run counts if it completed undisturbed.
    pub decision: Option<Decision>,
    /// The user's reason for the decision.
    pub reason: Option<String>,
    /// The campaigns that have the run's point and seed, oldest first.
    #[schema(value_type = Vec<u32>)]
    pub campaigns: Vec<CampaignId>,
}

impl Store {
    /// Replaces the decision about a run. `None` takes the last decision back.
    pub fn set_review(
        &self,
        run: RunId,
        decision: Option<Decision>,
        reason: Option<&str>,
    ) -> Result<Review> {
        // The time only ever increases, even if the clock steps back, because the later decision
        // wins a merge.
        self.connection.execute(
            "UPDATE runs SET review = ?2 ->> '$', review_reason = ?3,
                 review_unix_ms = max(CAST(unixepoch('subsec') * 1000 AS INTEGER), coalesce(review_unix_ms, 0) + 1),
                 review_attempts = (SELECT count(*) FROM runs AS other
                                    WHERE other.fingerprint = runs.fingerprint AND other.seed = runs.seed)
             WHERE run = ?1",
            params![run, serde_json::to_string(&decision)?, reason],
        )?;
        self.review(run)
    }

    /// The current decision about a run.
    pub fn review(&self, run: RunId) -> Result<Review> {
        let sql = "SELECT DISTINCT campaign FROM runs JOIN campaign_points USING (fingerprint)
                                                      JOIN campaign_seeds USING (campaign, seed)
                   WHERE run = ? ORDER BY campaign";
        let campaigns = collect_rows(&self.connection, sql, [run], |row| Ok(row.get(0)?))?;
        let sql = "SELECT json_quote(review), review_reason FROM runs WHERE run = ?";
        let mut found = collect_rows(&self.connection, sql, [run], |row| {
            Ok((json_column(row, 0)?.flatten(), row.get(1)?))
        })?;
        let (decision, reason) = found.pop().ok_or(StoreError::NoSuchRun(run))?;
        Ok(Review { run, decision, reason, campaigns })
    }
}

/// What can be added to a run after its last record. Two databases may each have added something to
/// their copy of a run, so a merge keeps the additions of both.
pub(super) struct Annotations {
    decision: Option<String>,
    reason: Option<String>,
    unix_ms: Option<i64>,
    attempts: Option<i64>,
    /// The time, node and text of each `disturbance` event.
    disturbances: Vec<(i64, Option<u32>, String)>,
}

impl Annotations {
    pub fn read(connection: &Connection, run: RunId) -> Result<Self> {
        let sql = "SELECT t_us, node, detail FROM events WHERE run = ? AND kind = 'disturbance'";
        let disturbances = collect_rows(connection, sql, [run], |row| Ok(row.try_into()?))?;
        let sql =
            "SELECT review, review_reason, review_unix_ms, review_attempts FROM runs WHERE run = ?";
        let (decision, reason, unix_ms, attempts) =
            connection.prepare_cached(sql)?.query_row([run], |row| row.try_into())?;
        Ok(Self { decision, reason, unix_ms, attempts, disturbances })
    }

    /// Adds the disturbances that `run` lacks, and the decision if it is the later one. Returns
    /// whether that changed the run.
    pub fn apply(&self, connection: &Connection, run: RunId) -> Result<bool> {
        let sql = "UPDATE runs SET review = ?2, review_reason = ?3, review_unix_ms = ?4, review_attempts = ?5
                   WHERE run = ?1 AND ?4 > coalesce(review_unix_ms, 0)";
        let review = params![run, self.decision, self.reason, self.unix_ms, self.attempts];
        let mut changes = connection.prepare_cached(sql)?.execute(review)?;
        for (at_us, node, detail) in &self.disturbances {
            let sql = "INSERT INTO events (run, t_us, node, kind, detail) SELECT ?1, ?2, ?3, 'disturbance', ?4
                       WHERE NOT EXISTS (SELECT 1 FROM events WHERE run = ?1 AND t_us = ?2 AND node IS ?3
                                                                AND kind = 'disturbance' AND detail = ?4)";
            if connection.prepare_cached(sql)?.execute((run, at_us, node, detail))? > 0 {
                connection.execute("UPDATE runs SET summary = NULL WHERE run = ?", [run])?;
                changes += 1;
            }
        }
        Ok(changes > 0)
    }
}
