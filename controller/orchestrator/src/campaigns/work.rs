//! The state that the jobs of one start of a campaign share.

use meshbed_campaign::{Campaign, Task};
use meshbed_store::campaigns::{CampaignId, Membership, Unstarted};
use meshbed_store::{Store, StoreError};
use tokio_util::sync::CancellationToken;

use super::queue::TaskQueue;
use super::scope::Scope;

pub(super) struct Work {
    pub id: CampaignId,
    pub campaign: Campaign,
    pub scope: Scope,
    pub queue: TaskQueue,
    pub cancel: CancellationToken,
    host: String,
}

impl Work {
    pub fn new(id: CampaignId, campaign: Campaign, scope: Scope, queue: TaskQueue) -> Self {
        Self { id, campaign, scope, queue, cancel: CancellationToken::new(), host: describe_host() }
    }

    /// Adds the runs that are still needed to the empty queue. Returns whether there are any.
    pub fn refill_queue(&self, store: &Store) -> Result<bool, StoreError> {
        let tasks = self.scope.work_list(store, &self.campaign, &self.queue.failed_tasks())?.tasks;
        tasks.iter().rev().for_each(|task| self.queue.add_next(*task));
        Ok(!tasks.is_empty())
    }

    pub fn membership(&self, task: Task) -> Membership<'_> {
        Membership {
            fingerprint: &self.campaign.points()[task.point].fingerprint,
            host: &self.host,
        }
    }

    /// Stores a failed run for a task that failed without leaving a run in the database.
    pub fn record_failure(
        &self,
        store: &mut Store,
        task: Task,
        error: &str,
    ) -> Result<(), StoreError> {
        let point = &self.campaign.points()[task.point];
        let run = Unstarted {
            name: &point.name,
            protocol: &point.protocol,
            backend: self.campaign.backend(),
            seed: task.seed,
            error,
        };
        store.add_unstarted_with_label(run, self.membership(task), &point.protocol_label)
    }
}

/// This machine's CPU and kernel. The host name is left out, because reports get published.
fn describe_host() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().filter_map(|line| line.split_once(':')).find_map(|(key, value)| {
            matches!(key.trim(), "model name" | "Model").then(|| format!("{}, ", value.trim()))
        });
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    format!("{}Linux {} {}", model.unwrap_or_default(), release.trim(), std::env::consts::ARCH)
}
