//! `meshbed check`.

use anyhow::Result;

use super::{Experiment, Output};
use crate::report::plan::Description;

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
    output: Output,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let (_, plan) = self.experiment.plan()?;
        self.output.print(&Description::of(&plan), |description| {
            Ok(if self.resolved { plan.resolved.clone() } else { description.to_string() })
        })
    }
}
