//! A node's connection to its controller. The Linux agent has one uplink, and the bridge has one for
//! each board.
//!
//! An [`Uplink`] reconnects by itself, reassembles plans, and resends records until the controller
//! has stored them. Its owner handles the [`Event`]s. This device answers clock probes and rejects
//! every run:
//!
//! ```no_run
//! use meshbed_proto::agent_message::Body as Reply;
//! use meshbed_proto::controller_message::Body as Order;
//! use meshbed_proto::{ClockReply, Hello};
//! use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
//!
//! #[tokio::main(flavor = "current_thread")]
//! async fn main() -> anyhow::Result<()> {
//!     let destination = Destination::local("localhost:7077")?.with_spool("spool".as_ref());
//!     let hello = Hello { name: "my-device".into(), ..Hello::default() };
//!     let mut uplink = Uplink::open(&destination, hello)?;
//!     loop {
//!         match uplink.next().await {
//!             Event::Order(Order::ClockProbe(probe)) => {
//!                 let reply = ClockReply { probe: probe.probe, clock_us: monotonic_us() };
//!                 uplink.send(Reply::ClockReply(reply));
//!             }
//!             Event::Plan(plan) => uplink.reject_plan(plan.run, &anyhow::anyhow!("no radio")),
//!             _ => {}
//!         }
//!     }
//! }
//! ```
//!
//! - `uplink`: [`Uplink`], which receives the controller's messages and delivers records.
//! - `destination`: the controller's address and the spool folder, and their command-line flags.
//! - `connection`: the gRPC stream, which reconnects whenever it breaks.
//! - `join`, `pinning`: the [`JoinLine`] for a controller on another machine, and TLS to it.
//! - `spool`: the records that the controller has not acknowledged, and [`SpoolScanner`] for their files.
//! - `clock`: the clock that the controller's probes measure.
//! - `panic`: [`catch_panic`], for reporting a thread's panic to the controller.

mod clock;
mod connection;
mod deprecated;
mod destination;
mod join;
#[cfg(test)]
mod mock_controller;
mod panic;
mod pinning;
mod spool;
mod uplink;

pub use clock::{SuspendWatch, boot_id, monotonic_us};
#[allow(deprecated)]
pub use deprecated::cryptography;
pub use destination::{Destination, Options};
pub use join::JoinLine;
pub use panic::{Panic, catch_panic};
pub use pinning::crypto_provider;
pub use spool::{Ending, SpoolReader, SpoolScanner, examine_spool};
pub use uplink::{Event, Uplink};
