//! Computes when each link opens, closes and changes its loss.
//!
//! - `proximity`: the links that the radio model gives moving nodes.
//! - this file: combining those links with the experiment's link and node events.

mod proximity;

use std::collections::{BTreeSet, HashMap};

use meshbed_proto::NodeEvent;
use meshbed_proto::node_event::Action;

pub(crate) use self::proximity::{Contact, Solver};
use crate::limits;
use crate::link::{Link, LinkAction, LinkChange, LinkCommand};
use crate::node::PlannedNode;
use crate::propagation::{Propagation, Rings};
use crate::time::micros;

/// Everything besides the nodes that determines a link schedule.
#[derive(Debug, Clone)]
pub(crate) struct ScheduleInputs {
    pub propagation: Propagation,
    /// The packet loss on every link for which no event sets another.
    pub injected_loss: f32,
    /// The link events, in order of time.
    pub commands: Vec<LinkCommand>,
}

/// Something that can change a link.
pub(crate) enum Cause {
    /// The radio model gives two nodes this frame loss in both directions, or no link.
    Radio([u32; 2], Option<f32>),
    /// A recording gives this frame loss, or no link, from the first node to the second only.
    Recording([u32; 2], Option<f32>),
    Command(LinkCommand),
    /// A node is switched on or off.
    Switch(u32, bool),
}

/// The state of one direction of one link.
#[derive(Default)]
struct Direction {
    frame_loss: Option<f32>,
    cut: bool,
    forced: bool,
    injected_loss: Option<f32>,
    /// The link as the schedule last gave it.
    scheduled: Option<Link>,
}

/// Turns causes into link changes, by tracking the state of every link.
pub(crate) struct ScheduleBuilder {
    directions: HashMap<(u32, u32), Direction>,
    /// Each node's peers in `directions`.
    peers: Vec<Vec<u32>>,
    switched_on: Vec<bool>,
    /// The directions whose state may have changed at the current time.
    touched: BTreeSet<(u32, u32)>,
    injected_loss: f32,
}

/// The link schedule of a whole run. `None` if it exceeds the limit on links or on link changes.
pub(crate) fn build(
    nodes: &[PlannedNode],
    schedule_inputs: &ScheduleInputs,
    duration_us: u64,
) -> Option<Vec<LinkChange>> {
    let solve = |rings: &Rings| proximity::contacts(nodes, rings, duration_us);
    let causes = schedule_inputs.causes(nodes, duration_us, solve, |_, _| true)?;
    ScheduleBuilder::new(nodes.len(), schedule_inputs.injected_loss).build(causes, 0)
}

impl ScheduleInputs {
    /// The timed causes for the pairs of nodes that `wanted` accepts. `solve` must return the
    /// contacts of those pairs only.
    pub fn causes(
        &self,
        nodes: &[PlannedNode],
        duration_us: u64,
        solve: impl FnOnce(&Rings) -> Option<Vec<Contact>>,
        wanted: impl Fn(u32, u32) -> bool,
    ) -> Option<Vec<(u64, Cause)>> {
        let mut causes: Vec<(u64, Cause)> = match &self.propagation {
            Propagation::Distance(rings) => solve(rings)?
                .into_iter()
                .map(|contact| (contact.at_us, Cause::Radio(contact.nodes, contact.frame_loss)))
                .collect(),
            Propagation::Graph(links) => links
                .iter()
                .map(|(first, second)| [*first as u32, *second as u32])
                .filter(|[first, second]| wanted(*first, *second))
                .map(|pair| (0, Cause::Radio(pair, Some(0.0))))
                .collect(),
            Propagation::Recorded(links) => links
                .iter()
                .filter(|link| wanted(link.sender, link.receiver))
                .map(|link| {
                    let frame_loss = (link.delivery > 0.0).then_some((1.0 - link.delivery) as f32);
                    (
                        micros(link.time_s),
                        Cause::Recording([link.sender, link.receiver], frame_loss),
                    )
                })
                .take_while(|(at_us, _)| *at_us < duration_us)
                .collect(),
        };
        let commands =
            self.commands.iter().filter(|command| wanted(command.nodes[0], command.nodes[1]));
        causes.extend(commands.map(|command| (command.at_us, Cause::Command(*command))));
        for (number, node) in (0..).zip(nodes) {
            causes.extend(node.events.iter().filter_map(|event| Cause::switch(number, event)));
        }
        Some(causes)
    }
}

impl Cause {
    /// The time and the cause, if `event` switches `node` on or off.
    pub fn switch(node: u32, event: &NodeEvent) -> Option<(u64, Self)> {
        match event.action? {
            Action::SwitchedOn(on) => Some((event.at_us, Self::Switch(node, on))),
            Action::Charge(_) => None,
        }
    }
}

impl ScheduleBuilder {
    pub fn new(nodes: usize, injected_loss: f32) -> Self {
        Self {
            directions: HashMap::new(),
            peers: vec![Vec::new(); nodes],
            switched_on: vec![true; nodes],
            touched: BTreeSet::new(),
            injected_loss,
        }
    }

    /// Records a change that is already in the schedule, so that only differences from it are emitted.
    pub fn record_scheduled(&mut self, change: &LinkChange) {
        self.touch(change.sender, change.receiver).scheduled = change.link;
    }

    /// The link changes from `from_us` on, or `None` if they exceed a limit. Earlier causes take
    /// effect at `from_us`. Causes with the same time apply in the order given.
    pub fn build(mut self, mut causes: Vec<(u64, Cause)>, from_us: u64) -> Option<Vec<LinkChange>> {
        causes.sort_by_key(|(at_us, _)| *at_us);
        let (first, later) = causes.split_at(causes.partition_point(|cause| cause.0 <= from_us));
        let moments = later.chunk_by(|left, right| left.0 == right.0);
        let mut changes = Vec::new();
        for (at_us, moment) in
            [(from_us, first)].into_iter().chain(moments.map(|moment| (moment[0].0, moment)))
        {
            for (_, cause) in moment {
                self.apply(cause);
                if self.directions.len() > limits::LINKS {
                    return None;
                }
            }
            self.emit_changes(at_us, &mut changes);
            if changes.len() > limits::LINK_CHANGES {
                return None;
            }
        }
        Some(changes)
    }

    fn apply(&mut self, cause: &Cause) {
        match *cause {
            Cause::Radio([first, second], frame_loss) => {
                self.touch(first, second).frame_loss = frame_loss;
                self.touch(second, first).frame_loss = frame_loss;
            }
            Cause::Recording([sender, receiver], frame_loss) => {
                self.touch(sender, receiver).frame_loss = frame_loss;
            }
            Cause::Command(command) => {
                for (sender, receiver) in command.directions() {
                    let direction = self.touch(sender, receiver);
                    match command.action {
                        LinkAction::Cut => direction.cut = true,
                        LinkAction::Loss(loss) => direction.injected_loss = Some(loss),
                        LinkAction::Restore | LinkAction::Force => {
                            direction.cut = false;
                            direction.injected_loss = None;
                            direction.forced = command.action == LinkAction::Force;
                        }
                    }
                }
            }
            Cause::Switch(node, on) => {
                self.switched_on[node as usize] = on;
                self.touched.extend(
                    self.peers[node as usize]
                        .iter()
                        .flat_map(|peer| [(node, *peer), (*peer, node)]),
                );
            }
        }
    }

    /// The state of a direction, which is marked as possibly changed.
    fn touch(&mut self, sender: u32, receiver: u32) -> &mut Direction {
        self.touched.insert((sender, receiver));
        self.directions.entry((sender, receiver)).or_insert_with(|| {
            self.peers[sender as usize].push(receiver);
            self.peers[receiver as usize].push(sender);
            Direction::default()
        })
    }

    /// Emits the net effect of all causes at `at_us`, so that a link changes at most once per instant.
    fn emit_changes(&mut self, at_us: u64, changes: &mut Vec<LinkChange>) {
        while let Some((sender, receiver)) = self.touched.pop_first() {
            let Some(direction) = self.directions.get_mut(&(sender, receiver)) else { continue };
            let injected_loss = direction.injected_loss.unwrap_or(self.injected_loss);
            let usable = !direction.cut
                && injected_loss < 1.0
                && self.switched_on[sender as usize]
                && self.switched_on[receiver as usize];
            let frame_loss = if direction.forced { Some(0.0) } else { direction.frame_loss };
            let link =
                frame_loss.filter(|_| usable).map(|frame_loss| Link { frame_loss, injected_loss });
            if std::mem::replace(&mut direction.scheduled, link) != link {
                changes.push(LinkChange { at_us, sender, receiver, link });
            }
        }
    }
}
