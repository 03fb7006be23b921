//! `meshbed campaign`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use meshbed_api::{CampaignRequest, Client, Outline};
use meshbed_campaign::{CampaignSource, Options, Shard};
use meshbed_input::printable;
use meshbed_orchestrator::{Controller, ExecutionOptions, StartedCampaign, Unavailable};
use meshbed_store::campaigns::{CampaignId, CampaignProgress, Start, TelemetryLevel};
use meshbed_store::{Backend, Status};
use tokio::task::block_in_place;

use super::execution::{ExecutionFlags, backend_parser};
use super::progress::{self, RunCounter};
use super::report_files::ReportPaths;
use super::signals::Signals;
use super::{Output, block_on};
use crate::client::{Reconnection, Results};
use crate::report::campaign as text;

#[derive(clap::Args)]
pub(super) struct Campaign {
    /// The campaign file
    campaign: PathBuf,
    /// Where to run the campaign
    #[arg(long, value_name = "BACKEND", default_value = "sim", value_parser = backend_parser())]
    on: Backend,
    /// How many simulations run in parallel [default: one for each core]. Other backends do one run at a time
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run only shard K of N. `meshbed merge` combines the shards' databases
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Use the seeds 1 to N instead of the file's seeds
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// Override a value at every point, or restrict an axis to one value
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Replace the values of an axis, or add an axis, such as 'nodes.count=[10, 20]'
    #[arg(long, value_name = "KEY=LIST")]
    sweep: Vec<String>,
    /// How much telemetry to keep of each run [default: the file's level, or summary on sim and otherwise full]
    #[arg(long, value_name = "LEVEL", value_parser = level_parser())]
    telemetry: Option<TelemetryLevel>,
    #[command(flatten)]
    repeats: RepeatFlag,
    /// Validate every point, without running anything
    #[arg(long, conflicts_with = "report")]
    check: bool,
    /// At the end, write the report here: .html with its charts beside it, .json or .csv
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    flags: ExecutionFlags,
}

#[derive(clap::Args)]
pub(super) struct RepeatFlag {
    /// Repeat a disturbed run at most N times [default: the file's repeat_disturbed, or 2]
    #[arg(long, value_name = "N")]
    pub repeat_disturbed: Option<u32>,
}

fn level_parser() -> impl TypedValueParser<Value = TelemetryLevel> {
    PossibleValuesParser::new(TelemetryLevel::NAMES.map(|(name, _)| name))
        .try_map(|name| serde_json::from_value(name.into()))
}

impl Campaign {
    pub fn execute(self) -> Result<()> {
        let report = self.report.as_deref().map(|path| (path, "--report"));
        let files = ReportPaths { report, ..ReportPaths::default() }
            .check(&[&self.flags.location.db, &self.campaign])?;
        let mut options = Options::default();
        options.backend = self.on;
        options.seeds = self.seeds;
        options.telemetry = self.telemetry;
        options.set = self.set.clone();
        options.sweep = self.sweep.clone();
        let mut execution = ExecutionOptions::default();
        execution.shard = self.shard;
        execution.jobs = self.jobs;
        execution.repeat_disturbed = self.repeats.repeat_disturbed;
        execution.devices = self.flags.devices.names()?;
        execution.ignore_doctor = self.flags.ignore_doctor;
        let source = CampaignSource::open(&self.campaign)?;
        let campaign =
            self.flags.controller_options().check_campaign(&source, &options, &execution)?;
        super::warn(campaign.warnings());
        super::warn(&self.flags.unused_by(&campaign, &execution.devices));
        if self.check {
            return self
                .flags
                .output
                .print(&Outline::of(&campaign), |outline| Ok(text::outline(outline)));
        }

        let warned = campaign.warnings().to_vec();
        let (id, start) = match self.flags.location.remote() {
            Some(remote) => {
                let request = CampaignRequest::new(&source, &campaign, options, execution)?;
                block_on(async {
                    let signals = Signals::catch()?;
                    let progress = block_in_place(|| remote.start_campaign(&request))?;
                    follow_remotely(&remote, progress, signals).await
                })?
            }
            None => block_on(self.run_here(campaign, execution))?,
        };
        let stored = self.flags.location.open()?;
        files.write(&stored, id)?;
        print_outcome(&stored, id, start, &self.flags.output, &warned)
    }

    async fn run_here(
        &self,
        campaign: meshbed_campaign::Campaign,
        execution: ExecutionOptions,
    ) -> Result<(CampaignId, Start)> {
        require_no_devices(self.on)?;
        let signals = Signals::catch()?;
        let controller =
            Controller::open_with(&self.flags.location.db, self.flags.controller_options())?;
        let name = campaign.name().to_owned();
        let started = controller.start_campaign(campaign, execution).await?;
        Ok((started.campaign, follow(&controller, started, &name, signals).await?))
    }
}

/// Rejects the fleet, for a command that has a controller of its own.
pub(super) fn require_no_devices(backend: Backend) -> Result<()> {
    if backend == Backend::Fleet {
        bail!(
            Unavailable::new("devices join a running controller")
                .with_remedy("run `meshbed serve`, and give this command --controller")
        );
    }
    Ok(())
}

/// Prints a campaign's results after `start`, with the warnings that are not among `warned`. It is
/// an error if the start failed, or left work undone.
pub(super) fn print_outcome(
    stored: &Results,
    id: CampaignId,
    start: Start,
    output: &Output,
    warned: &[String],
) -> Result<()> {
    let mut results = stored.campaign_results(id, false)?;
    // Report this command's own counts, as another shard may have started on the same database.
    results.executed = start.executed;
    results.reused = start.reused;
    output.print(&results, |results| Ok(text::describe(results)))?;
    results.warnings.retain(|warning| !warned.contains(warning));
    super::warn(&results.warnings);
    match (start.status, start.failed) {
        (Status::Completed, 0) => Ok(()),
        (Status::Completed, failed) => bail!(
            "{failed} of {} runs failed\n  help: run the same command again to retry them",
            start.executed
        ),
        (status, _) => {
            let cause = match start.error {
                Some(error) => format!(": {error}"),
                None if status == Status::Interrupted => ", because its controller stopped".into(),
                None => String::new(),
            };
            bail!(
                "campaign {id} stopped after {} of {} runs{cause}\n  help: run the same command again to resume it",
                start.executed,
                start.planned
            )
        }
    }
}

/// Shows the progress of a start in this process until it ends. A signal cancels it.
pub(super) async fn follow(
    controller: &Controller,
    started: StartedCampaign,
    name: &str,
    mut signals: Signals,
) -> Result<Start> {
    let StartedCampaign { campaign: id, start, .. } = started;
    let read = async || {
        let found = controller.query(move |queries| queries.campaign_start(start)).await?;
        found.ok_or_else(|| anyhow!("campaign {id} is no longer in the database"))
    };
    let mut counter = RunCounter::new(format!("campaign {id}: {}", printable(name)));
    loop {
        tokio::select! {
            () = started.finished() => break,
            () = signals.next() => {
                controller.cancel_campaign(id).await?;
                break signals.unless_repeated(started.finished()).await?;
            }
            () = tokio::time::sleep(progress::INTERVAL) => counter.show(&read().await?),
        }
    }
    read().await
}

/// Like [`follow`], for a start on a running controller.
pub(super) async fn follow_remotely(
    remote: &Client,
    CampaignProgress { campaign: id, name, start, .. }: CampaignProgress,
    mut signals: Signals,
) -> Result<(CampaignId, Start)> {
    let mut start = start.ok_or_else(|| anyhow!("the controller did not start campaign {id}"))?;
    let mut counter = RunCounter::new(format!("campaign {id}: {}", printable(&name)));
    let mut reconnection = Reconnection::new(format!("campaign {id}"));
    let mut cancelled = false;
    while start.status == Status::Running {
        counter.show(&start);
        if tokio::time::timeout(progress::INTERVAL, signals.next()).await.is_ok() {
            if std::mem::replace(&mut cancelled, true) || reconnection.is_waiting() {
                bail!(
                    "interrupted without waiting for campaign {id}\n  help: run the same command again to resume it"
                );
            }
            block_in_place(|| remote.cancel_campaign(id))?;
        }
        // A controller that restarts reports the start as interrupted, so there is no work to outwait.
        let answer = reconnection.poll(Duration::ZERO, || remote.campaign_start(start.id))?;
        start = answer.unwrap_or(start);
    }
    Ok((id, start))
}
