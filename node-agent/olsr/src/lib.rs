//! OLSR (RFC 3626), OLSRv2 (RFC 7181) and their published variants.
//!
//! The routers own no socket, clock or thread, so the same code runs in the simulator, on Linux and
//! on microcontrollers. meshbed finds them through [`REGISTRY`], and drives them as
//! [`meshbed_routing::Router`]s. A program that needs only OLSR can instead choose a preset with
//! [`Settings`], [`start`] it, and drive the [`Router`] that this returns.
//!
//! # Example
//!
//! Two nodes exchange packets in virtual time, until the first has a route to the second:
//!
//! ```
//! use std::net::IpAddr;
//! use std::time::Duration;
//!
//! use meshbed_olsr::{Identity, Instant, InterfaceId, Settings, start};
//!
//! let mut settings = Settings::preset("olsr").ok_or("no such preset")?;
//! settings.set_text("hello_interval", "1")?;
//!
//! let addresses: [IpAddr; 2] = ["10.0.0.1".parse()?, "10.0.0.2".parse()?];
//! let mut now = Instant::ZERO;
//! let mut routers = Vec::new();
//! for (seed, address) in (0..).zip(addresses) {
//!     routers.push(start(&settings, &Identity::new(vec![address], seed), now)?);
//! }
//!
//! while now < Instant::ZERO + Duration::from_secs(5) {
//!     now = routers[0].poll_timeout().min(routers[1].poll_timeout());
//!     for (sender, receiver) in [(0, 1), (1, 0)] {
//!         routers[sender].handle_timeout(now);
//!         while let Some(transmit) = routers[sender].poll_transmit() {
//!             let source = addresses[sender];
//!             routers[receiver].handle_packet(now, InterfaceId(0), source, &transmit.packet);
//!         }
//!     }
//! }
//!
//! routers[0].update_routes(&mut Vec::new());
//! let route = routers[0].routes().find(addresses[1]).ok_or("no route")?;
//! assert_eq!(route.hops, Some(1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Modules
//!
//! - `protocol`: the family's entries for a registry.
//! - `standalone`: the interface for programs without a registry.
//! - [`settings`]: presets and their parameters.
//! - [`v1`]: OLSR as specified in RFC 3626.
//! - [`v2`]: OLSRv2 as specified in RFC 7181.
//! - [`mpr`], [`willingness`]: exchangeable parts that work with both versions.
//! - `transport`, `decode`: each packet format's port, and its output in `meshbed decode`.
//! - `duplicates`, `expiring_map`, `expiring_set`, `hysteresis`, [`limits`], `outbox`,
//!   `route_table`: the tables and queues that both versions use.

#![no_std]

extern crate alloc;

mod decode;
mod duplicates;
mod expiring_map;
mod expiring_set;
mod hysteresis;
pub mod limits;
pub mod mpr;
mod outbox;
mod protocol;
mod route_table;
pub mod settings;
mod standalone;
mod transport;
pub mod v1;
pub mod v2;
pub mod willingness;

pub use meshbed_routing::{
    Address, Identity, Instant, InterfaceId, Needs, Prefix, PrefixError, Route, RouteChange,
    Routes, Sensors, SequenceNumber, StartError, Transmit,
};
pub use protocol::{OlsrFamily, REGISTRY};
pub use standalone::{Counters, NeighborStatus, Router, Settings, start};
pub use transport::Wire;
pub use willingness::Willingness;

/// A map whose hasher needs no entropy source, which keeps runs repeatable.
type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
