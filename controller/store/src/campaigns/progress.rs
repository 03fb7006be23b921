//! Each start of a campaign, and its progress.
//!
//! Progress is stored in the database, so any process can follow a campaign that another is running.

use std::fmt;

use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{CampaignId, SlotState};
use crate::database::{collect_rows, json_column};
use crate::{Backend, Result, Status, Store, StoreError, owner};

/// A start's number in its database.
pub type StartId = u32;

/// The state of a campaign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CampaignStatus {
    /// Runs are being executed.
    Running,
    /// Every run completed. Some may be left out, as excluded or as disturbed in every attempt.
    Completed,
    /// Every run was attempted, and some failed.
    Failed,
    /// A user stopped the campaign.
    Cancelled,
    /// The controller died, or could not continue.
    Interrupted,
    /// The runs of other shards are missing.
    Partial,
}

impl fmt::Display for CampaignStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// A campaign's state and run counts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CampaignProgress {
    /// The campaign's id.
    pub campaign: u32,
    /// The campaign's name.
    pub name: String,
    /// The campaign's state.
    pub status: CampaignStatus,
    /// The backend that executes its runs.
    pub backend: Backend,
    /// When the campaign was first started, in UTC.
    pub created_at: String,
    /// The number of runs needed: points times seeds.
    pub total: u32,
    /// How many of the needed runs have completed, and count in the results.
    pub completed: u32,
    /// How many of the needed runs have been attempted, but only with failures.
    pub failed: u32,
    /// How many of the needed runs are left out because every attempt was disturbed.
    #[serde(default)]
    pub disturbed: u32,
    /// How many of the needed runs a user excluded.
    #[serde(default)]
    pub excluded: u32,
    /// The start in progress, or else the latest. Null if the campaign was merged in from another
    /// database.
    pub start: Option<Start>,
}

/// One process's execution of a campaign, or of one shard.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Start {
    /// The start's id.
    #[schema(value_type = u32)]
    pub id: StartId,
    /// `K/N`, or null for the whole campaign.
    pub shard: Option<String>,
    /// `completed` once every planned run has been attempted, even if some failed.
    pub status: Status,
    /// Why the process could not continue.
    pub error: Option<String>,
    /// Runs that were needed and already existed.
    pub reused: u32,
    /// Runs that this start has to execute. Each repeat of a disturbed run adds one.
    pub planned: u32,
    /// Planned runs that have ended, successfully or not.
    pub executed: u32,
    /// Planned runs that failed.
    pub failed: u32,
    /// The estimated time for the remaining runs. Null unless the start is running.
    pub time_left_s: Option<f64>,
}

impl Store {
    /// Records that this process is about to execute `planned` runs. Returns `None` if another start
    /// is already executing the same campaign or shard.
    pub fn open_start(
        &mut self,
        campaign: CampaignId,
        shard: Option<&str>,
        reused: usize,
        planned: usize,
    ) -> Result<Option<StartId>> {
        self.write(|connection| {
            let overlaps = |start: &Start| {
                start.shard.as_deref().zip(shard).is_none_or(|(theirs, ours)| theirs == ours)
            };
            let starts = starts(connection, "campaign", campaign)?;
            if starts.iter().any(|start| start.status == Status::Running && overlaps(start)) {
                return Ok(None);
            }
            Ok(connection.query_row(
                "INSERT INTO campaign_starts (campaign, shard, owner, status, reused, planned)
                 VALUES (?, ?, ?, 'running', ?, ?) RETURNING start",
                (campaign, shard, owner::this_process(), reused, planned),
                |row| row.get(0),
            )?)
        })
    }

    /// Records how many runs a start has executed, and the estimated time for the rest.
    pub fn advance_start(
        &self,
        start: StartId,
        executed: usize,
        failed: usize,
        time_left_s: Option<f64>,
    ) -> Result<()> {
        let sql = "UPDATE campaign_starts SET executed = ?2, failed = ?3, ends_unix_s = unixepoch('subsec') + ?4
                   WHERE start = ?1 AND executed <= ?2";
        self.connection.prepare_cached(sql)?.execute((start, executed, failed, time_left_s))?;
        Ok(())
    }

    /// Records that a start now has `planned` runs, because some must be repeated.
    pub fn extend_start(&self, start: StartId, planned: usize) -> Result<()> {
        let sql = "UPDATE campaign_starts SET planned = ?2 WHERE start = ?1 AND planned < ?2";
        self.connection.prepare_cached(sql)?.execute((start, planned))?;
        Ok(())
    }

    /// Ends a start.
    pub fn close_start(&self, start: StartId, status: Status, error: Option<&str>) -> Result<()> {
        let sql = "UPDATE campaign_starts SET status = ?2, error = ?3 WHERE start = ?1";
        self.connection.execute(sql, (start, status.to_string(), error))?;
        Ok(())
    }

    /// Reads one start. This is much faster than [`Self::campaign_progress`].
    pub fn start(&self, start: StartId) -> Result<Option<Start>> {
        Ok(starts(&self.connection, "start", start)?.pop())
    }

    /// Every campaign, oldest first.
    pub fn campaigns(&self) -> Result<Vec<CampaignProgress>> {
        let sql = "SELECT campaign FROM campaigns ORDER BY campaign";
        let campaigns = collect_rows(&self.connection, sql, [], |row| Ok(row.get(0)?))?;
        campaigns.into_iter().map(|campaign| self.campaign_progress(campaign)).collect()
    }

    /// A campaign's state and run counts.
    pub fn campaign_progress(&self, campaign: CampaignId) -> Result<CampaignProgress> {
        // The starts are read first, so that a start that has ended comes with its final counts.
        let starts = starts(&self.connection, "campaign", campaign)?;
        let selections = self.selections(campaign)?;
        let count = |state| selections.iter().filter(|slot| slot.state == state).count() as u32;
        let [completed, failed, disturbed, excluded] =
            [SlotState::Counted, SlotState::Failed, SlotState::Disturbed, SlotState::Excluded]
                .map(count);
        let total = selections.len() as u32;
        self.read(|connection| {
            let running = starts.iter().rfind(|start| start.status == Status::Running);
            let start = running.or(starts.last());
            // A start that stopped early may not have repeated its disturbed runs yet.
            let was_stopped = start.is_some_and(|start| start.status != Status::Completed);
            let settled = completed + excluded + if was_stopped { 0 } else { disturbed };
            let status = match start.map(|start| start.status) {
                Some(Status::Running) => CampaignStatus::Running,
                _ if settled == total => CampaignStatus::Completed,
                _ if settled + failed == total => CampaignStatus::Failed,
                Some(Status::Cancelled) => CampaignStatus::Cancelled,
                Some(Status::Interrupted | Status::Failed) => CampaignStatus::Interrupted,
                Some(Status::Completed) | None => CampaignStatus::Partial,
            };
            let sql =
                "SELECT name, json_quote(backend), created_at FROM campaigns WHERE campaign = ?";
            let mut found = collect_rows(connection, sql, [campaign], |row| {
                Ok(CampaignProgress {
                    campaign,
                    name: row.get(0)?,
                    status,
                    backend: json_column(row, 1)?.unwrap_or_default(),
                    created_at: row.get(2)?,
                    total,
                    completed,
                    failed,
                    disturbed,
                    excluded,
                    start: start.cloned(),
                })
            })?;
            found.pop().ok_or(StoreError::NoSuchCampaign(campaign))
        })
    }
}

/// The starts that have `id` in `column`, oldest first.
fn starts(connection: &Connection, column: &str, id: u32) -> Result<Vec<Start>> {
    let sql = format!(
        "SELECT *, json_quote(status) AS quoted_status, max(0, ends_unix_s - unixepoch('subsec')) AS left_s
         FROM campaign_starts WHERE {column} = ? ORDER BY start"
    );
    collect_rows(connection, &sql, [id], |row| {
        let mut status = json_column(row, "quoted_status")?.unwrap_or(Status::Interrupted);
        if status == Status::Running && owner::has_ended(&row.get::<_, String>("owner")?) {
            status = Status::Interrupted;
        }
        Ok(Start {
            id: row.get("start")?,
            shard: row.get("shard")?,
            status,
            error: row.get("error")?,
            reused: row.get("reused")?,
            planned: row.get("planned")?,
            executed: row.get("executed")?,
            failed: row.get("failed")?,
            time_left_s: row.get::<_, Option<f64>>("left_s")?.filter(|_| status == Status::Running),
        })
    })
}
