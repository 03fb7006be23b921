//! What every routing protocol in meshbed shares. This crate contains no protocol.
//!
//! A protocol owns no socket, clock or thread, so the same code runs in the simulator, on Linux and
//! on microcontrollers. To write one, implement [`Router`] for the running protocol and [`Protocol`]
//! for its description, name it with a [`Preset`], and list that in a [`Registry`]. The
//! documentation of [`Protocol`] has a complete example.
//!
//! - `router`: the [`Router`] trait. The values that cross it are in `identity`, `control`, `data`,
//!   `route` and `report`.
//! - `protocol`, `preset`, `part`, `wire_format`: how a protocol describes itself.
//! - `registry`: the [`Registry`] in which experiments and agents look those up.
//! - [`settings`]: parameters and their values.
//! - [`decode`]: packets as `meshbed decode` shows them.
//! - `address`, `prefix`, `sensors`, `sequence`, `time`: small value types.
//! - `jitter`, `table`: building blocks that a protocol may use.

#![no_std]

extern crate alloc;

mod address;
mod control;
mod data;
pub mod decode;
mod identity;
mod jitter;
mod part;
mod prefix;
mod preset;
mod protocol;
mod registry;
mod report;
mod route;
mod router;
mod sensors;
mod sequence;
pub mod settings;
mod table;
mod time;
mod wire_format;

pub use address::{Address, Ipv4Number, Ipv6Number};
pub use control::{ControlPacket, Transmit};
pub use data::{DataPacket, FailureAction, NoRouteAction, Release};
pub use identity::{Identity, InterfaceId, MAX_INTERFACES};
pub use jitter::Jitter;
pub use part::{AnyPart, Part, PartKind};
pub use prefix::{Prefix, PrefixError};
pub use preset::Preset;
pub use protocol::{Protocol, StartError};
pub use registry::{Registry, RegistryError};
pub use report::{MessageCounts, Neighbor, Status};
pub use route::{Route, RouteChange, Routes};
pub use router::Router;
pub use sensors::{Needs, Sensors};
pub use sequence::SequenceNumber;
pub use settings::Settings;
pub use table::RoutingTable;
pub use time::Instant;
pub use wire_format::{DATA_PORT, WireFormat};
