//! The commands that install meshbed on devices.

mod bridge;
mod deploy;
mod flash;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use meshbed_fleet::{Failure, Ssh};
use meshbed_input::{InputError, suggest};
use serde::Serialize;

#[derive(clap::Subcommand)]
pub(in crate::commands) enum Install {
    /// Install the agent on the devices of a fleet file, over ssh
    Deploy(deploy::Deploy),
    /// Write the firmware to the boards of a fleet file, with espflash
    Flash(flash::Flash),
    /// Join the boards on this machine's serial ports to the controller
    Bridge(bridge::Bridge),
}

impl Install {
    pub fn execute(self) -> Result<ExitCode> {
        match self {
            Self::Deploy(command) => command.execute(),
            Self::Flash(command) => command.execute(),
            Self::Bridge(command) => command.execute().map(|()| ExitCode::SUCCESS),
        }
    }
}

/// Which devices or boards of a fleet to work on, and how to reach them.
#[derive(clap::Args)]
struct Targets {
    /// The fleet file
    fleet: PathBuf,
    /// Work only on this device or board. Can be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Show what would be done, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// A configuration file for ssh, passed as -F
    #[arg(long, value_name = "FILE")]
    ssh_config: Option<PathBuf>,
    /// An option for ssh, passed as -o. Can be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    ssh_option: Vec<OsString>,
}

impl Targets {
    /// Returns the `members` that `--only` selects. `kind` is their table's name in the fleet file.
    fn choose<'a, Member>(
        &self,
        kind: &str,
        members: &'a [Member],
        name: impl Fn(&'a Member) -> &'a String,
    ) -> Result<Vec<&'a Member>, InputError> {
        let file = self.fleet.display().to_string();
        if members.is_empty() {
            let remedy =
                "`fleet deploy` is for each [[device]], and `fleet flash` for each [[board]]";
            return Err(InputError::new(&file, format!("has no [[{kind}]]"), remedy));
        }
        let names: Vec<&str> = members.iter().map(|member| name(member).as_str()).collect();
        if let Some(unknown) = self.only.iter().find(|only| !names.contains(&only.as_str())) {
            let message = format!("{file} has no {kind} `{unknown}`");
            return Err(InputError::new("--only", message, suggest(unknown, names)));
        }
        let is_chosen =
            |member: &&'a Member| self.only.is_empty() || self.only.contains(name(member));
        Ok(members.iter().filter(is_chosen).collect())
    }

    fn ssh(&self) -> Ssh {
        let file = self.ssh_config.iter().flat_map(|file| ["-F".into(), file.into()]);
        let options = self.ssh_option.iter().flat_map(|option| ["-o".into(), option.clone()]);
        Ssh::new(file.chain(options).collect())
    }
}

/// The result for one device or board.
#[derive(Serialize)]
struct Outcome<Details> {
    name: String,
    status: Status,
    error: Option<String>,
    remedy: Option<String>,
    #[serde(flatten)]
    details: Details,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Planned,
    Done,
    Failed,
}

impl<Details> Outcome<Details> {
    fn new(name: &str, result: Result<Status, Failure>, details: Details) -> Self {
        let (status, error, remedy) = match result {
            Ok(status) => (status, None, None),
            Err(failure) => (Status::Failed, Some(failure.message), Some(failure.remedy)),
        };
        Self { name: name.to_owned(), status, error, remedy, details }
    }
}

/// Prints each outcome, and returns the exit code. `describe` formats those that are not failures.
fn print_outcomes<Details: Serialize>(
    output: &crate::commands::Output,
    outcomes: &[Outcome<Details>],
    describe: impl Fn(Status, &Details) -> String,
) -> Result<ExitCode> {
    let paragraph = |outcome: &Outcome<Details>| {
        let text = match outcome.error.as_ref().zip(outcome.remedy.as_ref()) {
            Some((error, remedy)) => format!("failed: {error}\nhelp: {remedy}"),
            None => describe(outcome.status, &outcome.details),
        };
        format!("{}: {}\n", outcome.name, text.replace('\n', "\n  "))
    };
    output.print(&outcomes, |outcomes| Ok(outcomes.iter().map(paragraph).collect()))?;
    let has_failed = outcomes.iter().any(|outcome| outcome.status == Status::Failed);
    Ok(if has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
