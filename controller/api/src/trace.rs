//! Describing a mobility or topology file.

use anyhow::Result;
use meshbed_orchestrator::BadRequest;
use meshbed_trace::{ReadOptions, Trace, read_trace};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::{IntoParams, ToSchema};

/// How to read a trace or a graph.
#[derive(Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TraceRequest {
    /// The file's name, for error messages and as a hint of its format.
    pub file_name: Option<String>,
    /// The time of the positions, in seconds. The default is 0.
    pub at: Option<f64>,
    /// The time between rows, for a file that has no times.
    pub step: Option<f64>,
    /// 2 or 3, for a BonnMotion file that can be read both ways.
    pub dimensions: Option<u8>,
}

impl TraceRequest {
    /// Reads the file whose content is `bytes`. This blocks.
    pub fn read(&self, bytes: &[u8]) -> Result<TraceContents> {
        let is_time = |seconds: f64| seconds.is_finite() && seconds >= 0.0;
        if !self.at.into_iter().chain(self.step).all(is_time)
            || !matches!(self.dimensions, None | Some(2 | 3))
        {
            let remedy = "give `at` and `step` as seconds from 0, and `dimensions` as 2 or 3";
            return Err(BadRequest::new("a parameter is out of range", remedy).into());
        }
        let mut options = ReadOptions::default();
        options.step_s = self.step;
        options.dimensions = self.dimensions;
        let trace = read_trace(self.file_name.as_deref().unwrap_or("trace"), bytes, &options)?;
        Ok(TraceContents::of(&trace, self.at.unwrap_or(0.0)))
    }
}

/// The key facts of a trace or a graph.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TraceContents {
    /// The file format's name.
    pub format: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The time that the trace covers.
    pub duration_s: f64,
    /// The time of `positions`.
    pub at_s: f64,
    /// The position of each node that has one and is present at `at_s`, in the file's order.
    #[schema(value_type = BTreeMap<String, Vec<f64>>)]
    pub positions: Map<String, Value>,
    /// How many distinct links a graph has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<usize>,
    /// A graph's links, each as the ids of its two ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs: Option<Vec<[String; 2]>>,
    /// The nodes' ids, in the file's order.
    pub ids: Vec<String>,
    /// What the reader skipped or had to assume.
    pub warnings: Vec<String>,
}

impl TraceContents {
    fn of(trace: &Trace, at_s: f64) -> Self {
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
