//! Writing the firmware to one board, with `espflash`.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use crate::ssh::quoted;
use crate::{Board, Device, Failure, Program, Ssh};

const FLASH: &str = include_str!("scripts/flash.sh");

/// One call of espflash, which adds a bootloader and a partition table to the firmware.
pub struct Flashing<'a> {
    board: &'a Board,
    carrier: Option<&'a Device>,
    firmware: &'a Program,
}

impl<'a> Flashing<'a> {
    /// `carrier` is the device that the board is plugged into, if it is not this machine.
    pub fn new(board: &'a Board, carrier: Option<&'a Device>, firmware: &'a Program) -> Self {
        Self { board, carrier, firmware }
    }

    /// The command as a user would type it.
    pub fn command_line(&self) -> String {
        let image = self.firmware.path.to_string_lossy();
        let words = ["espflash"].into_iter().chain(self.arguments()).chain([image.as_ref()]);
        words.map(quoted).collect::<Vec<_>>().join(" ")
    }

    /// Flashes the board, which then starts the firmware.
    pub fn carry_out(&self, ssh: &Ssh) -> Result<(), Failure> {
        let Some(carrier) = self.carrier else { return self.flash_here() };
        let image = &self.firmware.bytes;
        let size = image.len().to_string();
        let arguments = [&[size.as_str()], &self.arguments()[..]].concat();
        ssh.run(&carrier.ssh, FLASH, &arguments, |mut input| input.write_all(image)).map(drop)
    }

    fn arguments(&self) -> [&str; 8] {
        let (offline, port) = ("--skip-update-check", &self.board.port);
        [offline, "flash", "--non-interactive", "--chip", "esp32c3", "--port", port, "--"]
    }

    fn flash_here(&self) -> Result<(), Failure> {
        let mut espflash = Command::new("espflash");
        espflash.args(self.arguments()).arg(&self.firmware.path).stdin(Stdio::null());
        let output = espflash.output().map_err(|error| {
            let message = match error.kind() {
                ErrorKind::NotFound => "there is no espflash on PATH".to_owned(),
                _ => format!("cannot run espflash: {error}"),
            };
            Failure::new(message, "install it with `cargo install espflash --locked`")
        })?;
        let remedy = "stop `meshbed fleet bridge`, check `port`, and be in the group dialout";
        output.status.success().then_some(()).ok_or_else(|| Failure::of(&output, remedy))
    }
}
