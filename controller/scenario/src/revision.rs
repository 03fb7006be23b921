//! What interventions make of a plan whose run is under way.
//!
//! A plan that has been revised is the plan of an experiment that had the same things in it from
//! the start.

mod checks;

use std::collections::BTreeMap;

use meshbed_proto::node_event::Action;
use meshbed_proto::{Amendment, NodeEvent, Waypoint};

pub use self::checks::Refusal;
use crate::experiment::LinkOrder;
use crate::{LinkAction, LinkChange, LinkEvent, Plan, limits, schedule};

/// Something that is done to a run while it goes on. Nodes are given by number.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Intervention {
    /// Ends a node's planned movement, and takes it to a place where it stays.
    Move {
        /// The node.
        node: u32,
        /// x and y, in metres.
        to: [f64; 2],
        /// `None` keeps its height.
        z: Option<f64>,
        /// Metres a second. `None` makes it jump.
        speed: Option<f64>,
    },
    /// The same as a link event of an experiment.
    Link {
        /// Its ends.
        nodes: [u32; 2],
        /// Only from the first to the second.
        one_way: bool,
        /// What is done to it.
        action: LinkAction,
    },
    /// The same as a node event of an experiment.
    Node {
        /// The node.
        node: u32,
        /// What is done to it.
        action: Action,
    },
}

/// How a plan differs from some time on.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Revision {
    /// That time, in microseconds.
    pub at_us: u64,
    /// How many of the plan's link changes come before it.
    pub earlier_links: usize,
    /// All link changes from then on, in order of time.
    pub links: Vec<LinkChange>,
    /// Those of them that the plan does not have.
    pub added: Vec<LinkChange>,
    /// Those of the plan that are not among them.
    pub dropped: Vec<LinkChange>,
    /// The track of each moved node, from then on.
    pub tracks: BTreeMap<u32, Vec<Waypoint>>,
    /// What is done to links.
    pub link_events: Vec<LinkEvent>,
    /// All that is done, for the run's log.
    pub log: Vec<LogLine>,
    pub(crate) events: Vec<(u32, NodeEvent)>,
    pub(crate) orders: Vec<LinkOrder>,
}

/// A line for a run's log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LogLine {
    /// `None` if several are moved.
    pub node: Option<u32>,
    /// `move`, or the action's name in an experiment.
    pub action: &'static str,
    /// More on it. It may be empty.
    pub detail: String,
}

impl Plan {
    /// Works out what `interventions` at `at_us` come to. They count in order, and after anything
    /// that is planned for the same time.
    pub fn revise(&self, at_us: u64, interventions: &[Intervention]) -> Result<Revision, Refusal> {
        checks::check_time(self, at_us)?;
        let earlier_links = self.links.partition_point(|change| change.at_us < at_us);
        let mut revision = Revision { at_us, earlier_links, ..Revision::default() };
        for intervention in interventions {
            checks::check(self, intervention)?;
            revision.add(self, *intervention);
        }
        revision.log.extend(describe_moves(&revision.tracks));
        schedule::rework(self, &mut revision).ok_or_else(|| {
            let problem =
                format!("the links would change more than {} times", limits::LINK_CHANGES);
            Refusal::new(problem, "move fewer nodes at once")
        })?;
        Ok(revision)
    }

    /// Works in a revision that was made of this very plan.
    pub fn apply(&mut self, revision: &Revision) {
        self.links.truncate(revision.earlier_links);
        self.links.extend(&revision.links);
        for (node, amendment) in revision.amendments() {
            let node = &mut self.nodes[node as usize];
            amendment.change_track(&mut node.track);
            node.events.extend(amendment.events);
            node.events.sort_by_key(|event| event.at_us);
        }
        self.basis.orders.extend(&revision.orders);
        self.basis.orders.sort_by_key(|order| order.at_us);
        self.link_events.extend_from_slice(&revision.link_events);
        self.link_events.sort_by_key(|event| event.at_us);
    }
}

impl Revision {
    /// The share of each node whose plan it changes. The caller numbers them, and names the run.
    pub fn amendments(&self) -> BTreeMap<u32, Amendment> {
        let mut shares: BTreeMap<u32, Amendment> = BTreeMap::new();
        for change in self.added.iter().chain(&self.dropped) {
            shares.entry(change.receiver).or_default().peers.push(change.sender);
        }
        for (node, track) in &self.tracks {
            shares.entry(*node).or_default().track.clone_from(track);
        }
        for (node, event) in &self.events {
            shares.entry(*node).or_default().events.push(*event);
        }
        for share in shares.values_mut() {
            share.at_us = self.at_us;
            share.peers.sort_unstable();
            share.peers.dedup();
        }
        for change in &self.links {
            let share = shares.get_mut(&change.receiver);
            if let Some(share) =
                share.filter(|share| share.peers.binary_search(&change.sender).is_ok())
            {
                share.gate.push(change.for_gate());
            }
        }
        shares
    }

    fn add(&mut self, plan: &Plan, intervention: Intervention) {
        let at_us = self.at_us;
        match intervention {
            Intervention::Move { node, to: [x, y], z, speed } => {
                let from = schedule::position_at(&plan.nodes[node as usize].track, at_us);
                let z = z.unwrap_or(from[2]);
                let distance_m = (x - from[0]).hypot(y - from[1]).hypot(z - from[2]);
                let travel_us = speed.map_or(0, |speed| crate::plan::micros(distance_m / speed));
                let start = Waypoint { at_us, x: from[0], y: from[1], z: from[2] };
                let end = Waypoint { at_us: at_us.saturating_add(travel_us), x, y, z };
                self.tracks.insert(node, vec![start, end]);
            }
            Intervention::Link { nodes, one_way, action } => {
                let order = LinkOrder { at_us, action, nodes, one_way };
                let event = order.describe(&plan.nodes);
                let (node, action, detail) = (Some(event.node), event.action, event.detail.clone());
                self.log.push(LogLine { node, action, detail });
                self.link_events.push(event);
                self.orders.push(order);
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

/// One line for all, so that a script which feeds positions does not flood the log.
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
