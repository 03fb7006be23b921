//! Reads fleet files, installs the agent on their devices, and flashes their boards.
//!
//! - `fleet`: [`Fleet`], what a fleet file describes.
//! - `file`: reading and checking a fleet file.
//! - `deploy`: [`Deployment`], which installs the agent on a device.
//! - `layout`: the files that a deployment writes.
//! - `flash`: [`FlashCommand`], which writes the firmware to a board.
//! - `program`: the agent and firmware binaries.
//! - `ssh`: running the shell scripts of `scripts/` on a device.
//! - `deprecated`: the former names of renamed items.
//!
//! # Example
//!
//! Each device gets the tables at the top of the file, with its own changes:
//!
//! ```
//! use meshbed_fleet::Fleet;
//!
//! let text = r#"
//!     controller = "192.168.1.10:7077"
//!     interface = "wlan0"
//!     wifi = { country = "DE", channel = 6 }
//!
//!     [[device]]
//!     name = "pi-1"
//!     wifi.channel = 11
//! "#;
//! let fleet = Fleet::parse("fleet.toml", text)?;
//! let agent = fleet.devices[0].agent.as_ref().expect("the device has a mesh interface");
//! assert_eq!(agent.configuration, "[wifi]\ncountry = \"DE\"\nchannel = 11\n");
//! # Ok::<(), meshbed_input::InputError>(())
//! ```
//!
//! To install the agent on every device of a fleet:
//!
//! ```no_run
//! use std::path::Path;
//!
//! use meshbed_fleet::{Deployment, Fleet, Program, Ssh};
//!
//! let fleet = Fleet::open(Path::new("fleet.toml"))?;
//! let agents = [Program::agent(Path::new("meshbed-agent"))?];
//! // One line with the controller's address, certificate hash and token.
//! let join_line = std::fs::read_to_string("join")?;
//! let ssh = Ssh::new(Vec::new());
//! for device in &fleet.devices {
//!     let deployment = Deployment::prepare(&ssh, device, &agents);
//!     match deployment.and_then(|deployment| deployment.install(join_line.trim())) {
//!         Ok(changed) => println!("{}: {} files changed", device.name, changed.len()),
//!         Err(failure) => eprintln!("{}: {}", device.name, failure.message),
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod deploy;
mod deprecated;
mod file;
mod flash;
mod fleet;
mod layout;
mod program;
mod ssh;

pub use deploy::{Deployment, PlannedFile};
#[allow(deprecated)]
pub use deprecated::Flashing;
pub use flash::FlashCommand;
pub use fleet::{Agent, Board, Device, Fleet};
pub use program::Program;
pub use ssh::{Failure, Ssh};
