//! The commands that put meshbed on devices.

use std::process::ExitCode;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub(in crate::commands) enum Install {}

impl Install {
    pub fn execute(self) -> Result<ExitCode> {
        match self {}
    }
}
