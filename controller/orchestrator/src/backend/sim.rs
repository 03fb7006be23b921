//! The `sim` backend: a run in virtual time.

use std::time::{Duration, Instant};

use anyhow::Result;
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;
use meshbed_sim::Simulation;
use meshbed_store::{Backend as BackendKind, Status};

use super::capabilities::check_plan;
use super::interface::{Backend, Reservation};
use crate::error::BadRequest;
use crate::run::{RunContext, RunOptions};

/// Virtual time between two checks for cancellation and interventions.
const STEP_US: u64 = 100_000;
/// Wall time between two commits. It bounds the records held in memory, and the dashboard's lag.
const COMMIT_INTERVAL: Duration = Duration::from_millis(200);

/// The simulator, as a [`Backend`].
#[derive(Debug, Clone, Copy, Default)]
pub struct SimBackend;

impl Backend for SimBackend {
    fn kind(&self) -> BackendKind {
        BackendKind::Sim
    }

    fn check(&self, plan: &Plan) -> Result<(), BadRequest> {
        check_plan(plan, self.kind())
    }

    fn reserve<'a>(
        &'a self,
        _plan: &'a mut Plan,
        options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>> {
        Box::pin(async {
            Ok(Reservation::blocking(simulate).with_interventions(options.real_time))
        })
    }
}

/// Blocks until the run has ended.
fn simulate(mut run: RunContext) -> Result<Status> {
    let plan = run.plan();
    let mut simulation = Simulation::new(&plan, run.options().capture)?;
    let started = Instant::now();
    let mut last_commit = started;
    let mut status = Status::Completed;
    while !simulation.is_finished() {
        if run.is_cancelled() {
            status = Status::Cancelled;
            simulation.stop();
        } else {
            run.apply_interventions(simulation.now_us() + STEP_US, |revision, amendments| {
                simulation.revise(revision, amendments);
            });
        }
        simulation.advance(simulation.now_us() + STEP_US);
        if run.options().real_time {
            std::thread::sleep(
                Duration::from_micros(simulation.now_us()).saturating_sub(started.elapsed()),
            );
        }
        if simulation.is_finished() || last_commit.elapsed() >= COMMIT_INTERVAL {
            run.store_records(simulation.take_telemetry())?;
            last_commit = Instant::now();
        }
    }
    Ok(status)
}
