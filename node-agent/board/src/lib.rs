//! All of the firmware's logic. It owns no clock, port or radio, so tests run the same code as a
//! chip.
//!
//! - `board`: [`Board`], which handles a bridge's messages and drives a radio.
//! - `chip`: [`Chip`], the hardware functions that a board calls directly.
//! - [`serial`]: the serial protocol between a board and its bridge, both ends of it.
//! - [`air`]: the frames that boards exchange over ESP-NOW.
//! - [`plan`]: how a plan is sent to a board, and which plans a board rejects.
//! - [`limits`]: the limits that keep a run within a board's memory.
//! - `run`: a node connected to the radio.
//! - `sensor`: sampling the INA219.
//! - `self_checks`: the findings that `meshbed fleet doctor` shows.

#![no_std]

extern crate alloc;

pub mod air;
mod board;
mod chip;
pub mod limits;
pub mod plan;
mod run;
mod self_checks;
mod sensor;
pub mod serial;

pub use board::Board;
pub use chip::{CHANNELS, Chip, Identity, ResetCause, TX_POWER_DBM, Tuning};
