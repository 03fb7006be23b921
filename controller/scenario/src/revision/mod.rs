//! Applies interventions to the plan of a run that is in progress.
//!
//! A revised plan equals the plan of an experiment that had the same moves and events from the
//! start.
//!
//! - `checks`: which interventions a plan rejects.
//! - `reschedule`: recomputing the affected links.

mod checks;
mod reschedule;

use std::collections::BTreeMap;

use meshbed_proto::node_event::Action;
use meshbed_proto::{Amendment, NodeEvent, Waypoint};

pub use self::checks::InterventionError;
use self::reschedule::reschedule;
use crate::limits;
use crate::link::{LinkAction, LinkChange, LinkCommand, LinkEvent};
use crate::plan::Plan;
use crate::time::micros;
use crate::track::position_at;

/// A change to a run that is in progress. Nodes are given by number.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Intervention {
    /// Cancels a node's planned movement, and moves it to a position where it stays.
    Move {
        /// The node.
        node: u32,
        /// The destination's x and y, in metres.
        to: [f64; 2],
        /// The destination's height. `None` keeps the current height.
        z: Option<f64>,
        /// In metres per second. `None` moves the node instantly.
        speed: Option<f64>,
    },
    /// The same as a link event of an experiment.
    Link {
        /// The two ends of the link.
        nodes: [u32; 2],
        /// The action applies only from the first node to the second.
        one_way: bool,
        /// What happens to the link.
        action: LinkAction,
    },
    /// The same as a node event of an experiment.
    Node {
        /// The node.
        node: u32,
        /// What happens to the node.
        action: Action,
    },
}

/// The difference that interventions make to a plan, from a given time on.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Revision {
    /// The time at which the revision takes effect, in microseconds.
    pub at_us: u64,
    /// How many of the plan's link changes come before `at_us`, and so stay as they are.
    pub earlier_links: usize,
    /// All link changes from `at_us` on, in order of time.
    pub links: Vec<LinkChange>,
    /// The changes in `links` that the plan does not have.
    pub added: Vec<LinkChange>,
    /// The plan's changes from `at_us` on that are not in `links`.
    pub dropped: Vec<LinkChange>,
    /// The track of each moved node, from `at_us` on.
    pub tracks: BTreeMap<u32, Vec<Waypoint>>,
    /// The link interventions.
    pub link_events: Vec<LinkEvent>,
    /// Descriptions of all the interventions, for the run's log.
    pub log: Vec<LogLine>,
    pub(crate) events: Vec<(u32, NodeEvent)>,
    pub(crate) commands: Vec<LinkCommand>,
}

/// A line for a run's log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LogLine {
    /// The node concerned. `None` if the line covers the moves of several nodes.
    pub node: Option<u32>,
    /// `move`, or the action's name in an experiment.
    pub action: &'static str,
    /// Further details. It may be empty.
    pub detail: String,
}

impl Plan {
    /// Computes the effect of `interventions` at `at_us`, without changing the plan. They apply in
    /// order, and after any event that is planned for the same time.
    pub fn revise(
        &self,
        at_us: u64,
        interventions: &[Intervention],
    ) -> Result<Revision, InterventionError> {
        checks::check_time(self, at_us)?;
        let earlier_links = self.links.partition_point(|change| change.at_us < at_us);
        let mut revision = Revision { at_us, earlier_links, ..Revision::default() };
        for intervention in interventions {
            checks::check(self, intervention)?;
            revision.add(self, *intervention);
        }
        revision.log.extend(describe_moves(&revision.tracks));
        reschedule(self, &mut revision).ok_or_else(|| {
            let problem =
                format!("the links would change more than {} times", limits::LINK_CHANGES);
            InterventionError::new(problem, "move fewer nodes at once")
        })?;
        Ok(revision)
    }

    /// Applies a revision. It must come from [`Self::revise`] on this plan in its current state.
    pub fn apply(&mut self, revision: &Revision) {
        self.links.truncate(revision.earlier_links);
        self.links.extend(&revision.links);
        for (node, amendment) in revision.amendments() {
            let node = &mut self.nodes[node as usize];
            amendment.change_track(&mut node.track);
            node.events.extend(amendment.events);
            node.events.sort_by_key(|event| event.at_us);
        }
        self.schedule_inputs.commands.extend(&revision.commands);
        self.schedule_inputs.commands.sort_by_key(|command| command.at_us);
        self.link_events.extend_from_slice(&revision.link_events);
        self.link_events.sort_by_key(|event| event.at_us);
    }
}

impl Revision {
    /// The amendment for each node whose plan changes. The caller sets their sequence numbers and
    /// their run.
    pub fn amendments(&self) -> BTreeMap<u32, Amendment> {
        let mut amendments: BTreeMap<u32, Amendment> = BTreeMap::new();
        for change in self.added.iter().chain(&self.dropped) {
            amendments.entry(change.receiver).or_default().peers.push(change.sender);
        }
        for (node, track) in &self.tracks {
            amendments.entry(*node).or_default().track.clone_from(track);
        }
        for (node, event) in &self.events {
            amendments.entry(*node).or_default().events.push(*event);
        }
        for amendment in amendments.values_mut() {
            amendment.at_us = self.at_us;
            amendment.peers.sort_unstable();
            amendment.peers.dedup();
        }
        for change in &self.links {
            let amendment = amendments.get_mut(&change.receiver);
            if let Some(amendment) =
                amendment.filter(|amendment| amendment.peers.binary_search(&change.sender).is_ok())
            {
                amendment.gate.push(change.for_gate());
            }
        }
        amendments
    }

    fn add(&mut self, plan: &Plan, intervention: Intervention) {
        let at_us = self.at_us;
        match intervention {
            Intervention::Move { node, to: [x, y], z, speed } => {
                let from = position_at(&plan.nodes[node as usize].track, at_us);
                let z = z.unwrap_or(from[2]);
                let distance_m = (x - from[0]).hypot(y - from[1]).hypot(z - from[2]);
                let travel_us = speed.map_or(0, |speed| micros(distance_m / speed));
                let start = Waypoint { at_us, x: from[0], y: from[1], z: from[2] };
                let end = Waypoint { at_us: at_us.saturating_add(travel_us), x, y, z };
                self.tracks.insert(node, vec![start, end]);
            }
            Intervention::Link { nodes, one_way, action } => {
                let command = LinkCommand { at_us, action, nodes, one_way };
                let event = command.describe(&plan.nodes);
                self.log.push(LogLine {
                    node: Some(event.node),
                    action: event.action,
                    detail: event.detail.clone(),
                });
                self.link_events.push(event);
                self.commands.push(command);
            }
            Intervention::Node { node, action } => {
                self.events.push((node, NodeEvent { at_us, action: Some(action) }));
                let (action, detail) = match action {
                    Action::SwitchedOn(true) => ("node-up", String::new()),
                    Action::SwitchedOn(false) => ("node-down", String::new()),
                    Action::Charge(charge) => ("battery", format!("{:.1}%", charge * 100.0)),
                };
                self.log.push(LogLine { node: Some(node), action, detail });
            }
        }
    }
}

/// Describes all moves in one line, so that a script that streams positions does not flood the log.
fn describe_moves(tracks: &BTreeMap<u32, Vec<Waypoint>>) -> Option<LogLine> {
    let (node, track) = tracks.first_key_value()?;
    let (start, end) = track.first().zip(track.last())?;
    let place = format!("to {:.1}, {:.1}", end.x, end.y);
    let (node, detail) = match (tracks.len(), end.at_us - start.at_us) {
        (1, 0) => (Some(*node), place),
        (1, travel_us) => (Some(*node), format!("{place}, in {:.1} s", travel_us as f64 / 1e6)),
        (count, _) => (None, format!("{count} nodes")),
    };
    Some(LogLine { node, action: "move", detail })
}
