//! What `trace` says of a file.

use std::fmt;

use meshbed_trace::{Position, Trace};
use serde::{Serialize, Serializer};

use super::{facts, table};

/// Positions that the text lists.
const MAX_LISTED: usize = 50;

#[derive(Serialize)]
pub struct Contents<'a> {
    format: &'static str,
    nodes: usize,
    duration_s: f64,
    at_s: f64,
    /// Of the nodes that have one and are there at that time.
    #[serde(serialize_with = "as_object")]
    positions: Vec<(&'a str, Position)>,
    /// How many distinct links a graph has.
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<usize>,
    /// Those links, by the ids of their ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<[&'a str; 2]>>,
    ids: Vec<&'a str>,
    warnings: &'a [String],
}

impl<'a> Contents<'a> {
    pub fn of(trace: &'a Trace, at_s: f64) -> Self {
        let ids: Vec<&str> = trace.nodes.iter().map(|node| node.id.as_str()).collect();
        let present = trace.nodes.iter().filter(|node| {
            node.presence.as_ref().is_none_or(|spans| spans.iter().any(|span| span.contains(&at_s)))
        });
        Self {
            format: trace.format.name(),
            nodes: ids.len(),
            duration_s: trace.duration_s,
            at_s,
            positions: present
                .filter_map(|node| Some((node.id.as_str(), node.track.as_ref()?.position_at(at_s))))
                .collect(),
            links: trace.links.as_ref().map(Vec::len),
            pairs: trace.links.as_ref().map(|links| {
                links.iter().map(|(first, second)| [ids[*first], ids[*second]]).collect()
            }),
            ids,
            warnings: &trace.warnings,
        }
    }
}

fn as_object<S: Serializer>(
    positions: &[(&str, Position)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(positions.iter().copied())
}

impl fmt::Display for Contents<'_> {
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
            [String::new(), (*id).to_owned()]
                .into_iter()
                .chain(position.map(|metres| format!("{metres:.2}")))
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
