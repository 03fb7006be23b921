//! The figures of a run, calculated from the tables alone, so that they mean the same on every
//! backend.
//!
//! - `traffic`: delivery, delay and losses.
//! - `overhead`: control traffic, relays and links.
//! - `energy`: what was used, measured or modelled.
//! - `convergence`: when routes join every connected pair.
//! - `health`: what the testbed itself did to the run.

mod convergence;
mod energy;
mod health;
mod overhead;
mod traffic;

pub use convergence::Convergence;
pub(crate) use energy::TOLERATED_GAP;
use rusqlite::Connection;

use crate::database::{collect_rows, json_column};
use crate::{Backend, Result, RunId, Status, Store, StoreError, Summary, seconds};

/// Each node's last sample up to the end of the run `?1`, which is `?2`.
const LAST_SAMPLES: &str = "(SELECT max(t_us), * FROM samples WHERE run = ?1 AND t_us BETWEEN ?2 - 1000000 AND ?2 GROUP BY node)";

/// The part of a run that every node has reported.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a> {
    pub connection: &'a Connection,
    pub run: RunId,
    pub nodes: usize,
    pub end_us: u64,
    /// Physics decided the links, so the schedule tells nothing.
    pub real_links: bool,
}

impl<'a> Span<'a> {
    pub fn of(connection: &'a Connection, run: RunId) -> Result<Self> {
        let sql = "SELECT node_count, end_us, real_links FROM runs WHERE run = ?";
        let (nodes, end_us, real_links) =
            collect_rows(connection, sql, [run], |row| Ok(row.try_into()?))?
                .pop()
                .ok_or(StoreError::NoSuchRun(run))?;
        Ok(Self { connection, run, nodes, end_us, real_links })
    }
}

impl Store {
    /// The figures of a run, so far as it has come.
    pub fn summary(&self, run: RunId) -> Result<Summary> {
        self.notice_interruptions()?;
        self.kept_or_fresh_summary(run)
    }

    /// The figures of every run, oldest first.
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        self.notice_interruptions()?;
        let runs: Vec<RunId> =
            collect_rows(&self.connection, "SELECT run FROM runs ORDER BY run", [], |row| {
                Ok(row.get(0)?)
            })?;
        runs.into_iter().map(|run| self.kept_or_fresh_summary(run)).collect()
    }

    /// A run that has ended keeps its summary, so that listing it is quick.
    fn kept_or_fresh_summary(&self, run: RunId) -> Result<Summary> {
        if let Some(summary) = self.final_summary(run)? {
            return Ok(summary);
        }
        // A summary that another version kept may lack fields. The tables still have everything.
        let kept = collect_rows(
            &self.connection,
            "SELECT summary FROM runs WHERE run = ?",
            [run],
            |row| Ok(json_column(row, 0).ok().flatten()),
        )?;
        if let Some(summary) = kept.into_iter().flatten().next() {
            return Ok(summary);
        }
        let records = self.progress(run)?.records;
        let summary = self.calculate_summary(run)?;
        if summary.status != Status::Running && !self.connection.is_readonly(rusqlite::MAIN_DB)? {
            self.keep_summary(&summary, records)?;
        }
        Ok(summary)
    }

    /// Keeps a summary that was calculated from `records` records, unless more have come since.
    fn keep_summary(&self, summary: &Summary, records: u64) -> Result<()> {
        self.connection.execute(
            "UPDATE runs SET summary = ?2
             WHERE run = ?1 AND status = ?3 AND (SELECT sum(records) FROM nodes WHERE run = ?1) = ?4",
            (summary.run, serde_json::to_string(summary)?, summary.status.to_string(), records),
        )?;
        Ok(())
    }

    fn calculate_summary(&self, run: RunId) -> Result<Summary> {
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let mut summary = describe(span)?;
            // A campaign's run that could not start has no nodes, and so no figures.
            if span.nodes == 0 {
                return Ok(summary);
            }
            traffic::measure(span, &mut summary)?;
            overhead::measure(span, &mut summary)?;
            energy::measure(span, &mut summary)?;
            summary.converged_s = convergence::first_time(span)?.map(seconds);
            if summary.backend != Backend::Sim {
                summary.testbed = Some(health::measure(span)?);
                health::add_absences(span, &mut summary)?;
            }
            crate::interventions::measure(span, &mut summary)?;
            health::add_warnings(span, &mut summary)?;
            Ok(summary)
        })
    }
}

/// A summary with no figures yet.
fn describe(span: Span<'_>) -> Result<Summary> {
    let sql = "SELECT name, json_quote(status) AS status, error, json_quote(backend) AS backend, protocol, seed,
                      version, created_at, duration_us, warnings
               FROM runs WHERE run = ?";
    let missing = || StoreError::NoSuchRun(span.run);
    let summaries = collect_rows(span.connection, sql, [span.run], |row| {
        Ok(Summary {
            run: span.run,
            name: row.get("name")?,
            status: json_column(row, "status")?.ok_or_else(missing)?,
            error: row.get("error")?,
            backend: json_column(row, "backend")?.ok_or_else(missing)?,
            protocol: row.get("protocol")?,
            nodes: span.nodes as u32,
            seed: row.get("seed")?,
            version: row.get("version")?,
            created_at: row.get("created_at")?,
            duration_s: seconds(row.get("duration_us")?),
            elapsed_s: seconds(span.end_us),
            warnings: json_column(row, "warnings")?.unwrap_or_default(),
            offered: 0,
            delivered: 0,
            pdr: None,
            reachable: None,
            delay_ms: Default::default(),
            hops_mean: None,
            throughput_bps: None,
            losses: Default::default(),
            control: Default::default(),
            mprs_mean: None,
            converged_s: None,
            links: Default::default(),
            energy_j: None,
            energy_above_idle_j: None,
            energy_source: None,
            dead_nodes: 0,
            first_death_s: None,
            testbed: None,
            real_links: span.real_links,
            missing_nodes: Vec::new(),
            telemetry: Default::default(),
            interventions: 0,
        })
    });
    summaries?.pop().ok_or_else(missing)
}

/// `None` if there is nothing to divide by.
fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// The nearest-rank percentile of microseconds in ascending order, in milliseconds.
fn percentile_ms(sorted_us: &[i64], percent: usize) -> Option<f64> {
    let rank = (sorted_us.len() * percent).div_ceil(100);
    sorted_us.get(rank.checked_sub(1)?).map(|micros| *micros as f64 / 1e3)
}
