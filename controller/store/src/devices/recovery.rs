//! A run's start time, which lets a restarted controller resume the run.

use crate::database::collect_rows;
use crate::{NewRun, Result, RunId, Store, owner};

/// Experiment time 0, on the controller's monotonic clock.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StartTime {
    /// Microseconds.
    pub clock_us: u64,
    /// The machine's boot id. A monotonic clock is only meaningful within one boot.
    pub boot_id: String,
}

/// A fleet run whose controller died while its agents continued.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orphan {
    /// The run's id and token.
    pub run: NewRun,
    /// When the run started.
    pub start: StartTime,
    /// The time since the start, by the wall clock.
    pub age_s: f64,
    /// The planned duration.
    pub duration_us: u64,
    /// For each node in order: its agent's name, clock offset and clock error bound.
    pub agents: Vec<(String, i64, u64)>,
}

impl Store {
    /// Records a run's start time, which is `notice_s` seconds from now.
    pub fn set_start(&mut self, run: RunId, start: &StartTime, notice_s: f64) -> Result<()> {
        self.connection.execute(
            "UPDATE runs SET start_clock_us = ?2, start_boot_id = ?3,
                 started_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', printf('%+f seconds', ?4))
             WHERE run = ?1",
            (run, start.clock_us, &start.boot_id, notice_s),
        )?;
        Ok(())
    }

    /// The fleet runs that had started and whose controller has died, oldest first.
    pub fn orphans(&self) -> Result<Vec<Orphan>> {
        self.mark_interrupted_runs()?;
        let sql = "SELECT run, token, start_clock_us, start_boot_id, duration_us,
                          (julianday('now') - julianday(started_at)) * 86400
                   FROM runs WHERE status = 'interrupted' AND backend = 'fleet' AND started_at IS NOT NULL
                   ORDER BY run";
        collect_rows(&self.connection, sql, [], |row| {
            let (id, token, clock_us, boot_id, duration_us, age_s) = row.try_into()?;
            let sql = "SELECT agent, clock_offset_us, clock_error_us FROM nodes WHERE run = ? ORDER BY node";
            let agents = collect_rows(&self.connection, sql, [id], |row| Ok(row.try_into()?))?;
            let start = StartTime { clock_us, boot_id };
            Ok(Orphan { run: NewRun { id, token }, start, age_s, duration_us, agents })
        })
    }

    /// Makes this process the owner of an interrupted run. Returns `false` if the run is no longer
    /// interrupted, as when another process took it over first.
    pub fn take_over(&mut self, run: RunId) -> Result<bool> {
        let changed = self.connection.execute(
            "UPDATE runs SET status = 'running', error = NULL, summary = NULL, owner = ?2
             WHERE run = ?1 AND status = 'interrupted'",
            (run, owner::this_process()),
        )?;
        Ok(changed == 1)
    }
}
