//! When each link opens, closes and changes its loss.
//!
//! - `proximity`: what the radio model makes of the tracks.
//! - this file: the experiment's link and node events, laid over that.

mod proximity;

use std::collections::{BTreeSet, HashMap};

use meshbed_proto::node_event::Action;

use crate::experiment::{LinkAction, LinkOrder, Propagation};
use crate::plan::micros;
use crate::{Link, LinkChange, PlannedNode, limits};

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
    propagation: &Propagation,
    injected_loss: f32,
    orders: &[LinkOrder],
    duration_us: u64,
) -> Option<Vec<LinkChange>> {
    let mut causes: Vec<(u64, Cause)> = match propagation {
        Propagation::Distance(rings) => proximity::contacts(nodes, rings, duration_us)?
            .into_iter()
            .map(|contact| (contact.at_us, Cause::Radio(contact.nodes, contact.frame_loss)))
            .collect(),
        Propagation::Graph(links) => links
            .iter()
            .map(|(first, second)| (0, Cause::Radio([*first as u32, *second as u32], Some(0.0))))
            .collect(),
        Propagation::Recorded(links) => links
            .iter()
            .map(|link| {
                let frame_loss = (link.delivery > 0.0).then_some((1.0 - link.delivery) as f32);
                (micros(link.time_s), Cause::Recording([link.sender, link.receiver], frame_loss))
            })
            .take_while(|(at_us, _)| *at_us < duration_us)
            .collect(),
    };
    causes.extend(orders.iter().map(|order| (order.at_us, Cause::Order(*order))));
    for (number, node) in (0..).zip(nodes) {
        causes.extend(node.events.iter().filter_map(|event| match event.action? {
            Action::SwitchedOn(on) => Some((event.at_us, Cause::Switch(number, on))),
            Action::Charge(_) => None,
        }));
    }
    causes.sort_by_key(|(at_us, _)| *at_us);

    let mut overlay = Overlay {
        directions: HashMap::new(),
        peers: vec![Vec::new(); nodes.len()],
        switched_on: vec![true; nodes.len()],
        touched: BTreeSet::new(),
        injected_loss,
    };
    let mut changes = Vec::new();
    for moment in causes.chunk_by(|left, right| left.0 == right.0) {
        moment.iter().for_each(|(_, cause)| overlay.apply(cause));
        overlay.settle(moment[0].0, &mut changes);
        if changes.len() > limits::LINK_CHANGES {
            return None;
        }
    }
    Some(changes)
}

impl Overlay {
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
