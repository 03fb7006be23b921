//! A campaign's runs on agents, one at a time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_campaign::Task;
use meshbed_store::{Backend, RunId, Status, Store, StoreError};

use super::{Campaigns, Work};
use crate::controller::RunOptions;
use crate::failure::Unavailable;

/// How long devices that played the last run get to come back, such as from a reboot.
const RETURN_PATIENCE: Duration = Duration::from_secs(120);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct Series<'a> {
    pub campaigns: &'a Campaigns,
    pub work: &'a Arc<Work>,
    pub options: RunOptions,
}

impl Series<'_> {
    pub async fn make_runs(self) -> Result<()> {
        let Self { campaigns, work, .. } = self;
        let mut patience = Duration::ZERO;
        // Runs in a row for which the backend could not be had.
        let mut refusals = 0;
        loop {
            self.call(|store, work| work.tally.publish(store)).await?;
            let Some(task) = work.tally.next() else { return Ok(()) };
            let Some(_turn) = work.cancel.run_until_cancelled(campaigns.turn.lock()).await else {
                return Ok(());
            };
            let started = Instant::now();
            let status = match self.start(task, std::mem::take(&mut patience)).await {
                Ok(run) => {
                    if self.options.backend == Backend::Fleet {
                        patience = RETURN_PATIENCE;
                    }
                    refusals = 0;
                    self.follow(task, run).await?
                }
                Err(_) if work.cancel.is_cancelled() => Status::Cancelled,
                Err(error) => {
                    refusals += usize::from(error.is::<Unavailable>());
                    // By now every point has been refused, so no other seed will fare better.
                    if refusals > 2 * work.campaign.points().len() {
                        return Err(error);
                    }
                    let error = format!("{error:#}");
                    self.call(move |store, work| work.record_failure(store, task, &error)).await?;
                    Status::Failed
                }
            };
            // Whoever cancels a campaign's run, or shuts the controller down, wants no next one.
            if status == Status::Cancelled {
                return Ok(());
            }
            work.tally.count(task, (status == Status::Completed).then(|| started.elapsed()));
        }
    }

    /// Starts a task's run, unless one has outlived an earlier start of the campaign.
    async fn start(&self, task: Task, patience: Duration) -> Result<RunId> {
        let survivor =
            self.call(move |store, work| store.surviving_run(work.membership(task), task.seed));
        if let Some(run) = survivor.await? {
            return Ok(run);
        }
        let work = Arc::clone(self.work);
        let plan = tokio::task::spawn_blocking(move || work.campaign.plan(task.point, task.seed))
            .await??;
        let mut deadline = Instant::now() + patience;
        loop {
            let is_fleet = self.options.backend == Backend::Fleet;
            if is_fleet && self.call(|store, _| store.is_fleet_busy()).await? {
                deadline = Instant::now() + RETURN_PATIENCE;
            }
            let can_wait = || Instant::now() < deadline && !self.work.cancel.is_cancelled();
            match self.campaigns.controller.start(plan.clone(), self.options.clone()).await {
                Err(error) if error.is::<Unavailable>() && can_wait() => {
                    tokio::time::sleep(RETRY_INTERVAL).await
                }
                outcome => return outcome,
            }
        }
    }

    /// Waits for a run to be closed, and keeps of it what the campaign wants.
    async fn follow(&self, task: Task, run: RunId) -> Result<Status> {
        let controller = &self.campaigns.controller;
        self.call(move |store, work| store.enrol_run(run, work.membership(task))).await?;
        if self.work.cancel.run_until_cancelled(controller.finished(run)).await.is_none() {
            controller.cancel(run);
            controller.finished(run).await;
        }
        self.call(move |store, work| {
            let status = store.summary(run)?.status;
            // All of a run that went wrong is kept, to find out why.
            if status == Status::Completed {
                store.reduce_run(run, work.campaign.telemetry())?;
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
        self.campaigns.controller.database.call(move |store| query(store, &work)).await
    }
}
