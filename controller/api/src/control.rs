//! The requests that act on a running run, or on devices.

use meshbed_orchestrator::Action;
use meshbed_orchestrator::fleet::Probing;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Actions to apply to a run, all at one experiment time.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct InterventionRequest {
    /// They are applied in order. If one is rejected, all are.
    pub actions: Vec<Action>,
}

/// The devices to check or to survey.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FleetRequest {
    /// The devices' names. The default is all.
    pub devices: Vec<String>,
    /// For a survey: the number of broadcasts that each device sends. The default is 50.
    pub frames: Option<u32>,
    /// For a survey: the bytes in each broadcast. The default is 200.
    pub size: Option<u32>,
}

impl FleetRequest {
    /// What each device is to send in a survey, with the defaults filled in.
    pub fn probing(&self) -> Probing {
        Probing {
            frames: self.frames.unwrap_or(Probing::DEFAULT.frames),
            size: self.size.unwrap_or(Probing::DEFAULT.size),
        }
    }
}
