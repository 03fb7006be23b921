//! `meshbed exclude`, `include` and `redo`.

use anyhow::Result;
use meshbed_api::RedoRequest;
use meshbed_orchestrator::{Controller, ExecutionOptions, Queries};
use meshbed_store::campaigns::{CampaignId, Review, Start};
use meshbed_store::{Backend, RunId};

use super::campaign::{self, RepeatFlag};
use super::execution::ExecutionFlags;
use super::signals::Signals;
use super::{Output, block_on};
use crate::client::{Location, Results};
use crate::report::campaign as text;

#[derive(clap::Args)]
pub(super) struct Exclude {
    /// The runs' ids
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<RunId>,
    /// Why the runs are left out. Reports show this
    #[arg(long, value_name = "TEXT")]
    reason: String,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Exclude {
    pub fn execute(self) -> Result<()> {
        let stored = self.location.open()?;
        review_all(&stored, &self.runs, &self.output, |run| stored.exclude_run(run, &self.reason))
    }
}

#[derive(clap::Args)]
pub(super) struct Include {
    /// The runs' ids
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<RunId>,
    /// Count the runs even if they are disturbed. Reports then say so
    #[arg(long)]
    disturbed: bool,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Include {
    pub fn execute(self) -> Result<()> {
        let stored = self.location.open()?;
        review_all(&stored, &self.runs, &self.output, |run| stored.include_run(run, self.disturbed))
    }
}

/// Applies `review` to each run, and prints what has become of the run in each of its campaigns.
fn review_all(
    stored: &Results,
    runs: &[RunId],
    output: &Output,
    review: impl Fn(RunId) -> Result<Review>,
) -> Result<()> {
    // Check all runs first, so that a mistyped id changes nothing.
    runs.iter().try_for_each(|run| Queries::check_reviewable(&stored.review(*run)?))?;
    let reviews = runs.iter().map(|run| review(*run)).collect::<Result<Vec<_>>>()?;
    output.print(&reviews, |reviews| {
        let mut campaigns = Vec::from_iter(reviews.iter().flat_map(|review| &review.campaigns));
        campaigns.sort_unstable();
        campaigns.dedup();
        let mut lines = String::new();
        for id in campaigns {
            let results = stored.campaign_results(*id, true)?;
            lines.extend(runs.iter().filter_map(|run| text::place_of_run(&results, *run)));
        }
        Ok(lines)
    })
}

#[derive(clap::Args)]
pub(super) struct Redo {
    /// The run's id
    run: RunId,
    /// Why the run is redone. Reports show this
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[command(flatten)]
    repeats: RepeatFlag,
    #[command(flatten)]
    flags: ExecutionFlags,
}

impl Redo {
    pub fn execute(self) -> Result<()> {
        let stored = self.flags.location.open()?;
        let backend = stored.summary(self.run)?.backend;
        let mut execution = ExecutionOptions::default();
        execution.repeat_disturbed = self.repeats.repeat_disturbed;
        execution.devices = self.flags.devices.names()?;
        execution.ignore_doctor = self.flags.ignore_doctor;
        let (id, start) = match self.flags.location.remote() {
            Some(remote) => block_on(async {
                let signals = Signals::catch()?;
                let request = RedoRequest::new(self.reason.clone(), execution);
                let progress = tokio::task::block_in_place(|| remote.redo_run(self.run, &request))?;
                if progress.start.is_none() {
                    return Ok((progress.campaign, None));
                }
                let (id, start) = campaign::follow_remotely(&remote, progress, signals).await?;
                Ok((id, Some(start)))
            })?,
            None => block_on(self.redo_here(backend, execution))?,
        };
        let Some(start) = start else {
            eprintln!(
                "Campaign {id} is running, and will redo run {} after its other runs.",
                self.run
            );
            let results = stored.campaign_results(id, false)?;
            return self.flags.output.print(&results, |results| Ok(text::describe(results)));
        };
        if start.planned == 0 {
            eprintln!("Nothing was executed: another run of this point and seed counts already.");
        } else if backend == Backend::Sim {
            eprintln!("A simulation repeats exactly, so the new run has the same metrics.");
        }
        campaign::print_outcome(&stored, id, start, &self.flags.output, &[])
    }

    async fn redo_here(
        &self,
        backend: Backend,
        execution: ExecutionOptions,
    ) -> Result<(CampaignId, Option<Start>)> {
        campaign::require_no_devices(backend)?;
        let signals = Signals::catch()?;
        let controller =
            Controller::open_with(&self.flags.location.db, self.flags.controller_options())?;
        let redo = controller.redo_run(self.run, self.reason.clone(), execution).await?;
        let Some(started) = redo.started else { return Ok((redo.campaign, None)) };
        let name = format!("redoing run {}", self.run);
        Ok((redo.campaign, Some(campaign::follow(&controller, started, &name, signals).await?)))
    }
}
