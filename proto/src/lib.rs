//! The messages between the controller and its agents, generated from `meshbed/v1/*.proto`.
//!
//! - `plan.proto`: what a node is to do in a run.
//! - `telemetry.proto`: what it reports.
//! - `device.proto`: what a device is, and how it checks itself and its links.
//! - `testbed.proto`: the gRPC service that carries them. Its client and server need the feature
//!   `grpc`; without that, this crate is `no_std`.
//! - `serial.proto`: how they reach a board over a serial line.
//! - `flow`: when a flow's packets are due, which nodes and metrics must agree on.
//! - `amendment`: working an intervention into a node's plan.
//! - `datum`: latitude and longitude as local metres.
//! - `protocol`: reading a plan's protocol.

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
