//! When each link opens, closes and changes its loss.
//!
//! - `proximity`: what the radio model makes of the tracks.
//! - this file: the experiment's link and node events, laid over that.
//! - `rework`: the same again for some of the links, from some time on.

mod proximity;
mod rework;

use std::collections::{BTreeSet, HashMap};

use meshbed_proto::NodeEvent;
use meshbed_proto::node_event::Action;

pub(crate) use self::proximity::{bounds, position_at};
pub(crate) use self::rework::rework;
use crate::experiment::{LinkAction, LinkOrder, Propagation, Rings};
use crate::plan::micros;
use crate::{Link, LinkChange, PlannedNode, limits};

/// What a schedule follows from, beside the nodes.
#[derive(Debug, Clone)]
pub(crate) struct Basis {
    pub propagation: Propagation,
    /// On every link that no order gives another.
    pub injected_loss: f32,
    /// In order of time.
    pub orders: Vec<LinkOrder>,
}

/// From this time on, the radio model gives two nodes this frame loss, or no link.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Contact {
    at_us: u64,
    nodes: [u32; 2],
    frame_loss: Option<f32>,
}

enum Cause {
    Radio([u32; 2], Option<f32>),
    /// The same from the first node to the second alone.
    Recording([u32; 2], Option<f32>),
    Order(LinkOrder),
    Switch(u32, bool),
}

/// All that bears on one direction of one link.
#[derive(Default)]
struct Direction {
    frame_loss: Option<f32>,
    cut: bool,
    forced: bool,
    injected_loss: Option<f32>,
    scheduled: Option<Link>,
}

struct Overlay {
    directions: HashMap<(u32, u32), Direction>,
    /// Each node's peers in `directions`.
    peers: Vec<Vec<u32>>,
    switched_on: Vec<bool>,
    touched: BTreeSet<(u32, u32)>,
    injected_loss: f32,
}

/// `None` if there would be more changes than a run can have.
pub(crate) fn build(
    nodes: &[PlannedNode],
    basis: &Basis,
    duration_us: u64,
) -> Option<Vec<LinkChange>> {
    let solve = |rings: &Rings| proximity::contacts(nodes, rings, duration_us);
    let causes = basis.causes(nodes, duration_us, solve, |_, _| true)?;
    Overlay::new(nodes.len(), basis.injected_loss).follow(causes, 0)
}

impl Basis {
    /// What bears on the pairs that are `wanted`. `solve` must find the contacts of those alone.
    fn causes(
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
        let orders = self.orders.iter().filter(|order| wanted(order.nodes[0], order.nodes[1]));
        causes.extend(orders.map(|order| (order.at_us, Cause::Order(*order))));
        for (number, node) in (0..).zip(nodes) {
            causes.extend(node.events.iter().filter_map(|event| Cause::switch(number, event)));
        }
        Some(causes)
    }
}

impl Cause {
    fn switch(node: u32, event: &NodeEvent) -> Option<(u64, Self)> {
        match event.action? {
            Action::SwitchedOn(on) => Some((event.at_us, Self::Switch(node, on))),
            Action::Charge(_) => None,
        }
    }
}

impl Overlay {
    fn new(nodes: usize, injected_loss: f32) -> Self {
        Self {
            directions: HashMap::new(),
            peers: vec![Vec::new(); nodes],
            switched_on: vec![true; nodes],
            touched: BTreeSet::new(),
            injected_loss,
        }
    }

    /// The changes from `from_us` on. Causes of one moment count in the order given.
    fn follow(mut self, mut causes: Vec<(u64, Cause)>, from_us: u64) -> Option<Vec<LinkChange>> {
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
            self.settle(at_us, &mut changes);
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
            Cause::Order(order) => {
                for (sender, receiver) in order.directions() {
                    let direction = self.touch(sender, receiver);
                    match order.action {
                        LinkAction::Cut => direction.cut = true,
                        LinkAction::Loss(loss) => direction.injected_loss = Some(loss),
                        LinkAction::Restore | LinkAction::Force => {
                            (direction.cut, direction.injected_loss) = (false, None);
                            direction.forced = order.action == LinkAction::Force;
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

    fn touch(&mut self, sender: u32, receiver: u32) -> &mut Direction {
        self.touched.insert((sender, receiver));
        self.directions.entry((sender, receiver)).or_insert_with(|| {
            self.peers[sender as usize].push(receiver);
            self.peers[receiver as usize].push(sender);
            Direction::default()
        })
    }

    /// Schedules what the causes of one moment came to, so that no link flickers within it.
    fn settle(&mut self, at_us: u64, changes: &mut Vec<LinkChange>) {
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
