//! The `meshbed` program, used as a user would.
//!
//! Tests that are ignored need more than Rust. `.ci/peers` installs that and runs them.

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
mod fleet;
mod kernel;
mod local;
mod papers;
mod protocols;
mod rig;
mod sensors;
mod wire;
