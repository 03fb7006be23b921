//! Executing a campaign's runs one at a time, through a backend.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_campaign::Task;
use meshbed_store::{Backend as BackendKind, RunId, Status, Store, StoreError, Summary};

use super::work::Work;
use crate::error::Unavailable;
use crate::run::RunOptions;
use crate::runs::RunManager;
use crate::task::run_blocking;

/// How long to wait for the previous run's devices to reconnect, for example after a reboot.
const RECONNECT_TIMEOUT: Duration = Duration::from_secs(120);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct SequentialRunner<'a> {
    pub runs: &'a Arc<RunManager>,
    pub work: &'a Arc<Work>,
    pub options: RunOptions,
}

impl SequentialRunner<'_> {
    /// Holds `exclusive` during each run.
    pub async fn execute(self, exclusive: &tokio::sync::Mutex<()>) -> Result<()> {
        let work = self.work;
        let mut timeout = Duration::ZERO;
        // Consecutive runs for which the backend was unavailable.
        let mut unavailable_streak = 0;
        loop {
            self.call(|store, work| work.queue.publish(store)).await?;
            let Some(task) = work.queue.next() else { return Ok(()) };
            let Some(_guard) = work.cancel.run_until_cancelled(exclusive.lock()).await else {
                return Ok(());
            };
            let started = Instant::now();
            let status = match self.start(task, std::mem::take(&mut timeout)).await {
                Ok(run) => {
                    if self.options.backend == BackendKind::Fleet {
                        timeout = RECONNECT_TIMEOUT;
                    }
                    unavailable_streak = 0;
                    self.finish(task, run).await?
                }
                Err(_) if work.cancel.is_cancelled() => Status::Cancelled,
                Err(error) => {
                    unavailable_streak += usize::from(error.is::<Unavailable>());
                    // By now every point has failed this way, so more seeds would fail too.
                    if unavailable_streak > 2 * work.campaign.points().len() {
                        return Err(error);
                    }
                    let error = format!("{error:#}");
                    self.call(move |store, work| work.record_failure(store, task, &error)).await?;
                    Status::Failed
                }
            };
            // Cancelling a campaign's run, or shutting the controller down, also stops the campaign.
            if status == Status::Cancelled {
                return Ok(());
            }
            work.queue.count(task, (status == Status::Completed).then(|| started.elapsed()));
        }
    }

    /// Starts a task's run, unless an earlier start of the campaign left one that is still running.
    async fn start(&self, task: Task, timeout: Duration) -> Result<RunId> {
        let still_running =
            self.call(move |store, work| store.surviving_run(work.membership(task), task.seed));
        if let Some(run) = still_running.await? {
            return Ok(run);
        }
        let work = Arc::clone(self.work);
        let plan = run_blocking(move || Ok(work.campaign.plan(task.point, task.seed)?)).await?;
        let mut deadline = Instant::now() + timeout;
        loop {
            let is_fleet = self.options.backend == BackendKind::Fleet;
            if is_fleet && self.call(|store, _| store.is_fleet_busy()).await? {
                deadline = Instant::now() + RECONNECT_TIMEOUT;
            }
            let can_wait = || Instant::now() < deadline && !self.work.cancel.is_cancelled();
            match self.runs.start(plan.clone(), self.options.clone()).await {
                Err(error) if error.is::<Unavailable>() && can_wait() => {
                    tokio::time::sleep(RETRY_INTERVAL).await
                }
                outcome => return outcome,
            }
        }
    }

    /// Waits for a run to be closed, and reduces its records to the campaign's telemetry level. A
    /// disturbed run is repeated at once, so that the repeat stays close in time to its seed's other runs.
    async fn finish(&self, task: Task, run: RunId) -> Result<Status> {
        self.call(move |store, work| store.enrol_run(run, work.membership(task))).await?;
        if self.work.cancel.run_until_cancelled(self.runs.finished(run)).await.is_none() {
            self.runs.cancel(run);
            self.runs.finished(run).await;
        }
        self.call(move |store, work| {
            let Summary { status, disturbed, .. } = store.summary(run)?;
            // A failed or disturbed run keeps all its records, for debugging.
            if status == Status::Completed && !disturbed {
                store.reduce_run(run, work.campaign.telemetry())?;
            }
            if status == Status::Completed && work.scope.needs_repeat(store, task)? {
                work.queue.add_next(task);
            }
            Ok(status)
        })
        .await
    }

    async fn call<T: Send + 'static>(
        &self,
        query: impl FnOnce(&mut Store, &Work) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T> {
        let work = Arc::clone(self.work);
        self.runs.database.call(move |store| query(store, &work)).await
    }
}
