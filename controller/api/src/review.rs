//! The requests that exclude a campaign's run, include it again, or redo it.

use meshbed_orchestrator::ExecutionOptions;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Leaves a run out of its campaigns, without replacing it.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ExcludeRequest {
    /// Why. Reports show this.
    pub reason: String,
}

/// Takes back the last decision about a run.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct IncludeRequest {
    /// Count the run even if it is disturbed.
    #[serde(default)]
    pub disturbed: bool,
}

/// Leaves a run out of its campaigns, and executes its point and seed again.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RedoRequest {
    /// Why. Reports show this.
    #[serde(default)]
    pub reason: Option<String>,
    /// Repeat the new run at most this many times while it is disturbed, instead of the file's number.
    #[serde(default)]
    pub repeat_disturbed: Option<u32>,
    /// For a fleet run: the devices that it may use. The default is those that the campaign has used.
    #[serde(default)]
    pub devices: Vec<String>,
    /// Start a fleet run even if a check of its devices fails.
    #[serde(default)]
    pub ignore_doctor: bool,
}

impl RedoRequest {
    /// The request to redo a run with these options.
    pub fn new(reason: Option<String>, execution: ExecutionOptions) -> Self {
        Self {
            reason,
            repeat_disturbed: execution.repeat_disturbed,
            devices: execution.devices,
            ignore_doctor: execution.ignore_doctor,
        }
    }

    /// How the request wants the run executed.
    pub fn execution(&self) -> ExecutionOptions {
        let mut execution = ExecutionOptions::default();
        execution.repeat_disturbed = self.repeat_disturbed;
        execution.devices = self.devices.clone();
        execution.ignore_doctor = self.ignore_doctor;
        execution
    }
}
