//! Storing a campaign's runs, and retaining only the tables that the telemetry level asks for.

use rusqlite::{Connection, OptionalExtension, params};

use super::TelemetryLevel;
use super::transfer::{TableGroup, renumber_summaries};
use crate::database::{collect_rows, json_column};
use crate::metrics::listed;
use crate::{Backend, Result, RunId, Status, Store, StoreError, Summary};

/// What links a run to a campaign.
#[derive(Debug, Clone, Copy)]
pub struct Membership<'a> {
    /// The fingerprint of the run's point.
    pub fingerprint: &'a str,
    /// A description of the controller's hardware.
    pub host: &'a str,
}

/// A run that failed before it had any nodes.
#[derive(Debug, Clone, Copy)]
pub struct Unstarted<'a> {
    /// The experiment's name.
    pub name: &'a str,
    /// The protocol's name.
    pub protocol: &'a str,
    /// The backend that the run was meant for.
    pub backend: Backend,
    /// The run's seed.
    pub seed: u64,
    /// What went wrong.
    pub error: &'a str,
}

impl Store {
    /// Marks a run as belonging to a campaign.
    pub fn enrol_run(&self, run: RunId, membership: Membership<'_>) -> Result<()> {
        let sql = "UPDATE runs SET fingerprint = ?2, host = ?3 WHERE run = ?1";
        self.connection.execute(sql, (run, membership.fingerprint, membership.host))?;
        Ok(())
    }

    /// Finds a run of this point and seed that is still running, or that completed undisturbed and
    /// still has full telemetry. A fleet run can be in either state after its controller was killed.
    /// A run that a user excluded, or wants redone, is never returned.
    pub fn surviving_run(&self, membership: Membership<'_>, seed: u64) -> Result<Option<RunId>> {
        self.mark_interrupted_runs()?;
        let sql = "SELECT run, review IS NOT NULL FROM runs
                   WHERE fingerprint = ? AND seed = ? AND telemetry = 'full' AND +status IN ('running', 'completed')
                     AND coalesce(review, 'accepted') = 'accepted'
                   ORDER BY run DESC";
        let parameters = (membership.fingerprint, seed);
        let runs: Vec<(RunId, bool)> =
            collect_rows(&self.connection, sql, parameters, |row| Ok(row.try_into()?))?;
        for (run, is_accepted) in runs {
            if is_accepted || self.status(run)? == Status::Running || !self.summary(run)?.disturbed
            {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Whether any run is in progress on the fleet.
    pub fn is_fleet_busy(&self) -> Result<bool> {
        self.mark_interrupted_runs()?;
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

    /// Like [`Self::add_unstarted`], with the label of the protocol that the run was to have.
    pub fn add_unstarted_with_label(
        &mut self,
        run: Unstarted<'_>,
        membership: Membership<'_>,
        protocol_label: &str,
    ) -> Result<()> {
        self.add_unstarted(run, membership)?;
        let sql =
            "UPDATE runs SET protocol_label = ?, summary = NULL WHERE run = last_insert_rowid()";
        self.connection.execute(sql, [protocol_label])?;
        Ok(())
    }

    /// Copies a finished run from a [scratch](Self::scratch) database, with only the tables that
    /// `level` keeps. The copy is one transaction. The metrics are calculated before it begins, so
    /// that it holds the write lock only briefly.
    pub fn adopt_run(
        &mut self,
        mut scratch: Self,
        run: RunId,
        level: TelemetryLevel,
    ) -> Result<RunId> {
        self.take_run(&mut scratch, run, level)
    }

    /// Like [`Self::adopt_run`], and empties `scratch` for the next run. Creating a database and
    /// preparing its statements takes longer than a small simulation.
    pub fn take_run(
        &mut self,
        scratch: &mut Self,
        run: RunId,
        level: TelemetryLevel,
    ) -> Result<RunId> {
        let summary = scratch.summary(run)?;
        scratch.write(|connection| save_totals(connection, &summary, level))?;
        let mut tables = TableGroup::of_runs(&scratch.connection)?;
        tables.children.retain(|table| TelemetryLevel::needed_for(&table.name) <= level);
        let adopted = self.write(|connection| {
            let adopted = tables.copy(&scratch.connection, run, connection, None)?;
            renumber_summaries(connection, adopted)?;
            Ok(adopted)
        })?;
        scratch.write(delete_all_rows)?;
        Ok(adopted)
    }

    /// Deletes a run's rows from the tables that `level` does not keep. The run must have received
    /// all its records.
    pub fn reduce_run(&mut self, run: RunId, level: TelemetryLevel) -> Result<()> {
        if level >= self.telemetry_level(run)? {
            return Ok(());
        }
        let summary = self.attempt(run)?.summary;
        self.write(|connection| {
            save_totals(connection, &summary, level)?;
            let tables = TableGroup::of_runs(connection)?.children;
            let mut dropped =
                tables.iter().filter(|table| TelemetryLevel::needed_for(&table.name) > level);
            dropped.try_for_each(|table| table.delete(connection, run))
        })
    }

    /// How much of a run's telemetry was kept.
    pub fn telemetry_level(&self, run: RunId) -> Result<TelemetryLevel> {
        let sql = "SELECT json_quote(telemetry) FROM runs WHERE run = ?";
        let mut levels = collect_rows(&self.connection, sql, [run], |row| json_column(row, 0))?;
        levels.pop().flatten().ok_or(StoreError::NoSuchRun(run))
    }

    /// Whether a run's rows in `table`, which may also be the name of an export, were kept.
    pub fn keeps_table(&self, run: RunId, table: &str) -> Result<bool> {
        Ok(self.telemetry_level(run)? >= TelemetryLevel::needed_for(table))
    }

    /// Returns an error if a run's rows in `table` were not kept, so that missing rows are never
    /// mistaken for a count of zero.
    pub fn require_table(&self, run: RunId, table: &str) -> Result<()> {
        let (kept, needed) = (self.telemetry_level(run)?, TelemetryLevel::needed_for(table));
        if kept < needed { Err(StoreError::NotKept { run, kept, needed }) } else { Ok(()) }
    }

    /// The stored summary of a run that no longer has the tables to calculate one from.
    pub(crate) fn final_summary(&self, run: RunId) -> Result<Option<Summary>> {
        let sql = "SELECT final_summary FROM runs WHERE run = ?";
        let mut select = self.connection.prepare_cached(sql)?;
        let json: Option<String> = select.query_row([run], |row| row.get(0)).optional()?.flatten();
        let Some(json) = json else { return Ok(None) };
        let mut summary: Summary = serde_json::from_str(&json)?;
        if !summary.disturbed {
            // The log is kept at every level, and a disturbance can come to light after the run.
            let sql = "SELECT coalesce('node ' || name || ': ', '') || detail FROM events LEFT JOIN nodes USING (run, node)
                       WHERE run = ? AND kind = 'disturbance' ORDER BY t_us";
            let logged = collect_rows(&self.connection, sql, [run], |row| Ok(row.get(0)?))?;
            for how in listed(logged, "disturbances") {
                summary.disturb(how);
            }
        }
        Ok(Some(summary))
    }
}

/// Saves the totals and the summary, which depend on tables that `level` may not keep.
fn save_totals(connection: &Connection, summary: &Summary, level: TelemetryLevel) -> Result<()> {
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

fn delete_all_rows(connection: &Connection) -> Result<()> {
    // Without a WHERE clause, SQLite frees a table's pages and does not visit its rows.
    let sql = "SELECT printf('DELETE FROM \"%w\"', name) FROM sqlite_master WHERE type = 'table'";
    for delete in collect_rows(connection, sql, [], |row| Ok(row.get::<_, String>(0)?))? {
        connection.execute(&delete, [])?;
    }
    Ok(())
}
