//! The summary of a run. docs/metrics.md defines its metrics. Unknown values are `None`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::campaigns::TelemetryLevel;
use crate::{Backend, RunId, Status};

/// A run's description and metrics.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Summary {
    /// The run's id.
    #[schema(value_type = u32)]
    pub run: RunId,
    /// The experiment's name.
    pub name: String,
    /// Whether the run is in progress, or how it ended.
    pub status: Status,
    /// Why the run failed.
    pub error: Option<String>,
    /// The backend that executed the run.
    pub backend: Backend,
    /// The protocol's name.
    pub protocol: String,
    /// The number of nodes.
    pub nodes: u32,
    /// The experiment's seed.
    pub seed: u64,
    /// The version of meshbed that executed the run.
    pub version: String,
    /// When the run was created, in UTC.
    pub created_at: String,
    /// The planned duration.
    pub duration_s: f64,
    /// The time up to which every node has reported. The metrics cover the run up to this time.
    pub elapsed_s: f64,
    /// Packets that the flows were scheduled to send.
    pub offered: u64,
    /// Distinct packets that reached their destination.
    pub delivered: u64,
    /// The packet delivery ratio: `delivered` divided by `offered`.
    pub pdr: Option<f64>,
    /// The share of offered packets for which the link schedule had a path.
    pub reachable: Option<f64>,
    /// One-way delay of delivered packets.
    pub delay_ms: Delay,
    /// The mean number of links that a delivered packet crossed.
    pub hops_mean: Option<f64>,
    /// Delivered payload, divided by the time from the first flow's start to the last flow's stop.
    pub throughput_bps: Option<f64>,
    /// The packets that did not arrive, by cause.
    pub losses: Losses,
    /// The routing protocol's traffic.
    pub control: Control,
    /// The counters that the routing protocol reports under its own names, each summed over all
    /// nodes. Left out of the JSON if there are none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub counters: BTreeMap<String, u64>,
    /// Nodes that at least one neighbour selected as an MPR, averaged over the seconds from the first
    /// flow's start. Null for a protocol without MPRs.
    pub mprs_mean: Option<f64>,
    /// The first time at which every connected pair of nodes had a working route.
    pub converged_s: Option<f64>,
    /// Bidirectional links, as scheduled and as the protocol saw them.
    pub links: LinkCounts,
    /// The energy that all nodes used.
    pub energy_j: Option<f64>,
    /// The part of `energy_j` that sending and receiving used beyond idling.
    pub energy_above_idle_j: Option<f64>,
    /// Whether the energy is `modelled`, `measured` or `mixed`.
    pub energy_source: Option<String>,
    /// Nodes whose battery ran out.
    pub dead_nodes: u32,
    /// When the first battery ran out.
    pub first_death_s: Option<f64>,
    /// How closely the agents followed their plans. Null in the simulator.
    pub testbed: Option<Testbed>,
    /// Whether real radio propagation decided the links. Metrics that need a link schedule are then null.
    #[serde(default)]
    pub real_links: bool,
    /// The nodes whose last records have not arrived. Empty until the run has ended.
    #[serde(default)]
    pub missing_nodes: Vec<String>,
    /// How much of the run's telemetry was kept.
    #[serde(default)]
    pub telemetry: TelemetryLevel,
    /// How many interventions users made during the run. Cancelling does not count.
    #[serde(default)]
    pub interventions: u32,
    /// Problems to know about before using the metrics.
    pub warnings: Vec<String>,
    /// Whether the testbed, and not the experiment, may have shaped the metrics.
    #[serde(default)]
    pub disturbed: bool,
    /// How the testbed disturbed the run. Each of these is also in `warnings`.
    #[serde(default)]
    pub disturbances: Vec<String>,
    /// The protocol as it ran: its name, followed by the parts that differ from its preset, the
    /// routing daemon, and the protocols of groups. Show this wherever the protocol is named.
    #[serde(default)]
    pub protocol_label: String,
    /// Whether some node's routes could not be observed. A null `converged_s` then means unknown,
    /// and not never.
    #[serde(default)]
    pub routes_hidden: bool,
}

impl Summary {
    /// Marks the run as disturbed. `how` says what happened, and which metrics it may have changed.
    pub(crate) fn disturb(&mut self, how: String) {
        self.disturbed = true;
        self.disturbances.push(how.clone());
        self.warnings.push(how);
    }
}

/// One-way delay, in milliseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Delay {
    /// The mean.
    pub mean: Option<f64>,
    /// The median.
    pub p50: Option<f64>,
    /// The 95th percentile.
    pub p95: Option<f64>,
}

/// Lost packets by cause. The counts add up to `offered` minus `delivered`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Losses {
    /// A node had no route.
    pub no_route: u64,
    /// The route led over a link that was closed.
    pub link_gone: u64,
    /// The last transmission attempt collided with another transmission.
    pub collision: u64,
    /// A radio's queue was full.
    pub queue: u64,
    /// The packet's TTL expired, in a routing loop.
    pub ttl: u64,
    /// The node that held the packet, or its next hop, was down.
    pub dead_node: u64,
    /// A lossy link dropped the packet.
    pub lossy_link: u64,
    /// The packet was still in transit when the run ended.
    pub run_ended: u64,
    /// The host dropped the packet because a buffer was full, or the packet's source was stalled.
    pub testbed: u64,
    /// No agent could observe the cause.
    pub unknown: u64,
}

/// The routing protocol's traffic, summed over all nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Control {
    /// Packets.
    pub packets: Option<u64>,
    /// Bytes, with IP and UDP headers.
    pub bytes: Option<u64>,
    /// HELLO messages.
    pub hello: Option<u64>,
    /// TC messages originated.
    pub tc_originated: Option<u64>,
    /// TC messages forwarded.
    pub tc_forwarded: Option<u64>,
    /// Messages of other types.
    pub other: Option<u64>,
    /// Bytes of HELLO messages, without packet headers.
    pub hello_bytes: Option<u64>,
    /// Bytes of TC messages, without packet headers.
    pub tc_bytes: Option<u64>,
}

/// Mean link counts, over the same seconds as `mprs_mean`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkCounts {
    /// Links that the schedule had open in both directions.
    pub scheduled_mean: Option<f64>,
    /// Half the sum of all nodes' symmetric neighbours.
    pub observed_mean: Option<f64>,
}

/// How the testbed's hosts, as opposed to the protocol, affected a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Testbed {
    /// Link changes that the link gates applied after the start, counting each direction.
    pub link_changes: u64,
    /// How long after its scheduled time a link change took effect.
    pub link_lateness_ms: Lateness,
    /// How long after its scheduled time a packet was sent.
    pub send_lateness_ms: Lateness,
    /// Packets that the hosts dropped because a socket or interface buffer was full.
    pub dropped: u64,
    /// The largest bound on a node's clock error.
    pub clock_error_ms: Option<f64>,
    /// CPU time of all agents.
    pub cpu_s: Option<f64>,
    /// The resident memory of the largest agent at the end of the run.
    pub rss_bytes: Option<u64>,
    /// Times that a node dropped out and came back: its agent was killed, or its device reset.
    #[serde(default)]
    pub outages: u32,
    /// The total duration of the outages.
    #[serde(default)]
    pub outage_s: f64,
    /// The total time for which power sensors had no reading. Null if there are no sensors.
    pub sensor_gap_s: Option<f64>,
    /// Times that a node's agent or daemon did not run for a while, as on a suspended host.
    #[serde(default)]
    pub stalls: u32,
    /// The total duration of the stalls.
    #[serde(default)]
    pub stall_s: f64,
}

/// The distribution of lateness, in milliseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Lateness {
    /// The median.
    pub p50: Option<f64>,
    /// The 99th percentile.
    pub p99: Option<f64>,
    /// The maximum.
    pub max: Option<f64>,
}
