//! Errors, and the exit codes and HTTP statuses that they lead to.

use std::io::ErrorKind;
use std::process::ExitCode;

use meshbed_input::InputError;
use meshbed_store::StoreError;

/// Exit code 2.
const BAD_INPUT: u8 = 2;

/// The user asked for something that makes no sense, and no file is to blame.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadRequest(pub String);

impl BadRequest {
    pub fn new(message: impl std::fmt::Display, remedy: impl std::fmt::Display) -> Self {
        Self(format!("{message}\n  help: {remedy}"))
    }
}

/// The request is sound, but the backend cannot be had here and now. No run was created.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unavailable(pub String);

pub fn is_bad_input(error: &anyhow::Error) -> bool {
    error.is::<InputError>()
        || error.is::<BadRequest>()
        || error.downcast_ref().is_some_and(StoreError::is_bad_input)
}

/// Prints `error`, and gives the exit code for it.
pub fn report(error: &anyhow::Error) -> ExitCode {
    let io_error = match error.downcast_ref() {
        Some(StoreError::Write(cause)) => Some(cause),
        _ => error.downcast_ref(),
    };
    // A reader such as `head` has all that it wants.
    if io_error.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    if is_bad_input(error) { ExitCode::from(BAD_INPUT) } else { ExitCode::FAILURE }
}
