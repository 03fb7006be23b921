//! How a controller is set up.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_campaign::{Campaign, CampaignSource, Options as CampaignOptions, Platform};
use meshbed_scenario::Plan;
use meshbed_store::Backend as BackendKind;

use crate::backend::{self, Backend};
use crate::campaigns::{ExecutionOptions, build_fingerprint};
use crate::error::BadRequest;

/// The default of [`ControllerOptions::grace`].
pub const DEFAULT_GRACE: Duration = Duration::from_secs(30);

/// The settings of a [`Controller`](crate::Controller). They can also check plans and campaigns,
/// which needs no database.
#[derive(Clone)]
#[non_exhaustive]
pub struct ControllerOptions {
    /// The configuration file of local agents, which defines their routing daemons.
    pub agent_configuration: Option<PathBuf>,
    /// The program that `local` runs start for their namespaces and agents: `meshbed`, or another
    /// that calls [`run_local_helper`](crate::run_local_helper). The default is this program.
    pub local_executable: Option<PathBuf>,
    /// How long a run waits for missing records after its end, or after the last record arrived.
    pub grace: Duration,
    /// If a run's final status cannot be stored, as on a full disk, try again each second until
    /// shutdown. This is the default. Without it, the run is left to count as interrupted.
    pub retry_closing: bool,
    /// Each replaces the built-in backend of the same [`kind`](Backend::kind).
    pub backends: Vec<Arc<dyn Backend>>,
}

impl Default for ControllerOptions {
    fn default() -> Self {
        Self {
            agent_configuration: None,
            local_executable: None,
            grace: DEFAULT_GRACE,
            retry_closing: true,
            backends: Vec::new(),
        }
    }
}

impl ControllerOptions {
    /// Rejects a plan that the backend of this `kind` can never run.
    pub fn check_plan(&self, plan: &Plan, kind: BackendKind) -> Result<(), BadRequest> {
        match self.custom_backend(kind) {
            Some(backend) => backend.check(plan),
            None => backend::check_plan(plan, kind),
        }
    }

    /// Plans and checks every point of a campaign, on as many threads as `execution` has jobs.
    /// This blocks.
    pub fn check_campaign(
        &self,
        source: &CampaignSource,
        options: &CampaignOptions,
        execution: &ExecutionOptions,
    ) -> Result<Campaign> {
        execution.check()?;
        let configuration = self.agent_configuration.as_deref();
        let daemons = configuration.map(meshbed_input::read_named_file).transpose()?;
        let objection = |plan: &Plan| {
            let BadRequest { problem, remedy } = self.check_plan(plan, options.backend).err()?;
            Some((problem, remedy.unwrap_or_default()))
        };
        let platform = Platform {
            build: &build_fingerprint(self.custom_backend(options.backend).is_some())?,
            daemons: &daemons.unwrap_or_default(),
            objection: &objection,
            threads: execution.job_count(),
        };
        // Only an invalid configuration makes `backend_warnings` fail, so it is reported here, once.
        meshbed_agent::Configuration::load(configuration)?;
        let warnings =
            |plan: &Plan| self.backend_warnings(plan, options.backend).unwrap_or_default();
        Ok(Campaign::check_with_warnings(source, options, platform, &warnings)?)
    }

    pub(crate) fn custom_backend(&self, kind: BackendKind) -> Option<&Arc<dyn Backend>> {
        self.backends.iter().rfind(|backend| backend.kind() == kind)
    }
}
