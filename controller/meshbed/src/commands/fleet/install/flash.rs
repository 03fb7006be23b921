//! `meshbed fleet flash`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use meshbed_fleet::{Board, FlashCommand, Fleet, Program};
use serde::Serialize;

use super::{Outcome, Status, Targets, print_outcomes};
use crate::commands::Output;

#[derive(clap::Args)]
pub(in crate::commands) struct Flash {
    #[command(flatten)]
    targets: Targets,
    /// The firmware's ELF file, meshbed-esp32
    #[arg(long, value_name = "FILE")]
    image: PathBuf,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct Details {
    /// `None` for this machine.
    device: Option<String>,
    command: String,
}

impl Flash {
    pub fn execute(self) -> Result<ExitCode> {
        let fleet = Fleet::open(&self.targets.fleet)?;
        let boards = self.targets.choose("board", &fleet.boards, |board| &board.name)?;
        let (firmware, ssh) = (Program::firmware(&self.image)?, self.targets.ssh());
        // Boards are flashed one at a time, because a device's boards share one bridge, which must
        // pause for flashing.
        let flash = |board: &Board| {
            let command = FlashCommand::new(board, fleet.host_of(board), &firmware);
            let result = if self.targets.dry_run {
                Ok(Status::Planned)
            } else {
                eprintln!("flashing {}", board.name);
                command.run(&ssh).map(|()| Status::Done)
            };
            let details = Details { device: board.device.clone(), command: command.command_line() };
            Outcome::new(&board.name, result, details)
        };
        let outcomes: Vec<_> = boards.into_iter().map(flash).collect();
        print_outcomes(&self.output, &outcomes, |status, Details { device, command }| {
            match (status, device) {
                (Status::Planned, Some(device)) => format!("would run on {device}: {command}"),
                (Status::Planned, None) => format!("would run: {command}"),
                _ => "flashed".to_owned(),
            }
        })
    }
}
