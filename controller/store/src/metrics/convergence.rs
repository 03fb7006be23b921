//! When following next hops joins every connected pair.
//!
//! A pair is connected if two-way links between live nodes join it. Its packets must get there over
//! links that are open, so a stale route that would lose them does not count.

use std::ops::ControlFlow;

use serde::de::{Deserializer, Visitor};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Span;
use crate::database::json_column;
use crate::graph::Graph;
use crate::{Result, RunId, Store, seconds};

/// In place of a next hop. Node numbers are smaller.
const NO_ROUTE: u16 = u16::MAX;

/// A turn in whether a run's routes join every connected pair.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Convergence {
    /// When it came.
    pub time_s: f64,
    /// Whether they do from then on. The gap from a `false` to the next `true` is a time to repair.
    pub converged: bool,
}

impl Store {
    /// Each time that a run's routes came to join every connected pair, or ceased to.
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

/// Plays link, route and battery changes in order, and tells `changed` when the verdict turns.
fn replay(span: Span<'_>, mut changed: impl FnMut(u64, bool) -> ControlFlow<()>) -> Result<()> {
    if span.nodes == 0 {
        return Ok(());
    }
    // Each part comes from an index in order of time, so SQLite merges them without sorting.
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
    /// `None` if links have changed since.
    components: Option<Vec<u32>>,
    /// The last pair that was connected but not joined. It usually still is, which saves the search.
    witness: (u32, u32),
}

impl Network {
    fn new(nodes: usize) -> Self {
        Self {
            graph: Graph::new(nodes),
            alive: vec![true; nodes],
            next_hops: vec![vec![NO_ROUTE; nodes]; nodes],
            components: None,
            witness: (0, 0),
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

    /// With no connected pair, there is nothing to have converged.
    fn is_converged(&mut self) -> bool {
        let components =
            self.components.take().unwrap_or_else(|| self.graph.components(&self.alive));
        let unjoined = self.find_unjoined(&components);
        let any_connected = || (0..).zip(&components).any(|(node, first)| node != *first);
        let converged = unjoined.is_none() && any_connected();
        self.witness = unjoined.unwrap_or(self.witness);
        self.components = Some(components);
        converged
    }

    fn find_unjoined(&self, components: &[u32]) -> Option<(u32, u32)> {
        let nodes = components.len() as u32;
        let connected = |from: u32, to: u32| components[from as usize] == components[to as usize];
        // For each node, the last destination that it was found to reach.
        let mut reaches = vec![u32::MAX; components.len()];
        let mut path = Vec::new();
        let all_pairs = (0..nodes)
            .map(|step| (self.witness.1 + step) % nodes)
            .flat_map(|to| (0..nodes).map(move |from| (from, to)));
        [self.witness].into_iter().chain(all_pairs).filter(|(from, to)| connected(*from, *to)).find(
            |&(from, to)| {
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
            },
        )
    }
}
