//! Keeping as much of a campaign's run as its telemetry level says.

use rusqlite::{Connection, OptionalExtension, params};

use super::TelemetryLevel;
use super::transfer::{Family, renumber_summaries};
use crate::database::{collect_rows, json_column};
use crate::{Backend, Result, RunId, Store, StoreError, Summary};

/// What makes a run a campaign's.
#[derive(Debug, Clone, Copy)]
pub struct Membership<'a> {
    /// Its point's fingerprint.
    pub fingerprint: &'a str,
    /// The kind of machine that its controller is on.
    pub host: &'a str,
}

/// A run that failed before it had any nodes.
#[derive(Debug, Clone, Copy)]
pub struct Unstarted<'a> {
    /// The experiment's name.
    pub name: &'a str,
    /// The protocol's name.
    pub protocol: &'a str,
    /// Where it was to run.
    pub backend: Backend,
    /// Its seed.
    pub seed: u64,
    /// What went wrong.
    pub error: &'a str,
}

impl Store {
    /// Makes a run a campaign's.
    pub fn enrol_run(&self, run: RunId, membership: Membership<'_>) -> Result<()> {
        let sql = "UPDATE runs SET fingerprint = ?2, host = ?3 WHERE run = ?1";
        self.connection.execute(sql, (run, membership.fingerprint, membership.host))?;
        Ok(())
    }

    /// A run of that point and seed that is going on, or that completed and has not been reduced.
    /// A fleet run can be either after its controller was killed.
    pub fn surviving_run(&self, membership: Membership<'_>, seed: u64) -> Result<Option<RunId>> {
        self.notice_interruptions()?;
        let sql = "SELECT max(run) FROM runs
                   WHERE fingerprint = ? AND seed = ? AND telemetry = 'full' AND +status IN ('running', 'completed')";
        Ok(self.connection.query_row(sql, (membership.fingerprint, seed), |row| row.get(0))?)
    }

    /// Whether any run is going on on the fleet.
    pub fn is_fleet_busy(&self) -> Result<bool> {
        self.notice_interruptions()?;
        let sql =
            "SELECT EXISTS (SELECT 1 FROM runs WHERE status = 'running' AND backend = 'fleet')";
        Ok(self.connection.query_row(sql, [], |row| row.get(0))?)
    }

    /// Records the failure of a campaign's run that could not be created.
    pub fn add_unstarted(&mut self, run: Unstarted<'_>, membership: Membership<'_>) -> Result<()> {
        self.connection.execute(
            "INSERT INTO runs (name, status, error, backend, protocol, node_count, seed, duration_us, finished_at,
                               version, token, owner, warnings, experiment, fingerprint, host)
             VALUES (?, 'failed', ?, ?, ?, 0, ?, 0, strftime('%Y-%m-%dT%H:%M:%fZ'),
                     ?, random() & 0x7fffffffffffffff, '', '[]', '', ?, ?)",
            params![
                run.name,
                run.error,
                run.backend.to_string(),
                run.protocol,
                run.seed,
                env!("CARGO_PKG_VERSION"),
                membership.fingerprint,
                membership.host
            ],
        )?;
        Ok(())
    }

    /// Takes in what `level` keeps of a run that has ended in a [scratch](Self::scratch) database.
    /// It is one transaction, and the figures are calculated before it begins.
    pub fn adopt_run(
        &mut self,
        mut scratch: Self,
        run: RunId,
        level: TelemetryLevel,
    ) -> Result<RunId> {
        let summary = scratch.summary(run)?;
        scratch.write(|connection| settle(connection, &summary, level))?;
        let mut tables = Family::of_runs(&scratch.connection)?;
        tables.members.retain(|table| TelemetryLevel::keeping(&table.name) <= level);
        self.write(|connection| {
            let adopted = tables.copy(&scratch.connection, run, connection, None)?;
            renumber_summaries(connection, adopted)?;
            Ok(adopted)
        })
    }

    /// Deletes what `level` does not keep of a run that has all its records.
    pub fn reduce_run(&mut self, run: RunId, level: TelemetryLevel) -> Result<()> {
        if level >= self.telemetry_level(run)? {
            return Ok(());
        }
        let summary = self.attempt(run)?.summary;
        self.write(|connection| {
            settle(connection, &summary, level)?;
            let tables = Family::of_runs(connection)?.members;
            let mut dropped =
                tables.iter().filter(|table| TelemetryLevel::keeping(&table.name) > level);
            dropped.try_for_each(|table| table.delete(connection, run))
        })
    }

    /// How much of a run was kept.
    pub fn telemetry_level(&self, run: RunId) -> Result<TelemetryLevel> {
        let sql = "SELECT json_quote(telemetry) FROM runs WHERE run = ?";
        let mut levels = collect_rows(&self.connection, sql, [run], |row| json_column(row, 0))?;
        levels.pop().flatten().ok_or(StoreError::NoSuchRun(run))
    }

    /// Whether a run's rows of a table, or of the export of that name, were kept.
    pub fn keeps_table(&self, run: RunId, table: &str) -> Result<bool> {
        Ok(self.telemetry_level(run)? >= TelemetryLevel::keeping(table))
    }

    /// Refuses a run whose rows of a table were not kept, so that nobody takes none for zero.
    pub fn require_table(&self, run: RunId, table: &str) -> Result<()> {
        let (kept, needed) = (self.telemetry_level(run)?, TelemetryLevel::keeping(table));
        if kept < needed { Err(StoreError::NotKept { run, kept, needed }) } else { Ok(()) }
    }

    /// The figures of a run that no longer has the tables to calculate them from.
    pub(crate) fn final_summary(&self, run: RunId) -> Result<Option<Summary>> {
        let sql = "SELECT final_summary FROM runs WHERE run = ?";
        let mut select = self.connection.prepare_cached(sql)?;
        let json: Option<String> = select.query_row([run], |row| row.get(0)).optional()?.flatten();
        Ok(json.as_deref().map(serde_json::from_str).transpose()?)
    }
}

/// Writes down the figures that depend on tables which `level` does not keep.
fn settle(connection: &Connection, summary: &Summary, level: TelemetryLevel) -> Result<()> {
    connection.execute(
        "INSERT OR IGNORE INTO flow_totals
         SELECT run, flow, count(*), count(received_us) FROM packets WHERE run = ? GROUP BY flow",
        [summary.run],
    )?;
    if level < TelemetryLevel::Full {
        connection.execute(
            "UPDATE runs SET telemetry = ?2, final_summary = json_set(?3, '$.telemetry', ?2), summary = NULL
             WHERE run = ?1",
            (summary.run, level.to_string(), serde_json::to_string(summary)?),
        )?;
    }
    Ok(())
}
