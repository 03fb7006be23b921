//! `meshbed fleet`.

mod install;

use std::process::ExitCode;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub(super) enum Fleet {
    #[command(flatten)]
    Install(install::Install),
}

impl Fleet {
    pub fn execute(self) -> Result<ExitCode> {
        match self {
            Self::Install(command) => command.execute(),
        }
    }
}
