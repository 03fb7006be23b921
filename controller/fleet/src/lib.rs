//! Fleet files, and putting what they describe on devices and boards.
//!
//! - `fleet`: [`Fleet`], what a file describes.
//! - `file`: reading and checking it.
//! - `deploy`: [`Deployment`], which installs the agent on a device.
//! - `layout`: the files that it leaves there.
//! - `flash`: [`Flashing`], which writes the firmware to a board.
//! - `program`: the agent and the firmware as files.
//! - `ssh`: running the shell scripts of `scripts/` on a device.

mod deploy;
mod file;
mod flash;
mod fleet;
mod layout;
mod program;
mod ssh;

pub use deploy::{Deployment, PlannedFile};
pub use flash::Flashing;
pub use fleet::{Agent, Board, Device, Fleet};
pub use program::Program;
pub use ssh::{Failure, Ssh};
