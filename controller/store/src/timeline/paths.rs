//! The path that the nodes' routes give a flow's packets at one time.

use std::collections::{HashMap, HashSet};

use rusqlite::Rows;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Snapshot, SnapshotRequest, snapshot};
use crate::database::collect_rows;
use crate::graph::Graph;
use crate::metrics::Span;
use crate::{Result, RunId, Store, StoreError};

/// The path that a flow's packets follow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FlowPath {
    /// The sample's time.
    pub time_s: f64,
    /// The nodes that a packet reaches, starting with the source.
    pub nodes: Vec<u32>,
    /// What happens to the packet at the last node.
    pub outcome: PathOutcome,
    /// The last node's next hop, if the packet does not arrive.
    pub next_hop: Option<u32>,
    /// A shortest path over open links between nodes that are up. Null if there is none, or if the
    /// run uses real links.
    pub shortest: Option<Vec<u32>>,
}

/// How a path ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathOutcome {
    /// The packet reaches its destination.
    Arrives,
    /// The last node has no route.
    NoRoute,
    /// The next hop is already on the path.
    Loop,
    /// The link to the next hop is closed.
    LinkClosed,
    /// The next hop is down, or the source itself is.
    NodeDown,
    /// The next hop is not a node of the run.
    UnknownNextHop,
}

impl Store {
    /// A flow's path at the time of the partial snapshot for `at_s`.
    pub fn flow_path(&self, run: RunId, flow: u32, at_s: Option<f64>) -> Result<FlowPath> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let request = SnapshotRequest { at_s, partial: true, paths: false };
            let (snapshot, at_us) = snapshot::take(span, request)?;
            let path = follow(span, &snapshot, at_us, Some(flow))?.pop();
            path.ok_or(StoreError::NotInRun { run, what: "flow", number: flow })
        })
    }
}

/// The path of the flow `only`, or of every flow if that is `None`.
pub(super) fn follow(
    span: Span<'_>,
    snapshot: &Snapshot,
    at_us: u64,
    only: Option<u32>,
) -> Result<Vec<FlowPath>> {
    let sql = "SELECT source, destination FROM flows WHERE run = ?1 AND flow = coalesce(?2, flow) ORDER BY flow";
    let flows: Vec<(u32, u32)> =
        collect_rows(span.connection, sql, (span.run, only), |row| Ok(row.try_into()?))?;
    let mut updates = span.connection.prepare_cached(
        "SELECT node, changes FROM route_updates WHERE run = ? AND t_us <= ? ORDER BY t_us DESC, rowid DESC",
    )?;
    let destinations: HashSet<u32> = flows.iter().map(|(_, destination)| *destination).collect();
    let mut history = History {
        rows: updates.query((span.run, at_us))?,
        wanted: (0..span.nodes as u32).map(|node| destinations.contains(&node)).collect(),
        known: HashMap::new(),
    };
    let down: HashSet<u32> =
        snapshot.nodes.iter().filter(|state| !state.up).map(|state| state.node).collect();
    let mut graph = Graph::new(span.nodes);
    for link in &snapshot.links {
        let is_usable = !down.contains(&link.sender) && !down.contains(&link.receiver);
        graph.set(link.sender, link.receiver, is_usable);
    }
    let is_open = |sender, receiver| match span.real_links {
        true => !snapshot.cuts.contains(&[sender, receiver]),
        false => graph.is_open(sender, receiver),
    };

    let trace = |(source, destination): (u32, u32)| {
        let (mut nodes, mut at) = (vec![source], source);
        let (outcome, next_hop) = loop {
            if down.contains(&at) {
                break (PathOutcome::NodeDown, None);
            }
            if at == destination {
                break (PathOutcome::Arrives, None);
            }
            let outcome = match history.route(at, destination)? {
                (None, None) => (PathOutcome::NoRoute, None),
                (None, Some(_)) => (PathOutcome::UnknownNextHop, None),
                (Some(next), _) if down.contains(&next) => (PathOutcome::NodeDown, Some(next)),
                (Some(next), _) if !is_open(at, next) => (PathOutcome::LinkClosed, Some(next)),
                (Some(next), _) if nodes.contains(&next) => (PathOutcome::Loop, Some(next)),
                (Some(next), _) => {
                    nodes.push(next);
                    at = next;
                    continue;
                }
            };
            break outcome;
        };
        let shortest = graph.path(source, destination);
        Ok(FlowPath { time_s: snapshot.time_s, nodes, outcome, next_hop, shortest })
    };
    flows.into_iter().map(trace).collect()
}

/// Route updates, newest first. They are read lazily, only as far back as a lookup needs.
struct History<'a> {
    rows: Rows<'a>,
    /// For each node, whether it is the destination of a flow being followed.
    wanted: Vec<bool>,
    /// The next hop and hop count, by node and destination.
    known: HashMap<(u32, u32), (Option<u32>, Option<u32>)>,
}

impl History<'_> {
    fn route(&mut self, node: u32, destination: u32) -> Result<(Option<u32>, Option<u32>)> {
        loop {
            if let Some(route) = self.known.get(&(node, destination)) {
                return Ok(*route);
            }
            let Some(row) = self.rows.next()? else { return Ok((None, None)) };
            let owner: u32 = row.get(0)?;
            let text = row.get_ref(1)?.as_str().map_err(rusqlite::Error::from)?;
            // Only a few entries are needed, and splitting the text is much faster than parsing the JSON.
            for entry in text.rsplit('[') {
                let mut numbers = entry.split([',', ']']).map(|number| number.parse::<u32>().ok());
                let mut next = || numbers.next().flatten();
                if let Some(to) = next().filter(|to| self.wanted.get(*to as usize) == Some(&true)) {
                    self.known.entry((owner, to)).or_insert_with(|| (next(), next()));
                }
            }
        }
    }
}
