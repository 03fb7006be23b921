//! Starting, cancelling and closing runs, on any backend.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;
use meshbed_store::{Backend as BackendKind, RunId, RunState, Status};
use serde::Serialize;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use utoipa::ToSchema;

use crate::agent_run::RecoveredRun;
use crate::agents::Registry;
use crate::backend::Backend;
use crate::database::Database;
use crate::error::{BadRequest, Unavailable};
use crate::intervention::{self, Action, InterventionSender, RUN_ENDED, Receipt};
use crate::lock::lock;
use crate::run::{RunContext, RunOptions};
use crate::task::{run_detached, spawn};

/// The pause between attempts to close a run, while the database cannot be written.
const CLOSE_RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// A run's progress, and whether it accepts interventions.
#[derive(Debug, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RunProgress {
    /// The progress as the database has it.
    #[serde(flatten)]
    pub state: RunState,
    /// The run accepts interventions now.
    pub takes_interventions: bool,
    /// The run also accepts `move` actions.
    pub takes_moves: bool,
    /// Why the run accepts no interventions.
    pub refusal: Option<String>,
}

/// The runs of this process.
pub(crate) struct RunManager {
    pub database: Database,
    /// Of two backends of one kind, the later is used.
    backends: Vec<Arc<dyn Backend>>,
    retry_closing: bool,
    /// The runs that are not closed yet.
    active: Mutex<HashMap<RunId, ActiveRun>>,
    /// Counts the active runs, and those that are still being started.
    tasks: TaskTracker,
    shutdown: CancellationToken,
}

struct ActiveRun {
    cancel: CancellationToken,
    closed: CancellationToken,
    /// `None` if its backend accepts no interventions.
    interventions: Option<InterventionSender>,
}

impl RunManager {
    pub fn new(database: Database, backends: Vec<Arc<dyn Backend>>, retry_closing: bool) -> Self {
        let tasks = TaskTracker::new();
        // A closed tracker still accepts tasks. Closing only lets `wait` return when it is empty.
        tasks.close();
        let shutdown = CancellationToken::new();
        Self { database, backends, retry_closing, active: Mutex::default(), tasks, shutdown }
    }

    pub fn backend(&self, kind: BackendKind) -> Result<&Arc<dyn Backend>, BadRequest> {
        self.backends.iter().rfind(|backend| backend.kind() == kind).ok_or_else(|| {
            BadRequest::new(format!("this build cannot run on {kind}"), "use sim, local or fleet")
        })
    }

    /// Reserves the backend, creates the run, and executes it in the background.
    pub fn start(
        self: &Arc<Self>,
        plan: Plan,
        options: RunOptions,
    ) -> BoxFuture<'static, Result<RunId>> {
        // Detached, or a caller that is dropped could leave a run created but never executed.
        Box::pin(run_detached(self.tasks.track_future(Arc::clone(self).launch(plan, options))))
    }

    /// Resumes the fleet runs whose controller has died, and returns their ids.
    pub async fn recover(
        self: &Arc<Self>,
        registry: &Arc<Registry>,
        grace: Duration,
    ) -> Result<Vec<RunId>> {
        let mut recovered = Vec::new();
        // Newest first: if two runs claim one agent, the agent is in the later run.
        for orphan in self.database.call(|store| store.orphans()).await?.into_iter().rev() {
            let id = orphan.run.id;
            if let Some(run) = RecoveredRun::lease(&orphan, registry, &self.database)
                && self.database.call(move |store| store.take_over(id)).await?
            {
                let (sender, receiver) = intervention::channel(orphan.run, None);
                let cancel = self.shutdown.child_token();
                let execution = Box::pin(run.resume(receiver, grace, cancel.clone()));
                self.supervise(id, cancel, Some(sender), execution);
                recovered.push(id);
            }
        }
        Ok(recovered)
    }

    /// Returns whether the run is active in this process.
    pub fn cancel(&self, run: RunId) -> bool {
        lock(&self.active).get(&run).map(|active| active.cancel.cancel()).is_some()
    }

    pub async fn finished(&self, run: RunId) {
        let closed = lock(&self.active).get(&run).map(|active| active.closed.clone());
        if let Some(closed) = closed {
            closed.cancelled().await;
        }
    }

    pub async fn idle(&self) {
        self.tasks.wait().await;
    }

    pub async fn shut_down(&self) {
        self.shutdown.cancel();
        self.idle().await;
    }

    pub async fn intervene(&self, run: RunId, actions: Vec<Action>) -> Result<Receipt> {
        let state = self.database.call(move |store| store.run_state(run)).await?;
        self.intervention_sender(run, &state)?.send(actions).await
    }

    pub async fn progress(&self, run: RunId) -> Result<RunProgress> {
        let state = self.database.call(move |store| store.run_state(run)).await?;
        let sender = self.intervention_sender(run, &state);
        let accepts_moves = sender.as_ref().is_ok_and(|sender| sender.accepts_moves);
        Ok(RunProgress {
            takes_interventions: sender.is_ok(),
            takes_moves: accepts_moves && !state.real_links,
            refusal: sender.err().map(|error| error.reason),
            state,
        })
    }

    fn intervention_sender(
        &self,
        run: RunId,
        state: &RunState,
    ) -> Result<InterventionSender, Unavailable> {
        let sender = lock(&self.active).get(&run).map(|active| active.interventions.clone());
        Err(Unavailable::new(match (state.status, sender) {
            (Status::Running, _) if state.in_campaign => {
                "the run belongs to a campaign, whose statistics need runs that follow their experiment"
            }
            (Status::Running, Some(Some(sender))) => return Ok(sender),
            (Status::Running, Some(None)) => {
                "the run is simulated as fast as possible: start it in real time (--real-time) to intervene"
            }
            (Status::Running, None) => {
                "another meshbed process is running it: start it with --controller to intervene"
            }
            _ => RUN_ENDED,
        }))
    }

    async fn launch(self: Arc<Self>, mut plan: Plan, options: RunOptions) -> Result<RunId> {
        let kind = options.backend;
        let backend = self.backend(kind)?;
        backend.check(&plan)?;
        if kind != BackendKind::Fleet && !options.devices.is_empty() {
            let problem = format!("a run on {kind} has no devices to choose");
            bail!(BadRequest::new(problem, "add --on fleet"));
        }
        if kind != BackendKind::Fleet && options.ignore_doctor {
            plan.warnings.push(format!(
                "--ignore-doctor has no effect, because {kind} has no devices to check"
            ));
        }
        let reservation = backend.reserve(&mut plan, &options).await?;
        let plan = Arc::new(plan);
        let run = {
            let plan = Arc::clone(&plan);
            self.database.call(move |store| store.create_run(&plan, kind)).await?
        };
        let (sender, interventions) = intervention::channel(run, Some(Arc::clone(&plan)));
        let sender = reservation.accepts_interventions().then_some(sender);
        let cancel = self.shutdown.child_token();
        let context = RunContext {
            database: self.database.clone(),
            run,
            plan,
            options,
            cancel: cancel.clone(),
            interventions,
            store: None,
        };
        // `execute` is called inside the task, so that a panic in the call itself is caught too.
        let execution = Box::pin(async move { reservation.execute(context).await });
        self.supervise(run.id, cancel, sender, execution);
        Ok(run.id)
    }

    /// Runs `execution` in the background, and closes the run when it returns or panics.
    fn supervise(
        self: &Arc<Self>,
        run: RunId,
        cancel: CancellationToken,
        interventions: Option<InterventionSender>,
        execution: BoxFuture<'static, Result<Status>>,
    ) {
        let closed = CancellationToken::new();
        lock(&self.active).insert(run, ActiveRun { cancel, closed: closed.clone(), interventions });
        tracing::info!(run, "a run has begun");
        let manager = Arc::clone(self);
        spawn(Box::pin(self.tasks.track_future(async move {
            let _closed = closed.drop_guard();
            let (status, error) = match run_detached(execution).await {
                Ok(Status::Running) => {
                    (Status::Failed, Some("the backend returned before the run ended".to_owned()))
                }
                Ok(status) => (status, None),
                Err(error) => (Status::Failed, Some(format!("{error:#}"))),
            };
            manager.close(run, status, error).await;
            lock(&manager.active).remove(&run);
        })));
    }

    /// Stores the run's final status. If this gives up, the run will count as interrupted.
    async fn close(&self, run: RunId, status: Status, error: Option<String>) {
        tracing::info!(run, %status, error, "a run has ended");
        for attempt in 0.. {
            let stored = error.clone();
            let closed =
                self.database.call(move |store| store.close_run(run, status, stored.as_deref()));
            let Err(cause) = closed.await else { return };
            if status == Status::Failed || !self.retry_closing {
                self.database.note_unstored_end(run, error.as_deref(), &cause);
            }
            if attempt == 0 {
                tracing::error!(run, "cannot close the run: {cause:#}");
            }
            if !self.retry_closing || self.shutdown.is_cancelled() {
                return;
            }
            tokio::time::sleep(CLOSE_RETRY_INTERVAL).await;
        }
    }
}
