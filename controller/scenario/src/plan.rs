//! Everything about a run that is known before it starts.

use meshbed_node::airtime::Rate;
use meshbed_proto::{self as proto, Flow, GateChange, NodePlan};

use crate::effects::HostDependent;
use crate::files::InputFile;
use crate::link::{LinkChange, LinkEvent};
use crate::node::PlannedNode;
use crate::random::Stream;
use crate::schedule::ScheduleInputs;
use crate::track::bounds;

/// A checked experiment. Nodes are numbered by their position in `nodes`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The experiment's name.
    pub name: String,
    /// The length of the run, in microseconds of experiment time.
    pub duration_us: u64,
    /// The seed of every random stream.
    pub seed: u64,
    /// The name of the protocol under `[protocol]`. Groups may have others.
    pub protocol: String,
    /// What the nodes really run. Show this wherever the protocol is named.
    ///
    /// It is `etm` for a plain preset, `etm (mpr_selector = topsis)` if a part is replaced,
    /// `babeld (external)` for a daemon, and `olsr + eem` if a group has another protocol.
    pub protocol_label: String,
    /// The mobility models that move the nodes, separated by commas.
    pub mobility: String,
    /// The nodes. There is at least one.
    pub nodes: Vec<PlannedNode>,
    /// The traffic flows, in order of flow number.
    pub flows: Vec<Flow>,
    /// The radio that all nodes have.
    pub radio: Radio,
    /// The link schedule, in order of time. Every link starts closed.
    pub links: Vec<LinkChange>,
    /// The experiment's link events, which `links` already takes into account.
    pub link_events: Vec<LinkEvent>,
    /// The geographic origin of live positions and of traces in degrees. If live positions have
    /// none, the run uses the first GPS fix.
    pub datum: Option<proto::Datum>,
    /// The experiment as TOML, with overrides applied and every default shown. A default that follows
    /// from other values is a comment: see [`pin_defaults`](crate::pin_defaults).
    pub resolved: String,
    /// The user's own text, with its comments, and with the overrides written into it. If it sets no
    /// `name`, it needs its file's name to give the same plan.
    pub source: String,
    /// The files that the experiment names, such as traces.
    pub files: Vec<InputFile>,
    /// Problems that the user should know of, but that do not stop the run.
    pub warnings: Vec<String>,
    /// What `links` was computed from, so that an intervention can recompute part of it.
    pub(crate) schedule_inputs: ScheduleInputs,
    /// The settings that [`Self::ignored_settings`] examines.
    pub(crate) host_dependent: Vec<HostDependent>,
}

/// The radio of a plan.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Radio {
    /// The bit rate of unicast frames.
    pub unicast: Rate,
    /// The bit rate of broadcast frames.
    pub broadcast: Rate,
    /// The length of each node's transmit queue in the simulated medium.
    pub queue_frames: u32,
    /// The radius of the disk model, or the distance at which a path-loss model without shadowing
    /// loses half the frames. `None` for a graph, and for real or recorded links with no `range`.
    pub range_m: Option<f64>,
    /// Real radios decide the links, so the plan opens every link that no event cuts.
    pub real: bool,
    /// The transmit power that real radios are set to, if the experiment gives one.
    pub tx_power_dbm: Option<f64>,
}

impl Plan {
    /// The number of packets that all flows are scheduled to send.
    pub fn offered(&self) -> u64 {
        self.flows.iter().map(|flow| u64::from(flow.packet_count())).sum()
    }

    /// The lowest and the highest corner of the bounding box of all tracks. `None` if any node has
    /// no planned track.
    pub fn extent(&self) -> Option<[[f64; 3]; 2]> {
        let mut corners = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        for node in &self.nodes {
            if node.track.is_empty() || node.live_position {
                return None;
            }
            let [low, high] = bounds(&node.track, &(0..self.duration_us));
            corners = [
                std::array::from_fn(|axis| corners[0][axis].min(low[axis])),
                std::array::from_fn(|axis| corners[1][axis].max(high[axis])),
            ];
        }
        Some(corners)
    }

    /// Each node's part of the plan, without its link gate's schedule, which [`Self::gates`] gives.
    /// `run` is the identifier that distinguishes this run's packets from those of other runs.
    pub fn node_plans(&self, run: u64) -> Vec<NodePlan> {
        let radio = proto::Radio {
            unicast_kbps: self.radio.unicast.kbps(),
            broadcast_kbps: self.radio.broadcast.kbps(),
            range_m: self.radio.range_m,
            tx_power_dbm: self.radio.tx_power_dbm,
        };
        let node_plan = |(number, node): (u32, &PlannedNode)| NodePlan {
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
        let mut plans: Vec<NodePlan> = (0..).zip(&self.nodes).map(node_plan).collect();
        for flow in &self.flows {
            plans[flow.source as usize].flows.push(*flow);
            plans[flow.destination as usize].flows.push(*flow);
        }
        plans
    }

    /// The link schedule, split by receiving node, in the form that the link gate applies.
    pub fn gates(&self) -> Vec<Vec<GateChange>> {
        let mut gates = vec![Vec::new(); self.nodes.len()];
        for change in &self.links {
            gates[change.receiver as usize].push(change.for_gate());
        }
        gates
    }
}
