//! How the testbed itself affected a run, measured separately from the protocol's behaviour.

use super::Better::{Lower, Neither};
use super::{LAST_SAMPLES, MetricDefinition as Metric, Span, percentile_ms};
use crate::database::{collect_rows, for_each_row};
use crate::{Lateness, Result, Status, Summary, Testbed, seconds};

/// A run gets a warning if the 99th percentile of lateness exceeds this.
const MAX_LATENESS_MS: f64 = 20.0;
/// The most outages that get a warning each.
const MAX_OUTAGE_WARNINGS: u32 = 5;

/// These metrics describe the testbed and not the protocol, so comparisons leave them out.
pub(super) fn metrics() -> Vec<Metric> {
    let lateness = |field: &str, label: &str, description: &str| {
        [("p50", "median"), ("p99", "99th percentile"), ("max", "maximum")].map(|(key, name)| {
            Metric::stored(
                &format!("testbed.{field}.{key}"),
                &format!("{label}, {name}"),
                "ms",
                Lower,
            )
            .description(description)
            .decimals(2)
        })
    };
    let mut metrics = vec![
        Metric::stored("interventions", "Interventions", "interventions", Neither).description(
            "Changes that users made to the run while it was running. Cancelling does not count.",
        ),
        Metric::stored("testbed.link_changes", "Link changes", "changes", Neither).description(
            "Link changes that the link gates applied after the start, counting each direction.",
        ),
        Metric::stored("testbed.dropped", "Dropped by hosts", "packets", Lower).description(
            "Packets that the hosts dropped because a socket or interface buffer was full.",
        ),
        Metric::stored("testbed.clock_error_ms", "Clock error", "ms", Lower)
            .description("The largest bound on a node's clock error.")
            .decimals(2)
            .main(),
        Metric::stored("testbed.cpu_s", "Agent CPU time", "s", Lower)
            .description("The CPU time of all agents.")
            .decimals(2),
        Metric::stored("testbed.rss_bytes", "Agent memory", "bytes", Lower)
            .description("The resident memory of the largest agent at the end of the run."),
        Metric::stored("testbed.outages", "Outages", "outages", Lower).description(
            "Times that a node dropped out because its agent was killed or its device reset.",
        ),
        Metric::stored("testbed.outage_s", "Outage time", "s", Lower)
            .description("The total duration of all outages.")
            .decimals(1),
        Metric::stored("testbed.sensor_gap_s", "Sensor gaps", "s", Lower)
            .description("The total time for which power sensors had no reading.")
            .decimals(1)
            .main(),
    ];
    let [median, high, maximum] = lateness(
        "link_lateness_ms",
        "Link change lateness",
        "How long after its scheduled time a link change took effect.",
    );
    metrics.extend([median, high.main(), maximum]);
    metrics.extend(lateness(
        "send_lateness_ms",
        "Send lateness",
        "How long after its scheduled time a packet was sent.",
    ));
    metrics.into_iter().map(Metric::summary_only).collect()
}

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

/// Adds the nodes' outages, and the nodes whose last records are still missing.
pub(super) fn add_outages(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = "SELECT name, detail, t_us,
                      coalesce((SELECT t_us FROM events AS back
                                WHERE run = ?1 AND node = away.node AND kind = 'resumed' AND back.rowid > away.rowid
                                ORDER BY back.rowid LIMIT 1), ?2)
               FROM events AS away JOIN nodes USING (run, node)
               WHERE run = ?1 AND kind = 'outage' AND t_us < ?2 ORDER BY t_us";
    for_each_row(span.connection, sql, (span.run, span.end_us), |row| {
        let testbed = summary.testbed.get_or_insert_default();
        let (node, cause, from_us, until_us): (String, String, u64, u64) = row.try_into()?;
        testbed.outages += 1;
        testbed.outage_s += seconds(until_us.min(span.end_us).saturating_sub(from_us));
        if testbed.outages <= MAX_OUTAGE_WARNINGS {
            let [from_s, until_s] = [from_us, until_us].map(seconds);
            summary.disturb(format!(
                "node {node} was out from {from_s:.1} s to {until_s:.1} s: {cause}"
            ));
        }
        Ok(())
    })?;
    if summary.status != Status::Running {
        let sql = "SELECT nodes.name FROM nodes JOIN runs USING (run)
                   WHERE run = ? AND started_at IS NOT NULL AND NOT finished ORDER BY node";
        summary.missing_nodes =
            collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))?;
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
    let sql = "SELECT coalesce('node ' || name || ': ', '') || detail FROM events LEFT JOIN nodes USING (run, node)
               WHERE run = ? AND kind = 'disturbance' ORDER BY t_us";
    for how in collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))? {
        summary.disturb(how);
    }
    let warnings = &mut summary.warnings;
    if let Some(testbed) = summary.testbed {
        for (what, lateness) in
            [("link changes", testbed.link_lateness_ms), ("packets", testbed.send_lateness_ms)]
        {
            if let Some(late_ms) = lateness.p99.filter(|late_ms| *late_ms > MAX_LATENESS_MS) {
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
