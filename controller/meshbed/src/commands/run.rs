//! `meshbed run`.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use meshbed_api::{Client, RunRequest};
use meshbed_input::printable;
use meshbed_orchestrator::{Controller, DEFAULT_GRACE, RunOptions};
use meshbed_scenario::{Plan, Source};
use meshbed_store::{Backend, RunId, Status, Summary};
use tokio::task::block_in_place;

use super::execution::{ExecutionFlags, backend_parser};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{Experiment, block_on};
use crate::client::Reconnection;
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

/// Prints each of a run's warnings once. Those about its backend are known when it starts, so the
/// user need not wait for the end of a run that ignores a setting.
struct Warnings {
    printed: Vec<String>,
}

impl Warnings {
    fn print_new(&mut self, summary: &Summary) {
        let new = summary.warnings.iter().filter(|warning| !self.printed.contains(warning));
        let new: Vec<String> = new.cloned().collect();
        super::warn(&new);
        self.printed.extend(new);
    }
}

impl Run {
    pub fn execute(self) -> Result<ExitCode> {
        let (source, plan) = self.experiment.plan()?;
        let mut options = RunOptions::on(self.on);
        options.capture = self.pcap;
        options.real_time = self.real_time;
        options.devices = self.flags.devices.names()?;
        options.ignore_doctor = self.flags.ignore_doctor;
        super::warn(self.flags.unused_config(&plan, self.on).as_slice());
        let mut warnings = Warnings { printed: plan.warnings.clone() };
        let summary = match self.flags.location.remote() {
            Some(remote) => {
                block_on(run_remotely(&remote, &source, &plan, options, &mut warnings))?
            }
            None => block_on(self.run_here(plan, options, &mut warnings))?,
        };
        self.flags.output.print(&summary, |summary| {
            Ok(report::summary::describe(
                summary,
                &self.flags.location.open()?.details(summary.run)?,
            ))
        })?;
        warnings.print_new(&summary);
        if let Some(error) = &summary.error {
            eprintln!("error: run {} {}: {}", summary.run, summary.status, printable(error));
        }
        Ok(if summary.status == Status::Completed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    async fn run_here(
        &self,
        plan: Plan,
        options: RunOptions,
        warnings: &mut Warnings,
    ) -> Result<Summary> {
        let mut signals = Signals::catch()?;
        let mut setup = self.flags.controller_options();
        // On a full disk, exit instead of waiting for space.
        setup.retry_closing = false;
        let controller = Controller::open_with(&self.flags.location.db, setup)?;
        let (name, duration_us) = (plan.name.clone(), plan.duration_us);
        let run = controller.start(plan, options).await?;
        warnings.print_new(&controller.summary(run).await?);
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

/// Starts a run on a controller, and follows it to its end, even if the controller restarts.
async fn run_remotely(
    remote: &Client,
    source: &Source,
    plan: &Plan,
    options: RunOptions,
    warnings: &mut Warnings,
) -> Result<Summary> {
    let mut signals = Signals::catch()?;
    let mut summary = block_in_place(|| remote.start_run(&RunRequest::new(source, plan, options)))?;
    warnings.print_new(&summary);
    let run = summary.run;
    let bar = Progress::new(format!("run {run}: {}", plan.name), plan.duration_us);
    let mut reconnection = Reconnection::new(format!("run {run}"));
    let mut cancelled = false;
    let mut last_change = Instant::now();
    while reconnection.is_waiting() || may_go_on(&summary, last_change.elapsed()) {
        bar.show(summary.elapsed_s);
        if tokio::time::timeout(progress::INTERVAL, signals.next()).await.is_ok() {
            if cancelled || reconnection.is_waiting() || summary.status != Status::Running {
                bail!(
                    "interrupted without waiting for run {run}\n  help: `meshbed show {run}` prints its results once it has ended"
                );
            }
            cancelled = true;
            block_in_place(|| remote.cancel_run(run))?;
        }
        let time_left = Duration::try_from_secs_f64(summary.duration_s - summary.elapsed_s);
        let answer = reconnection.poll(time_left.unwrap_or_default(), || remote.summary(run))?;
        if answer.as_ref().is_none_or(|answer| *answer != summary) {
            last_change = Instant::now();
        }
        if let Some(answer) = answer {
            ensure!(
                answer.created_at == summary.created_at,
                "the controller restarted with another database, which does not hold this run\n  help: restart it with the --db that it had"
            );
            summary = answer;
        }
    }
    Ok(summary)
}

/// A fleet run that ended while its controller was down is `interrupted` only until its nodes have
/// reconnected and sent their records. `unchanged` is the time since the summary last changed.
fn may_go_on(summary: &Summary, unchanged: Duration) -> bool {
    match summary.status {
        Status::Running => true,
        Status::Interrupted => {
            !summary.missing_nodes.is_empty()
                && summary.backend == Backend::Fleet
                && unchanged < DEFAULT_GRACE
        }
        _ => false,
    }
}
