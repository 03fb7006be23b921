//! `meshbed fleet`.
//!
//! - this file: the commands that ask a running controller about its devices.
//! - `install`: the commands that install meshbed on devices.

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
    Status(FleetQuery),
    /// Check the devices, and say how to fix each problem. Every fleet run does this first
    Doctor(FleetQuery),
    /// Measure the link between each pair of devices, in both directions
    Survey {
        #[command(flatten)]
        query: FleetQuery,
        /// How many broadcasts each device sends
        #[arg(long, default_value_t = Probing::DEFAULT.frames)]
        frames: u32,
        /// The size of each broadcast, in bytes
        #[arg(long, default_value_t = Probing::DEFAULT.size)]
        size: u32,
    },
    /// Print the secret line that lets a device join, for the agent's --join-file
    JoinLine {
        /// The controller's --grpc address, as devices reach it
        #[arg(value_name = "HOST:PORT")]
        address: String,
        /// The controller's database. The secrets file is in the same folder
        #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
        db: PathBuf,
    },
    #[command(flatten)]
    Install(install::Install),
}

/// The flags that select devices.
#[derive(Debug, Default, clap::Args)]
pub(super) struct Devices {
    /// Use only these devices. A node runs on the device of the same name; other nodes get the remaining devices in this order
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    devices: Vec<String>,
    /// Use only the devices in this fleet file
    #[arg(long, value_name = "FILE", conflicts_with = "devices")]
    fleet: Option<PathBuf>,
}

impl Devices {
    /// Returns an empty list if any device may be used.
    pub fn names(&self) -> Result<Vec<String>> {
        Ok(match &self.fleet {
            Some(path) => meshbed_fleet::Fleet::open(path)?.names(),
            None => self.devices.clone(),
        })
    }
}

#[derive(clap::Args)]
pub(super) struct FleetQuery {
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

impl FleetQuery {
    fn prepare(self) -> Result<(Client, Vec<String>, Output)> {
        let devices =
            Devices { fleet: self.file.or(self.devices.fleet), ..self.devices }.names()?;
        Ok((Client::new(&self.controller), devices, self.output))
    }
}

impl Fleet {
    pub fn execute(self) -> Result<ExitCode> {
        let succeeded = match self {
            Self::Install(command) => return command.execute(),
            Self::Status(query) => {
                let (remote, devices, output) = query.prepare()?;
                let agents = select_agents(remote.agents()?, &devices);
                output.print(&agents, |agents| Ok(report::status(agents)))?;
                true
            }
            Self::Doctor(query) => {
                let (remote, devices, output) = query.prepare()?;
                let checkup = remote.check_fleet(devices)?;
                output.print(&checkup, |checkup| Ok(report::checkup(checkup)))?;
                checkup.passed
            }
            Self::Survey { query, frames, size } => {
                let (remote, devices, output) = query.prepare()?;
                let survey = remote.survey_fleet(devices, Probing { frames, size })?;
                output.print(&survey, |survey| Ok(report::survey(survey)))?;
                survey.errors.is_empty()
            }
            Self::JoinLine { address, db } => {
                let line = Secrets::beside(&db)?.join_line(&address);
                if line.parse::<meshbed_uplink::JoinLine>().is_err() {
                    let remedy = "write it as HOST:PORT, such as 192.168.1.10:7077";
                    return Err(
                        BadRequest::new(format!("`{address}` is not an address"), remedy).into()
                    );
                }
                writeln!(std::io::stdout(), "{line}")?;
                true
            }
        };
        Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// The agents with these `names`, with an empty status for each that has not joined. Without names,
/// all agents.
fn select_agents(mut agents: Vec<AgentStatus>, names: &[String]) -> Vec<AgentStatus> {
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
