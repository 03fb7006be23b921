//! `meshbed run`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use meshbed_scenario::{Plan, Source};
use meshbed_store::{Backend, RunId, Status, Summary};
use tokio::task::block_in_place;

use super::fleet::Devices;
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{Experiment, Output, block_on};
use crate::client::{Location, Remote};
use crate::controller::{Controller, RunOptions};
use crate::http::RunRequest;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Run {
    #[command(flatten)]
    experiment: Experiment,
    /// Where to run it
    #[arg(long, value_name = "BACKEND", default_value = "sim", value_parser = backend_parser())]
    on: Backend,
    /// Record every frame, for `export --format pcapng`
    #[arg(long)]
    pcap: bool,
    /// Slow a simulation to real time, to watch it in the dashboard
    #[arg(long)]
    real_time: bool,
    /// A file that defines routing daemons for local nodes, for the protocol `external`
    #[arg(long, value_name = "FILE", conflicts_with = "controller")]
    config: Option<PathBuf>,
    #[command(flatten)]
    devices: Devices,
    /// Start a fleet run even if `fleet doctor` finds a fault. Its results then name the fault
    #[arg(long)]
    ignore_doctor: bool,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

pub(super) fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(["sim", "local", "fleet"])
        .try_map(|name| serde_json::from_value(name.into()))
}

impl Run {
    pub fn execute(self) -> Result<ExitCode> {
        let (source, plan) = self.experiment.plan()?;
        let options = RunOptions {
            backend: self.on,
            capture: self.pcap,
            real_time: self.real_time,
            devices: self.devices.names()?,
            ignore_doctor: self.ignore_doctor,
        };
        let warned = plan.warnings.len();
        let summary = match self.location.remote() {
            Some(remote) => block_on(run_remotely(&remote, &source, &plan, options))?,
            None => block_on(self.run_here(plan, options))?,
        };
        self.output.print(&summary, |summary| {
            Ok(report::summary::describe(summary, &self.location.open()?.details(summary.run)?))
        })?;
        super::warn(summary.warnings.get(warned..).unwrap_or_default());
        if let Some(error) = &summary.error {
            eprintln!("error: run {} {}: {error}", summary.run, summary.status);
        }
        Ok(if summary.status == Status::Completed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    async fn run_here(&self, plan: Plan, options: RunOptions) -> Result<Summary> {
        let mut signals = Signals::catch()?;
        let controller = Controller::open(&self.location.db, self.config.as_deref())?;
        let (name, duration_us) = (plan.name.clone(), plan.duration_us);
        let run = controller.start(plan, options).await?;
        tokio::select! {
            outcome = follow(&controller, run, &name, duration_us) => outcome?,
            () = signals.next() => signals.unless_repeated(controller.shut_down()).await?,
        }
        controller.database.call(move |store| store.summary(run)).await
    }
}

/// Shows the progress of the controller's only run, until it is closed.
pub(super) async fn follow(
    controller: &Controller,
    run: RunId,
    name: &str,
    duration_us: u64,
) -> Result<()> {
    let bar = Progress::new(format!("run {run}: {name}"), duration_us);
    while tokio::time::timeout(progress::INTERVAL, controller.idle()).await.is_err() {
        if bar.is_visible() {
            bar.show(controller.database.call(move |store| store.progress(run)).await?.elapsed_s);
        }
    }
    Ok(())
}

async fn run_remotely(
    remote: &Remote,
    source: &Source,
    plan: &Plan,
    options: RunOptions,
) -> Result<Summary> {
    let mut signals = Signals::catch()?;
    let mut summary = block_in_place(|| remote.start(&RunRequest::new(source, plan, options)))?;
    let run = summary.run;
    let bar = Progress::new(format!("run {run}: {}", plan.name), plan.duration_us);
    let mut cancelled = false;
    while summary.status == Status::Running {
        bar.show(summary.elapsed_s);
        summary = match tokio::time::timeout(progress::INTERVAL, signals.next()).await {
            Ok(()) if std::mem::replace(&mut cancelled, true) => {
                anyhow::bail!("ended without waiting for run {run}")
            }
            Ok(()) => block_in_place(|| remote.cancel(run))?,
            Err(_) => block_in_place(|| remote.summary(run))?,
        };
    }
    Ok(summary)
}
