//! The examples that come with meshbed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// An experiment or a campaign that is ready to start.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Example {
    /// Where `meshbed examples --out` writes it.
    pub path: String,
    /// What it is.
    pub kind: ExampleKind,
    /// The name that it gives itself.
    pub name: String,
    /// Its opening comment.
    pub description: String,
    /// The file's text.
    pub text: String,
    /// The files that it names, as the request that starts it takes them.
    pub files: BTreeMap<String, String>,
}

/// What an example is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ExampleKind {
    /// For `POST /runs`.
    Experiment,
    /// For `POST /campaigns`.
    Campaign,
}
