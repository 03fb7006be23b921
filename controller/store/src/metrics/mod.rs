//! The metrics of a run. They are calculated from the tables alone, so that they mean the same on
//! every backend.
//!
//! - `definition`, `catalog`: how a metric is declared, and the list of all declarations.
//!
//! Each of these modules declares its metrics and measures them:
//!
//! - `traffic`: delivery, delay and losses.
//! - `overhead`: control traffic, MPRs and links.
//! - `energy`: energy use, measured or modelled.
//! - `convergence`: when every connected pair of nodes has a working route.
//! - `health`: how the testbed itself affected the run.
//!
//! `disturbances` decides whether the testbed may have shaped the metrics, and `clocks` whether the
//! nodes' clocks make the delays unreliable.

mod catalog;
mod clocks;
mod convergence;
mod definition;
mod disturbances;
mod energy;
mod health;
mod overhead;
mod traffic;

pub use catalog::{COUNTER_PREFIX, MetricValues};
pub use convergence::Convergence;
pub use definition::{Better, MetricDefinition, SHARE};
pub(crate) use disturbances::listed;
pub(crate) use energy::MAX_SENSOR_GAP_SHARE;
use rusqlite::Connection;
pub use traffic::LOSS_CAUSES;

use crate::database::{collect_rows, json_column};
use crate::{Backend, Result, RunId, Status, Store, StoreError, Summary, seconds};

/// An SQL subquery for each node's last sample. `?1` is the run, and `?2` is its `end_us`.
const LAST_SAMPLES: &str = "(SELECT max(t_us), * FROM samples WHERE run = ?1 AND t_us BETWEEN ?2 - 1000000 AND ?2 GROUP BY node)";

/// The part of a run that every node has reported.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a> {
    pub connection: &'a Connection,
    pub run: RunId,
    pub nodes: usize,
    pub end_us: u64,
    /// Real radio propagation decided the links, so there is no link schedule.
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
    /// A run's summary. For a run in progress, it covers the time that all nodes have reported.
    pub fn summary(&self, run: RunId) -> Result<Summary> {
        self.mark_interrupted_runs()?;
        self.cached_or_calculated_summary(run)
    }

    /// The summary of every run, oldest first.
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        self.mark_interrupted_runs()?;
        let runs: Vec<RunId> =
            collect_rows(&self.connection, "SELECT run FROM runs ORDER BY run", [], |row| {
                Ok(row.get(0)?)
            })?;
        runs.into_iter().map(|run| self.cached_or_calculated_summary(run)).collect()
    }

    /// The summary of a finished run is cached in the database, so that listing runs is fast.
    fn cached_or_calculated_summary(&self, run: RunId) -> Result<Summary> {
        if let Some(summary) = self.final_summary(run)? {
            return Ok(summary.with_new_fields());
        }
        // A summary cached by another version may not parse, or may lack a metric that was added
        // since. It is then recalculated from the tables.
        let cached = collect_rows(
            &self.connection,
            "SELECT summary FROM runs WHERE run = ?",
            [run],
            |row| Ok(json_column(row, 0).ok().flatten()),
        )?;
        let cached = cached.into_iter().flatten().find(catalog::has_every_stored_metric);
        if let Some(summary) = cached.and_then(|json| serde_json::from_value(json).ok()) {
            return Ok(summary);
        }
        let records = self.progress(run)?.records;
        let summary = self.calculate_summary(run)?;
        if summary.status != Status::Running && !self.is_read_only() {
            match self.cache_summary(&summary, records) {
                // The cache only saves time, so a full disk must not hide the results.
                Err(error) if error.is_disk_full() => {}
                outcome => outcome?,
            }
        }
        Ok(summary)
    }

    /// Caches a summary that was calculated from `records` records, unless more have arrived since.
    fn cache_summary(&self, summary: &Summary, records: u64) -> Result<()> {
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
            // A campaign's run that could not start has no nodes, and so no metrics.
            if span.nodes == 0 {
                return Ok(summary);
            }
            traffic::measure(span, &mut summary)?;
            overhead::measure(span, &mut summary)?;
            crate::counters::measure(span, &mut summary)?;
            energy::measure(span, &mut summary)?;
            summary.converged_s = convergence::first_time(span)?.map(seconds);
            if summary.backend != Backend::Sim {
                summary.testbed = Some(health::measure(span)?);
                health::add_outages(span, &mut summary)?;
                clocks::add_warnings(span, &mut summary)?;
            }
            crate::interventions::measure(span, &mut summary)?;
            disturbances::add(span, &mut summary)?;
            health::add_warnings(span, &mut summary)?;
            Ok(summary)
        })
    }
}

/// A summary with the run's description, and no metrics yet.
fn describe(span: Span<'_>) -> Result<Summary> {
    let sql = "SELECT name, json_quote(status) AS status, error, json_quote(backend) AS backend, protocol, seed,
                      coalesce(protocol_label, protocol) AS protocol_label, version, created_at, duration_us, warnings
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
            protocol_label: row.get("protocol_label")?,
            nodes: span.nodes as u32,
            seed: row.get("seed")?,
            version: row.get("version")?,
            created_at: row.get("created_at")?,
            duration_s: seconds(row.get("duration_us")?),
            elapsed_s: seconds(span.end_us),
            warnings: json_column(row, "warnings")?.unwrap_or_default(),
            real_links: span.real_links,
            ..Summary::default()
        })
    });
    summaries?.pop().ok_or_else(missing)
}

/// Returns `None` unless `whole` is positive.
fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// The nearest-rank percentile of `sorted_us`, which is in ascending order, in milliseconds.
fn percentile_ms(sorted_us: &[i64], percent: usize) -> Option<f64> {
    let rank = (sorted_us.len() * percent).div_ceil(100);
    sorted_us.get(rank.checked_sub(1)?).map(|micros| *micros as f64 / 1e3)
}
