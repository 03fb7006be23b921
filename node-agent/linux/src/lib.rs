//! The node agent for Linux: it joins a controller, and runs the plans that it is given on one mesh
//! interface.
//!
//! - `agent`: the life of the process, from one run to the next.
//! - `configuration`: the routing daemons that this node can run.
//! - `run`: one run, on a thread of its own, so that nothing on the stream can delay it.
//! - `sockets`, `capture`, `meters`: what a run sends with, records and measures.
//! - `kernel`: addresses, routes, settings and the link gate, each undone when dropped.
//! - [`namespaces`]: a whole fleet of agents on one machine.
//! - `clock`, `identity`, `logging`: small services.

mod agent;
mod capture;
mod clock;
mod configuration;
mod identity;
mod kernel;
mod logging;
mod meters;
pub mod namespaces;
mod run;
mod sockets;
mod wifi;

pub use agent::{Options, run_agent};
pub use configuration::Configuration;
pub use identity::boot_id;
pub use logging::start_logging;
pub use meshbed_uplink::monotonic_us;
pub use wifi::WifiSettings;
