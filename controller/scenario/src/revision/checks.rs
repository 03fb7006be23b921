//! Checks that an intervention is possible in a plan.

use std::fmt;

use meshbed_proto::node_event::Action;

use super::Intervention;
use crate::limits;
use crate::link::LinkAction;
use crate::node::PlannedNode;
use crate::plan::Plan;
use crate::propagation::Propagation;

/// The allowed speeds of a move, in metres per second.
const SPEEDS: std::ops::RangeInclusive<f64> = 0.001..=1e6;

/// Why an intervention is rejected.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InterventionError {
    /// What is wrong.
    pub problem: String,
    /// What to do about it.
    pub remedy: &'static str,
}

impl InterventionError {
    pub(super) fn new(problem: impl Into<String>, remedy: &'static str) -> Self {
        Self { problem: problem.into(), remedy }
    }
}

impl fmt::Display for InterventionError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n  help: {}", self.problem, self.remedy)
    }
}

impl std::error::Error for InterventionError {}

impl Plan {
    /// Whether the links follow from planned positions, so that moving a node has an effect.
    pub fn supports_moves(&self) -> bool {
        matches!(self.schedule_inputs.propagation, Propagation::Distance(_))
    }
}

pub(super) fn check_time(plan: &Plan, at_us: u64) -> Result<(), InterventionError> {
    if (1..plan.duration_us).contains(&at_us) {
        return Ok(());
    }
    Err(InterventionError::new(
        "that time is not within the run",
        "use a time after the run's start and before its end",
    ))
}

pub(super) fn check(plan: &Plan, intervention: &Intervention) -> Result<(), InterventionError> {
    let find = |node: u32| {
        let unknown =
            || InterventionError::new(format!("there is no node {node}"), "number nodes from 0");
        plan.nodes.get(node as usize).ok_or_else(unknown)
    };
    match *intervention {
        Intervention::Move { node, to, z, speed } => {
            check_movable(plan, find(node)?)?;
            if !to.into_iter().chain(z).all(|metres| metres.abs() <= limits::COORDINATE_M) {
                let problem =
                    format!("a position must be within {:e} m of 0", limits::COORDINATE_M);
                return Err(InterventionError::new(problem, "give it in metres"));
            }
            if speed.is_some_and(|speed| !SPEEDS.contains(&speed)) {
                let problem =
                    format!("a speed must be from {} to {} m/s", SPEEDS.start(), SPEEDS.end());
                return Err(InterventionError::new(problem, "leave it out to make the node jump"));
            }
        }
        Intervention::Link { nodes: [first, second], action, .. } => {
            let (name, _) = (&find(first)?.name, find(second)?);
            if first == second {
                let problem = format!("both ends of the link are node {name}");
                return Err(InterventionError::new(problem, "name two nodes"));
            }
            match action {
                LinkAction::Force if plan.radio.real => {
                    let problem = "a link cannot be forced: radio.model is \"real\"";
                    return Err(InterventionError::new(
                        problem,
                        "leave out `force` to restore a link that was cut",
                    ));
                }
                LinkAction::Loss(loss) => check_fraction("loss", loss.into())?,
                _ => {}
            }
        }
        Intervention::Node { node, action } => {
            let node = find(node)?;
            if let Action::Charge(charge) = action {
                check_fraction("charge", charge)?;
                if node.battery.capacity_j.is_none() {
                    return Err(InterventionError::new(
                        format!("the battery of node {} has no capacity", node.name),
                        "in the experiment, give [battery] a line such as: capacity = \"2000mAh\"",
                    ));
                }
            }
        }
    }
    Ok(())
}

fn check_movable(plan: &Plan, node: &PlannedNode) -> Result<(), InterventionError> {
    let (reason, remedy) = if node.live_position {
        ("its position comes from its sensor", "move the device")
    } else if plan.radio.real {
        ("radio.model is \"real\", so its links follow the device", "move the device, or cut links")
    } else if !plan.supports_moves() || node.track.is_empty() {
        ("this run's links do not follow from positions", "cut or force its links")
    } else {
        return Ok(());
    };
    Err(InterventionError::new(format!("node {} cannot be moved: {reason}", node.name), remedy))
}

fn check_fraction(what: &str, fraction: f64) -> Result<(), InterventionError> {
    if (0.0..=1.0).contains(&fraction) {
        return Ok(());
    }
    Err(InterventionError::new(
        format!("a {what} of {fraction} is not from 0 to 1"),
        "write 20 % as 0.2",
    ))
}
