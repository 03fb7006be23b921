//! The flags that `run` and `campaign` share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use meshbed_campaign::Campaign;
use meshbed_orchestrator::{BackendKind, ControllerOptions};
use meshbed_scenario::Plan;

use super::Output;
use super::fleet::Devices;
use crate::client::Location;

#[derive(clap::Args)]
pub(super) struct ExecutionFlags {
    /// A file that defines routing daemons for local nodes, for the protocol `external`
    #[arg(long, value_name = "FILE", conflicts_with = "controller")]
    config: Option<PathBuf>,
    #[command(flatten)]
    pub devices: Devices,
    /// Start a fleet run even if `fleet doctor` finds a fault. The run's warnings then list the fault
    #[arg(long)]
    pub ignore_doctor: bool,
    #[command(flatten)]
    pub location: Location,
    #[command(flatten)]
    pub output: Output,
}

impl ExecutionFlags {
    /// A warning if `--config` was given, and a run of `plan` on `backend` would not use it.
    pub fn unused_config(&self, plan: &Plan, backend: BackendKind) -> Option<String> {
        let has_daemon = plan.nodes.iter().any(|node| node.protocol.daemon().is_some());
        self.config_warning(has_daemon, backend)
    }

    /// A warning for each of these flags that `campaign` would not use.
    pub fn unused_by(&self, campaign: &Campaign, devices: &[String]) -> Vec<String> {
        let has_daemon = campaign.points().iter().any(|point| point.has_daemons);
        let mut warnings = Vec::from_iter(self.config_warning(has_daemon, campaign.backend()));
        // The runs of the other backends check these flags themselves.
        if campaign.backend() == BackendKind::Sim && (self.ignore_doctor || !devices.is_empty()) {
            warnings.push("--devices, --fleet and --ignore-doctor have no effect without --on fleet: this campaign is simulated".to_owned());
        }
        warnings
    }

    fn config_warning(&self, has_daemon: bool, backend: BackendKind) -> Option<String> {
        self.config.as_ref()?;
        (backend != BackendKind::Local || !has_daemon).then(|| {
            "--config has no effect: it defines routing daemons for local nodes, and no local node runs one"
                .to_owned()
        })
    }

    /// The options of a controller in this process.
    pub fn controller_options(&self) -> ControllerOptions {
        let mut options = ControllerOptions::default();
        options.agent_configuration = self.config.clone();
        options
    }
}

pub(super) fn backend_parser() -> impl TypedValueParser<Value = BackendKind> {
    PossibleValuesParser::new(["sim", "local", "fleet"])
        .try_map(|name| serde_json::from_value(name.into()))
}
