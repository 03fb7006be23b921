//! A run's state at one time, and its figures over time.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::{collect_rows, for_each_row, json_column};
use crate::metrics::Span;
use crate::{Result, RunId, Store, seconds};

const SECOND_US: u64 = 1_000_000;

/// The whole network at one sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Snapshot {
    /// The sample's time.
    pub time_s: f64,
    /// The nodes that have reported it, in order of number.
    pub nodes: Vec<NodeState>,
    /// The directions that the schedule holds open.
    pub links: Vec<ScheduledLink>,
}

/// One node at one sample. Lists of nodes are null if the protocol's state cannot be seen.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeState {
    /// Its number.
    pub node: u32,
    /// It is switched on and has charge.
    pub up: bool,
    /// x, y and z in metres.
    pub position: Option<[f64; 3]>,
    /// The nodes that it believes to be linked both ways.
    pub neighbors: Option<Vec<u32>>,
    /// The nodes that it knows of, but not as linked both ways.
    pub heard: Option<Vec<u32>>,
    /// The relays that it has chosen.
    pub mprs: Option<Vec<u32>>,
    /// The nodes that have chosen it.
    pub selectors: Option<Vec<u32>>,
    /// The willingness that it advertises.
    pub willingness: Option<u32>,
    /// Its node status, from 1 (bad) to 4 (best), if its protocol has one.
    pub status: Option<u32>,
    /// The state of its message schedule, if that has states.
    pub state: Option<String>,
    /// How many routes it has.
    pub routes: u32,
    /// The share of its battery that is left.
    pub charge: Option<f64>,
}

/// One open direction of a link.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScheduledLink {
    /// The sending node.
    pub sender: u32,
    /// The receiving node.
    pub receiver: u32,
    /// The share of broadcast packets that it loses.
    pub loss: f64,
}

/// Figures for consecutive intervals. Every list has one entry for each.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Series {
    /// The end of each interval. The first starts at 0.
    pub time_s: Vec<f64>,
    /// Packets that were due in it.
    pub offered: Vec<u64>,
    /// Those of them that arrived.
    pub delivered: Vec<u64>,
    /// Those of them for which the schedule held a path. Empty if physics decided the links.
    pub reachable: Vec<u64>,
    /// The mean delay of those that arrived.
    pub delay_ms: Vec<Option<f64>>,
    /// Control bytes a second, of all nodes, with every header.
    pub control_bytes_per_s: Vec<Option<f64>>,
    /// The part of that in HELLO messages.
    pub hello_bytes_per_s: Vec<Option<f64>>,
    /// The part of that in TC messages.
    pub tc_bytes_per_s: Vec<Option<f64>>,
}

impl Store {
    /// The network at the last sample up to `at_s`, or else at the last that all nodes have reported.
    pub fn snapshot(&self, run: RunId, at_s: Option<f64>) -> Result<Snapshot> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let end_us = Span::of(connection, run)?.end_us;
            let at_us = at_s.map_or(end_us, |at_s| ((at_s * 1e6).round() as u64).min(end_us));
            let sample_us = at_us / SECOND_US * SECOND_US;
            let nodes = collect_rows(
                connection,
                "SELECT * FROM samples WHERE run = ? AND t_us = ? ORDER BY node",
                (run, sample_us),
                |row| {
                    let (x, y, z): (Option<f64>, Option<f64>, Option<f64>) =
                        (row.get("x")?, row.get("y")?, row.get("z")?);
                    Ok(NodeState {
                        node: row.get("node")?,
                        up: row.get("up")?,
                        position: x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]),
                        neighbors: json_column(row, "neighbors")?,
                        heard: json_column(row, "heard")?,
                        mprs: json_column(row, "mprs")?,
                        selectors: json_column(row, "selectors")?,
                        willingness: row.get("willingness")?,
                        status: row.get("status")?,
                        state: row.get("state")?,
                        routes: row.get("routes")?,
                        charge: row.get("charge")?,
                    })
                },
            )?;
            Ok(Snapshot {
                time_s: seconds(sample_us),
                nodes,
                links: scheduled_links(connection, run, sample_us)?,
            })
        })
    }

    /// A run's figures over time, in at most `max_points` intervals of whole seconds.
    pub fn series(&self, run: RunId, max_points: u32) -> Result<Series> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let step_us =
                (span.end_us / SECOND_US).div_ceil(max_points.max(1).into()).max(1) * SECOND_US;
            let last_us = span.end_us / SECOND_US * SECOND_US;
            let ends_us: Vec<u64> =
                (1..=last_us.div_ceil(step_us)).map(|step| (step * step_us).min(last_us)).collect();
            let mut series = Series {
                time_s: ends_us.iter().copied().map(seconds).collect(),
                ..Series::default()
            };
            add_traffic(span, step_us, last_us, &mut series)?;
            add_control(span, &ends_us, &mut series)?;
            if span.real_links {
                series.reachable.clear();
            }
            Ok(series)
        })
    }
}

pub(crate) fn scheduled_links(
    connection: &rusqlite::Connection,
    run: RunId,
    at_us: u64,
) -> Result<Vec<ScheduledLink>> {
    let sql = "SELECT sender, receiver, round(1 - (1 - frame_loss) * (1 - injected_loss), 6)
               FROM (SELECT max(t_us), * FROM link_schedule WHERE run = ?1 AND t_us <= ?2 GROUP BY sender, receiver)
               WHERE open";
    collect_rows(connection, sql, (run, at_us), |row| {
        Ok(ScheduledLink { sender: row.get(0)?, receiver: row.get(1)?, loss: row.get(2)? })
    })
}

fn add_traffic(span: Span<'_>, step_us: u64, last_us: u64, series: &mut Series) -> Result<()> {
    let count = series.time_s.len();
    (series.offered, series.delivered, series.reachable, series.delay_ms) =
        (vec![0; count], vec![0; count], vec![0; count], vec![None; count]);
    let sql = "SELECT due_us / ?2, count(*), count(received_us), sum(reachable), avg(received_us - sent_us - coalesce(drift_us, 0)) / 1000
               FROM planned_packets WHERE run = ?1 AND due_us BETWEEN 0 AND ?3 - 1 GROUP BY 1";
    for_each_row(span.connection, sql, (span.run, step_us, last_us), |row| {
        let interval: usize = row.get(0)?;
        (series.offered[interval], series.delivered[interval]) = (row.get(1)?, row.get(2)?);
        (series.reachable[interval], series.delay_ms[interval]) = (row.get(3)?, row.get(4)?);
        Ok(())
    })
}

fn add_control(span: Span<'_>, ends_us: &[u64], series: &mut Series) -> Result<()> {
    // A total is known only if every node knows its part, which one in an outage does not.
    let totals = ["control_bytes", "hello_bytes", "tc_bytes"]
        .map(|column| format!("CASE WHEN count({column}) = ?3 THEN sum({column}) END"));
    let sql = format!("SELECT {} FROM samples WHERE run = ?1 AND t_us = ?2", totals.join(", "));
    let mut select = span.connection.prepare_cached(&sql)?;
    let (mut start_us, mut before) = (0, [Some(0.0); 3]);
    for &end_us in ends_us {
        let totals: [Option<f64>; 3] = select.query_row((span.run, end_us, span.nodes), |row| {
            Ok([row.get(0)?, row.get(1)?, row.get(2)?])
        })?;
        let rate =
            |which: usize| Some((totals[which]? - before[which]?) / seconds(end_us - start_us));
        series.control_bytes_per_s.push(rate(0));
        series.hello_bytes_per_s.push(rate(1));
        series.tc_bytes_per_s.push(rate(2));
        (start_us, before) = (end_us, totals);
    }
    Ok(())
}
