//! Printing errors, and the exit codes that they lead to.

use std::io;
use std::process::ExitCode;

use meshbed_input::printable;
use meshbed_orchestrator::ErrorKind;
use meshbed_store::StoreError;

/// The exit code for an invalid file or argument.
const BAD_INPUT: u8 = 2;

/// Prints `error`, and returns the exit code for it.
pub fn report(error: &anyhow::Error) -> ExitCode {
    let io_error = match error.downcast_ref() {
        Some(StoreError::Write(cause)) => Some(cause),
        _ => error.downcast_ref(),
    };
    // A reader such as `head` has closed the pipe on purpose, which is not a failure.
    if io_error.is_some_and(|cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {}", printable(&format!("{error:#}")));
    match ErrorKind::of(error) {
        ErrorKind::BadInput | ErrorKind::NotFound => ExitCode::from(BAD_INPUT),
        _ => ExitCode::FAILURE,
    }
}
