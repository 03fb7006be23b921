//! Listing runs and their current state. Nothing here calculates a metric, so polling is cheap.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::campaigns::CampaignId;
use crate::database::{collect_rows, json_column};
use crate::metrics::Span;
use crate::{Backend, Result, RunId, Status, Store, StoreError, log, seconds, timeline};

/// A run's current state and progress.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
// Clients generated from the OpenAPI document know the schema by this name.
#[schema(as = Standing)]
#[non_exhaustive]
pub struct RunState {
    /// The experiment's name.
    pub name: String,
    /// The backend that executes the run.
    pub backend: Backend,
    /// The protocol's name.
    pub protocol: String,
    /// What the nodes really run, such as `etm (mpr_selector = topsis)` or `babeld (external)`.
    #[serde(default)]
    pub protocol_label: String,
    /// Whether the run is in progress, or how it ended.
    pub status: Status,
    /// Why the run failed.
    pub error: Option<String>,
    /// Whether the run belongs to a campaign.
    pub in_campaign: bool,
    /// Whether real radio propagation decides the links, so that there is no link schedule.
    pub real_links: bool,
    /// The planned duration.
    pub duration_s: f64,
    /// The time up to which every node has reported.
    pub complete_s: f64,
    /// Like `complete_s`, but ignoring nodes that are more than a second behind the most advanced one.
    pub latest_s: f64,
    /// How many records are stored.
    pub records: u64,
    /// How many events the run's log has.
    pub events: u64,
    /// How many interventions users have made.
    pub interventions: u32,
}

/// Which runs to list. The default is all.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct RunFilter {
    /// Only this many runs, the newest.
    pub limit: Option<u32>,
    /// Only runs with a lower id than this.
    pub before: Option<RunId>,
    /// Only the runs that count for this campaign's points and seeds.
    pub campaign: Option<CampaignId>,
    /// Leave out runs that belong to any campaign.
    pub without_campaigns: bool,
}

impl Store {
    /// The runs that pass `filter`, oldest first.
    pub fn list_runs(&self, filter: RunFilter) -> Result<Vec<RunId>> {
        let RunFilter { limit, before, campaign, without_campaigns } = filter;
        let sql = "SELECT run FROM runs
                   WHERE run < coalesce(?2, 1 << 62) AND (NOT ?4 OR fingerprint IS NULL)
                     AND (?3 IS NULL OR run IN (SELECT run FROM campaign_runs WHERE campaign = ?3))
                   ORDER BY run DESC LIMIT coalesce(?1, -1)";
        let parameters = (limit, before, campaign, without_campaigns);
        let mut runs = collect_rows(&self.connection, sql, parameters, |row| Ok(row.get(0)?))?;
        runs.reverse();
        Ok(runs)
    }

    /// A run's current state. This is cheap enough to call many times a second.
    pub fn run_state(&self, run: RunId) -> Result<RunState> {
        self.mark_interrupted_runs()?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let sql = "SELECT name, json_quote(backend), protocol, json_quote(status), error, fingerprint IS NOT NULL,
                              duration_us, (SELECT coalesce(sum(records), 0) FROM nodes WHERE run = ?1),
                              (SELECT coalesce(max(intervention), 0) FROM interventions WHERE run = ?1),
                              coalesce(protocol_label, protocol)
                       FROM runs WHERE run = ?1";
            let missing = || StoreError::NoSuchRun(run);
            let states = collect_rows(connection, sql, [run], |row| {
                Ok(RunState {
                    name: row.get(0)?,
                    backend: json_column(row, 1)?.ok_or_else(missing)?,
                    protocol: row.get(2)?,
                    protocol_label: row.get(9)?,
                    status: json_column(row, 3)?.ok_or_else(missing)?,
                    error: row.get(4)?,
                    in_campaign: row.get(5)?,
                    real_links: span.real_links,
                    duration_s: seconds(row.get(6)?),
                    complete_s: seconds(span.end_us),
                    latest_s: seconds(timeline::latest_us(span)?),
                    records: row.get(7)?,
                    events: log::length(span)?,
                    interventions: row.get(8)?,
                })
            });
            states?.pop().ok_or_else(missing)
        })
    }
}
