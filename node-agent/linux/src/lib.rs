//! The node agent for Linux: it joins a controller, and runs the plans that it is given on one mesh
//! interface.
//!
//! - `options`, `configuration`: the command line and the file.
//! - `agent`: the life of the process, from one run to the next. `errands` are its slow work.
//! - `device`: the mesh interface and the sensors. `wifi` is the radio.
//! - `lifeline`: the way to the controller, which no run may cut.
//! - `doctor`, `survey`: checking the device, and measuring its links.
//! - `run`: one run, on a thread of its own, so that nothing on the stream can delay it.
//! - `sockets`, `capture`, `meters`: what a run sends with, records and measures.
//! - `kernel`: addresses, routes, settings and the link gate, each undone when dropped.
//! - [`namespaces`]: a whole fleet of agents on one machine.
//! - `clock`, `identity`, `logging`, `presence`: small services.

mod agent;
mod capture;
mod clock;
mod configuration;
mod device;
mod doctor;
mod errands;
mod identity;
mod kernel;
mod lifeline;
mod logging;
mod meters;
pub mod namespaces;
mod options;
mod presence;
mod run;
mod sockets;
mod survey;
mod wifi;

pub use configuration::Configuration;
pub use logging::start_logging;
pub use meshbed_uplink::{boot_id, monotonic_us};
pub use options::{Options, run_agent};
pub use wifi::WifiSettings;
