//! One node in one run. It has no clock, socket or thread: the simulator and the Linux agent both
//! drive this same code.
//!
//! ```
//! use meshbed_node::{Meters, Node, Outgoing};
//! use meshbed_proto::{NodePlan, Protocol};
//!
//! let protocol = Protocol { name: "olsr".into(), settings: Vec::new() };
//! let mut node = Node::new(NodePlan {
//!     node_count: 1,
//!     duration_us: 10_000_000,
//!     protocol: Some(protocol),
//!     ..NodePlan::default()
//! })?;
//! let mut control_packets = 0;
//! while !node.is_finished() {
//!     node.handle_timeout(node.poll_timeout(), Meters::default);
//!     while let Some(Outgoing::Control(_)) = node.poll_outgoing() {
//!         control_packets += 1;
//!     }
//! }
//! assert!(control_packets >= 5, "a HELLO at least every two seconds");
//! # Ok::<(), meshbed_node::PlanError>(())
//! ```
//!
//! - `node`: [`Node`], which follows a plan, and returns packets to send and records to report.
//! - `host`: the values that pass between a node and its host.
//! - `protocol`: a plan's protocol, looked up in the registry.
//! - `stack`, with `datagram`: [`Stack`], the IP layer for a host without a kernel.
//! - `gate`: [`Gate`], the schedule of which peers' frames a node receives.
//! - [`address`]: the address plan.
//! - [`airtime`]: how long 802.11 frames take.
//! - `battery`, `control_totals`, `links`, `metering`, `position`, `radio_load`, `routing`, `track`,
//!   `traffic`: the parts of a node.
//! - `deprecated`: names of earlier releases.

#![no_std]

extern crate alloc;

pub mod address;
pub mod airtime;
mod battery;
mod control_totals;
mod datagram;
mod deprecated;
mod gate;
mod host;
mod links;
mod metering;
mod node;
mod position;
mod protocol;
mod radio_load;
mod routing;
mod stack;
mod track;
mod traffic;

#[allow(deprecated)]
pub use deprecated::Output;
pub use gate::{Gate, Passage};
pub use host::{FlowPacket, Meters, Outgoing, PlanError};
pub use meshbed_routing::Instant;
pub use node::Node;
pub use node::forwarding::{MAX_HELD_PACKETS, MAX_ROUTING_RETRIES};
pub use node::stalls::{STALL_CHECK_INTERVAL, STALL_THRESHOLD};
pub use protocol::{omit_inactive_settings, read_settings};
pub use stack::{Frame, Stack};
pub use traffic::{DATA_PORT, MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES, TIME_TO_LIVE};
