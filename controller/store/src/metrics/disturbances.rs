//! Deciding whether the testbed, and not the experiment, may have shaped a run's metrics.
//!
//! The modules that measure clocks, energy and interventions add the disturbances that they find.

use super::Span;
use crate::database::collect_rows;
use crate::{Result, Summary};

/// A run gets a warning if the 99th percentile of lateness exceeds this. Late link changes also
/// disturb it, because they decide which packets arrive.
const MAX_LATENESS_MS: f64 = 20.0;
/// Late packets disturb a run only beyond this. A delay counts from the time of sending, so a
/// packet that is a little late merely meets the network at another moment.
const MAX_SEND_LATENESS_MS: f64 = 100.0;
/// The most entries of one kind that a summary lists. The run's log has them all.
const MAX_LISTED: usize = 5;

pub(super) fn add(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    for how in listed(logged(span, "disturbance")?, "disturbances") {
        summary.disturb(how);
    }
    let sql = "SELECT 'node ' || name || ' stopped before the end of its plan: ' || error
               FROM nodes WHERE run = ? AND error IS NOT NULL ORDER BY node";
    let stopped = collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))?;
    for how in listed(stopped, "nodes that stopped") {
        summary.disturb(how);
    }
    add_from_totals(summary);
    Ok(())
}

impl Summary {
    /// Fills in `disturbed` and `protocol_label` from the other fields, if release 0.2.0 calculated
    /// this summary. Any later summary is returned unchanged.
    #[must_use]
    pub fn with_new_fields(mut self) -> Self {
        if self.protocol_label.is_empty() {
            self.protocol_label = self.protocol.clone();
        }
        if self.disturbed {
            return self;
        }
        let mut warnings = std::mem::take(&mut self.warnings);
        if let Some(testbed) = self.testbed.filter(|testbed| testbed.outages > 0) {
            self.disturb(format!("nodes were out for {:.1} s in total", testbed.outage_s));
        }
        add_from_totals(&mut self);
        self.warnings.retain(|how| !warnings.contains(how));
        warnings.append(&mut self.warnings);
        Self { warnings, ..self }
    }
}

/// Adds the disturbances that the summary's own numbers show.
fn add_from_totals(summary: &mut Summary) {
    let Some(testbed) = summary.testbed else { return };
    for (what, lateness, disturbing_ms) in [
        ("link changes", testbed.link_lateness_ms, MAX_LATENESS_MS),
        ("packets", testbed.send_lateness_ms, MAX_SEND_LATENESS_MS),
    ] {
        let Some(late_ms) = lateness.p99.filter(|late_ms| *late_ms > MAX_LATENESS_MS) else {
            continue;
        };
        let warning = format!(
            "the host did not keep up: {what} were {late_ms:.0} ms late at the 99th percentile; use fewer nodes, less traffic or an idle machine"
        );
        if late_ms > disturbing_ms {
            summary.disturb(warning);
        } else {
            summary.warnings.push(warning);
        }
    }
    // The packets that a stall cost are covered by that stall's own warning.
    let dropped = testbed.dropped + if testbed.stalls == 0 { summary.losses.testbed } else { 0 };
    if dropped > 0 {
        summary.disturb(format!("the host, not the mesh, dropped {dropped} packets; lower the traffic, or raise net.core.rmem_max and net.core.netdev_max_backlog"));
    }
    if !summary.missing_nodes.is_empty() {
        summary.disturb(format!(
            "the last records of {} of {} nodes are missing, so the metrics cover {:.1} of {} s",
            summary.missing_nodes.len(),
            summary.nodes,
            summary.elapsed_s,
            summary.duration_s
        ));
    }
}

/// The details of the run's events of one kind, each after the name of its node.
pub(super) fn logged(span: Span<'_>, kind: &str) -> Result<Vec<String>> {
    let sql = "SELECT coalesce('node ' || name || ': ', '') || detail AS text
               FROM events LEFT JOIN nodes USING (run, node)
               WHERE run = ? AND kind = ? GROUP BY text ORDER BY min(t_us), text";
    collect_rows(span.connection, sql, (span.run, kind), |row| Ok(row.get(0)?))
}

/// The first few of `lines`, and then a line that counts the rest. `what` names them in the plural.
pub(crate) fn listed(mut lines: Vec<String>, what: &str) -> Vec<String> {
    if lines.len() > MAX_LISTED + 1 {
        let more = lines.drain(MAX_LISTED..).count();
        lines.push(format!("there are {more} more {what}, which this summary does not list"));
    }
    lines
}

#[cfg(test)]
mod tests {
    use crate::{Lateness, Summary, Testbed};

    fn late_by(link_changes_ms: f64, packets_ms: f64) -> Summary {
        let [link_lateness_ms, send_lateness_ms] = [link_changes_ms, packets_ms]
            .map(|late_ms| Lateness { p99: Some(late_ms), ..Lateness::default() });
        let testbed = Some(Testbed { link_lateness_ms, send_lateness_ms, ..Testbed::default() });
        Summary { testbed, ..Summary::default() }.with_new_fields()
    }

    #[test]
    fn late_link_changes_disturb_a_run_sooner_than_late_packets() {
        assert_eq!(late_by(20.0, 20.0).warnings, [""; 0]);
        assert!(late_by(21.0, 0.0).disturbed);
        assert!(late_by(0.0, 101.0).disturbed);
        let warned = late_by(0.0, 100.0);
        assert!(!warned.disturbed);
        assert_eq!(warned.warnings.len(), 1);
        assert_eq!(warned.clone().with_new_fields(), warned);
    }
}
