//! The response to checking an experiment.

use std::collections::BTreeSet;

use anyhow::Result;
use meshbed_orchestrator::ControllerOptions;
use meshbed_scenario::Plan;
use meshbed_store::Backend;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::preview::Preview;

/// An experiment that is valid.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Checked {
    /// Its key facts.
    #[serde(flatten)]
    pub description: ExperimentDescription,
    /// The experiment as TOML, with every default shown. One that follows from other values is a comment.
    pub resolved: String,
    /// Null unless the request asked for a preview.
    pub preview: Option<Preview>,
}

impl Checked {
    /// Describes `plan`, with a preview of at most `frames` frames if that is given.
    pub fn of(plan: Plan, frames: Option<usize>) -> Self {
        let preview = frames.map(|frames| Preview::of(&plan, frames));
        Self { description: ExperimentDescription::of(&plan), resolved: plan.resolved, preview }
    }

    /// Like [`of`](Self::of). With a `backend`, this also checks that a controller with these
    /// options can run `plan` there, and adds warnings of the settings that the backend ignores.
    pub fn on(
        mut plan: Plan,
        backend: Option<Backend>,
        controller: &ControllerOptions,
        frames: Option<usize>,
    ) -> Result<Self> {
        if let Some(backend) = backend {
            controller.check_plan(&plan, backend)?;
            plan.warnings.extend(controller.backend_warnings(&plan, backend)?);
        }
        Ok(Self::of(plan, frames))
    }
}

/// The key facts of an experiment.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExperimentDescription {
    /// The experiment's name.
    pub name: String,
    /// The experiment time of a run.
    pub duration_s: f64,
    /// The seed of all random choices.
    pub seed: u64,
    /// The number of nodes.
    pub nodes: usize,
    /// The nodes' names, in node order.
    pub node_names: Vec<String>,
    /// The protocol of the nodes whose group sets no other.
    pub protocol: String,
    /// What the nodes really run, such as `etm (mpr_selector = topsis)` or `babeld (external)`.
    #[serde(default)]
    pub protocol_label: String,
    /// Every protocol that a node runs, including those that groups set.
    pub protocols: BTreeSet<String>,
    /// The mobility model's name.
    pub mobility: String,
    /// The radio range, if the radio model has one.
    pub range_m: Option<f64>,
    /// Real radios decide the links, so the schedule says only which links are not blocked.
    pub real_radios: bool,
    /// The number of node pairs that are linked in either direction at time 0.
    pub links_at_start: usize,
    /// The number of link changes after time 0, counting each direction separately.
    pub link_changes: usize,
    /// The number of traffic flows.
    pub flows: usize,
    /// The number of packets that the flows send.
    pub offered: u64,
    /// The share of those packets that have a path when sent. Null with real radios or no traffic.
    pub reachable: Option<f64>,
    /// Settings that are valid, but probably not intended.
    pub warnings: Vec<String>,
}

impl ExperimentDescription {
    fn of(plan: &Plan) -> Self {
        let (at_start, later) =
            plan.links.split_at(plan.links.partition_point(|change| change.at_us == 0));
        let pairs: BTreeSet<(u32, u32)> = at_start
            .iter()
            .map(|change| (change.sender.min(change.receiver), change.sender.max(change.receiver)))
            .collect();
        let reachable = meshbed_store::reachability(plan)
            .iter()
            .flatten()
            .filter(|reachable| **reachable)
            .count();
        let offered = plan.offered();
        Self {
            name: plan.name.clone(),
            duration_s: plan.duration_us as f64 / 1e6,
            seed: plan.seed,
            nodes: plan.nodes.len(),
            node_names: plan.nodes.iter().map(|node| node.name.clone()).collect(),
            protocol: plan.protocol.clone(),
            protocol_label: plan.protocol_label.clone(),
            protocols: plan.nodes.iter().map(|node| node.protocol.name.clone()).collect(),
            mobility: plan.mobility.clone(),
            range_m: plan.radio.range_m,
            real_radios: plan.radio.real,
            links_at_start: pairs.len(),
            link_changes: later.len(),
            flows: plan.flows.len(),
            offered,
            reachable: (offered > 0 && !plan.radio.real).then(|| reachable as f64 / offered as f64),
            warnings: plan.warnings.clone(),
        }
    }
}
