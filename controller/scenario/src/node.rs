//! One node of a plan.

use meshbed_proto as proto;
use meshbed_routing::Settings;

/// One node of a plan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlannedNode {
    /// The node's name in the experiment.
    pub name: String,
    /// The name of its `[[group]]`, if it is in one.
    pub group: Option<String>,
    /// The routing protocol, with its resolved parameters.
    pub protocol: proto::Protocol,
    /// The planned movement. Empty if the node has no planned position.
    pub track: Vec<proto::Waypoint>,
    /// The battery and the power model.
    pub battery: proto::Battery,
    /// The events that switch the node or set its charge, in order of time.
    pub events: Vec<proto::NodeEvent>,
    /// The node has a connection to a base station.
    pub base_station: bool,
    /// The position comes from the device's GPS receiver.
    pub live_position: bool,
    /// Energy must be measured by the device's power sensor, rather than modelled.
    pub measured_energy: bool,
}

impl PlannedNode {
    /// The node's protocol, in the form of [`Plan::protocol_label`](crate::Plan::protocol_label).
    pub fn protocol_label(&self) -> String {
        crate::label::of_protocol(&self.protocol)
    }

    /// The protocol's settings, as the node will read them. `None` for a daemon.
    pub(crate) fn settings(&self) -> Option<Settings> {
        meshbed_node::read_settings(meshbed_protocols::registry(), &self.protocol).ok()?
    }
}
