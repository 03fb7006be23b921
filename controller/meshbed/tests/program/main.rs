//! Tests of the `meshbed` program, run as a user would run it.
//!
//! Ignored tests need root, other programs or reference data. The scripts in `.ci/` run them.
//!
//! Three modules hold no tests, and set up what the others run in:
//!
//! - `workdir`: a temporary folder, and the processes that a test starts there.
//! - `network`: network namespaces on one bridge.
//! - `deployment`: a controller and three devices, with a management network and TLS.

#![allow(clippy::unwrap_used)]

mod agreement;
mod api;
mod authentication;
mod boards;
mod campaigns;
mod commands;
mod deploy;
mod deployment;
mod devices;
mod exports;
mod external;
mod faults;
mod fleet;
mod inputs;
mod interventions;
mod kernel;
mod limits;
mod local;
mod messages;
mod monitoring;
mod network;
mod papers;
mod protocols;
mod read_only;
mod readme;
mod released;
mod sensors;
mod settings;
mod wire;
mod workdir;
