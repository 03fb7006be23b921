//! One node's routes at one time.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{reported_us, sample_time};
use crate::database::{for_each_row, json_column};
use crate::metrics::Span;
use crate::{Result, RunId, Store, seconds};

/// A node's routing table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeRoutes {
    /// The sample's time.
    pub time_s: f64,
    /// Routes to nodes, in order of node number, and then routes to networks.
    pub routes: Vec<Route>,
}

/// One route.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Route {
    /// The destination node, for a route to a node.
    pub destination: Option<u32>,
    /// The destination prefix, such as 192.168.5.0/24, for a route to a network.
    pub network: Option<String>,
    /// Null if the next hop is not a node of the run.
    pub next_hop: Option<u32>,
    /// The hop count. Null if it is unknown, as for a routing daemon's routes.
    pub hops: Option<u32>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(untagged)]
enum Destination {
    Node(u32),
    Network(String),
}

/// An entry of `route_updates.changes`: destination, next hop and hop count. If the last two are
/// both null, the route was withdrawn.
type Change = (Destination, Option<u32>, Option<u32>);

impl Store {
    /// A node's routes at its last sample up to `at_s`. Without `at_s`, at its latest sample.
    pub fn node_routes(&self, run: RunId, node: u32, at_s: Option<f64>) -> Result<NodeRoutes> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let at_us = sample_time(at_s, reported_us(Span::of(connection, run)?, node)?);
            let sql = "SELECT changes FROM route_updates WHERE run = ? AND t_us <= ? AND node = ?
                       ORDER BY t_us, rowid";
            let mut table = BTreeMap::new();
            for_each_row(connection, sql, (run, at_us, node), |row| {
                let changes: Vec<Change> = json_column(row, 0)?.unwrap_or_default();
                table
                    .extend(changes.into_iter().map(|(to, next_hop, hops)| (to, (next_hop, hops))));
                Ok(())
            })?;
            table.retain(|_, entry| *entry != (None, None));
            let route = |(to, (next_hop, hops))| match to {
                Destination::Node(node) => {
                    Route { destination: Some(node), network: None, next_hop, hops }
                }
                Destination::Network(name) => {
                    Route { destination: None, network: Some(name), next_hop, hops }
                }
            };
            Ok(NodeRoutes {
                time_s: seconds(at_us),
                routes: table.into_iter().map(route).collect(),
            })
        })
    }
}
