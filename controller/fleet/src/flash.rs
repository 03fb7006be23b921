//! Writes the firmware to one board, with `espflash`.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use crate::ssh::shell_quote;
use crate::{Board, Device, Failure, Program, Ssh};

const FLASH: &str = include_str!("scripts/flash.sh");

/// One invocation of espflash, which writes the firmware with a bootloader and a partition table.
pub struct FlashCommand<'a> {
    board: &'a Board,
    host: Option<&'a Device>,
    firmware: &'a Program,
}

impl<'a> FlashCommand<'a> {
    /// `host` is the device that the board is plugged into, or `None` for this machine.
    pub fn new(board: &'a Board, host: Option<&'a Device>, firmware: &'a Program) -> Self {
        Self { board, host, firmware }
    }

    /// The command as a user would type it.
    pub fn command_line(&self) -> String {
        let image = self.firmware.path.to_string_lossy();
        let words = ["espflash"].into_iter().chain(self.arguments()).chain([image.as_ref()]);
        words.map(shell_quote).collect::<Vec<_>>().join(" ")
    }

    /// Flashes the board, which then starts the firmware.
    pub fn run(&self, ssh: &Ssh) -> Result<(), Failure> {
        let Some(host) = self.host else { return self.flash_locally() };
        let image = &self.firmware.bytes;
        let size = image.len().to_string();
        let arguments = [&[size.as_str()], &self.arguments()[..]].concat();
        ssh.run(&host.ssh, FLASH, &arguments, |mut input| input.write_all(image)).map(drop)
    }

    fn arguments(&self) -> [&str; 8] {
        let port = &self.board.port;
        [
            "--skip-update-check",
            "flash",
            "--non-interactive",
            "--chip",
            "esp32c3",
            "--port",
            port,
            "--",
        ]
    }

    fn flash_locally(&self) -> Result<(), Failure> {
        let mut espflash = Command::new("espflash");
        espflash.args(self.arguments()).arg(&self.firmware.path).stdin(Stdio::null());
        let output = espflash.output().map_err(|error| {
            let message = match error.kind() {
                ErrorKind::NotFound => "there is no espflash on PATH".to_owned(),
                _ => format!("cannot run espflash: {error}"),
            };
            Failure::new(message, "install it with `cargo install espflash --locked`")
        })?;
        let remedy = "stop `meshbed fleet bridge`, check `port`, and check that you are in the group dialout";
        output.status.success().then_some(()).ok_or_else(|| Failure::from_output(&output, remedy))
    }
}
