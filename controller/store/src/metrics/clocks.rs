//! Warnings about delays that the nodes' clocks make unreliable.

use super::Span;
use crate::database::collect_rows;
use crate::{Result, Status, Summary};

pub(super) fn add_warnings(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    if summary.status != Status::Running {
        warn_about_unprobed_clocks(span, summary)?;
    }
    Ok(())
}

/// A node with no clock offset shares the controller's kernel clock, so it cannot drift and needs no probe.
fn warn_about_unprobed_clocks(span: Span<'_>, summary: &mut Summary) -> Result<()> {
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
