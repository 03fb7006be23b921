//! The interface between the controller and whatever executes a run.

use anyhow::Result;
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;
use meshbed_store::{Backend as BackendKind, Status};

use crate::error::BadRequest;
use crate::run::{RunContext, RunOptions};
use crate::task::run_blocking;

/// Executes runs. `sim`, `local` and `fleet` implement it, and
/// [`ControllerOptions::backends`](crate::ControllerOptions::backends) replaces any of them.
///
/// To start a run, the controller:
///
/// 1. calls [`check`](Self::check) and [`reserve`](Self::reserve). If either fails, no run is created;
/// 2. creates the run in the database;
/// 3. executes the [`Reservation`] in the background;
/// 4. closes the run with the status returned, or as failed after an error or a panic.
///
/// This backend runs the simulator one second at a time, and prints how far it is:
///
/// ```
/// use std::sync::Arc;
///
/// use meshbed_orchestrator::{
///     Backend, BackendKind, BoxFuture, ControllerOptions, Plan, Reservation, Result, RunOptions,
///     Status,
/// };
///
/// struct Verbose;
///
/// impl Backend for Verbose {
///     fn kind(&self) -> BackendKind {
///         BackendKind::Sim
///     }
///
///     fn reserve<'a>(
///         &'a self,
///         _plan: &'a mut Plan,
///         _options: &'a RunOptions,
///     ) -> BoxFuture<'a, Result<Reservation>> {
///         let reservation = Reservation::blocking(|mut run| {
///             let plan = run.plan();
///             let mut simulation = meshbed_sim::Simulation::new(&plan, run.options().capture)?;
///             while !simulation.is_finished() {
///                 if run.is_cancelled() {
///                     return Ok(Status::Cancelled);
///                 }
///                 simulation.advance(simulation.now_us() + 1_000_000);
///                 run.store_records(simulation.take_telemetry())?;
///                 println!("run {} is at {} µs", run.id(), simulation.now_us());
///             }
///             Ok(Status::Completed)
///         });
///         Box::pin(async { Ok(reservation) })
///     }
/// }
///
/// let mut options = ControllerOptions::default();
/// options.backends.push(Arc::new(Verbose));
/// ```
pub trait Backend: Send + Sync {
    /// The value of [`RunOptions::backend`] that selects this backend. It is stored with each run.
    fn kind(&self) -> BackendKind;

    /// Rejects a plan that this backend can never run. A campaign calls this for every point
    /// before its first run, so it must be quick and have no side effects.
    fn check(&self, _plan: &Plan) -> Result<(), BadRequest> {
        Ok(())
    }

    /// Acquires what the run needs, such as devices, and may add warnings to `plan`.
    ///
    /// Fail with [`Unavailable`](crate::Unavailable) if a later attempt could succeed.
    fn reserve<'a>(
        &'a self,
        plan: &'a mut Plan,
        options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>>;
}

type Execute = Box<dyn FnOnce(RunContext) -> BoxFuture<'static, Result<Status>> + Send>;

/// The function that executes one run, and the resources that it has captured. Dropping the
/// reservation releases them.
pub struct Reservation {
    execute: Execute,
    accepts_interventions: bool,
}

impl Reservation {
    /// `execute` returns [`Status::Completed`] or [`Status::Cancelled`] once the run's records
    /// are stored.
    pub fn new<F>(execute: impl FnOnce(RunContext) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Result<Status>> + Send + 'static,
    {
        Self { execute: Box::new(|run| Box::pin(execute(run))), accepts_interventions: false }
    }

    /// Like [`new`](Self::new), for a function that blocks. It runs on a thread of its own.
    pub fn blocking(execute: impl FnOnce(RunContext) -> Result<Status> + Send + 'static) -> Self {
        Self::new(|run| run_blocking(|| execute(run)))
    }

    /// Says whether the run accepts interventions, which by default it does not. A run that does
    /// must call [`RunContext::apply_interventions`] regularly.
    pub fn with_interventions(self, accepts_interventions: bool) -> Self {
        Self { accepts_interventions, ..self }
    }

    /// What [`with_interventions`](Self::with_interventions) has set.
    pub fn accepts_interventions(&self) -> bool {
        self.accepts_interventions
    }

    /// Executes the run. A backend that wraps another one calls this on the inner reservation.
    pub fn execute(self, run: RunContext) -> BoxFuture<'static, Result<Status>> {
        (self.execute)(run)
    }
}
