//! Which runs there are and how far they have come. Nothing here calculates a figure.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::campaigns::CampaignId;
use crate::database::{collect_rows, json_column};
use crate::metrics::Span;
use crate::{Backend, Result, RunId, Status, Store, StoreError, log, seconds, timeline};

/// How far a run has come.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Standing {
    /// The experiment's name.
    pub name: String,
    /// Where it runs.
    pub backend: Backend,
    /// The protocol's name.
    pub protocol: String,
    /// Whether it is going on, or how it ended.
    pub status: Status,
    /// Why it failed.
    pub error: Option<String>,
    /// It belongs to a campaign.
    pub in_campaign: bool,
    /// Physics decides the links.
    pub real_links: bool,
    /// The planned length.
    pub duration_s: f64,
    /// The time up to which every node has reported.
    pub complete_s: f64,
    /// The same without the nodes that are more than a second behind the first.
    pub latest_s: f64,
    /// How many records are stored.
    pub records: u64,
    /// How many lines its log has.
    pub events: u64,
    /// How many times it was intervened in.
    pub interventions: u32,
}

/// Which runs to list. The default is all.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct RunFilter {
    /// Only the newest so many.
    pub limit: Option<u32>,
    /// Only those with a lower id.
    pub before: Option<RunId>,
    /// Only those that stand for this campaign's points.
    pub campaign: Option<CampaignId>,
    /// Leave out those of any campaign.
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

    /// How far a run has come. It is quick enough to be asked many times a second.
    pub fn standing(&self, run: RunId) -> Result<Standing> {
        self.notice_interruptions()?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let sql = "SELECT name, json_quote(backend), protocol, json_quote(status), error, fingerprint IS NOT NULL,
                              duration_us, (SELECT coalesce(sum(records), 0) FROM nodes WHERE run = ?1),
                              (SELECT coalesce(max(intervention), 0) FROM interventions WHERE run = ?1)
                       FROM runs WHERE run = ?1";
            let missing = || StoreError::NoSuchRun(run);
            let standings = collect_rows(connection, sql, [run], |row| {
                Ok(Standing {
                    name: row.get(0)?,
                    backend: json_column(row, 1)?.ok_or_else(missing)?,
                    protocol: row.get(2)?,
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
            standings?.pop().ok_or_else(missing)
        })
    }
}
