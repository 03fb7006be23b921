//! The body of an error response.

use meshbed_input::InputError;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The body of every error response.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ErrorBody {
    /// What is wrong, where, and what to do.
    pub error: String,
    /// The same error as separate fields, if it is in a file or a setting.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fault: Option<Fault>,
}

/// An error in a file or a setting.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Fault {
    /// The file, or `--set` and the setting.
    pub file: String,
    /// Counted from 1. Null if the error concerns the whole file.
    pub line: Option<usize>,
    /// In characters, counted from 1.
    pub column: Option<usize>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

impl ErrorBody {
    /// The body for `error` and its causes.
    pub fn of(error: &anyhow::Error) -> Self {
        let fault = error.downcast_ref::<InputError>().map(Fault::from);
        Self { error: format!("{error:#}"), fault }
    }

    /// A body with only a message.
    pub fn new(error: impl Into<String>) -> Self {
        Self { error: error.into(), fault: None }
    }
}

impl From<&InputError> for Fault {
    fn from(error: &InputError) -> Self {
        let (line, column) = error.place.as_ref().map(|place| (place.line, place.column)).unzip();
        let InputError { file, message, remedy, .. } = error.clone();
        Self { file, line, column, message, remedy }
    }
}
