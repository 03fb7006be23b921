//! `meshbed run`.

use std::process::ExitCode;

use anyhow::Result;
use meshbed_api::{Client, RunRequest};
use meshbed_orchestrator::{Controller, RunOptions};
use meshbed_scenario::{Plan, Source};
use meshbed_store::{Backend, RunId, Status, Summary};
use tokio::task::block_in_place;

use super::execution::{ExecutionFlags, backend_parser};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{Experiment, block_on};
use crate::report;

#[derive(clap::Args)]
pub(super) struct Run {
    #[command(flatten)]
    experiment: Experiment,
    /// Where to run the experiment
    #[arg(long, value_name = "BACKEND", default_value = "sim", value_parser = backend_parser())]
    on: Backend,
    /// Record every frame, for `export --format pcapng`
    #[arg(long)]
    pcap: bool,
    /// Slow a simulation to real time, to watch it in the dashboard
    #[arg(long)]
    real_time: bool,
    #[command(flatten)]
    flags: ExecutionFlags,
}

impl Run {
    pub fn execute(self) -> Result<ExitCode> {
        let (source, plan) = self.experiment.plan()?;
        let mut options = RunOptions::on(self.on);
        options.capture = self.pcap;
        options.real_time = self.real_time;
        options.devices = self.flags.devices.names()?;
        options.ignore_doctor = self.flags.ignore_doctor;
        let warned = plan.warnings.len();
        let summary = match self.flags.location.remote() {
            Some(remote) => block_on(run_remotely(&remote, &source, &plan, options))?,
            None => block_on(self.run_here(plan, options))?,
        };
        self.flags.output.print(&summary, |summary| {
            Ok(report::summary::describe(
                summary,
                &self.flags.location.open()?.details(summary.run)?,
            ))
        })?;
        super::warn(summary.warnings.get(warned..).unwrap_or_default());
        if let Some(error) = &summary.error {
            eprintln!("error: run {} {}: {error}", summary.run, summary.status);
        }
        Ok(if summary.status == Status::Completed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    async fn run_here(&self, plan: Plan, options: RunOptions) -> Result<Summary> {
        let mut signals = Signals::catch()?;
        let mut setup = self.flags.controller_options();
        // On a full disk, exit instead of waiting for space.
        setup.retry_closing = false;
        let controller = Controller::open_with(&self.flags.location.db, setup)?;
        let (name, duration_us) = (plan.name.clone(), plan.duration_us);
        let run = controller.start(plan, options).await?;
        tokio::select! {
            outcome = follow(&controller, run, &name, duration_us) => outcome?,
            () = signals.next() => signals.unless_repeated(controller.shut_down()).await?,
        }
        controller.summary(run).await
    }
}

/// Shows a run's progress until the run has ended.
pub(super) async fn follow(
    controller: &Controller,
    run: RunId,
    name: &str,
    duration_us: u64,
) -> Result<()> {
    let bar = Progress::new(format!("run {run}: {name}"), duration_us);
    while tokio::time::timeout(progress::INTERVAL, controller.finished(run)).await.is_err() {
        if bar.is_visible() {
            bar.show(controller.query(move |queries| queries.progress(run)).await?.elapsed_s);
        }
    }
    Ok(())
}

async fn run_remotely(
    remote: &Client,
    source: &Source,
    plan: &Plan,
    options: RunOptions,
) -> Result<Summary> {
    let mut signals = Signals::catch()?;
    let mut summary = block_in_place(|| remote.start_run(&RunRequest::new(source, plan, options)))?;
    let run = summary.run;
    let bar = Progress::new(format!("run {run}: {}", plan.name), plan.duration_us);
    let mut cancelled = false;
    while summary.status == Status::Running {
        bar.show(summary.elapsed_s);
        summary = match tokio::time::timeout(progress::INTERVAL, signals.next()).await {
            Ok(()) if std::mem::replace(&mut cancelled, true) => {
                anyhow::bail!("interrupted without waiting for run {run}")
            }
            Ok(()) => block_in_place(|| remote.cancel_run(run))?,
            Err(_) => block_in_place(|| remote.summary(run))?,
        };
    }
    Ok(summary)
}
