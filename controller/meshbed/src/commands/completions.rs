//! `meshbed completions`.

use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

#[derive(clap::Args)]
pub(super) struct Completions {
    shell: Shell,
    /// The program to complete
    #[arg(long = "for", value_name = "PROGRAM", default_value = "meshbed", value_parser = ["meshbed", "meshbed-agent"])]
    program: String,
}

impl Completions {
    pub fn execute(self) -> Result<()> {
        let mut command = match self.program.as_str() {
            "meshbed" => super::Arguments::command(),
            _ => meshbed_agent::Options::augment_args(clap::Command::new("meshbed-agent")),
        };
        // The generator panics on a write error, such as a closed pipe, so it writes to memory first.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, self.program, &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}
