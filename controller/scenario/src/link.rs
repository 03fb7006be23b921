//! Links, their changes over time, and the events that act on them.

use meshbed_node::airtime::UNICAST_ATTEMPTS;
use meshbed_proto::GateChange;

use crate::node::PlannedNode;

/// From this time on, `receiver` hears `sender` over this link, or not at all.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LinkChange {
    /// Microseconds of experiment time.
    pub at_us: u64,
    /// The sending node.
    pub sender: u32,
    /// The receiving node.
    pub receiver: u32,
    /// `None` closes the link.
    pub link: Option<Link>,
}

/// One direction of an open link.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The fraction of frames that the radio model loses. A lost unicast frame is retransmitted.
    pub frame_loss: f32,
    /// The fraction of packets that the experiment drops in addition. Retransmission does
    /// not recover them.
    pub injected_loss: f32,
}

/// A link event, for the run's log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LinkEvent {
    /// Microseconds of experiment time.
    pub at_us: u64,
    /// The action's name in the experiment.
    pub action: &'static str,
    /// The first of the link's two nodes.
    pub node: u32,
    /// A description of the link, such as `a <-> b, forced`.
    pub detail: String,
    /// The (sender, receiver) pairs that the event applies to.
    pub directions: Vec<(u32, u32)>,
}

/// What an event does to a link.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum LinkAction {
    /// Closes the link.
    Cut,
    /// Undoes earlier events, so that the radio model decides the link again.
    Restore,
    /// Opens the link, whatever the distance.
    Force,
    /// Drops this fraction of the link's packets.
    Loss(f32),
}

/// A link event of the experiment, or a link intervention, as an input of the schedule.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinkCommand {
    pub at_us: u64,
    pub action: LinkAction,
    pub nodes: [u32; 2],
    pub one_way: bool,
}

impl LinkChange {
    /// Converts the change to the form that the receiver's link gate applies.
    pub(crate) fn for_gate(&self) -> GateChange {
        GateChange {
            at_us: self.at_us,
            peer: self.sender,
            broadcast_delivery: self.link.map_or(0.0, Link::broadcast_delivery),
            unicast_delivery: self.link.map_or(0.0, Link::unicast_delivery),
        }
    }
}

impl Link {
    /// The fraction of broadcast packets that arrive, ignoring collisions.
    pub fn broadcast_delivery(self) -> f32 {
        (1.0 - self.frame_loss) * (1.0 - self.injected_loss)
    }

    /// The fraction of unicast packets that arrive in any of their attempts, ignoring collisions.
    pub fn unicast_delivery(self) -> f32 {
        (1.0 - self.frame_loss.powi(UNICAST_ATTEMPTS.into())) * (1.0 - self.injected_loss)
    }
}

impl LinkCommand {
    /// The (sender, receiver) pairs that the event applies to.
    pub fn directions(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let [first, second] = self.nodes;
        [(first, second), (second, first)].into_iter().take(if self.one_way { 1 } else { 2 })
    }

    pub fn describe(&self, nodes: &[PlannedNode]) -> LinkEvent {
        let [first, second] = self.nodes.map(|node| &nodes[node as usize].name);
        let link = format!("{first} {} {second}", if self.one_way { "->" } else { "<->" });
        let (action, detail) = match self.action {
            LinkAction::Cut => ("link-down", link),
            LinkAction::Restore => ("link-up", link),
            LinkAction::Force => ("link-up", format!("{link}, forced")),
            LinkAction::Loss(loss) => ("link-loss", format!("{link}, {:.1}%", loss * 100.0)),
        };
        let directions = self.directions().collect();
        LinkEvent { at_us: self.at_us, action, node: self.nodes[0], detail, directions }
    }
}
