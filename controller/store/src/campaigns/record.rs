//! Storing a campaign, and reading it back with its runs.

use std::collections::{BTreeMap, BTreeSet};

use rusqlite::{Connection, OptionalExtension, params};

use super::{CampaignId, Selection, TelemetryLevel};
use crate::database::{collect_rows, json_column};
use crate::{Backend, Result, RunId, Status, Store, StoreError, Summary};

/// Everything that is known about a campaign before it starts.
#[derive(Debug, Clone, Copy)]
pub struct CampaignRecord<'a> {
    /// Equal for two campaigns only if they are the same in every way.
    pub fingerprint: &'a str,
    /// The campaign's name.
    pub name: &'a str,
    /// The backend that executes its runs.
    pub backend: Backend,
    /// How much of each run's telemetry to keep.
    pub telemetry: TelemetryLevel,
    /// The axes, baseline and featured metrics, as JSON.
    pub design: &'a str,
    /// Each point's values as JSON, and the fingerprint of its runs.
    pub points: &'a [(String, &'a str)],
    /// Every point is run once with each seed.
    pub seeds: &'a [u64],
    /// The campaign file and every file that it refers to, by path.
    pub files: &'a BTreeMap<String, Vec<u8>>,
}

/// A campaign as it was stored.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StoredCampaign {
    /// The version of meshbed that ran the campaign.
    pub version: String,
    /// How much of each run's telemetry is kept.
    pub telemetry: TelemetryLevel,
    /// See [`CampaignRecord::design`].
    pub design: String,
    /// See [`CampaignRecord::files`].
    pub files: BTreeMap<String, Vec<u8>>,
    /// The distinct hardware descriptions of the controllers and agents in its runs.
    pub hardware: Vec<String>,
    /// Equal for two campaigns only if they are the same in every way.
    pub fingerprint: String,
    /// The distinct descriptions of the machines that controlled its runs.
    pub hosts: Vec<String>,
    /// The names of the agents in its runs.
    pub agents: Vec<String>,
    /// The distinct versions of the agents in its runs.
    pub agent_versions: Vec<String>,
}

/// One point with one seed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Slot {
    /// The point's index.
    pub point: usize,
    /// The seed.
    pub seed: u64,
    /// The run that counts for this point and seed or, if none does, the run that explains why.
    /// `selection` says which of the two it is.
    pub attempt: Option<Attempt>,
    /// Other runs of this point and seed that failed.
    pub failed_attempts: u32,
    /// Every run of this point and seed, and whether one counts.
    pub selection: Selection,
}

/// A run's summary, and the one further total that derived metrics need.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Attempt {
    /// The run's summary.
    pub summary: Summary,
    /// The payload bytes of the delivered packets.
    pub delivered_bytes: u64,
}

impl Store {
    /// Stores a campaign, unless it is already stored, and returns its id.
    pub fn add_campaign(&mut self, record: &CampaignRecord<'_>) -> Result<CampaignId> {
        self.write(|connection| {
            if let Some(campaign) = campaign_with(connection, record.fingerprint)? {
                return Ok(campaign);
            }
            let campaign = connection.query_row(
                "INSERT INTO campaigns (fingerprint, name, backend, telemetry, version, design)
                 VALUES (?, ?, ?, ?, ?, ?) RETURNING campaign",
                params![
                    record.fingerprint,
                    record.name,
                    record.backend.to_string(),
                    record.telemetry.to_string(),
                    env!("CARGO_PKG_VERSION"),
                    record.design
                ],
                |row| row.get(0),
            )?;
            let mut insert =
                connection.prepare("INSERT INTO campaign_points VALUES (?, ?, ?, ?)")?;
            for (point, (values, fingerprint)) in record.points.iter().enumerate() {
                insert.execute((campaign, point, values, fingerprint))?;
            }
            let mut insert = connection.prepare("INSERT INTO campaign_seeds VALUES (?, ?)")?;
            for seed in record.seeds {
                insert.execute((campaign, seed))?;
            }
            let mut insert = connection.prepare("INSERT INTO campaign_files VALUES (?, ?, ?)")?;
            for (path, content) in record.files {
                insert.execute((campaign, path, content))?;
            }
            Ok(campaign)
        })
    }

    /// A campaign as it was stored.
    pub fn campaign(&self, campaign: CampaignId) -> Result<StoredCampaign> {
        let connection = &self.connection;
        let sql = "SELECT path, content FROM campaign_files WHERE campaign = ?";
        let files = collect_rows(connection, sql, [campaign], |row| Ok(row.try_into()?))?;
        let sql = "SELECT version, json_quote(telemetry), design, fingerprint FROM campaigns WHERE campaign = ?";
        let mut found = collect_rows(connection, sql, [campaign], |row| {
            Ok((row.get(0)?, json_column(row, 1)?.unwrap_or_default(), row.get(2)?, row.get(3)?))
        })?;
        let (version, telemetry, design, fingerprint) =
            found.pop().ok_or(StoreError::NoSuchCampaign(campaign))?;
        let sql = "WITH own AS MATERIALIZED (SELECT run FROM campaign_runs WHERE campaign = ?)
                   SELECT host, NULL, NULL, NULL FROM runs WHERE run IN own
                   UNION SELECT NULL, hardware, agent, agent_version FROM nodes WHERE run IN own";
        let rows: Vec<[Option<String>; 4]> = collect_rows(connection, sql, [campaign], |row| {
            Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?])
        })?;
        let distinct = |columns: &[usize]| {
            let cells = rows.iter().flat_map(|row| columns.iter().map(|column| &row[*column]));
            Vec::from_iter(cells.flatten().cloned().collect::<BTreeSet<String>>())
        };
        Ok(StoredCampaign {
            version,
            telemetry,
            design,
            files: files.into_iter().collect(),
            hardware: distinct(&[0, 1]),
            fingerprint,
            hosts: distinct(&[0]),
            agents: distinct(&[2]),
            agent_versions: distinct(&[3]),
        })
    }

    /// Calls `visit` for each point and seed of a campaign, ordered by point and then by seed.
    pub fn visit_slots(&self, campaign: CampaignId, mut visit: impl FnMut(Slot)) -> Result<()> {
        self.selections(campaign)?
            .into_iter()
            .try_for_each(|selection| self.slot(selection).map(&mut visit))
    }

    /// Adds the summary of its run to a selection.
    pub fn slot(&self, selection: Selection) -> Result<Slot> {
        let Selection { point, seed, run, .. } = selection;
        let others = selection.candidates.iter().filter(|other| Some(other.run) != run);
        let failed_attempts = others.filter(|other| other.status == Status::Failed).count() as u32;
        let attempt = run.map(|run| self.attempt(run)).transpose()?;
        Ok(Slot { point, seed, attempt, failed_attempts, selection })
    }

    /// A run's summary and delivered payload. The run need not belong to a campaign.
    pub fn attempt(&self, run: RunId) -> Result<Attempt> {
        let summary = self.summary(run)?;
        let sql = "SELECT coalesce(
                     (SELECT sum(delivered * payload_bytes) FROM flows JOIN flow_totals USING (run, flow) WHERE run = ?1),
                     (SELECT sum(payload_bytes) FROM packets WHERE run = ?1 AND received_us IS NOT NULL),
                     0)";
        let mut select = self.connection.prepare_cached(sql)?;
        Ok(Attempt { summary, delivered_bytes: select.query_row([run], |row| row.get(0))? })
    }
}

pub(super) fn campaign_with(
    connection: &Connection,
    fingerprint: &str,
) -> Result<Option<CampaignId>> {
    let sql = "SELECT campaign FROM campaigns WHERE fingerprint = ?";
    Ok(connection.query_row(sql, [fingerprint], |row| row.get(0)).optional()?)
}
