//! One node in one run. It has no clock, socket or thread: the simulator and the Linux agent both
//! drive this same code.
//!
//! - `node`: [`Node`], which follows a plan and says what to send and what to report.
//! - `stack`: [`Stack`], the IP layer that a host without a kernel puts around a node.
//! - `gate`: [`Gate`], the schedule of which peers' frames get in.
//! - [`address`]: the address plan.
//! - [`airtime`]: how long 802.11 frames take.
//! - `battery`, `routing`, `track`, `traffic`: the parts of a node.

#![no_std]

extern crate alloc;

pub mod address;
pub mod airtime;
mod battery;
mod gate;
mod node;
mod routing;
mod stack;
mod track;
mod traffic;

pub use gate::{Gate, Passage};
pub use meshbed_olsr::Instant;
pub use node::{Meters, Node, Output, PlanError};
pub use stack::{Frame, Stack};
pub use traffic::{DATA_PORT, MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES, TIME_TO_LIVE};
