//! A run's state at one time, and its metrics over time.
//!
//! - `snapshot`: every node and link at one sample.
//! - `routes`, `paths`: one node's routes, and the path that the routes give a flow.
//! - `series`, `node_series`: time series of the whole run, and of one node.
//! - `extent`: the bounding box of the nodes' positions.

mod extent;
mod node_series;
mod paths;
mod routes;
mod series;
mod snapshot;

pub use self::extent::Extent;
pub use self::node_series::NodeSeries;
pub use self::paths::{FlowPath, PathOutcome};
pub use self::routes::{NodeRoutes, Route};
pub use self::series::Series;
pub use self::snapshot::{LinkReport, NodeState, ScheduledLink, Snapshot, SnapshotRequest};
use crate::database::collect_rows;
use crate::metrics::Span;
use crate::{Result, StoreError};

const SECOND_US: u64 = 1_000_000;

/// The time up to which all nodes have reported, ignoring those more than a second behind the most
/// advanced one.
pub(crate) fn latest_us(span: Span<'_>) -> Result<u64> {
    let sql = "SELECT coalesce(min(reported_us), 0) FROM nodes
               WHERE run = ?1 AND reported_us >= (SELECT max(reported_us) FROM nodes WHERE run = ?1) - ?2";
    Ok(span.connection.prepare_cached(sql)?.query_row((span.run, SECOND_US), |row| row.get(0))?)
}

/// The time of a node's last sample.
fn reported_us(span: Span<'_>, node: u32) -> Result<u64> {
    let sql = "SELECT reported_us FROM nodes WHERE run = ? AND node = ?";
    let mut times = collect_rows(span.connection, sql, (span.run, node), |row| Ok(row.get(0)?))?;
    times.pop().ok_or(StoreError::NotInRun { run: span.run, what: "node", number: node })
}

/// The last whole second that is neither after `at_s` nor after `end_us`.
fn sample_time(at_s: Option<f64>, end_us: u64) -> u64 {
    at_s.map_or(end_us, |at_s| ((at_s * 1e6).round() as u64).min(end_us)) / SECOND_US * SECOND_US
}

/// Consecutive intervals from time 0, each the same number of whole seconds. The last may be shorter.
struct Intervals {
    step_us: u64,
    ends_us: Vec<u64>,
}

impl Intervals {
    fn new(end_us: u64, max_count: u32) -> Self {
        let step_us = (end_us / SECOND_US).div_ceil(max_count.max(1).into()).max(1) * SECOND_US;
        let last_us = sample_time(None, end_us);
        let ends = (1..=last_us.div_ceil(step_us)).map(|step| (step * step_us).min(last_us));
        Self { step_us, ends_us: ends.collect() }
    }

    fn ends_s(&self) -> Vec<f64> {
        self.ends_us.iter().copied().map(crate::seconds).collect()
    }

    /// The increase per second in each interval, given a running total at the end of each. The total
    /// starts at 0.
    fn rates(&self, totals: impl IntoIterator<Item = Option<f64>>) -> Vec<Option<f64>> {
        let mut before = (0, Some(0.0));
        let rate = |(&end_us, total): (&u64, Option<f64>)| {
            let (start_us, earlier) = std::mem::replace(&mut before, (end_us, total));
            Some((total? - earlier?) / crate::seconds(end_us - start_us))
        };
        self.ends_us.iter().zip(totals).map(rate).collect()
    }

    /// The mean power in each interval. `gaps` is the running total of time that sensors missed, and
    /// the power is unknown in an interval where it grew.
    fn watts(&self, energy_j: &[Option<f64>], gaps: &[Option<f64>]) -> Vec<Option<f64>> {
        let gap_rates = self.rates(gaps.iter().copied());
        let watts = self.rates(energy_j.iter().copied()).into_iter().zip(gap_rates);
        watts.map(|(watts, gap)| watts.filter(|_| gap == Some(0.0))).collect()
    }
}
