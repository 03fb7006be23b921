//! How the testbed itself affected a run, measured separately from the protocol's behaviour.

use super::Better::{Lower, Neither};
use super::disturbances::{listed, logged};
use super::{LAST_SAMPLES, MetricDefinition as Metric, Span, percentile_ms};
use crate::database::collect_rows;
use crate::{Lateness, Result, Status, Summary, Testbed, seconds};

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
        Metric::stored("testbed.stalls", "Stalls", "stalls", Lower).description(
            "Times that a node's agent or daemon did not run for a while, as on a suspended host.",
        ),
        Metric::stored("testbed.stall_s", "Stall time", "s", Lower)
            .description("The total duration of all stalls.")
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
    // A stall's detail is its duration, such as `7.912 s`.
    let sql = "SELECT count(*), total(CAST(detail AS REAL)) FROM events
               WHERE run = ?1 AND kind = 'stall' AND t_us <= ?2";
    let (stalls, stall_s) =
        span.connection.query_row(sql, (span.run, span.end_us), |row| row.try_into())?;
    Ok(Testbed {
        stalls,
        stall_s,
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
    let testbed = summary.testbed.get_or_insert_default();
    let outages = collect_rows(span.connection, sql, (span.run, span.end_us), |row| {
        let (node, cause, from_us, until_us): (String, String, u64, u64) = row.try_into()?;
        testbed.outages += 1;
        testbed.outage_s += seconds(until_us.min(span.end_us).saturating_sub(from_us));
        let [from_s, until_s] = [from_us, until_us].map(seconds);
        Ok(format!("node {node} was out from {from_s:.1} s to {until_s:.1} s: {cause}"))
    })?;
    for how in listed(outages, "outages") {
        summary.disturb(how);
    }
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

/// Adds the problems that nodes reported, and that do not disturb the run.
pub(super) fn add_warnings(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let warnings = &mut summary.warnings;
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

    warnings.extend(listed(logged(span, "warning")?, "warnings of nodes"));
    let hidden = logged(span, "routes-hidden")?;
    summary.routes_hidden = !hidden.is_empty();
    warnings.extend(listed(hidden, "nodes whose routes could not be observed"));
    Ok(())
}
