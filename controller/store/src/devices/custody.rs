//! A run's start, by which a restarted controller takes it up.

use crate::database::collect_rows;
use crate::{NewRun, Result, RunId, Store, owner};

/// Experiment time 0, on the controller's monotonic clock.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StartTime {
    /// Microseconds.
    pub clock_us: u64,
    /// The boot of the machine, within which alone that clock means anything.
    pub boot_id: String,
}

/// A fleet run whose controller died while its agents went on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orphan {
    /// Which run it is.
    pub run: NewRun,
    /// When it started.
    pub start: StartTime,
    /// How long ago that was by the wall clock.
    pub age_s: f64,
    /// Its planned length.
    pub duration_us: u64,
    /// In order of node: its agent's name, and that agent's clock offset and error bound.
    pub agents: Vec<(String, i64, u64)>,
}

impl Store {
    /// Notes when a run starts, which is `notice_s` from now.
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
        self.notice_interruptions()?;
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

    /// Makes an interrupted run this process's. Whether no other process was quicker.
    pub fn take_over(&mut self, run: RunId) -> Result<bool> {
        let changed = self.connection.execute(
            "UPDATE runs SET status = 'running', error = NULL, summary = NULL, owner = ?2
             WHERE run = ?1 AND status = 'interrupted'",
            (run, owner::this_process()),
        )?;
        Ok(changed == 1)
    }
}
