//! The command line: an agent's flags, or a command in their place.

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

use crate::agent;
use crate::doctor::command::Doctor;

/// An agent's command line.
#[derive(Debug, Clone)]
pub struct Options(Task);

#[derive(Debug, Clone, Subcommand)]
enum Task {
    #[command(skip)]
    Join(Flags),
    /// Check this device's radio, privileges, sensors and clock, and say how to mend each
    Doctor(Doctor),
    /// Join ESP32 boards on serial ports to a controller, each as a node
    Bridge(meshbed_bridge::Options),
}

#[derive(Debug, Clone, Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    pub uplink: meshbed_uplink::Options,
    /// The mesh interface. Runs give it an address and routes, and filter what it receives
    #[arg(long, value_name = "NAME")]
    pub interface: String,
    /// The name that the controller knows this agent by [default: the host name]
    #[arg(long)]
    pub name: Option<String>,
    /// A file that describes the radio, the sensors, and routing daemons for the protocol `external`
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use the interface even if the connection to the controller leads through it
    #[arg(long)]
    pub take_over_interface: bool,
}

/// Does what the command line says. An agent runs until SIGINT or SIGTERM, and leaves the system as
/// it found it.
pub fn run_agent(options: &Options) -> Result<()> {
    match &options.0 {
        Task::Join(flags) => agent::run(flags),
        Task::Doctor(doctor) => doctor.execute(),
        Task::Bridge(options) => meshbed_bridge::run(options),
    }
}

// clap cannot derive flags that are required only in the absence of a command.
impl Args for Options {
    fn augment_args(command: clap::Command) -> clap::Command {
        Task::augment_subcommands(Flags::augment_args(command))
            .args_conflicts_with_subcommands(true)
            .subcommand_negates_reqs(true)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(match matches.subcommand() {
            Some(_) => Task::from_arg_matches(matches)?,
            None => Task::Join(Flags::from_arg_matches(matches)?),
        }))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}
