//! A run in virtual time.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_scenario::Plan;
use meshbed_sim::Simulation;
use meshbed_store::{RunId, Status, Store};
use tokio_util::sync::CancellationToken;

use super::RunOptions;
use super::intervention::{Action, Helm, Inbox, Receipt, Request};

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
    mut inbox: Inbox,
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
        } else {
            for _ in 0..inbox.requests.len() {
                let Ok(Request { actions, reply }) = inbox.requests.try_recv() else { break };
                let _ =
                    reply.send(intervene(&mut simulation, &mut inbox.helm, &mut store, &actions));
            }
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

/// Virtual time stands still meanwhile, so it cannot come late.
fn intervene(
    simulation: &mut Simulation<'_>,
    helm: &mut Helm,
    store: &mut Store,
    actions: &[Action],
) -> Result<Receipt> {
    let draft = helm.draft(store, actions, simulation.now_us() + STEP_US)?;
    helm.commit(store, &draft, || true)?;
    simulation.revise(&draft.revision, &draft.amendments);
    Ok(draft.receipt())
}
