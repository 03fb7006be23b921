//! Runs, and the agents that play them.
//!
//! - this file: starting, cancelling and closing runs.
//! - `simulate`: a run in virtual time.
//! - `conduct`: a run on agents, from preparing them to collecting their last records.
//! - `local`: agents in namespaces of this machine.
//! - `registry`, `grpc`, `clock`: who has joined, their streams and their clocks.
//! - `database`, `ingest`: connections for queries, and the one that stores records.

mod clock;
mod conduct;
mod database;
mod grpc;
mod ingest;
mod local;
mod registry;
mod simulate;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use anyhow::Result;
use meshbed_scenario::Plan;
use meshbed_store::{Backend, NewRun, RunId, Status};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use self::database::Database;
pub use self::grpc::AgentListener;
use self::grpc::Service;
use self::ingest::Ingest;
use self::local::LocalFleet;
pub use self::registry::AgentStatus;
use self::registry::{Lease, Registry};
use crate::failure::{BadRequest, Unavailable};

/// How a plan is to be run.
#[derive(Debug, Clone, Copy, Default)]
pub struct RunOptions {
    pub backend: Backend,
    /// Record every frame.
    pub capture: bool,
    /// Slow a simulation to the pace of a clock on the wall.
    pub real_time: bool,
}

pub struct Controller {
    pub database: Database,
    configuration: Option<PathBuf>,
    /// Started for the first agent.
    ingest: OnceLock<Ingest>,
    fleet: Arc<Registry>,
    /// The runs of this process that are not closed yet.
    active: Mutex<HashMap<RunId, CancellationToken>>,
    tasks: TaskTracker,
    stopping: CancellationToken,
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
            active: Mutex::default(),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
        }))
    }

    /// Lets agents join the fleet on `listener`, until the future is dropped.
    pub async fn serve_fleet(&self, listener: AgentListener) -> Result<()> {
        self.service(Arc::clone(&self.fleet)).serve(listener).await
    }

    pub fn agents(&self) -> Vec<AgentStatus> {
        self.fleet.statuses()
    }

    /// Gets hold of the backend, creates the run, and lets it go on in the background.
    pub async fn start(self: &Arc<Self>, plan: Plan, options: RunOptions) -> Result<RunId> {
        // A caller that goes away must not leave a run that is created but never played.
        self.tasks.spawn(Arc::clone(self).launch(Arc::new(plan), options)).await?
    }

    /// Asks a run to end early. Whether it is one that this controller is running.
    pub fn cancel(&self, run: RunId) -> bool {
        lock(&self.active).get(&run).map(CancellationToken::cancel).is_some()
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

    fn service(&self, registry: Arc<Registry>) -> Service {
        Service::new(
            registry,
            self.ingest.get_or_init(|| Ingest::start(self.database.clone())).clone(),
        )
    }

    async fn launch(self: Arc<Self>, plan: Arc<Plan>, options: RunOptions) -> Result<RunId> {
        let stage = self.set_stage(&plan, options.backend).await?;
        check_daemons(&plan, &stage)?;
        let run = {
            let plan = Arc::clone(&plan);
            self.database.call(move |store| store.create_run(&plan, options.backend)).await?
        };
        let cancel = self.stopping.child_token();
        lock(&self.active).insert(run.id, cancel.clone());
        self.tasks.clone().spawn(async move {
            let (status, error) = match self.play(run, plan, options, stage, cancel).await {
                Ok(status) => (status, None),
                Err(error) => (Status::Failed, Some(format!("{error:#}"))),
            };
            if let Err(error) = self
                .database
                .call(move |store| store.close_run(run.id, status, error.as_deref()))
                .await
            {
                tracing::error!(run = run.id, "cannot close the run: {error:#}");
            }
            lock(&self.active).remove(&run.id);
        });
        Ok(run.id)
    }

    async fn set_stage(&self, plan: &Plan, backend: Backend) -> Result<Stage> {
        let nodes = plan.nodes.len();
        match backend {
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
            Backend::Fleet => {
                let names: Vec<&str> = plan.nodes.iter().map(|node| node.name.as_str()).collect();
                let leases = self.fleet.lease(&names).map_err(|free| {
                    Unavailable(format!(
                        "the experiment has {nodes} nodes, but {free} agents are joined and free\n  help: run `meshbed serve`, \
                         start `meshbed agent` on each node, and give this command --controller"
                    ))
                })?;
                Ok(Stage::Agents(leases, None))
            }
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
        cancel: CancellationToken,
    ) -> Result<Status> {
        match stage {
            Stage::Simulator => {
                let path = self.database.path().to_owned();
                tokio::task::spawn_blocking(move || {
                    simulate::simulate(&path, run.id, &plan, options, &cancel)
                })
                .await?
            }
            Stage::Agents(leases, mut fleet) => {
                let conductor = conduct::Conductor {
                    database: &self.database,
                    run,
                    plan: &plan,
                    capture: options.capture,
                    cancel,
                };
                let outcome = conductor.conduct(leases, fleet.as_deref_mut()).await;
                if let Some(fleet) = fleet {
                    fleet.stop().await;
                }
                outcome
            }
        }
    }
}

/// Refuses a plan that names a daemon which its node cannot run.
fn check_daemons(plan: &Plan, stage: &Stage) -> Result<(), BadRequest> {
    for (number, node) in plan.nodes.iter().enumerate() {
        let Some(daemon) = node.protocol.daemon() else { continue };
        let Stage::Agents(leases, _) = stage else {
            return Err(BadRequest::new(
                format!(
                    "the simulator cannot run `external` protocols: {daemon} is a program that needs a kernel"
                ),
                "run it with --on local",
            ));
        };
        let known = &leases[number].hello.daemons;
        if !known.iter().any(|name| name == daemon) {
            let suggestion = meshbed_input::suggest(daemon, known.iter().map(String::as_str));
            return Err(BadRequest::new(
                format!("node {} has no daemon `{daemon}`", node.name),
                format!("define it in a file for --config, or {suggestion}"),
            ));
        }
    }
    Ok(())
}

/// No lock here guards a state that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
