//! The `meshbed` program.
//!
//! - `commands`: the command line, one file for each command.
//! - `report`: results as text for people.
//! - `client`: one interface to a controller, in this process or behind a URL.
//! - `controller`: runs, and the agents that play them.
//! - `campaigns`: making the runs of a campaign.
//! - `http`: the API and the dashboard.
//! - `failure`: errors and exit codes.

mod campaigns;
mod client;
mod commands;
mod controller;
mod examples;
mod failure;
mod http;
mod report;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    // A local fleet is started through /proc/self/exe, and `ps` would call it "exe".
    let _ = nix::sys::prctl::set_name(c"meshbed");
    let arguments = commands::Arguments::parse();
    meshbed_agent::start_logging();
    arguments.execute().unwrap_or_else(|error| failure::report(&error))
}
