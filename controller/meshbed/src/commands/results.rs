//! `meshbed runs`, `show` and `cancel`.

use anyhow::Result;
use meshbed_store::{RunId, Status};

use super::{Output, progress};
use crate::client::{Location, Remote};
use crate::report::summary;

#[derive(clap::Args)]
pub(super) struct Runs {
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Runs {
    pub fn execute(self) -> Result<()> {
        // Before the first run there is no database, and listing makes none.
        let is_absent = self.location.remote().is_none() && !self.location.db.exists();
        if is_absent {
            eprintln!("There is no database {} yet.", self.location.db.display());
        }
        let summaries = if is_absent { Vec::new() } else { self.location.open()?.summaries()? };
        self.output.print(&summaries, |summaries| Ok(summary::list(summaries)))
    }
}

#[derive(clap::Args)]
pub(super) struct Show {
    /// The run's id
    run: RunId,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Show {
    pub fn execute(self) -> Result<()> {
        let results = self.location.open()?;
        let summary = results.summary(self.run)?;
        self.output.print(&summary, |summary| {
            Ok(summary::describe(summary, &results.details(self.run)?))
        })?;
        super::warn(&summary.warnings);
        Ok(())
    }
}

#[derive(clap::Args)]
pub(super) struct Cancel {
    /// The run's id
    run: RunId,
    /// The running `meshbed serve`
    #[arg(long, value_name = "URL", default_value = super::serve::DEFAULT_LISTEN)]
    controller: String,
    #[command(flatten)]
    output: Output,
}

impl Cancel {
    pub fn execute(self) -> Result<()> {
        let remote = Remote::new(&self.controller);
        let mut summary = remote.cancel(self.run)?;
        while summary.status == Status::Running {
            std::thread::sleep(progress::INTERVAL);
            summary = remote.summary(self.run)?;
        }
        self.output.print(&summary, |summary| {
            Ok(format!("Run {} is {}, after {} s.", summary.run, summary.status, summary.elapsed_s))
        })
    }
}
