//! All of the firmware's logic. It has no clock, port or radio, so it runs in tests as it does on a chip.
//!
//! - `board`: [`Board`], which obeys a bridge and drives a radio.
//! - `chip`: [`Chip`], what it asks of the hardware directly.
//! - [`serial`]: the line to the bridge, with the bridge's end of it.
//! - [`air`]: what goes over ESP-NOW.
//! - [`plan`]: how a plan reaches a board, and which plans it refuses.
//! - [`limits`]: what fits its memory.
//! - `run`: a node, wired to the radio.
//! - `sensor`: the INA219.
//! - `examination`: what `doctor` says of a board.

#![no_std]

extern crate alloc;

pub mod air;
mod board;
mod chip;
mod examination;
pub mod limits;
pub mod plan;
mod run;
mod sensor;
pub mod serial;

pub use board::Board;
pub use chip::{CHANNELS, Chip, Identity, ResetCause, TX_POWER_DBM, Tuning};
