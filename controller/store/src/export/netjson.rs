//! The topology at one time, as a NetJSON NetworkGraph.

use std::collections::BTreeSet;
use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use crate::schedule::scheduled_links;
use crate::{Result, RunId, Store, StoreError};

/// Which links an exported topology has. In both cases only bidirectional links are included.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Links {
    /// The links that were open in the schedule.
    #[default]
    Scheduled,
    /// The links in the routing protocol's neighbour tables at the last sample.
    Observed,
}

impl Store {
    /// Writes the topology at `at_s`, or else at the end. Positions are those of the last sample.
    /// Real radios have no schedule, so such a run's links are always the observed ones.
    pub fn export_netjson(
        &self,
        run: RunId,
        at_s: Option<f64>,
        links: Links,
        mut out: impl Write,
    ) -> Result<()> {
        let summary = self.summary(run)?;
        let details = self.details(run)?;
        let snapshot = self.snapshot(run, at_s)?;
        let time_s = at_s.unwrap_or(summary.elapsed_s).min(summary.elapsed_s);
        let links = if summary.real_links { Links::Observed } else { links };
        let has_neighbors = snapshot.nodes.iter().any(|state| state.neighbors.is_some());
        if links == Links::Observed && !has_neighbors {
            return Err(StoreError::NoNeighbors(run));
        }
        let directions: BTreeSet<(u32, u32)> = match links {
            Links::Scheduled => {
                let open = scheduled_links(&self.connection, run, (time_s * 1e6).round() as u64)?;
                open.iter().map(|link| (link.sender, link.receiver)).collect()
            }
            Links::Observed => snapshot
                .nodes
                .iter()
                .flat_map(|state| {
                    state.neighbors.iter().flatten().map(|neighbor| (state.node, *neighbor))
                })
                .collect(),
        };
        let name = |node: u32| details.nodes.get(node as usize).map(|node| &node.name);
        let nodes = (0..).zip(&details.nodes).map(|(number, node)| {
            let state = snapshot
                .nodes
                .binary_search_by_key(&number, |state| state.node)
                .ok()
                .map(|position| &snapshot.nodes[position]);
            let mut properties = json!({ "up": state.map(|state| state.up) });
            if let Some([x, y, z]) = state.and_then(|state| state.position) {
                properties["x"] = x.into();
                properties["y"] = y.into();
                properties["z"] = z.into();
            }
            json!({ "id": node.name, "local_addresses": [node.address], "properties": properties })
        });
        let two_way = directions
            .iter()
            .filter(|(first, second)| first < second && directions.contains(&(*second, *first)));
        let origin = if links == Links::Observed { "observed" } else { "scheduled" };
        let graph = json!({
            "type": "NetworkGraph",
            "protocol": summary.protocol,
            "version": summary.version,
            "metric": "hop",
            "label": format!("{} at {time_s} s", summary.name),
            "properties": { "links": origin, "protocol_label": summary.protocol_label, "disturbed": summary.disturbed },
            "nodes": nodes.collect::<Vec<_>>(),
            "links": two_way.map(|(first, second)| json!({ "source": name(*first), "target": name(*second), "cost": 1 })).collect::<Vec<_>>(),
        });
        serde_json::to_writer_pretty(&mut out, &graph)?;
        out.write_all(b"\n")?;
        Ok(out.flush()?)
    }
}
