//! The command line: either an agent's flags, or a subcommand.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Args, FromArgMatches, Parser, Subcommand};
use meshbed_input::InputError;

use crate::doctor::command::Doctor;
use crate::{start_logging, startup};

/// Joins a meshbed controller and runs its experiments on one mesh interface.
#[derive(Parser)]
#[command(name = "meshbed-agent", version)]
struct Arguments {
    #[command(flatten)]
    options: Options,
}

/// An agent's command line.
#[derive(Debug, Clone)]
pub struct Options(Task);

#[derive(Debug, Clone, Subcommand)]
enum Task {
    #[command(skip)]
    Join(Flags),
    /// Check this device's radio, privileges, sensors and clock, and suggest a fix for each problem
    Doctor(Doctor),
    /// Connect ESP32 boards on serial ports to a controller, each as a node
    Bridge(meshbed_bridge::Options),
}

#[derive(Debug, Clone, Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    pub uplink: meshbed_uplink::Options,
    /// The mesh interface. Runs give it an address and routes, and filter what it receives
    #[arg(long, value_name = "NAME")]
    pub interface: String,
    /// This agent's name at the controller [default: the host name]
    #[arg(long)]
    pub name: Option<String>,
    /// A file that describes the radio, the sensors, and routing daemons for the protocol `external`
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use the interface even if the connection to the controller is routed through it
    #[arg(long)]
    pub take_over_interface: bool,
}

/// The whole `meshbed-agent` program: parses the command line, starts logging, and runs the agent or
/// a subcommand. The exit code is 2 for bad input, and 1 for any other error.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    start_logging();
    match run_agent(&arguments.options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", meshbed_input::printable(&format!("{error:#}")));
            ExitCode::from(if error.is::<InputError>() { 2 } else { 1 })
        }
    }
}

/// Runs the agent or the subcommand that `options` select. An agent runs until SIGINT or SIGTERM, and
/// then undoes its changes to the system.
pub fn run_agent(options: &Options) -> Result<()> {
    match &options.0 {
        Task::Join(flags) => startup::run(flags),
        Task::Doctor(doctor) => doctor.execute(),
        Task::Bridge(options) => meshbed_bridge::run(options),
    }
}

// Written by hand, because clap cannot derive flags that are required only without a subcommand.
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
