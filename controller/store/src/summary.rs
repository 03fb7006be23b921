//! The figures of a run. docs/metrics.md defines them. What is not known is `None`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::campaigns::TelemetryLevel;
use crate::{Backend, RunId, Status};

/// What a run was and how it went.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Summary {
    /// Its id.
    #[schema(value_type = u32)]
    pub run: RunId,
    /// The experiment's name.
    pub name: String,
    /// How far it has come.
    pub status: Status,
    /// Why it failed.
    pub error: Option<String>,
    /// Where it ran.
    pub backend: Backend,
    /// The protocol's name.
    pub protocol: String,
    /// How many nodes it has.
    pub nodes: u32,
    /// The experiment's seed.
    pub seed: u64,
    /// The version of meshbed that ran it.
    pub version: String,
    /// When it was created, in UTC.
    pub created_at: String,
    /// The planned length.
    pub duration_s: f64,
    /// The time up to which every node has reported. The figures cover this much.
    pub elapsed_s: f64,
    /// Packets that the flows were due to send.
    pub offered: u64,
    /// Distinct packets that arrived.
    pub delivered: u64,
    /// Delivered over offered.
    pub pdr: Option<f64>,
    /// The share of offered packets for which the schedule held a path.
    pub reachable: Option<f64>,
    /// One-way delay of delivered packets.
    pub delay_ms: Delay,
    /// Links that a delivered packet crossed, on average.
    pub hops_mean: Option<f64>,
    /// Delivered payload over the time from the first flow's start to the last one's stop.
    pub throughput_bps: Option<f64>,
    /// The packets that did not arrive, by cause.
    pub losses: Losses,
    /// Every transmission of the routing protocol.
    pub control: Control,
    /// Distinct nodes that are someone's MPR, averaged over the seconds from the first flow's start.
    pub mprs_mean: Option<f64>,
    /// The first time at which next hops joined every connected pair.
    pub converged_s: Option<f64>,
    /// Two-way links, as scheduled and as the protocol saw them.
    pub links: LinkCounts,
    /// Energy of all nodes.
    pub energy_j: Option<f64>,
    /// The part of it that sending and receiving cost beyond idling.
    pub energy_above_idle_j: Option<f64>,
    /// Where the energy figures come from: `modelled`, `measured` or `mixed`.
    pub energy_source: Option<String>,
    /// Nodes whose battery ran out.
    pub dead_nodes: u32,
    /// When the first did.
    pub first_death_s: Option<f64>,
    /// How well real agents kept to their plans. Null in virtual time.
    pub testbed: Option<Testbed>,
    /// Physics decided the links, so what needs a schedule is null.
    #[serde(default)]
    pub real_links: bool,
    /// Once the run has ended: the nodes whose last records have not come.
    #[serde(default)]
    pub missing_nodes: Vec<String>,
    /// How much of the run's detail was kept.
    #[serde(default)]
    pub telemetry: TelemetryLevel,
    /// How many times it was intervened in while it went on. A cancel is not counted.
    #[serde(default)]
    pub interventions: u32,
    /// What should be known before the figures are used.
    pub warnings: Vec<String>,
}

/// Milliseconds.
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

/// Packets. They add up to offered minus delivered.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Losses {
    /// A node had no route.
    pub no_route: u64,
    /// The route led over a link that was closed.
    pub link_gone: u64,
    /// The last attempt to send it met another transmission.
    pub collision: u64,
    /// A radio's queue was full.
    pub queue: u64,
    /// It ran out of hops, in a loop.
    pub ttl: u64,
    /// The node that held it, or was to get it next, was down.
    pub dead_node: u64,
    /// A lossy link dropped it.
    pub lossy_link: u64,
    /// It was on its way when the run ended.
    pub run_ended: u64,
    /// The host had no room for it.
    pub testbed: u64,
    /// It was lost where no agent could see why.
    pub unknown: u64,
}

/// Totals over all nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Control {
    /// Packets.
    pub packets: Option<u64>,
    /// Bytes, with IP and UDP headers.
    pub bytes: Option<u64>,
    /// HELLO messages.
    pub hello: Option<u64>,
    /// TC messages that their sender made.
    pub tc_originated: Option<u64>,
    /// TC messages that their sender relayed.
    pub tc_forwarded: Option<u64>,
    /// Messages of other types.
    pub other: Option<u64>,
    /// Bytes of the HELLO messages alone.
    pub hello_bytes: Option<u64>,
    /// Bytes of the TC messages alone.
    pub tc_bytes: Option<u64>,
}

/// Means over the same seconds as `mprs_mean`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkCounts {
    /// Links that the schedule held open both ways.
    pub scheduled_mean: Option<f64>,
    /// Half the number of symmetric neighbours that all nodes had.
    pub observed_mean: Option<f64>,
}

/// What the machines, and not the protocol, did to a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Testbed {
    /// Link changes that gates applied after the start, counting each direction.
    pub link_changes: u64,
    /// How long after its scheduled time a link change took effect.
    pub link_lateness_ms: Lateness,
    /// How long after it was due a packet was sent.
    pub send_lateness_ms: Lateness,
    /// Packets that hosts had no room for.
    pub dropped: u64,
    /// The largest bound on a node's clock error.
    pub clock_error_ms: Option<f64>,
    /// CPU time of all agents.
    pub cpu_s: Option<f64>,
    /// The most memory that one agent had resident at the end.
    pub rss_bytes: Option<u64>,
    /// Times that a node dropped out and came back: its agent was killed, or its device reset.
    #[serde(default)]
    pub outages: u32,
    /// Their length together.
    #[serde(default)]
    pub outage_s: f64,
    /// The time that power sensors missed, all together. Null if there are none.
    pub sensor_gap_s: Option<f64>,
}

/// Milliseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Lateness {
    /// The median.
    pub p50: Option<f64>,
    /// The 99th percentile.
    pub p99: Option<f64>,
    /// The worst.
    pub max: Option<f64>,
}
