//! Executing the runs of campaigns.
//!
//! - this file: starting, cancelling and closing a campaign.
//! - `simulated`: runs on the built-in simulator, several at once.
//! - `sequential`: runs on any other backend, one at a time.
//! - `work`, `queue`: the state that one start's jobs share, and its estimate of the time left.
//! - `scope`: which runs a start must execute or repeat.
//! - `redo`: executing one run of a stored campaign again.
//! - `fingerprint`: which stored runs count as runs of this code.

mod fingerprint;
mod queue;
mod redo;
mod scope;
mod sequential;
mod simulated;
mod work;

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_campaign::{Campaign, Shard, limits};
use meshbed_store::campaigns::{CampaignId, StartId};
use meshbed_store::{Backend as BackendKind, Status, Store};
use tokio_util::sync::CancellationToken;

pub(crate) use self::fingerprint::build_fingerprint;
use self::queue::TaskQueue;
pub use self::redo::Redo;
use self::scope::Scope;
use self::sequential::SequentialRunner;
use self::work::Work;
use crate::error::{BadRequest, Unavailable};
use crate::lock::lock;
use crate::run::RunOptions;
use crate::runs::RunManager;
use crate::task::{run_blocking, run_detached, spawn};

/// The most simulations at once. Each holds a few file descriptors.
const MAX_JOBS: usize = 1024;

/// How to execute a campaign's runs. None of these options changes what identifies a run.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExecutionOptions {
    /// Execute only this share of the runs.
    pub shard: Option<Shard>,
    /// Simulations at once. The default is one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// The devices that fleet runs may use. Empty means any.
    pub devices: Vec<String>,
    /// Start fleet runs even if a check of their devices fails.
    pub ignore_doctor: bool,
    /// Repeat a disturbed run at most this many times, instead of the campaign file's number.
    pub repeat_disturbed: Option<u32>,
    /// Execute only the runs that users asked to have redone.
    only_redone: bool,
}

impl ExecutionOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if self.repeat_disturbed.is_some_and(|repeats| repeats > limits::REPEATS) {
            let problem =
                format!("a disturbed run can be repeated at most {} times", limits::REPEATS);
            bail!(BadRequest::new(problem, "use a lower number"));
        }
        Ok(())
    }

    pub(crate) fn job_count(&self) -> usize {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        jobs.map_or(1, NonZeroUsize::get).min(MAX_JOBS)
    }
}

/// A campaign that is executing in the background. Dropping this does not stop it.
#[derive(Debug, Clone)]
pub struct StartedCampaign {
    /// The campaign's id, which is the same each time that it is started.
    pub campaign: CampaignId,
    /// The id of this start, for [`Queries::campaign_start`](crate::Queries::campaign_start).
    pub start: StartId,
    closed: CancellationToken,
}

impl StartedCampaign {
    /// Returns when this start has completed, has failed or has been cancelled.
    pub async fn finished(&self) {
        self.closed.cancelled().await;
    }
}

/// The campaigns that this process is running.
pub(crate) struct CampaignManager {
    runs: Arc<RunManager>,
    /// `sim` is a user's own backend, so runs must go through it and not straight to the simulator.
    has_custom_sim: bool,
    active: Mutex<HashMap<StartId, (CampaignId, CancellationToken)>>,
    /// Held during each sequential run, so that two campaigns never disturb each other's timing.
    exclusive: tokio::sync::Mutex<()>,
}

impl CampaignManager {
    pub fn new(runs: Arc<RunManager>, has_custom_sim: bool) -> Self {
        Self { runs, has_custom_sim, active: Mutex::default(), exclusive: Default::default() }
    }

    pub async fn start(
        self: &Arc<Self>,
        campaign: Campaign,
        execution: ExecutionOptions,
    ) -> Result<StartedCampaign> {
        // One blocking call, or a caller that is dropped could leave a start opened but never run.
        let manager = Arc::clone(self);
        run_blocking(move || {
            let work = manager.open_start(campaign, &execution)?;
            let execution = Arc::clone(&manager).execute(Arc::clone(&work), execution);
            Ok(manager.supervise(work, Box::pin(execution)))
        })
        .await
    }

    /// Returns whether the campaign is active in this process.
    pub fn cancel(&self, campaign: CampaignId) -> bool {
        let active = lock(&self.active);
        let starts = active.values().filter(|(running, _)| *running == campaign);
        starts.map(|(_, cancel)| cancel.cancel()).count() > 0
    }

    /// Stores the campaign and a new start of it. This blocks.
    fn open_start(&self, campaign: Campaign, execution: &ExecutionOptions) -> Result<Arc<Work>> {
        let (id, scope, work_list, start) = self.runs.database.call_blocking(|store| {
            let id = campaign.store(store)?;
            let scope = Scope::new(id, &campaign, execution);
            let work_list = scope.work_list(store, &campaign, &HashSet::new())?;
            let shard = execution.shard.map(|shard| shard.to_string());
            let start =
                store.open_start(id, shard.as_deref(), work_list.reused, work_list.tasks.len())?;
            Ok((id, scope, work_list, start))
        })?;
        let start = start.ok_or_else(|| {
            Unavailable::new(format!("campaign {id} is running already"))
                .with_remedy("wait for it; `meshbed campaigns` shows its progress")
        })?;
        let jobs = if self.is_parallel(&campaign) { execution.job_count() } else { 1 };
        let queue = TaskQueue::new(start, &campaign, work_list.tasks, jobs);
        Ok(Arc::new(Work::new(id, campaign, scope, queue)))
    }

    /// Runs `execution` in the background, and closes the start when it returns or panics.
    fn supervise(
        self: Arc<Self>,
        work: Arc<Work>,
        execution: BoxFuture<'static, Result<()>>,
    ) -> StartedCampaign {
        let id = work.id;
        let start = work.queue.start;
        lock(&self.active).insert(start, (id, work.cancel.clone()));
        let closed = CancellationToken::new();
        let started = StartedCampaign { campaign: id, start, closed: closed.clone() };
        spawn(Box::pin(async move {
            let _closed = closed.drop_guard();
            let (status, error) = match run_detached(execution).await {
                Ok(()) if work.queue.is_finished() => (Status::Completed, None),
                Ok(()) => (Status::Cancelled, None),
                Err(error) => (Status::Failed, Some(format!("{error:#}"))),
            };
            let close = move |store: &mut Store| store.close_start(start, status, error.as_deref());
            if let Err(error) = self.runs.database.call(close).await {
                tracing::error!(campaign = id, "cannot close the campaign: {error:#}");
            }
            lock(&self.active).remove(&start);
        }));
        started
    }

    fn is_parallel(&self, campaign: &Campaign) -> bool {
        campaign.backend() == BackendKind::Sim && !self.has_custom_sim
    }

    /// Executes the queue, and then the runs that have become necessary meanwhile: those that late
    /// records showed to be disturbed, and those that a user wants redone.
    async fn execute(self: Arc<Self>, work: Arc<Work>, execution: ExecutionOptions) -> Result<()> {
        loop {
            self.execute_queue(&work, &execution).await?;
            if !work.queue.is_finished() {
                return Ok(());
            }
            let shared = Arc::clone(&work);
            if !self.runs.database.call(move |store| shared.refill_queue(store)).await? {
                return Ok(());
            }
        }
    }

    async fn execute_queue(&self, work: &Arc<Work>, execution: &ExecutionOptions) -> Result<()> {
        if self.is_parallel(&work.campaign) {
            let (database, work) = (self.runs.database.clone(), Arc::clone(work));
            let jobs = execution.job_count();
            return run_blocking(move || simulated::execute(&database, &work, jobs)).await;
        }
        let ExecutionOptions { devices, ignore_doctor, .. } = execution.clone();
        let options =
            RunOptions { devices, ignore_doctor, ..RunOptions::on(work.campaign.backend()) };
        SequentialRunner { runs: &self.runs, work, options }.execute(&self.exclusive).await
    }
}

#[cfg(test)]
mod tests {
    use meshbed_campaign::{CampaignSource, Options, Platform};

    use super::*;
    use crate::database::Database;

    #[tokio::test]
    async fn a_panic_fails_the_start_with_its_message_and_frees_the_campaign() {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::open(&folder.path().join("meshbed.db")).unwrap();
        let runs = Arc::new(RunManager::new(database.clone(), Vec::new(), true));
        let manager = Arc::new(CampaignManager::new(runs, false));
        let files = [("line.toml".to_owned(), include_bytes!("../../tests/line.toml").into())];
        let text = "experiment = \"line.toml\"\nseeds = 1";
        let source = CampaignSource::from_bytes("one.toml", text.into(), files.into());
        let platform = Platform { build: "test", daemons: &[], objection: &|_| None, threads: 1 };
        let campaign = Campaign::check(&source, &Options::default(), platform).unwrap();

        let work = manager.open_start(campaign, &ExecutionOptions::default()).unwrap();
        let started = Arc::clone(&manager).supervise(work, Box::pin(async { panic!("boom") }));
        started.finished().await;

        let start = database.call_blocking(|store| store.start(started.start)).unwrap().unwrap();
        assert_eq!(start.status, Status::Failed);
        assert_eq!(start.error.as_deref(), Some("a task panicked: boom"));
        assert!(!manager.cancel(started.campaign));
    }
}
