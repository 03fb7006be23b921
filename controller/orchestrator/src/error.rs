//! The errors that callers tell apart.

use std::fmt;

use meshbed_input::InputError;
use meshbed_store::StoreError;

/// The caller asked for something invalid, and no file is at fault.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadRequest {
    /// What is wrong.
    pub problem: String,
    /// What to do about it. `None` if `problem` says that too.
    pub remedy: Option<String>,
}

impl BadRequest {
    /// The remedy is shown on a `help:` line of its own.
    pub fn new(problem: impl fmt::Display, remedy: impl fmt::Display) -> Self {
        Self { problem: problem.to_string(), remedy: Some(remedy.to_string()) }
    }

    /// For a message that is already complete, such as one received from a controller.
    pub fn from_message(message: String) -> Self {
        Self { problem: message, remedy: None }
    }
}

impl fmt::Display for BadRequest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.problem)?;
        self.remedy.iter().try_for_each(|remedy| write!(formatter, "\n  help: {remedy}"))
    }
}

impl std::error::Error for BadRequest {}

/// The request is valid but cannot be served now, for example because the devices are busy.
/// Nothing was created or changed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unavailable {
    /// Why not.
    pub reason: String,
    /// What to do about it.
    pub remedy: Option<String>,
}

impl Unavailable {
    /// An error without a remedy.
    pub fn new(reason: impl fmt::Display) -> Self {
        Self { reason: reason.to_string(), remedy: None }
    }

    /// Adds a remedy, which is shown on a `help:` line of its own.
    pub fn with_remedy(self, remedy: impl fmt::Display) -> Self {
        Self { remedy: Some(remedy.to_string()), ..self }
    }
}

impl fmt::Display for Unavailable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.reason)?;
        self.remedy.iter().try_for_each(|remedy| write!(formatter, "\n  help: {remedy}"))
    }
}

impl std::error::Error for Unavailable {}

/// The class of an error, from which exit codes and HTTP statuses follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a request is invalid: an [`InputError`], a [`BadRequest`] or some [`StoreError`]s.
    BadInput,
    /// The run, campaign, node or flow does not exist.
    NotFound,
    /// See [`Unavailable`]. The same request may succeed later.
    Unavailable,
    /// Any other failure, such as a full disk.
    Other,
}

impl ErrorKind {
    /// Classifies `error` by the type of its cause, which `error.downcast_ref()` returns.
    pub fn of(error: &anyhow::Error) -> Self {
        match error.downcast_ref() {
            Some(
                StoreError::NoSuchRun(_)
                | StoreError::NoSuchCampaign(_)
                | StoreError::NotInRun { .. },
            ) => Self::NotFound,
            Some(cause) if cause.is_bad_input() => Self::BadInput,
            _ if error.is::<InputError>() || error.is::<BadRequest>() => Self::BadInput,
            _ if error.is::<Unavailable>() => Self::Unavailable,
            _ => Self::Other,
        }
    }
}
