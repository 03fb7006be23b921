//! The `meshbed` program, used as a user would.
//!
//! Tests that are ignored need more than Rust. The scripts in `.ci/` install that and run them.

#![allow(clippy::unwrap_used)]

mod agreement;
mod api;
mod bench;
mod boards;
mod campaigns;
mod commands;
mod deploy;
mod devices;
mod exports;
mod external;
mod faults;
mod fleet;
mod interventions;
mod kernel;
mod limits;
mod local;
mod monitoring;
mod papers;
mod protocols;
mod released;
mod rig;
mod sensors;
mod site;
mod strangers;
mod wire;
