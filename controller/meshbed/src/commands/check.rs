//! `meshbed check`.

use anyhow::Result;
use meshbed_api::{CheckRequest, Checked};

use super::{Experiment, Output};
use crate::client::OptionalController;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    experiment: Experiment,
    /// Print the experiment with every default written out
    #[arg(long, conflicts_with = "json")]
    resolved: bool,
    /// Ignored. It is accepted so that scripts can pass it to every command
    #[arg(long, value_name = "FILE", hide = true)]
    db: Option<std::path::PathBuf>,
    #[command(flatten)]
    controller: OptionalController,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let (source, plan) = self.experiment.plan()?;
        let Checked { description, resolved, .. } = match self.controller.remote() {
            Some(remote) => remote.check(&CheckRequest::new(&source, &plan))?,
            None => Checked::of(plan, None),
        };
        self.output.print(&description, |description| {
            Ok(if self.resolved { resolved } else { report::plan::describe(description) })
        })
    }
}
