//! A campaign's runs on agents, one at a time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_campaign::Task;
use meshbed_store::{Backend, RunId, Status, Store};

use super::{Campaigns, Work};
use crate::controller::RunOptions;
use crate::failure::Unavailable;

/// How long devices that played the last run get to come back, such as from a reboot.
const RETURN_PATIENCE: Duration = Duration::from_secs(120);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);

pub(super) async fn make_runs(
    campaigns: &Campaigns,
    work: &Arc<Work>,
    options: RunOptions,
) -> Result<()> {
    let Campaigns { controller, turn, .. } = campaigns;
    let mut patience = Duration::ZERO;
    loop {
        let shared = Arc::clone(work);
        controller.database.call(move |store| shared.tally.publish(store)).await?;
        let Some(task) = work.tally.next() else { return Ok(()) };
        let Some(_turn) = work.cancel.run_until_cancelled(turn.lock()).await else { return Ok(()) };
        let started = Instant::now();
        let status = match start(campaigns, work, task, &options, patience).await {
            Ok(run) => {
                if options.backend == Backend::Fleet {
                    patience = RETURN_PATIENCE;
                }
                follow(campaigns, work, task, run).await?
            }
            Err(_) if work.cancel.is_cancelled() => Status::Cancelled,
            Err(error) => {
                patience = Duration::ZERO;
                let (work, error) = (Arc::clone(work), format!("{error:#}"));
                let record = move |store: &mut Store| work.record_failure(store, task, &error);
                controller.database.call(record).await?;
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

async fn start(
    campaigns: &Campaigns,
    work: &Arc<Work>,
    task: Task,
    options: &RunOptions,
    patience: Duration,
) -> Result<RunId> {
    let shared = Arc::clone(work);
    let plan =
        tokio::task::spawn_blocking(move || shared.campaign.plan(task.point, task.seed)).await??;
    let deadline = Instant::now() + patience;
    loop {
        let can_wait = || Instant::now() < deadline && !work.cancel.is_cancelled();
        match campaigns.controller.start(plan.clone(), options.clone()).await {
            Err(error) if error.is::<Unavailable>() && can_wait() => {
                tokio::time::sleep(RETRY_INTERVAL).await
            }
            outcome => return outcome,
        }
    }
}

/// Waits for a run to be closed, and keeps of it what the campaign wants.
async fn follow(campaigns: &Campaigns, work: &Arc<Work>, task: Task, run: RunId) -> Result<Status> {
    let (controller, shared) = (&campaigns.controller, Arc::clone(work));
    controller.database.call(move |store| store.enrol_run(run, shared.membership(task))).await?;
    if work.cancel.run_until_cancelled(controller.finished(run)).await.is_none() {
        controller.cancel(run);
        controller.finished(run).await;
    }
    let level = work.campaign.telemetry();
    let settle = move |store: &mut Store| {
        let status = store.summary(run)?.status;
        // All of a run that went wrong is kept, to find out why.
        if status == Status::Completed {
            store.reduce_run(run, level)?;
        }
        Ok(status)
    };
    controller.database.call(settle).await
}
