//! `meshbed fleet`.
//!
//! - this file: the commands that ask a running controller of its devices.
//! - `install`: those that put meshbed on devices.

mod install;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use meshbed_access::Secrets;
use meshbed_api::Client;
use meshbed_orchestrator::BadRequest;
use meshbed_orchestrator::fleet::{AgentStatus, Probing};

use super::Output;
use super::serve::DEFAULT_LISTEN;
use crate::report::fleet as report;

#[derive(clap::Subcommand)]
pub(super) enum Fleet {
    /// List the devices, with their radios, batteries and positions
    Status(Question),
    /// Check the devices, and say how to mend what is wrong. Every fleet run does this first
    Doctor(Question),
    /// Measure the link from each device to each other
    Survey {
        #[command(flatten)]
        question: Question,
        /// Broadcasts that each device sends
        #[arg(long, default_value_t = Probing::DEFAULT.frames)]
        frames: u32,
        /// Bytes in each
        #[arg(long, default_value_t = Probing::DEFAULT.size)]
        size: u32,
    },
    /// Print the secret line that lets a device join, for the agent's --join-file
    JoinLine {
        /// The controller's --grpc address, as devices reach it
        #[arg(value_name = "HOST:PORT")]
        address: String,
        /// The controller's database, beside which it keeps its secrets
        #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
        db: PathBuf,
    },
    #[command(flatten)]
    Install(install::Install),
}

/// The flags that pick some of the devices.
#[derive(Debug, Default, clap::Args)]
pub(super) struct Devices {
    /// Only the devices of these names. Nodes that have no namesake take them in this order
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    devices: Vec<String>,
    /// The same, with the devices of a fleet file
    #[arg(long, value_name = "FILE", conflicts_with = "devices")]
    fleet: Option<PathBuf>,
}

impl Devices {
    /// Empty if any device will do.
    pub fn names(&self) -> Result<Vec<String>> {
        Ok(match &self.fleet {
            Some(path) => meshbed_fleet::Fleet::open(path)?.names(),
            None => self.devices.clone(),
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Question {
    /// A fleet file: the same as --fleet
    #[arg(value_name = "FLEET", conflicts_with_all = ["fleet", "devices"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    devices: Devices,
    /// The `meshbed serve` that the devices have joined
    #[arg(long, value_name = "URL", default_value = DEFAULT_LISTEN)]
    controller: String,
    #[command(flatten)]
    output: Output,
}

impl Question {
    fn prepare(self) -> Result<(Client, Vec<String>, Output)> {
        let devices =
            Devices { fleet: self.file.or(self.devices.fleet), ..self.devices }.names()?;
        Ok((Client::new(&self.controller), devices, self.output))
    }
}

impl Fleet {
    pub fn execute(self) -> Result<ExitCode> {
        let is_well = match self {
            Self::Install(command) => return command.execute(),
            Self::Status(question) => {
                let (remote, devices, output) = question.prepare()?;
                let agents = among(remote.agents()?, &devices);
                output.print(&agents, |agents| Ok(report::status(agents)))?;
                true
            }
            Self::Doctor(question) => {
                let (remote, devices, output) = question.prepare()?;
                let checkup = remote.check_fleet(devices)?;
                output.print(&checkup, |checkup| Ok(report::checkup(checkup)))?;
                checkup.passed
            }
            Self::Survey { question, frames, size } => {
                let (remote, devices, output) = question.prepare()?;
                let survey = remote.survey_fleet(devices, Probing { frames, size })?;
                output.print(&survey, |survey| Ok(report::survey(survey)))?;
                survey.errors.is_empty()
            }
            Self::JoinLine { address, db } => {
                let line = Secrets::beside(&db)?.join_line(&address);
                if line.parse::<meshbed_uplink::JoinLine>().is_err() {
                    let remedy = "write it as HOST:PORT, such as 192.168.1.10:7077";
                    return Err(
                        BadRequest::new(format!("`{address}` is no address"), remedy).into()
                    );
                }
                writeln!(std::io::stdout(), "{line}")?;
                true
            }
        };
        Ok(if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// The agents of these `names`, if there are any, and a blank for each that has not joined.
fn among(mut agents: Vec<AgentStatus>, names: &[String]) -> Vec<AgentStatus> {
    if names.is_empty() {
        return agents;
    }
    let find = |name: &String| match agents.iter().position(|agent| agent.name == *name) {
        Some(position) => agents.swap_remove(position),
        None => {
            let mut blank = AgentStatus::default();
            blank.name = name.clone();
            blank
        }
    };
    names.iter().map(find).collect()
}
