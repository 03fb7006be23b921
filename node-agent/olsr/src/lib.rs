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

mod decode;
mod duplicates;
mod expiring;
mod hysteresis;
pub mod limits;
mod listing;
pub mod mpr;
mod outbox;
mod protocol;
mod route_table;
mod router;
pub mod settings;
mod transport;
pub mod v1;
pub mod v2;
pub mod willingness;

pub use meshbed_routing::{
    Address, Identity, Instant, InterfaceId, Needs, Prefix, PrefixError, Route, RouteChange,
    Routes, Sensors, SequenceNumber, StartError, Transmit,
};
pub use protocol::{OlsrFamily, REGISTRY, start};
pub use router::{Counters, NeighborStatus, Router};
pub use settings::Settings;
pub use transport::Wire;
pub use willingness::Willingness;

mod jitter {
    pub(crate) use meshbed_routing::Jitter;
}

/// A map whose hasher needs no entropy source, which keeps runs repeatable.
type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
