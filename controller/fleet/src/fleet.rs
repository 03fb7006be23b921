//! What a fleet file describes.

use std::net::SocketAddr;
use std::path::Path;

use meshbed_input::{InputError, decode_text, read_named_file};

/// A checked fleet file, with the top-level defaults merged into each device and board.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fleet {
    /// The controller's gRPC address as devices reach it: HOST:PORT.
    pub controller: String,
    /// The Linux devices.
    pub devices: Vec<Device>,
    /// The boards, wherever they are plugged in.
    pub boards: Vec<Board>,
    /// The bridge's settings for the boards that are plugged into this machine, if there are any.
    pub bridge: Option<meshbed_bridge::Settings>,
    pub(crate) names: Vec<String>,
}

/// A Linux device.
#[derive(Debug)]
#[non_exhaustive]
pub struct Device {
    /// The name under which the device joins the controller.
    pub name: String,
    /// The destination that is passed to ssh.
    pub ssh: String,
    /// The device's agent. `None` if the device only hosts boards.
    pub agent: Option<Agent>,
    /// The text of the bridge's configuration file, if the device hosts boards.
    pub bridge: Option<String>,
}

/// The agent that makes a device a mesh node.
#[derive(Debug)]
#[non_exhaustive]
pub struct Agent {
    /// The mesh interface.
    pub interface: String,
    /// The text of the agent's `--config` file.
    pub configuration: String,
    /// The configuration has `[wifi]`, so the agent sets up the radio itself.
    pub has_radio: bool,
}

/// An ESP32 on a serial port.
#[derive(Debug)]
#[non_exhaustive]
pub struct Board {
    /// The name under which the board joins the controller.
    pub name: String,
    /// The path of its serial port.
    pub port: String,
    /// The name of the device that the board is plugged into. `None` for this machine.
    pub device: Option<String>,
}

impl Fleet {
    /// Reads and checks the file at `path`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let file = path.display().to_string();
        Self::parse(&file, &decode_text(&file, &read_named_file(path)?)?)
    }

    /// Reads and checks `text`. `file` is the name that errors show.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        crate::file::parse(file, text)
    }

    /// The names of the members that join the controller, in file order. A device that only hosts
    /// boards does not join, so it is left out.
    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    /// Whether the controller's address is a loopback address.
    pub fn has_local_controller(&self) -> bool {
        let numeric = self.controller.parse::<SocketAddr>();
        numeric
            .map_or(self.controller.starts_with("localhost:"), |socket| socket.ip().is_loopback())
    }

    /// The device that `board` is plugged into. `None` for this machine.
    pub fn host_of(&self, board: &Board) -> Option<&Device> {
        self.devices.iter().find(|device| Some(&device.name) == board.device.as_ref())
    }
}
