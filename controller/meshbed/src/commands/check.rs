//! `meshbed check`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_api::{CheckRequest, Checked};
use meshbed_orchestrator::ControllerOptions;
use meshbed_store::Backend;

use super::execution::backend_parser;
use super::{Experiment, Output};
use crate::client::OptionalController;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    experiment: Experiment,
    /// Also check that this backend can run the experiment, and warn of the settings that it ignores
    #[arg(long, value_name = "BACKEND", value_parser = backend_parser())]
    on: Option<Backend>,
    /// A file that defines routing daemons, for `--on local`
    #[arg(long, value_name = "FILE", requires = "on", conflicts_with = "controller")]
    config: Option<PathBuf>,
    /// Print the experiment with every default shown
    #[arg(long, conflicts_with = "json")]
    resolved: bool,
    /// Ignored. It is accepted so that scripts can pass it to every command
    #[arg(long, value_name = "FILE", hide = true)]
    db: Option<PathBuf>,
    #[command(flatten)]
    controller: OptionalController,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let (source, plan) = self.experiment.plan()?;
        let warned = plan.warnings.len();
        let Checked { description, resolved, .. } = match self.controller.remote() {
            Some(remote) => {
                let mut request = CheckRequest::new(&source, &plan);
                request.backend = self.on;
                remote.check(&request)?
            }
            None => {
                let mut options = ControllerOptions::default();
                options.agent_configuration = self.config.clone();
                Checked::on(plan, self.on, &options, None)?
            }
        };
        super::warn(description.warnings.get(warned..).unwrap_or_default());
        if self.config.is_some() && self.on != Some(Backend::Local) {
            super::warn(&["--config has no effect, because only local nodes read it".to_owned()]);
        }
        self.output.print(&description, |description| {
            Ok(if self.resolved { resolved } else { report::plan::describe(description) })
        })
    }
}
