//! A run in virtual time.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_scenario::Plan;
use meshbed_sim::Simulation;
use meshbed_store::{RunId, Status, Store};
use tokio_util::sync::CancellationToken;

use super::RunOptions;

/// Virtual time between two looks at the clock and at cancellation.
const STEP_US: u64 = 100_000;
/// Wall time between two commits. It bounds the records held in memory, and keeps pages live.
const COMMIT_INTERVAL: Duration = Duration::from_millis(200);

/// Blocks until the run has ended.
pub(super) fn simulate(
    database: &Path,
    run: RunId,
    plan: &Plan,
    options: &RunOptions,
    cancel: &CancellationToken,
) -> Result<Status> {
    let mut store = Store::open_existing(database)?;
    store.relax_durability()?;
    let mut simulation = Simulation::new(plan, options.capture)?;
    let started = Instant::now();
    let mut last_commit = started;
    let mut status = Status::Completed;
    while !simulation.is_finished() {
        if cancel.is_cancelled() {
            status = Status::Cancelled;
            simulation.stop();
        }
        simulation.advance(simulation.now_us() + STEP_US);
        if options.real_time {
            std::thread::sleep(
                Duration::from_micros(simulation.now_us()).saturating_sub(started.elapsed()),
            );
        }
        if simulation.is_finished() || last_commit.elapsed() >= COMMIT_INTERVAL {
            let batches: Vec<_> =
                simulation.take_telemetry().into_iter().map(|batch| (run, batch)).collect();
            store.ingest(&batches)?;
            last_commit = Instant::now();
        }
    }
    Ok(status)
}
