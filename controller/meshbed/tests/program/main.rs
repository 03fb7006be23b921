//! The `meshbed` program, used as a user would.
//!
//! Tests that are ignored need more than Rust. `.ci/peers` installs that and runs them.

#![allow(clippy::unwrap_used)]

mod agreement;
mod api;
mod bench;
mod commands;
mod exports;
mod external;
mod kernel;
mod local;
mod protocols;
mod rig;
mod wire;
