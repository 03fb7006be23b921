//! One node in one run. It has no clock, socket or thread: the simulator and the Linux agent both
//! drive this same code.
//!
//! - `node`: [`Node`], which follows a plan and says what to send and what to report.
//! - `host`: the values that pass between a node and its host.
//! - `stack`, with `datagram`: [`Stack`], the IP layer for a host without a kernel.
//! - `gate`: [`Gate`], the schedule of which peers' frames get in.
//! - [`address`]: the address plan.
//! - [`airtime`]: how long 802.11 frames take.
//! - `battery`, `metering`, `links`, `place`, `track`, `routing`, `traffic`: the parts of a node.

#![no_std]

extern crate alloc;

pub mod address;
pub mod airtime;
mod battery;
mod datagram;
mod gate;
mod host;
mod links;
mod metering;
mod node;
mod place;
mod routing;
mod stack;
mod track;
mod traffic;

pub use gate::{Gate, Passage};
pub use host::{Meters, Output, PlanError};
pub use meshbed_olsr::Instant;
pub use node::Node;
pub use stack::{Frame, Stack};
pub use traffic::{DATA_PORT, MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES, TIME_TO_LIVE};
