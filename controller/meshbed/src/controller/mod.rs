//! Runs, and the agents that play them.
//!
//! - this file: starting, cancelling and closing runs.
//! - `admission`: which plans a backend cannot play.
//! - `simulate`: a run in virtual time.
//! - `conduct`, `vigil`: a run on agents, up to its start and from then on.
//! - `intervention`: changing a run while it goes on.
//! - `summaries`: its figures, for callers that poll.
//! - `local`: agents in namespaces of this machine.
//! - [`fleet`]: devices, and their checks.
//! - `adoption`, `import`: fleet runs that outlived their controller, and records that come by hand.
//! - `registry`, `grpc`, `clock`: who has joined, their streams and their clocks.
//! - `database`, `ingest`: connections for queries, and the one that stores records.

mod admission;
mod adoption;
mod clock;
mod conduct;
mod database;
pub mod fleet;
mod grpc;
mod import;
mod ingest;
mod intervention;
mod local;
mod registry;
mod simulate;
mod summaries;
mod vigil;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use anyhow::Result;
use meshbed_scenario::Plan;
use meshbed_store::{Backend, NewRun, RunId, Status};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use self::admission::admit;
pub use self::database::Database;
pub use self::grpc::AgentListener;
use self::grpc::Service;
pub use self::import::{Import, import_spool};
use self::ingest::Ingest;
pub use self::intervention::{Action, NodeName, Receipt};
use self::intervention::{Desk, Inbox};
use self::local::LocalFleet;
use self::registry::{Lease, Registry};
use self::summaries::Summaries;
use crate::failure::BadRequest;

/// How long after a run's end, or after the last sign of progress, missing records are waited for.
pub const USUAL_GRACE: Duration = Duration::from_secs(30);
/// The pause between attempts to close a run, while the database cannot be written.
const CLOSE_RETRY: Duration = Duration::from_secs(1);

/// How a plan is to be run.
#[derive(Debug, Clone, Default)]
pub struct RunOptions {
    pub backend: Backend,
    /// Record every frame.
    pub capture: bool,
    /// Slow a simulation to the pace of a clock on the wall.
    pub real_time: bool,
    /// The devices that a fleet run may take. Empty for any.
    pub devices: Vec<String>,
    /// Start a fleet run even if a check of its devices fails.
    pub ignore_doctor: bool,
}

pub struct Controller {
    pub database: Database,
    configuration: Option<PathBuf>,
    /// Started for the first agent.
    ingest: OnceLock<Ingest>,
    fleet: Arc<Registry>,
    last_survey: Mutex<Option<fleet::LinkSurvey>>,
    grace: OnceLock<Duration>,
    /// The runs of this process that are not closed yet.
    active: Mutex<HashMap<RunId, Active>>,
    /// For each of them. `None` if it does not go by the clock.
    desks: Mutex<HashMap<RunId, Option<Desk>>>,
    summaries: Arc<Summaries>,
    tasks: TaskTracker,
    stopping: CancellationToken,
}

struct Active {
    cancel: CancellationToken,
    closed: CancellationToken,
}

/// What a run is played on.
enum Stage {
    Simulator,
    Agents(Vec<Lease>, Option<Box<LocalFleet>>),
}

impl Controller {
    /// `configuration` is the file that local agents are to be given.
    pub fn open(path: &Path, configuration: Option<&Path>) -> Result<Arc<Self>> {
        meshbed_agent::Configuration::load(configuration)?;
        Ok(Arc::new(Self {
            database: Database::open(path)?,
            configuration: configuration.map(Path::to_owned),
            ingest: OnceLock::new(),
            fleet: Arc::default(),
            last_survey: Mutex::default(),
            grace: OnceLock::new(),
            active: Mutex::default(),
            desks: Mutex::default(),
            summaries: Arc::default(),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
        }))
    }

    /// Lets agents join the fleet on `listener`, until the future is dropped.
    pub async fn serve_fleet(&self, listener: AgentListener) -> Result<()> {
        self.service(Arc::clone(&self.fleet)).serve(listener).await
    }

    /// The file that local agents are given.
    pub fn configuration(&self) -> Option<&Path> {
        self.configuration.as_deref()
    }

    /// Replaces [`USUAL_GRACE`]. Only the first call counts.
    pub fn set_grace(&self, grace: Duration) {
        let _ = self.grace.set(grace);
    }

    /// Gets hold of the backend, creates the run, and lets it go on in the background.
    pub async fn start(self: &Arc<Self>, plan: Plan, options: RunOptions) -> Result<RunId> {
        // A caller that goes away must not leave a run that is created but never played.
        self.tasks.spawn(Arc::clone(self).launch(plan, options)).await?
    }

    /// Asks a run to end early. Whether it is one that this controller is running.
    pub fn cancel(&self, run: RunId) -> bool {
        lock(&self.active).get(&run).map(|active| active.cancel.cancel()).is_some()
    }

    /// Returns when a run is closed, or at once if this controller is not running it.
    pub async fn finished(&self, run: RunId) {
        let closed = lock(&self.active).get(&run).map(|active| active.closed.clone());
        if let Some(closed) = closed {
            closed.cancelled().await;
        }
    }

    /// Returns when no run is going on.
    pub async fn idle(&self) {
        self.tasks.close();
        self.tasks.wait().await;
    }

    /// Cancels every run, and returns when they are closed.
    pub async fn shut_down(&self) {
        self.stopping.cancel();
        self.idle().await;
    }

    fn grace(&self) -> Duration {
        self.grace.get().copied().unwrap_or(USUAL_GRACE)
    }

    fn service(&self, registry: Arc<Registry>) -> Service {
        let ingest = self.ingest.get_or_init(|| Ingest::start(self.database.clone())).clone();
        Service { registry, ingest, database: self.database.clone() }
    }

    async fn launch(self: Arc<Self>, mut plan: Plan, options: RunOptions) -> Result<RunId> {
        admit(&plan, options.backend)?;
        let stage = self.set_stage(&mut plan, &options).await?;
        if let Stage::Agents(leases, _) = &stage {
            admission::check_daemons(&plan, leases)?;
        }
        let plan = Arc::new(plan);
        let run = {
            let plan = Arc::clone(&plan);
            self.database.call(move |store| store.create_run(&plan, options.backend)).await?
        };
        let is_paced = options.real_time || options.backend != Backend::Sim;
        let inbox = self.open_desk(run, Some(Arc::clone(&plan)), is_paced);
        let controller = Arc::clone(&self);
        self.oversee(run.id, |cancel| async move {
            controller.play(run, plan, options, stage, inbox, cancel).await
        });
        Ok(run.id)
    }

    /// Lets a run go on in the background, and closes it when `play` has ended.
    fn oversee<F>(self: &Arc<Self>, run: RunId, play: impl FnOnce(CancellationToken) -> F)
    where
        F: Future<Output = Result<Status>> + Send + 'static,
    {
        let (cancel, closed) = (self.stopping.child_token(), CancellationToken::new());
        lock(&self.active).insert(run, Active { cancel: cancel.clone(), closed: closed.clone() });
        tracing::info!(run, "a run has begun");
        let (controller, playing) = (Arc::clone(self), play(cancel));
        self.tasks.spawn(async move {
            let _closed = closed.drop_guard();
            match playing.await {
                Ok(status) => controller.close(run, status, None).await,
                Err(error) => {
                    controller.close(run, Status::Failed, Some(format!("{error:#}"))).await
                }
            }
            lock(&controller.desks).remove(&run);
            lock(&controller.active).remove(&run);
        });
    }

    /// A `serve` waits for room on a full disk. A command gives up, and its run counts as interrupted.
    async fn close(&self, run: RunId, status: Status, error: Option<String>) {
        tracing::info!(run, %status, error, "a run has ended");
        for attempt in 0.. {
            let error = error.clone();
            let closed =
                self.database.call(move |store| store.close_run(run, status, error.as_deref()));
            let Err(cause) = closed.await else { return };
            if attempt == 0 {
                tracing::error!(run, "cannot close the run: {cause:#}");
            }
            if self.tasks.is_closed() {
                return;
            }
            tokio::time::sleep(CLOSE_RETRY).await;
        }
    }

    async fn set_stage(&self, plan: &mut Plan, options: &RunOptions) -> Result<Stage> {
        let nodes = plan.nodes.len();
        if options.backend != Backend::Fleet && !options.devices.is_empty() {
            let problem = format!("a run on {} has no devices to choose", options.backend);
            return Err(BadRequest::new(problem, "add --on fleet").into());
        }
        match options.backend {
            Backend::Sim => Ok(Stage::Simulator),
            Backend::Local => {
                let registry = Arc::<Registry>::default();
                let (fleet, leases) = LocalFleet::start(
                    nodes,
                    self.configuration.as_deref(),
                    self.service(Arc::clone(&registry)),
                    &registry,
                )
                .await?;
                Ok(Stage::Agents(leases, Some(Box::new(fleet))))
            }
            Backend::Fleet => Ok(Stage::Agents(self.muster(plan, options).await?, None)),
            other => Err(BadRequest::new(
                format!("this build cannot run on {other}"),
                "use sim, local or fleet",
            )
            .into()),
        }
    }

    async fn play(
        &self,
        run: NewRun,
        plan: Arc<Plan>,
        options: RunOptions,
        stage: Stage,
        inbox: Inbox,
        cancel: CancellationToken,
    ) -> Result<Status> {
        match stage {
            Stage::Simulator => {
                let path = self.database.path().to_owned();
                tokio::task::spawn_blocking(move || {
                    simulate::simulate(&path, run.id, &plan, &options, inbox, &cancel)
                })
                .await?
            }
            Stage::Agents(leases, mut fleet) => {
                let conductor = conduct::Conductor {
                    database: &self.database,
                    run,
                    plan: &plan,
                    options: &options,
                    grace: self.grace(),
                    cancel,
                };
                let outcome = conductor.conduct(leases, fleet.as_deref_mut(), inbox).await;
                if let Some(fleet) = fleet {
                    fleet.stop().await;
                }
                outcome
            }
        }
    }
}

/// No lock here guards a state that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
