//! The messages between the controller and its agents, generated from `meshbed/v1/*.proto`.
//!
//! - `plan.proto`: what a node is to do in a run.
//! - `telemetry.proto`: what a node reports.
//! - `device.proto`: a device's hardware, status, self-checks and link surveys.
//! - `testbed.proto`: the gRPC service that carries these messages. Its client and server need the
//!   feature `grpc`; without that feature, this crate is `no_std`.
//! - `serial.proto`: how the messages reach a board over a serial line.
//! - `flow`: when a flow's packets are due, which nodes and metrics must agree on.
//! - `amendment`: applying an intervention's amendment to a node's plan.
//! - `datum`: converting latitude and longitude to local coordinates.
//! - `protocol`: accessors for the routing protocol that a plan names.
//!
//! # Example
//!
//! Messages gain fields from one release to the next, so build them with `..Default::default()`.
//! Encoding and decoding come from [`prost::Message`].
//!
//! ```
//! use meshbed_proto::{Flow, NodePlan};
//! use prost::Message;
//!
//! let flow = Flow {
//!     destination: 3,
//!     packets_per_second: 4.0,
//!     start_us: 10_000_000,
//!     stop_us: 20_000_000,
//!     ..Default::default()
//! };
//! let plan = NodePlan { node_count: 4, flows: vec![flow], ..Default::default() };
//!
//! let received = NodePlan::decode(plan.encode_to_vec().as_slice())?;
//! assert_eq!(received.flows[0].packet_count(), 40);
//! assert_eq!(received.flows[0].due_us(1), Some(10_250_000));
//! # Ok::<(), prost::DecodeError>(())
//! ```

#![cfg_attr(not(feature = "grpc"), no_std)]

mod amendment;
mod datum;
mod flow;
mod protocol;

#[allow(missing_docs, clippy::all, clippy::unwrap_used)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/meshbed.v1.rs"));
}

pub use generated::*;
