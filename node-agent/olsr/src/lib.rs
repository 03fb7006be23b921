//! Routing protocols that own no socket, clock or thread, so that one body of code runs in virtual
//! time, on Linux and on microcontrollers.
//!
//! Choose a protocol with [`Settings`], [`start`] it, and drive the [`Router`] that comes back.
//!
//! - `router`: the [`Router`] trait and the values that cross it.
//! - [`settings`]: presets and their parameters.
//! - [`v1`]: OLSR as RFC 3626 gives it.
//! - [`v2`]: OLSRv2 as RFC 7181 gives it.
//! - [`mpr`], [`willingness`]: parts that fit either.
//! - `address`, `sensors`, `sequence`, `time`, `transport`: small value types.
//! - `duplicates`, `expiring`, `hysteresis`, `jitter`, [`limits`], `listing`, `outbox`,
//!   `route_table`: what every protocol's tables and timers are made of.

#![no_std]

extern crate alloc;

mod address;
mod duplicates;
mod expiring;
mod hysteresis;
mod jitter;
pub mod limits;
mod listing;
pub mod mpr;
mod outbox;
mod route_table;
mod router;
mod sensors;
mod sequence;
pub mod settings;
mod start;
mod time;
mod transport;
pub mod v1;
pub mod v2;
pub mod willingness;

pub use address::{Address, Prefix, PrefixError};
pub use router::{
    Counters, Identity, InterfaceId, NeighborStatus, Route, RouteChange, Router, Routes, Transmit,
};
pub use sensors::{Needs, Sensors};
pub use sequence::SequenceNumber;
pub use settings::Settings;
pub use start::{StartError, start};
pub use time::Instant;
pub use transport::Wire;
pub use willingness::Willingness;

/// A map whose hasher needs no entropy source, which keeps runs repeatable.
type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
