//! An intervention as a user writes it, with nodes by name.

use meshbed_proto::node_event::Action as NodeAction;
use meshbed_scenario::{Intervention, LinkAction, Plan};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::error::BadRequest;

/// One change to a running run. All but `move` mean the same as in an experiment's `[[event]]`.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Action {
    /// Ends a node's planned movement, and moves it to a position where it stays.
    Move {
        /// The node to move.
        node: NodeName,
        /// x, y and optionally z, in metres. Without z, the node keeps its height.
        to: Vec<f64>,
        /// Metres per second. Without a speed, the node jumps.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        speed: Option<f64>,
    },
    /// Cuts a link.
    LinkDown {
        /// The link's two ends.
        nodes: Vec<NodeName>,
        /// Affect only the direction from the first node to the second.
        #[serde(default)]
        one_way: bool,
    },
    /// Returns a link to the control of the radio model.
    LinkUp {
        /// The link's two ends.
        nodes: Vec<NodeName>,
        /// Affect only the direction from the first node to the second.
        #[serde(default)]
        one_way: bool,
        /// Open the link whatever the distance.
        #[serde(default)]
        force: bool,
    },
    /// Drops a share of a link's packets.
    LinkLoss {
        /// The link's two ends.
        nodes: Vec<NodeName>,
        /// Affect only the direction from the first node to the second.
        #[serde(default)]
        one_way: bool,
        /// The share of packets to drop, from 0 to 1.
        loss: f64,
    },
    /// Stops nodes.
    NodeDown {
        /// The nodes to stop.
        nodes: Vec<NodeName>,
    },
    /// Starts nodes again, with empty tables.
    NodeUp {
        /// The nodes to start.
        nodes: Vec<NodeName>,
    },
    /// Sets batteries.
    Battery {
        /// The nodes whose batteries to set.
        nodes: Vec<NodeName>,
        /// The share of the capacity, from 0 to 1.
        charge: f64,
    },
}

/// A node's name in the experiment. A number is also a name, and not an index.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a node must be given by its name, as text or as a whole number")]
pub enum NodeName {
    /// The name as text.
    Text(String),
    /// A name that is a whole number.
    Number(u64),
}

impl Action {
    /// Looks up the action's nodes in `plan`, and appends the result to `interventions`.
    pub(super) fn resolve(
        &self,
        plan: &Plan,
        interventions: &mut Vec<Intervention>,
    ) -> Result<(), BadRequest> {
        let link = |nodes: &[NodeName], one_way: bool, action| match nodes {
            [first, second] => {
                let nodes = [first.find(plan)?, second.find(plan)?];
                Ok(vec![Intervention::Link { nodes, one_way, action }])
            }
            _ => {
                Err(BadRequest::new("a link has two ends", "give both, such as \"nodes\": [0, 1]"))
            }
        };
        let each = |nodes: &[NodeName], action| {
            if nodes.is_empty() {
                return Err(BadRequest::new("`nodes` is empty", "name at least one node"));
            }
            nodes
                .iter()
                .map(|node| Ok(Intervention::Node { node: node.find(plan)?, action }))
                .collect()
        };
        interventions.extend(match self {
            Self::Move { node, to, speed } => {
                let (to, z) = match to[..] {
                    [x, y] => ([x, y], None),
                    [x, y, z] => ([x, y], Some(z)),
                    _ => {
                        return Err(BadRequest::new(
                            "`to` is not a position",
                            "give [x, y] or [x, y, z], in metres",
                        ));
                    }
                };
                vec![Intervention::Move { node: node.find(plan)?, to, z, speed: *speed }]
            }
            Self::LinkDown { nodes, one_way } => link(nodes, *one_way, LinkAction::Cut)?,
            Self::LinkUp { nodes, one_way, force } => {
                link(nodes, *one_way, if *force { LinkAction::Force } else { LinkAction::Restore })?
            }
            Self::LinkLoss { nodes, one_way, loss } => {
                link(nodes, *one_way, LinkAction::Loss(*loss as f32))?
            }
            Self::NodeDown { nodes } => each(nodes, NodeAction::SwitchedOn(false))?,
            Self::NodeUp { nodes } => each(nodes, NodeAction::SwitchedOn(true))?,
            Self::Battery { nodes, charge } => each(nodes, NodeAction::Charge(*charge))?,
        });
        Ok(())
    }
}

impl NodeName {
    fn find(&self, plan: &Plan) -> Result<u32, BadRequest> {
        let name = match self {
            Self::Text(name) => name,
            Self::Number(number) => &number.to_string(),
        };
        let names = || plan.nodes.iter().map(|node| node.name.as_str());
        names().position(|known| known == name).map(|node| node as u32).ok_or_else(|| {
            BadRequest::new(
                format!("the run has no node `{name}`"),
                meshbed_input::suggest(name, names()),
            )
        })
    }
}
