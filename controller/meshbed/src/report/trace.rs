//! What `trace` says of a file.

use std::fmt;

use meshbed_trace::Trace;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::{decimal, facts, table};

/// Positions that the text lists.
const MAX_LISTED: usize = 50;

/// A trace or a graph in figures.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = TraceContents)]
pub struct Contents {
    format: String,
    nodes: usize,
    duration_s: f64,
    at_s: f64,
    /// Of the nodes that have one and are there at that time, in the file's order.
    #[schema(value_type = BTreeMap<String, Vec<f64>>)]
    positions: Map<String, Value>,
    /// How many distinct links a graph has.
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<usize>,
    /// Those links, by the ids of their ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<[String; 2]>>,
    ids: Vec<String>,
    pub warnings: Vec<String>,
}

impl Contents {
    pub fn of(trace: &Trace, at_s: f64) -> Self {
        let ids: Vec<String> = trace.nodes.iter().map(|node| node.id.clone()).collect();
        let present = trace.nodes.iter().filter(|node| {
            node.presence.as_ref().is_none_or(|spans| spans.iter().any(|span| span.contains(&at_s)))
        });
        Self {
            format: trace.format.name().to_owned(),
            nodes: ids.len(),
            duration_s: trace.duration_s,
            at_s,
            positions: present
                .filter_map(|node| {
                    Some((node.id.clone(), json!(node.track.as_ref()?.position_at(at_s))))
                })
                .collect(),
            links: trace.links.as_ref().map(Vec::len),
            pairs: trace.links.as_ref().map(|links| {
                links
                    .iter()
                    .map(|(first, second)| [*first, *second].map(|end| ids[end].clone()))
                    .collect()
            }),
            ids,
            warnings: trace.warnings.clone(),
        }
    }
}

impl fmt::Display for Contents {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let extent = self.links.map_or(("Duration", format!("{} s", self.duration_s)), |links| {
            ("Links", links.to_string())
        });
        writeln!(
            formatter,
            "{}",
            facts([("Format", self.format.to_owned()), ("Nodes", self.nodes.to_string()), extent])
        )?;
        if self.positions.is_empty() {
            return Ok(());
        }
        let header = ["", "NODE", "X", "Y", "Z"].map(str::to_owned).to_vec();
        let rows = self.positions.iter().take(MAX_LISTED).map(|(id, position)| {
            [String::new(), id.clone()]
                .into_iter()
                .chain((0..3).map(|axis| decimal(position[axis].as_f64(), 2)))
                .collect()
        });
        write!(
            formatter,
            "Metres at {} s:\n{}",
            self.at_s,
            table(&[header].into_iter().chain(rows).collect::<Vec<_>>())
        )?;
        if self.positions.len() > MAX_LISTED {
            write!(
                formatter,
                "  and {} more, which --json lists",
                self.positions.len() - MAX_LISTED
            )?;
        }
        Ok(())
    }
}
