//! What the testbed itself did to a run, counted apart from what the protocol did.

use super::{LAST_SAMPLES, Span, percentile_ms};
use crate::database::{collect_rows, for_each_row};
use crate::{Lateness, Result, Status, Summary, Testbed, seconds};

/// Lateness above this, at the 99th percentile, is warned of.
const TOLERATED_LATENESS_MS: f64 = 20.0;
/// So many outages are warned of one by one.
const MAX_LISTED: u32 = 5;

pub(super) fn measure(span: Span<'_>) -> Result<Testbed> {
    let (link_changes, link_lateness_ms) =
        lateness(span, "SELECT applied_us - t_us FROM gate_changes WHERE run = ?1 AND t_us <= ?2")?;
    let (_, send_lateness_ms) = lateness(
        span,
        "SELECT sent_us - due_us FROM planned_packets WHERE run = ?1 AND due_us < ?2 AND sent_us IS NOT NULL",
    )?;
    let sql = format!(
        "SELECT coalesce(sum(host_dropped), 0), sum(cpu_us), max(rss_bytes), sum(sensor_gap_us) / 1e6,
                (SELECT max(clock_error_us) FROM nodes WHERE run = ?1)
         FROM {LAST_SAMPLES}"
    );
    let (dropped, cpu_us, rss_bytes, sensor_gap_s, clock_error_us): (
        _,
        Option<u64>,
        _,
        _,
        Option<u64>,
    ) = span.connection.query_row(&sql, (span.run, span.end_us), |row| row.try_into())?;
    Ok(Testbed {
        link_changes,
        link_lateness_ms,
        send_lateness_ms,
        dropped,
        clock_error_ms: clock_error_us.map(|micros| micros as f64 / 1e3),
        cpu_s: cpu_us.map(seconds),
        rss_bytes,
        sensor_gap_s,
        ..Testbed::default()
    })
}

/// The nodes that were away for a while, and those that still are.
pub(super) fn add_absences(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = "SELECT name, detail, t_us,
                      coalesce((SELECT t_us FROM events AS back
                                WHERE run = ?1 AND node = away.node AND kind = 'resumed' AND back.rowid > away.rowid
                                ORDER BY back.rowid LIMIT 1), ?2)
               FROM events AS away JOIN nodes USING (run, node)
               WHERE run = ?1 AND kind = 'outage' AND t_us < ?2 ORDER BY t_us";
    let testbed = summary.testbed.get_or_insert_default();
    for_each_row(span.connection, sql, (span.run, span.end_us), |row| {
        let (node, cause, from_us, until_us): (String, String, u64, u64) = row.try_into()?;
        testbed.outages += 1;
        testbed.outage_s += seconds(until_us.min(span.end_us).saturating_sub(from_us));
        if testbed.outages <= MAX_LISTED {
            let [from_s, until_s] = [from_us, until_us].map(seconds);
            summary
                .warnings
                .push(format!("node {node} was out from {from_s:.1} s to {until_s:.1} s: {cause}"));
        }
        Ok(())
    })?;
    if summary.status != Status::Running {
        let sql = "SELECT nodes.name FROM nodes JOIN runs USING (run)
                   WHERE run = ? AND started_at IS NOT NULL AND NOT finished ORDER BY node";
        summary.missing_nodes =
            collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))?;
        warn_of_unprobed_clocks(span, summary)?;
    }
    Ok(())
}

/// A node under the controller's own kernel has no offset, and cannot drift.
fn warn_of_unprobed_clocks(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = "SELECT nodes.name FROM nodes JOIN runs USING (run)
               WHERE run = ? AND started_at IS NOT NULL AND clock_drift_ppm IS NULL AND clock_offset_us <> 0
               ORDER BY node";
    let names: Vec<String> = collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))?;
    if !names.is_empty() {
        summary.warnings.push(format!(
            "the clocks of {} were not measured at the end, so their delays include their drift, which clock_error_ms leaves out",
            names.join(", ")
        ));
    }
    Ok(())
}

fn lateness(span: Span<'_>, sql: &str) -> Result<(u64, Lateness)> {
    let mut late_us: Vec<i64> =
        collect_rows(span.connection, sql, (span.run, span.end_us), |row| Ok(row.get(0)?))?;
    late_us.sort_unstable();
    let [p50, p99, max] = [50, 99, 100].map(|percent| percentile_ms(&late_us, percent));
    Ok((late_us.len() as u64, Lateness { p50, p99, max }))
}

pub(super) fn add_warnings(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let warnings = &mut summary.warnings;
    if let Some(testbed) = summary.testbed {
        for (what, lateness) in
            [("link changes", testbed.link_lateness_ms), ("packets", testbed.send_lateness_ms)]
        {
            if let Some(late_ms) = lateness.p99.filter(|late_ms| *late_ms > TOLERATED_LATENESS_MS) {
                warnings.push(format!("the host did not keep up: {what} were {late_ms:.0} ms late at the 99th percentile; use fewer nodes, less traffic or an idle machine"));
            }
        }
        let dropped = testbed.dropped + summary.losses.testbed;
        if dropped > 0 {
            warnings.push(format!("the host, not the mesh, dropped {dropped} packets; lower the traffic, or raise net.core.rmem_max and net.core.netdev_max_backlog"));
        }
    }

    let sql = format!(
        "SELECT coalesce(sum(malformed), 0), coalesce(sum(refused), 0) FROM {LAST_SAMPLES}"
    );
    let (malformed, refused): (u64, u64) =
        span.connection.query_row(&sql, (span.run, span.end_us), |row| row.try_into())?;
    if malformed > 0 {
        warnings.push(format!("{malformed} routing packets or messages could not be read"));
    }
    if refused > 0 {
        warnings.push(format!("protocol tables were full and refused {refused} entries"));
    }

    let sql = "SELECT name, detail FROM events JOIN nodes USING (run, node) WHERE run = ? AND kind = 'warning' ORDER BY t_us LIMIT 5";
    for_each_row(span.connection, sql, [span.run], |row| {
        let (node, detail): (String, String) = row.try_into()?;
        warnings.push(format!("node {node}: {detail}"));
        Ok(())
    })
}
