//! The node agent for Linux. It connects to a controller, and runs the plans that it receives on one
//! mesh interface.
//!
//! This is a complete agent program:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     meshbed_agent::main()
//! }
//! ```
//!
//! To add a routing protocol of your own, call `meshbed_protocols::install` with your registry before
//! [`main`]. The controller must have the same registry.
//!
//! - `options`, `configuration`: the command line and the configuration file.
//! - `startup`: the checks and the radio setup before the agent connects.
//! - `agent`: the event loop, which handles the controller's messages and must never block.
//! - `background_tasks`: the blocking work that the event loop hands to other threads.
//! - `run`: runs, each on its own thread, so that nothing on the connection can delay them.
//! - `device`, `wifi`: the mesh interface and the sensors, and the radio.
//! - `management_route`: checks that a run would not cut the connection to the controller.
//! - `doctor`, `survey`: checking the device, and measuring its links.
//! - `sockets`, `capture`, `meters`: a run's UDP sockets, packet capture and resource measurements.
//! - `arrival`: converts the kernel's packet timestamps to experiment time.
//! - `kernel`: addresses, routes, sysctls and the link gate, each undone when dropped.
//! - [`namespaces`]: a whole fleet of agents on one machine.
//! - `clock`, `identity`, `logging`, `interface_lock`: experiment time, the agent's `Hello`, log
//!   output, and the lock that marks an interface as in use.

mod agent;
mod arrival;
mod background_tasks;
mod capture;
mod clock;
mod configuration;
mod device;
mod doctor;
mod identity;
mod interface_lock;
mod kernel;
mod logging;
mod management_route;
mod meters;
#[cfg(test)]
#[path = "../../uplink/src/mock_controller.rs"]
mod mock_controller;
pub mod namespaces;
mod options;
mod run;
mod sockets;
mod startup;
mod survey;
mod wifi;

pub use configuration::Configuration;
pub use logging::start_logging;
pub use meshbed_uplink::{boot_id, monotonic_us};
pub use options::{Options, main, run_agent};
pub use wifi::WifiSettings;
