//! `meshbed-agent`: the agent alone, for devices.

use std::process::ExitCode;

use clap::Parser;

/// Joins a meshbed controller and runs its experiments on one mesh interface.
#[derive(Parser)]
#[command(name = "meshbed-agent", version)]
struct Arguments {
    #[command(flatten)]
    options: meshbed_agent::Options,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    meshbed_agent::start_logging();
    match meshbed_agent::run_agent(&arguments.options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(if error.is::<meshbed_input::InputError>() { 2 } else { 1 })
        }
    }
}
