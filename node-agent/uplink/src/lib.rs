//! A node's stream to its controller. The Linux agent has one, and the bridge has one for each board.
//!
//! - `uplink`: [`Uplink`], which takes in orders and sees that every record gets stored.
//! - `destination`: where the controller is, from the command line.
//! - `connection`: the gRPC stream, dialled again whenever it breaks.
//! - `join`, `pinning`: the line that lets a device join over a network, and the TLS that it leads to.
//! - `spool`: the records that wait for the controller's acknowledgement, and [`SpoolReader`] for their files.
//! - `clock`: the clock that the controller measures.

mod clock;
mod connection;
mod destination;
mod join;
mod pinning;
mod spool;
mod uplink;

pub use clock::{boot_id, monotonic_us};
pub use destination::{Destination, Options};
pub use join::JoinLine;
pub use pinning::cryptography;
pub use spool::{Ending, SpoolReader};
pub use uplink::{Event, Uplink};
