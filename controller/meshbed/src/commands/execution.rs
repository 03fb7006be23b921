//! The flags that `run` and `campaign` share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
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
        self.config.as_ref()?;
        let has_daemon = plan.nodes.iter().any(|node| node.protocol.daemon().is_some());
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
