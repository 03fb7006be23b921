//! The examples that come with meshbed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// An experiment or a campaign that is ready to start.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Example {
    /// Its path below the folder of `meshbed examples --out`.
    pub path: String,
    /// Whether it is an experiment or a campaign.
    pub kind: ExampleKind,
    /// The `name` in the file, or else its path.
    pub name: String,
    /// The comment at the top of the file.
    pub description: String,
    /// The file's text.
    pub text: String,
    /// The files that it refers to, ready for the `files` of the request that starts it.
    pub files: BTreeMap<String, String>,
}

/// The kind of an example.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ExampleKind {
    /// For `POST /runs`.
    Experiment,
    /// For `POST /campaigns`.
    Campaign,
}
