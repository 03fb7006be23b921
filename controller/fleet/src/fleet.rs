//! What a fleet file describes.

use std::net::SocketAddr;
use std::path::Path;

use meshbed_input::{InputError, decode_text, read_named_file};

/// A checked fleet file, with its defaults worked into each member.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fleet {
    /// The controller's gRPC address as devices reach it: HOST:PORT.
    pub controller: String,
    /// The Linux devices.
    pub devices: Vec<Device>,
    /// The boards, wherever they are plugged in.
    pub boards: Vec<Board>,
    /// The bridge for the boards on this machine, if there are any.
    pub bridge: Option<meshbed_bridge::Settings>,
    pub(crate) names: Vec<String>,
}

/// A Linux device.
#[derive(Debug)]
#[non_exhaustive]
pub struct Device {
    /// The name that it joins under.
    pub name: String,
    /// What ssh reaches it by.
    pub ssh: String,
    /// `None` if it only carries boards.
    pub agent: Option<Agent>,
    /// The file for its bridge, if it carries boards.
    pub bridge: Option<String>,
}

/// A device's own node.
#[derive(Debug)]
#[non_exhaustive]
pub struct Agent {
    /// The mesh interface.
    pub interface: String,
    /// The file for `--config`.
    pub configuration: String,
    /// That file has `[wifi]`, so the agent sets the radio up itself.
    pub has_radio: bool,
}

/// An ESP32 on a serial port.
#[derive(Debug)]
#[non_exhaustive]
pub struct Board {
    /// The name that it joins under.
    pub name: String,
    /// The path of its serial port.
    pub port: String,
    /// The device that it is plugged into. `None` for this machine.
    pub device: Option<String>,
}

impl Fleet {
    /// Reads and checks the file at `path`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let file = path.display().to_string();
        Self::parse(&file, &decode_text(&file, &read_named_file(path)?)?)
    }

    /// Checks `text`. Errors name it as `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        crate::file::parse(file, text)
    }

    /// The names that join the controller, in the order of the file. A device that only carries
    /// boards is not among them.
    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    /// Whether the controller's address is a loopback one.
    pub fn has_local_controller(&self) -> bool {
        let numeric = self.controller.parse::<SocketAddr>();
        numeric
            .map_or(self.controller.starts_with("localhost:"), |socket| socket.ip().is_loopback())
    }

    /// The device that `board` is plugged into. `None` for this machine.
    pub fn carrier(&self, board: &Board) -> Option<&Device> {
        self.devices.iter().find(|device| Some(&device.name) == board.device.as_ref())
    }
}
