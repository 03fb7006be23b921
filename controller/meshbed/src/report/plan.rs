//! What `check` says of an experiment.

use std::collections::BTreeSet;
use std::fmt;

use meshbed_scenario::Plan;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{count, decimal, facts};

/// Node names that the text lists.
const MAX_NAMES_LISTED: usize = 8;

/// An experiment in figures.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = ExperimentDescription)]
pub struct Description {
    name: String,
    duration_s: f64,
    seed: u64,
    nodes: usize,
    node_names: Vec<String>,
    protocol: String,
    /// Those of the groups too.
    protocols: BTreeSet<String>,
    mobility: String,
    range_m: Option<f64>,
    /// Real radios decide the links, so the schedule holds only those that are not gated off.
    real_radios: bool,
    /// Pairs that are linked in either direction at time 0.
    links_at_start: usize,
    /// After time 0, counting each direction.
    link_changes: usize,
    flows: usize,
    offered: u64,
    reachable: Option<f64>,
    warnings: Vec<String>,
}

impl Description {
    pub fn of(plan: &Plan) -> Self {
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

impl fmt::Display for Description {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = match &self.node_names[..] {
            [first, second, .., last] if self.nodes > MAX_NAMES_LISTED => {
                format!("{first}, {second}, ... {last}")
            }
            names => names.join(", "),
        };
        let range =
            self.range_m.map(|range_m| format!(", range {range_m:.1} m")).unwrap_or_default();
        let links = if self.real_radios {
            "left to the radios".to_owned()
        } else {
            let [at_start, changes] =
                [self.links_at_start, self.link_changes].map(|links| count(links as u64));
            format!("{at_start} at the start, then {changes} changes of one direction")
        };
        let lines = facts([
            ("Length", format!("{} s, seed {}", self.duration_s, self.seed)),
            ("Nodes", format!("{} ({names})", self.nodes)),
            ("Protocol", self.protocols.iter().cloned().collect::<Vec<_>>().join(", ")),
            ("Mobility", format!("{}{range}", self.mobility)),
            ("Links", links),
            (
                "Traffic",
                format!(
                    "{} flows, {} packets; reachable {}",
                    self.flows,
                    count(self.offered),
                    decimal(self.reachable, 3)
                ),
            ),
        ]);
        write!(formatter, "{} is valid.\n\n{lines}", self.name)
    }
}
