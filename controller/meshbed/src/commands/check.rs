//! `meshbed check`.

use anyhow::Result;
use meshbed_api::{CheckRequest, Checked};

use super::{Experiment, Output};
use crate::client::Delegate;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    experiment: Experiment,
    /// Print the experiment with every default written out
    #[arg(long, conflicts_with = "json")]
    resolved: bool,
    /// Accepted for scripts that give it to every command. Nothing is stored
    #[arg(long, value_name = "FILE", hide = true)]
    db: Option<std::path::PathBuf>,
    #[command(flatten)]
    delegate: Delegate,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let (source, plan) = self.experiment.plan()?;
        let Checked { description, resolved, .. } = match self.delegate.remote() {
            Some(remote) => remote.check(&CheckRequest::new(&source, &plan))?,
            None => Checked::of(plan, None),
        };
        self.output.print(&description, |description| {
            Ok(if self.resolved { resolved } else { report::plan::describe(description) })
        })
    }
}
