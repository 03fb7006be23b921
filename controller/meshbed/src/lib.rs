//! The `meshbed` command line, as a library, so that a program can add its own protocols to it:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     // Install your own protocols here.
//!     meshbed::main()
//! }
//! ```
//!
//! To run experiments from Rust code, use `meshbed-orchestrator` instead.
//!
//! - `commands`: the command line, with one file for each command.
//! - `report`: results as text.
//! - `client`: one interface to stored results, in a database file or behind a URL.
//! - `failure`: printing errors, and exit codes.

mod client;
mod commands;
mod failure;
mod report;

use std::process::ExitCode;

use clap::Parser;

/// Runs the command that the process's arguments name, and returns its exit code.
///
/// Call it before starting any thread, because some commands enter namespaces.
pub fn main() -> ExitCode {
    if let Some(code) = meshbed_orchestrator::run_local_helper() {
        return code;
    }
    let arguments = commands::Arguments::parse();
    meshbed_agent::start_logging();
    arguments.execute().unwrap_or_else(|error| failure::report(&error))
}
