//! The nodes' clocks over a run. The view `packets` corrects each delay with these spans, so a record
//! is corrected whenever it arrives.

use rusqlite::{Connection, Row, params};

use crate::database::collect_rows;
use crate::{Result, RunId, Store};

/// Release 0.2.0 stored only its measurement before the start, which it took at least this early.
const FIRST_MEASUREMENT_US: i64 = -300_000;

/// What is known of a node's clock from one measurement until the next.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ClockSpan {
    /// When the span begins, in the node's own experiment time.
    pub t_us: i64,
    /// How far the node's experiment time was ahead of the controller's at `t_us`.
    pub lead_us: i64,
    /// The bound on the error of that measurement.
    pub measured_error_us: i64,
    /// How fast the lead grows. `None` if the clock stopped or jumped somewhere in the span.
    pub rate_ppm: Option<f64>,
    /// The bound on the error of the calculated lead, at `t_us`.
    pub error_us: i64,
    /// How fast that bound grows. It is 0 if a measurement ends the span.
    pub growth_ppm: f64,
    /// Whether the node reads the controller's own clock, as far as the probes can tell.
    pub is_shared: bool,
    /// Experiment time 0 on the node's monotonic clock, if it is known.
    pub origin_us: Option<i64>,
    /// The boot that this monotonic clock belongs to. Empty if it is unknown.
    pub boot_id: String,
}

impl ClockSpan {
    /// The node's lead at its time `t_us`. `None` if the clock stopped or jumped.
    pub fn lead_at(&self, t_us: i64) -> Option<i64> {
        Some(self.lead_us.saturating_add(self.gain_us(self.rate_ppm?, t_us)))
    }

    /// The bound on the error of [`Self::lead_at`].
    pub fn error_at(&self, t_us: i64) -> i64 {
        self.error_us.saturating_add(self.gain_us(self.growth_ppm, t_us).max(0))
    }

    fn gain_us(&self, ppm: f64, t_us: i64) -> i64 {
        (ppm * t_us.saturating_sub(self.t_us) as f64 / 1e6).round() as i64
    }

    fn from_row(row: &Row<'_>) -> Result<Self> {
        Ok(Self {
            t_us: row.get("t_us")?,
            lead_us: row.get("lead_us")?,
            measured_error_us: row.get("measured_error_us")?,
            rate_ppm: row.get("rate_ppm")?,
            error_us: row.get("error_us")?,
            growth_ppm: row.get("growth_ppm")?,
            is_shared: row.get("shared")?,
            origin_us: row.get("origin_us")?,
            boot_id: row.get("boot_id")?,
        })
    }
}

/// One node's clock over a whole run.
#[derive(Default)]
pub(crate) struct ClockHistory {
    /// In time order.
    pub spans: Vec<ClockSpan>,
    /// When each of the node's outages began.
    outages_us: Vec<i64>,
}

impl ClockHistory {
    /// The history of each node, in node order.
    pub fn of_run(connection: &Connection, run: RunId) -> Result<Vec<Self>> {
        let sql = "SELECT node FROM nodes WHERE run = ? ORDER BY node";
        collect_rows(connection, sql, [run], |row| Self::of_node(connection, run, row.get(0)?))
    }

    fn of_node(connection: &Connection, run: RunId, node: u32) -> Result<Self> {
        let sql = "SELECT * FROM clock_spans WHERE run = ? AND node = ? ORDER BY t_us";
        let spans = collect_rows(connection, sql, (run, node), ClockSpan::from_row)?;
        let sql = "SELECT t_us FROM events INDEXED BY events_of_absence
                   WHERE run = ? AND node = ? AND kind IN ('outage', 'resumed', 'stall') AND +kind = 'outage'
                   ORDER BY t_us";
        let outages_us = collect_rows(connection, sql, (run, node), |row| Ok(row.get(0)?))?;
        Ok(Self { spans, outages_us })
    }

    /// The span that holds the node's time `t_us`.
    pub fn span_at(&self, t_us: i64) -> Option<&ClockSpan> {
        self.spans.get(self.spans.partition_point(|span| span.t_us <= t_us).checked_sub(1)?)
    }

    /// The largest bound on the clock's error until `end_us`. Spans in which the clock stopped or
    /// jumped do not count, because no delay is calculated from them.
    pub fn largest_error_us(&self, end_us: i64) -> Option<i64> {
        let begun = self.spans.iter().enumerate().take_while(|(_, span)| span.t_us <= end_us);
        let known = begun.filter(|(_, span)| span.rate_ppm.is_some());
        known.map(|(index, span)| span.error_at(self.end_of(index).min(end_us))).max()
    }

    /// The last span before a reboot ends with the outage, as the node recorded nothing after that.
    fn end_of(&self, index: usize) -> i64 {
        let Some(next) = self.spans.get(index + 1) else { return i64::MAX };
        let is_rebooted = next.origin_us != self.spans[index].origin_us;
        let outage_us = self.outages_us.iter().rfind(|t_us| is_rebooted && **t_us <= next.t_us);
        outage_us.copied().unwrap_or(next.t_us)
    }
}

impl Store {
    /// Stores spans of nodes' clocks, in order. Each replaces all that its node has from its `t_us` on.
    /// The first call must have a span for every node, which begins before experiment time 0.
    pub fn set_clock_spans(&mut self, run: RunId, spans: &[(u32, ClockSpan)]) -> Result<()> {
        self.write(|connection| {
            for (node, span) in spans {
                replace_from(connection, run, *node, span)?;
            }
            // The row holds the whole experiment, so it is expensive and is written only on a change.
            connection.execute(
                "UPDATE runs SET summary = NULL, clocks_corrected = max(clocks_corrected, ?2)
                 WHERE run = ?1 AND (summary IS NOT NULL OR clocks_corrected < ?2)",
                (run, spans.iter().any(|(_, span)| !span.is_shared)),
            )?;
            Ok(())
        })
    }

    /// The last `limit` spans of each node of a run that has started, in node order. A node without
    /// any gets one from its offset at the start.
    pub fn last_clock_spans(&self, run: RunId, limit: usize) -> Result<Vec<Vec<ClockSpan>>> {
        // After an outage, an earlier release may have given the node another origin without storing it.
        let sql = "SELECT node, clock_offset_us = 0, coalesce(clock_error_us, 0),
                          CASE WHEN node NOT IN (SELECT node FROM events WHERE run = ?1 AND kind = 'outage')
                               THEN CAST(start_clock_us + clock_offset_us AS INTEGER) END
                   FROM nodes JOIN runs USING (run) WHERE run = ?1 ORDER BY node";
        collect_rows(&self.connection, sql, [run], |row| {
            let (node, is_shared, error_us, origin_us): (u32, Option<bool>, i64, Option<i64>) =
                row.try_into()?;
            let sql =
                "SELECT * FROM clock_spans WHERE run = ? AND node = ? ORDER BY t_us DESC LIMIT ?";
            let mut spans =
                collect_rows(&self.connection, sql, (run, node, limit), ClockSpan::from_row)?;
            spans.reverse();
            if spans.is_empty() {
                spans.push(ClockSpan {
                    t_us: FIRST_MEASUREMENT_US,
                    measured_error_us: error_us,
                    rate_ppm: Some(0.0),
                    error_us,
                    is_shared: is_shared == Some(true) && origin_us.is_some(),
                    origin_us,
                    ..ClockSpan::default()
                });
            }
            Ok(spans)
        })
    }

    /// Sets each node's error bound for the whole run from its spans, and records its mean drift.
    /// `drifts_ppm` is in node order, with `None` for a clock that was not measured at the end.
    pub fn close_clocks(&mut self, run: RunId, drifts_ppm: &[Option<f64>]) -> Result<()> {
        self.write(|connection| {
            let sql = "SELECT iif(finished, reported_us, duration_us) FROM nodes JOIN runs USING (run)
                       WHERE run = ? ORDER BY node";
            let ends_us: Vec<i64> = collect_rows(connection, sql, [run], |row| Ok(row.get(0)?))?;
            let mut update = connection.prepare_cached(
                "UPDATE nodes SET clock_error_us = coalesce(?3, clock_error_us), clock_drift_ppm = ?4
                 WHERE run = ?1 AND node = ?2",
            )?;
            for (node, (end_us, drift_ppm)) in (0..).zip(ends_us.into_iter().zip(drifts_ppm)) {
                let history = ClockHistory::of_node(connection, run, node)?;
                update.execute((run, node, history.largest_error_us(end_us), drift_ppm))?;
            }
            connection.execute("UPDATE runs SET summary = NULL WHERE run = ?", [run])?;
            Ok(())
        })
    }
}

fn replace_from(connection: &Connection, run: RunId, node: u32, span: &ClockSpan) -> Result<()> {
    connection
        .prepare_cached("DELETE FROM clock_spans WHERE run = ? AND node = ? AND t_us >= ?")?
        .execute((run, node, span.t_us))?;
    connection
        .prepare_cached("INSERT INTO clock_spans VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?
        .execute(params![
            run,
            node,
            span.t_us,
            span.lead_us,
            span.measured_error_us,
            span.rate_ppm,
            span.error_us,
            span.growth_ppm,
            span.is_shared,
            span.origin_us,
            span.boot_id,
        ])?;
    connection
        .prepare_cached(
            "UPDATE nodes SET clock_error_us = ?3 WHERE run = ?1 AND node = ?2 AND clock_error_us < ?3",
        )?
        .execute((run, node, span.error_us))?;
    Ok(())
}
