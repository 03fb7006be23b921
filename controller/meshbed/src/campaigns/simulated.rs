//! A campaign's runs in virtual time, several at once.
//!
//! SQLite has one writer at a time, so each run is simulated into a scratch database of its own.
//! Only what the telemetry level keeps is then moved into the real one, in one transaction. A run
//! that is cut short leaves nothing behind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use meshbed_campaign::Task;
use meshbed_sim::Simulation;
use meshbed_store::{Backend, RunId, Status, Store, StoreError};

use super::Work;

/// Virtual time between two looks at cancellation.
const STEP_US: u64 = 100_000;
/// Steps between two stores of records. It bounds those held in memory.
const STEPS_PER_BATCH: u64 = 20;

pub(super) async fn make_runs(database: &Path, work: &Arc<Work>, jobs: usize) -> Result<()> {
    let (database, work) = (database.to_owned(), Arc::clone(work));
    let job = move || job(&database, &work).inspect_err(|_| work.cancel.cancel());
    let all_jobs = move || {
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(&job)).collect();
            let ended = |_| Err(anyhow!("a job ended unexpectedly"));
            threads.into_iter().try_for_each(|thread| thread.join().unwrap_or_else(ended))
        })
    };
    tokio::task::spawn_blocking(all_jobs).await?
}

/// Makes runs until none is left. Only a fault of a database ends it early.
fn job(database: &Path, work: &Work) -> Result<()> {
    let mut store = Store::open_existing(database)?;
    store.relax_durability()?;
    while let Some(task) = work.tally.next().filter(|_| !work.cancel.is_cancelled()) {
        let started = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| simulate(work, task)));
        match outcome.unwrap_or_else(|_| Err(anyhow!("the simulation crashed"))) {
            Ok(None) => break,
            Ok(Some((scratch, run))) => {
                store.adopt_run(scratch, run, work.campaign.telemetry())?;
                work.tally.count(task, Some(started.elapsed()));
            }
            Err(error) if error.is::<StoreError>() => return Err(error),
            Err(error) => {
                work.record_failure(&mut store, task, &format!("{error:#}"))?;
                work.tally.count(task, None);
            }
        }
        work.tally.publish(&store)?;
    }
    Ok(())
}

/// A completed run and the database that holds it, or `None` if the campaign was cancelled.
fn simulate(work: &Work, task: Task) -> Result<Option<(Store, RunId)>> {
    let plan = work.campaign.plan(task.point, task.seed)?;
    let mut simulation = Simulation::new(&plan, false)?;
    let mut scratch = Store::scratch()?;
    let run = scratch.create_run(&plan, Backend::Sim)?.id;
    scratch.enrol_run(run, work.membership(task))?;
    while !simulation.is_finished() {
        for _ in 0..STEPS_PER_BATCH {
            if work.cancel.is_cancelled() {
                return Ok(None);
            }
            if !simulation.is_finished() {
                simulation.advance(simulation.now_us() + STEP_US);
            }
        }
        let batches = simulation.take_telemetry().into_iter().map(|batch| (run, batch));
        scratch.ingest(&batches.collect::<Vec<_>>())?;
    }
    scratch.close_run(run, Status::Completed, None)?;
    Ok(Some((scratch, run)))
}
