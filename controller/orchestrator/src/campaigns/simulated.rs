//! Executing a campaign's runs on the built-in simulator, several at once.
//!
//! SQLite has one writer at a time, so each job simulates its runs into a scratch database of its own.
//! Only the records that the telemetry level keeps are then moved into the main database, in one
//! transaction. A cancelled run leaves nothing behind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use anyhow::Result;
use meshbed_campaign::Task;
use meshbed_sim::Simulation;
use meshbed_store::{Backend as BackendKind, RunId, Status, Store, StoreError};

use super::work::Work;
use crate::database::Database;
use crate::task::panic_error;

/// Virtual time between two checks for cancellation.
const STEP_US: u64 = 100_000;
/// Records are stored after this many steps, which bounds those held in memory.
const STEPS_PER_BATCH: u64 = 20;

/// Blocks until all runs are done. If one job fails, the others are cancelled.
pub(super) fn execute(database: &Database, work: &Work, jobs: usize) -> Result<()> {
    let job = || catch_panic(|| run_job(database, work)).inspect_err(|_| work.cancel.cancel());
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(job)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().map_err(panic_error)?)
    })
}

fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(panic_error)?
}

/// Executes runs until none is left. A run that fails or panics is recorded as failed, and only a
/// database error ends the job early.
fn run_job(database: &Database, work: &Work) -> Result<()> {
    let mut store = database.connect_for_simulation()?;
    let mut scratch = Store::scratch()?;
    while let Some(task) = work.queue.next().filter(|_| !work.cancel.is_cancelled()) {
        let started = Instant::now();
        match catch_panic(|| simulate(work, task, &mut scratch)) {
            Ok(None) => break,
            Ok(Some(run)) => {
                store.take_run(&mut scratch, run, work.campaign.telemetry())?;
                work.queue.count(task, Some(started.elapsed()));
            }
            Err(error) if error.is::<StoreError>() => return Err(error),
            Err(error) => {
                // Discard what the failed run has stored.
                scratch = Store::scratch()?;
                work.record_failure(&mut store, task, &format!("{error:#}"))?;
                work.queue.count(task, None);
            }
        }
        work.queue.publish(&store)?;
    }
    Ok(())
}

/// Simulates a run into `scratch`. Returns its id there, or `None` if the campaign was cancelled.
fn simulate(work: &Work, task: Task, scratch: &mut Store) -> Result<Option<RunId>> {
    let plan = work.campaign.plan(task.point, task.seed)?;
    let mut simulation = Simulation::new(&plan, false)?;
    let run = scratch.create_run(&plan, BackendKind::Sim)?.id;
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
    Ok(Some(run))
}
