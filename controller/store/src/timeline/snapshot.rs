//! Every node and link at one sample.

use rusqlite::Row;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{FlowPath, SECOND_US, latest_us, paths, sample_time};
use crate::database::{collect_rows, json_column};
use crate::metrics::Span;
use crate::{Result, RunId, Store, schedule, seconds};

/// Which snapshot is wanted.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct SnapshotRequest {
    /// Use the last sample up to this time. The default is the latest sample.
    pub at_s: Option<f64>,
    /// Do not wait for nodes that are behind, in an outage or stalled. Use their last earlier sample instead.
    pub partial: bool,
    /// Include each flow's path.
    pub paths: bool,
}

/// The whole network at one sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Snapshot {
    /// The sample's time.
    pub time_s: f64,
    /// The nodes that have reported this sample, in order of node number.
    pub nodes: Vec<NodeState>,
    /// The link directions that are open in the schedule.
    pub links: Vec<ScheduledLink>,
    /// The time up to which every node has reported.
    pub complete_s: f64,
    /// The nodes' reports on their links. Only fleet runs have these.
    pub reports: Vec<LinkReport>,
    /// The sender and the receiver of each link direction that a `link-down` has cut.
    pub cuts: Vec<[u32; 2]>,
    /// Each flow's path, in flow order. Empty unless requested.
    pub paths: Vec<FlowPath>,
}

/// One node at one sample. The lists of nodes are null if the protocol's state is not visible, as
/// with a routing daemon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeState {
    /// The node's number.
    pub node: u32,
    /// Whether the node is switched on and has charge.
    pub up: bool,
    /// x, y and z in metres.
    pub position: Option<[f64; 3]>,
    /// The node's symmetric neighbours.
    pub neighbors: Option<Vec<u32>>,
    /// Neighbours that the node knows of, but whose link is not symmetric.
    pub heard: Option<Vec<u32>>,
    /// The MPRs that the node has selected.
    pub mprs: Option<Vec<u32>>,
    /// The neighbours that have selected this node as an MPR.
    pub selectors: Option<Vec<u32>>,
    /// The willingness that the node advertises.
    pub willingness: Option<u32>,
    /// The node status, from 1 (bad) to 4 (best), if the protocol has one.
    pub status: Option<u32>,
    /// The state of the protocol's message schedule, if the schedule has states.
    pub state: Option<String>,
    /// The number of routes.
    pub routes: u32,
    /// The remaining share of the battery.
    pub charge: Option<f64>,
    /// The time of this sample. In a partial snapshot, it may be earlier than the snapshot's.
    pub sample_s: f64,
    /// The time of the node's latest sample.
    pub reported_s: f64,
    /// The mean power in the preceding second.
    pub watts: Option<f64>,
    /// The energy used since the start.
    pub energy_j: Option<f64>,
    /// Whether `watts` and `energy_j` come from a sensor rather than from the model.
    pub energy_measured: bool,
    /// The voltage that the power sensor reads.
    pub volts: Option<f64>,
    /// The current that the power sensor reads. It is negative while charging.
    pub amperes: Option<f64>,
    /// Frames queued for the radio.
    pub queued_frames: Option<u32>,
}

/// One open direction of a link.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScheduledLink {
    /// The sending node.
    pub sender: u32,
    /// The receiving node.
    pub receiver: u32,
    /// The share of broadcast packets that the link loses.
    pub loss: f64,
}

/// A node's report on its link to one peer. Values that the radio does not provide are null.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkReport {
    /// The reporting node.
    pub node: u32,
    /// The node at the other end of the link.
    pub peer: u32,
    /// Routing packets received from the peer in the preceding second.
    pub packets_heard: Option<u32>,
    /// The willingness that the peer advertises.
    pub willingness: Option<u32>,
    /// The peer's signal strength.
    pub signal_dbm: Option<i32>,
    /// The bit rate of the last unicast frame to the peer.
    pub rate_kbps: Option<u32>,
    /// Retransmissions to the peer in the preceding second.
    pub retries: Option<u32>,
    /// Frames to the peer that failed after all retries, in the preceding second.
    pub failures: Option<u32>,
}

impl Store {
    /// The network at the last sample up to `at_s`, or else at the last that all nodes have reported.
    pub fn snapshot(&self, run: RunId, at_s: Option<f64>) -> Result<Snapshot> {
        self.snapshot_with(run, SnapshotRequest { at_s, ..SnapshotRequest::default() })
    }

    /// The network at one sample.
    pub fn snapshot_with(&self, run: RunId, request: SnapshotRequest) -> Result<Snapshot> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let (mut snapshot, at_us) = take(span, request)?;
            if request.paths {
                snapshot.paths = paths::follow(span, &snapshot, at_us, None)?;
            }
            Ok(snapshot)
        })
    }
}

/// A snapshot without paths, and its time.
pub(super) fn take(span: Span<'_>, request: SnapshotRequest) -> Result<(Snapshot, u64)> {
    let Span { connection, run, .. } = span;
    let end_us = if request.partial { latest_us(span)? } else { span.end_us };
    let at_us = sample_time(request.at_s, end_us);
    let mut nodes = states(span, at_us, 0, u32::MAX)?;
    if request.partial {
        let absent = |node: &u32| nodes.binary_search_by_key(node, |state| state.node).is_err();
        for node in (0..span.nodes as u32).filter(absent).collect::<Vec<_>>() {
            nodes.extend(states(span, last_sample_us(span, node, at_us)?, node, node)?);
        }
        nodes.sort_by_key(|state| state.node);
    }
    let sql =
        "SELECT node, peer, packets_heard, willingness, signal_dbm, rate_kbps, retries, failures
               FROM link_samples WHERE run = ? AND t_us = ? ORDER BY node, peer";
    let reports = collect_rows(connection, sql, (run, at_us), |row| {
        let (node, peer, packets_heard, willingness, signal_dbm, rate_kbps, retries, failures) =
            row.try_into()?;
        Ok(LinkReport {
            node,
            peer,
            packets_heard,
            willingness,
            signal_dbm,
            rate_kbps,
            retries,
            failures,
        })
    })?;
    let snapshot = Snapshot {
        time_s: seconds(at_us),
        nodes,
        links: schedule::scheduled_links(connection, run, at_us)?,
        complete_s: seconds(span.end_us),
        reports,
        cuts: schedule::cuts(connection, run, at_us)?,
        paths: Vec::new(),
    };
    Ok((snapshot, at_us))
}

/// The time of the last sample of a node that has none at `at_us`, because it is behind, or was in an
/// outage or a stall.
fn last_sample_us(span: Span<'_>, node: u32, at_us: u64) -> Result<u64> {
    let reported_us = super::reported_us(span, node)?;
    // Each second is one lookup by primary key. A search by node would read all other nodes' samples.
    let sql = "SELECT EXISTS (SELECT 1 FROM samples WHERE run = ? AND t_us = ? AND node = ?)";
    let mut select = span.connection.prepare_cached(sql)?;
    let mut second_us = sample_time(None, at_us.min(reported_us));
    while second_us > 0 && !select.query_row((span.run, second_us, node), |row| row.get(0))? {
        second_us -= SECOND_US;
    }
    Ok(second_us)
}

fn states(span: Span<'_>, at_us: u64, first: u32, last: u32) -> Result<Vec<NodeState>> {
    let sql = "SELECT samples.*, reported_us,
                      (SELECT energy_j FROM samples AS earlier
                       WHERE earlier.run = ?1 AND earlier.t_us = ?2 - ?5 AND earlier.node = samples.node) AS earlier_j
               FROM samples CROSS JOIN nodes USING (run, node)
               WHERE run = ?1 AND t_us = ?2 AND node BETWEEN ?3 AND ?4 ORDER BY node";
    collect_rows(span.connection, sql, (span.run, at_us, first, last, SECOND_US), state)
}

fn state(row: &Row<'_>) -> Result<NodeState> {
    let number = |column: &str| row.get::<_, Option<f64>>(column);
    let (x, y, z) = (number("x")?, number("y")?, number("z")?);
    let energy_j = number("energy_j")?;
    let energy_measured = row.get::<_, Option<bool>>("energy_measured")? == Some(true);
    let modelled_watts = energy_j.zip(number("earlier_j")?).map(|(now, earlier)| now - earlier);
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
        charge: number("charge")?,
        sample_s: seconds(row.get("t_us")?),
        reported_s: seconds(row.get("reported_us")?),
        watts: if energy_measured { number("watts")? } else { modelled_watts },
        energy_j,
        energy_measured,
        volts: number("volts")?,
        amperes: number("amperes")?,
        queued_frames: row.get("queued_frames")?,
    })
}
