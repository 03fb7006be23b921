//! Everything about a run that is known before it starts.

use meshbed_node::airtime::{Rate, UNICAST_ATTEMPTS};
use meshbed_proto::{self as proto, Flow, GateChange, NodePlan};

use crate::InputFile;
use crate::random::Stream;
use crate::schedule::Basis;

/// A checked experiment. Nodes are numbered by their position in `nodes`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The experiment's name.
    pub name: String,
    /// Microseconds of experiment time.
    pub duration_us: u64,
    /// The seed of every random stream.
    pub seed: u64,
    /// The name of the protocol under `[protocol]`. Groups may have others.
    pub protocol: String,
    /// The name of the model under `[mobility]`.
    pub mobility: String,
    /// At least one.
    pub nodes: Vec<PlannedNode>,
    /// In order of number.
    pub flows: Vec<Flow>,
    /// The radio that all nodes have.
    pub radio: Radio,
    /// In order of time. Every link starts closed.
    pub links: Vec<LinkChange>,
    /// The experiment's link events, which `links` already takes into account.
    pub link_events: Vec<LinkEvent>,
    /// Where the positions of nodes that sense them count from. If the experiment does not say, a
    /// run takes the first fix.
    pub datum: Option<proto::Datum>,
    /// The experiment as TOML, with overrides applied and every default written out.
    pub resolved: String,
    /// The files that it names.
    pub files: Vec<InputFile>,
    /// What the user should know, though it does not stop the run.
    pub warnings: Vec<String>,
    pub(crate) basis: Basis,
}

/// One node of a plan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlannedNode {
    /// What the experiment calls it.
    pub name: String,
    /// The name of its group.
    pub group: Option<String>,
    /// Its routing protocol.
    pub protocol: proto::Protocol,
    /// Its movement. Empty if it has no position.
    pub track: Vec<proto::Waypoint>,
    /// Its battery.
    pub battery: proto::Battery,
    /// What is done to it, in order of time.
    pub events: Vec<proto::NodeEvent>,
    /// It has a connection to a base station.
    pub base_station: bool,
    /// Its position comes from its device's sensor.
    pub live_position: bool,
    /// Its energy must come from its device's sensor.
    pub measured_energy: bool,
}

/// The radio of a plan.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Radio {
    /// The rate of unicast frames.
    pub unicast: Rate,
    /// The rate of broadcast frames.
    pub broadcast: Rate,
    /// Frames that can wait for the simulated medium.
    pub queue_frames: u32,
    /// The disk's radius, or where half the frames are lost without shadowing. `None` for a graph.
    pub range_m: Option<f64>,
    /// Physics decides the links. The plan's links are only those that its events do not cut.
    pub real: bool,
    /// What real radios are set to.
    pub tx_power_dbm: Option<f64>,
}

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
    /// The share of frames that the radio model loses. A unicast frame is sent again.
    pub frame_loss: f32,
    /// The share of packets that the experiment drops on top, which no retry brings back.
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
    /// The first of its nodes.
    pub node: u32,
    /// The link in words.
    pub detail: String,
    /// The senders and receivers that it applies to.
    pub directions: Vec<(u32, u32)>,
}

impl LinkChange {
    /// The same for the receiver's gate.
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
    /// The share of broadcast packets that arrive, collisions aside.
    pub fn broadcast_delivery(self) -> f32 {
        (1.0 - self.frame_loss) * (1.0 - self.injected_loss)
    }

    /// The share of unicast packets that arrive in any of their attempts, collisions aside.
    pub fn unicast_delivery(self) -> f32 {
        (1.0 - self.frame_loss.powi(UNICAST_ATTEMPTS.into())) * (1.0 - self.injected_loss)
    }
}

impl Plan {
    /// How many packets the flows are due to send.
    pub fn offered(&self) -> u64 {
        self.flows.iter().map(|flow| u64::from(flow.packet_count())).sum()
    }

    /// The lowest and the highest corner of where the nodes go. `None` unless all have a track.
    pub fn extent(&self) -> Option<[[f64; 3]; 2]> {
        let mut corners = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        for node in &self.nodes {
            if node.track.is_empty() || node.live_position {
                return None;
            }
            let [low, high] = crate::schedule::bounds(&node.track, &(0..self.duration_us));
            corners = [
                std::array::from_fn(|axis| corners[0][axis].min(low[axis])),
                std::array::from_fn(|axis| corners[1][axis].max(high[axis])),
            ];
        }
        Some(corners)
    }

    /// Each node's share of the plan, without a gate. `run` tells this run's packets from others.
    pub fn node_plans(&self, run: u64) -> Vec<NodePlan> {
        let radio = proto::Radio {
            unicast_kbps: self.radio.unicast.kbps(),
            broadcast_kbps: self.radio.broadcast.kbps(),
            range_m: self.radio.range_m,
            tx_power_dbm: self.radio.tx_power_dbm,
        };
        let share = |(number, node): (u32, &PlannedNode)| NodePlan {
            run,
            node: number,
            node_count: self.nodes.len() as u32,
            seed: Stream::Protocol.seed(self.seed, number.into()),
            duration_us: self.duration_us,
            protocol: Some(node.protocol.clone()),
            track: node.track.clone(),
            events: node.events.clone(),
            battery: Some(node.battery),
            radio: Some(radio),
            base_station: node.base_station,
            datum: self.datum.filter(|_| node.live_position),
            ..NodePlan::default()
        };
        let mut plans: Vec<NodePlan> = (0..).zip(&self.nodes).map(share).collect();
        for flow in &self.flows {
            plans[flow.source as usize].flows.push(*flow);
            plans[flow.destination as usize].flows.push(*flow);
        }
        plans
    }

    /// The link schedule as each node's gate needs it.
    pub fn gates(&self) -> Vec<Vec<GateChange>> {
        let mut gates = vec![Vec::new(); self.nodes.len()];
        for change in &self.links {
            gates[change.receiver as usize].push(change.for_gate());
        }
        gates
    }
}

/// The nearest microsecond.
pub(crate) fn micros(seconds: f64) -> u64 {
    (seconds * 1e6).round() as u64
}
