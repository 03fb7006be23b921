//! The runs that the results leave out, and why.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use meshbed_campaign::{Cause, LeftOut, Results, Row};

/// The most runs listed for each error message.
const MAX_RUNS_PER_ERROR: usize = 10;
/// The most rows in the table.
const MAX_ROWS: usize = 200;

/// The table of the runs that are left out. Empty if [`failures`] lists them all.
pub fn table(results: &Results) -> Markup {
    let last_attempts: BTreeSet<_> = results.rows.iter().filter_map(|row| row.run).collect();
    let is_under_failures =
        |run: &&LeftOut| run.cause == Cause::Failed && last_attempts.contains(&run.run);
    let runs = Vec::from_iter(results.left_out.iter().filter(|run| !is_under_failures(run)));
    html! {
        @if !runs.is_empty() {
            h2 #left-out { "Runs left out" }
            p.remark {
                "These runs are in no mean and no difference. A disturbed run is one that the \
                 testbed, and not the experiment, may have shaped. If a point's own load causes its \
                 disturbances, the runs that remain make that point look better than it is."
            }
            div.scrolls { table {
                thead { tr { th.number { "Run" } th { "Point and seed" } th { "Left out as" } th { "Reason" } } }
                @for run in runs.iter().take(MAX_ROWS) { tr {
                    td.number { (run.run) }
                    td { (name(results, run.point, run.seed)) }
                    td { (run.outcome()) }
                    td { (run.reason) }
                } }
            } }
            @if runs.len() > MAX_ROWS {
                p.remark { code { "meshbed report --json" } " also lists the other " (runs.len() - MAX_ROWS) "." }
            }
        }
    }
}

/// The section on the points and seeds whose last run failed. Empty if there are none.
pub fn failures(results: &Results) -> Markup {
    let excluded = results.left_out.iter().filter(|run| run.cause == Cause::Excluded);
    let excluded: BTreeSet<_> = excluded.map(|run| Some(run.run)).collect();
    let mut by_error: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in results.rows.iter().filter(|row| row.values.is_empty()) {
        if let Some(error) = row.error.as_ref().filter(|_| !excluded.contains(&row.run)) {
            by_error.entry(error).or_default().push(row);
        }
    }
    html! {
        @if !by_error.is_empty() { h2 #failures { "Failed runs" } }
        @for (error, rows) in by_error {
            pre { (error) }
            ul {
                @for row in rows.iter().take(MAX_RUNS_PER_ERROR) {
                    li { (name(results, row.point, row.seed)) @if let Some(run) = row.run { " (run " (run) ")" } }
                }
                @if rows.len() > MAX_RUNS_PER_ERROR { li { "and " (rows.len() - MAX_RUNS_PER_ERROR) " more" } }
            }
        }
    }
}

fn name(results: &Results, point: usize, seed: u64) -> String {
    let labels = results.points.get(point).map(|point| results.labels(point));
    [labels.unwrap_or_default(), vec![&format!("seed {seed}")]].concat().join(", ")
}
