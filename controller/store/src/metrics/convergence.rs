//! Convergence: when every connected pair of nodes has a working route.
//!
//! A pair is connected if a path of bidirectional links between live nodes joins it. A route works
//! if following the next hops reaches the destination over open links, so a stale route does not count.

use std::ops::ControlFlow;

use serde::de::{Deserializer, Visitor};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Better, MetricDefinition as Metric, Span};
use crate::database::json_column;
use crate::graph::Graph;
use crate::{Result, RunId, Store, seconds};

/// Marks a missing next hop. Every node number is smaller.
const NO_ROUTE: u16 = u16::MAX;

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        Metric::stored("converged_s", "Convergence", "s", Better::Lower)
            .description(
                "The first time at which every connected pair of nodes had a working route.",
            )
            .decimals(1)
            .headline(),
    ]
}

/// A change in whether every connected pair of nodes has a working route.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Convergence {
    /// When the change happened.
    pub time_s: f64,
    /// Whether the routes are converged from this time on. The time from a `false` to the next `true`
    /// is a repair time.
    pub converged: bool,
}

impl Store {
    /// Every time at which a run's routes converged or stopped being converged.
    pub fn convergence(&self, run: RunId) -> Result<Vec<Convergence>> {
        self.require_table(run, "samples")?;
        let mut changes = Vec::new();
        self.read(|connection| {
            replay(Span::of(connection, run)?, |at_us, converged| {
                changes.push(Convergence { time_s: seconds(at_us), converged });
                ControlFlow::Continue(())
            })
        })?;
        Ok(changes)
    }
}

pub(super) fn first_time(span: Span<'_>) -> Result<Option<u64>> {
    let mut first_us = None;
    replay(span, |at_us, _| {
        first_us = Some(at_us);
        ControlFlow::Break(())
    })?;
    Ok(first_us)
}

/// Replays link, route and battery changes in time order, and calls `changed` whenever the network
/// becomes converged or stops being converged.
fn replay(span: Span<'_>, mut changed: impl FnMut(u64, bool) -> ControlFlow<()>) -> Result<()> {
    let sql = "SELECT EXISTS (SELECT 1 FROM events WHERE run = ? AND kind = 'routes-hidden')";
    // If a node's routes could not be observed, any time would be a guess.
    if span.nodes == 0 || span.connection.query_row(sql, [span.run], |row| row.get(0))? {
        return Ok(());
    }
    // Each SELECT reads an index in time order, so SQLite merges the three without sorting.
    let mut statement = span.connection.prepare_cached(
        "SELECT t_us, 0, sender, receiver, open FROM link_schedule WHERE run = ?1 AND t_us <= ?2
         UNION ALL SELECT t_us, 1, node, changes, NULL FROM route_updates WHERE run = ?1 AND t_us <= ?2
         UNION ALL SELECT t_us, 2, node, kind = 'battery', NULL FROM events
                   WHERE run = ?1 AND t_us <= ?2 AND kind IN ('battery', 'battery-empty')
         ORDER BY 1",
    )?;
    let mut rows = statement.query((span.run, span.end_us))?;
    let mut network = Network::new(span.nodes);
    let (mut now_us, mut converged) = (0, false);
    loop {
        let row = rows.next()?;
        let at_us = row.map(|row| row.get::<_, u64>(0)).transpose()?;
        if at_us != Some(now_us) && network.is_converged() != converged {
            converged = !converged;
            if changed(now_us, converged).is_break() {
                return Ok(());
            }
        }
        let Some((row, at_us)) = row.zip(at_us) else { return Ok(()) };
        now_us = at_us;
        let node: u32 = row.get(2)?;
        match row.get::<_, u8>(1)? {
            0 => network.set_link(node, row.get(3)?, row.get(4)?),
            1 => network.set_routes(node, json_column(row, 3)?.unwrap_or_default()),
            _ => network.set_alive(node, row.get(3)?),
        }
    }
}

/// A route's destination, if it is a node.
struct Destination(Option<usize>);

impl<'de> Deserialize<'de> for Destination {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct NodeOrNetwork;
        impl Visitor<'_> for NodeOrNetwork {
            type Value = Destination;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("a node or a network")
            }

            fn visit_u64<E>(self, node: u64) -> std::result::Result<Destination, E> {
                Ok(Destination(usize::try_from(node).ok()))
            }

            fn visit_str<E>(self, _: &str) -> std::result::Result<Destination, E> {
                Ok(Destination(None))
            }
        }
        deserializer.deserialize_any(NodeOrNetwork)
    }
}

struct Network {
    graph: Graph,
    alive: Vec<bool>,
    /// By node, then by destination.
    next_hops: Vec<Vec<u16>>,
    /// The cached result of [`Graph::components`], or `None` if a change has invalidated it.
    components: Option<Vec<u32>>,
    /// The last connected pair found without a working route. It is checked first, because it usually
    /// still has none, which saves searching all pairs.
    last_unrouted: (u32, u32),
}

impl Network {
    fn new(nodes: usize) -> Self {
        Self {
            graph: Graph::new(nodes),
            alive: vec![true; nodes],
            next_hops: vec![vec![NO_ROUTE; nodes]; nodes],
            components: None,
            last_unrouted: (0, 0),
        }
    }

    fn set_link(&mut self, sender: u32, receiver: u32, open: bool) {
        if self.graph.set(sender, receiver, open) && self.graph.is_open(receiver, sender) {
            let joined = |components: &mut Vec<u32>| {
                components[sender as usize] == components[receiver as usize]
            };
            self.components.take_if(|components| !open || !joined(components));
        }
    }

    fn set_routes(&mut self, node: u32, changes: Vec<(Destination, Option<u32>, Option<u32>)>) {
        for (Destination(destination), next_hop, _) in changes {
            if let Some(entry) = destination
                .and_then(|destination| self.next_hops.get_mut(node as usize)?.get_mut(destination))
            {
                *entry =
                    next_hop.and_then(|next_hop| u16::try_from(next_hop).ok()).unwrap_or(NO_ROUTE);
            }
        }
    }

    fn set_alive(&mut self, node: u32, alive: bool) {
        if let Some(entry) = self.alive.get_mut(node as usize) {
            *entry = alive;
            self.components = None;
        }
    }

    /// A network with no connected pair does not count as converged.
    fn is_converged(&mut self) -> bool {
        let components =
            self.components.take().unwrap_or_else(|| self.graph.components(&self.alive));
        let unrouted = self.find_unrouted(&components);
        let any_connected = || (0..).zip(&components).any(|(node, first)| node != *first);
        let converged = unrouted.is_none() && any_connected();
        self.last_unrouted = unrouted.unwrap_or(self.last_unrouted);
        self.components = Some(components);
        converged
    }

    fn find_unrouted(&self, components: &[u32]) -> Option<(u32, u32)> {
        let nodes = components.len() as u32;
        let connected = |from: u32, to: u32| components[from as usize] == components[to as usize];
        // For each node, the last destination that it was found to reach.
        let mut reaches = vec![u32::MAX; components.len()];
        let mut path = Vec::new();
        let all_pairs = (0..nodes)
            .map(|step| (self.last_unrouted.1 + step) % nodes)
            .flat_map(|to| (0..nodes).map(move |from| (from, to)));
        [self.last_unrouted]
            .into_iter()
            .chain(all_pairs)
            .filter(|(from, to)| connected(*from, *to))
            .find(|&(from, to)| {
                path.clear();
                let mut at = from;
                while at != to && reaches[at as usize] != to {
                    let next = u32::from(self.next_hops[at as usize][to as usize]);
                    if !self.graph.is_open(at, next)
                        || !self.alive[next as usize]
                        || path.len() >= components.len()
                    {
                        return true;
                    }
                    path.push(std::mem::replace(&mut at, next));
                }
                path.iter().for_each(|node| reaches[*node as usize] = to);
                false
            })
    }
}
