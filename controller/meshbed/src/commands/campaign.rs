//! `meshbed campaign`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use meshbed_api::{CampaignRequest, Client, Outline};
use meshbed_campaign::{CampaignSource, Options, Shard};
use meshbed_orchestrator::{Controller, ExecutionOptions, StartedCampaign, Unavailable};
use meshbed_store::campaigns::{CampaignId, CampaignProgress, Start, TelemetryLevel};
use meshbed_store::{Backend, Status};
use tokio::task::block_in_place;

use super::block_on;
use super::execution::{ExecutionFlags, backend_parser};
use super::progress::{self, RunCounter};
use super::report::ReportFiles;
use super::signals::Signals;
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
    /// Validate every point, without running anything
    #[arg(long, conflicts_with = "report")]
    check: bool,
    /// At the end, write the HTML report here, and its charts beside it
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    flags: ExecutionFlags,
}

fn level_parser() -> impl TypedValueParser<Value = TelemetryLevel> {
    PossibleValuesParser::new(TelemetryLevel::NAMES.map(|(name, _)| name))
        .try_map(|name| serde_json::from_value(name.into()))
}

impl Campaign {
    pub fn execute(self) -> Result<()> {
        let files = ReportFiles::html(self.report.clone(), "--report");
        files.check(&[&self.flags.location.db, &self.campaign])?;
        let mut options = Options::default();
        options.backend = self.on;
        options.seeds = self.seeds;
        options.telemetry = self.telemetry;
        options.set = self.set.clone();
        options.sweep = self.sweep.clone();
        let mut execution = ExecutionOptions::default();
        execution.shard = self.shard;
        execution.jobs = self.jobs;
        execution.devices = self.flags.devices.names()?;
        execution.ignore_doctor = self.flags.ignore_doctor;
        let source = CampaignSource::open(&self.campaign)?;
        let campaign =
            self.flags.controller_options().check_campaign(&source, &options, &execution)?;
        super::warn(campaign.warnings());
        if self.check {
            return self
                .flags
                .output
                .print(&Outline::of(&campaign), |outline| Ok(text::outline(outline)));
        }

        let warned = campaign.warnings().len();
        let (id, start) = match self.flags.location.remote() {
            Some(remote) => {
                let request = CampaignRequest::new(&source, &campaign, options, execution)?;
                block_on(run_remotely(&remote, &request))?
            }
            None => block_on(self.run_here(campaign, execution))?,
        };
        let stored = self.flags.location.open()?;
        let mut results = stored.campaign_results(id, false)?;
        // Report this command's own counts, as another shard may have started on the same database.
        results.executed = start.executed;
        results.reused = start.reused;
        files.write(&stored, id)?;
        self.flags.output.print(&results, |results| Ok(text::describe(results)))?;
        super::warn(results.warnings.get(warned..).unwrap_or_default());
        match (start.status, start.failed) {
            (Status::Completed, 0) => Ok(()),
            (Status::Completed, failed) => bail!(
                "{failed} of {} runs failed\n  help: run the same command again to retry them",
                start.executed
            ),
            _ => bail!(
                "campaign {id} stopped after {} of {} runs{}\n  help: run the same command again to resume it",
                start.executed,
                start.planned,
                start.error.map(|error| format!(": {error}")).unwrap_or_default()
            ),
        }
    }

    async fn run_here(
        &self,
        campaign: meshbed_campaign::Campaign,
        execution: ExecutionOptions,
    ) -> Result<(CampaignId, Start)> {
        if self.on == Backend::Fleet {
            bail!(
                Unavailable::new("devices join a running controller")
                    .with_remedy("run `meshbed serve`, and give this command --controller")
            );
        }
        let mut signals = Signals::catch()?;
        let controller =
            Controller::open_with(&self.flags.location.db, self.flags.controller_options())?;
        let name = campaign.name().to_owned();
        let started = controller.start_campaign(campaign, execution).await?;
        let StartedCampaign { campaign: id, start, .. } = started;
        let read = async || {
            let found = controller.query(move |queries| queries.campaign_start(start)).await?;
            found.ok_or_else(|| anyhow!("campaign {id} is no longer in the database"))
        };
        let mut counter = RunCounter::new(format!("campaign {id}: {name}"));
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
        Ok((id, read().await?))
    }
}

async fn run_remotely(remote: &Client, request: &CampaignRequest) -> Result<(CampaignId, Start)> {
    let mut signals = Signals::catch()?;
    let CampaignProgress { campaign: id, name, start, .. } =
        block_in_place(|| remote.start_campaign(request))?;
    let mut start = start.ok_or_else(|| anyhow!("the controller did not start campaign {id}"))?;
    let mut counter = RunCounter::new(format!("campaign {id}: {name}"));
    let mut cancelled = false;
    while start.status == Status::Running {
        counter.show(&start);
        if tokio::time::timeout(progress::INTERVAL, signals.next()).await.is_ok() {
            if std::mem::replace(&mut cancelled, true) {
                bail!("interrupted without waiting for campaign {id}");
            }
            block_in_place(|| remote.cancel_campaign(id))?;
        }
        start = block_in_place(|| remote.campaign_start(start.id))?;
    }
    Ok((id, start))
}
