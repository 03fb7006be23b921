//! Which runs one start of a campaign is responsible for.

use std::collections::{HashMap, HashSet};

use meshbed_campaign::{Campaign, Shard, Task, WorkList};
use meshbed_store::campaigns::{CampaignId, Selection, SlotState};
use meshbed_store::{Store, StoreError};

use super::ExecutionOptions;

pub(super) struct Scope {
    id: CampaignId,
    shard: Option<Shard>,
    /// How many times a disturbed run is repeated at most. The database counts the attempts, so
    /// resuming a campaign does not start the count again.
    repeats: u32,
    only_redone: bool,
}

impl Scope {
    pub fn new(id: CampaignId, campaign: &Campaign, execution: &ExecutionOptions) -> Self {
        Self {
            id,
            shard: execution.shard,
            repeats: execution.repeat_disturbed.unwrap_or(campaign.repeat_disturbed()),
            only_redone: execution.only_redone,
        }
    }

    /// The runs that are needed now. The tasks that have `failed` in this start wait for the next
    /// start, unless a user has asked to redo them since.
    pub fn work_list(
        &self,
        store: &Store,
        campaign: &Campaign,
        failed: &HashSet<Task>,
    ) -> Result<WorkList, StoreError> {
        let selections = store.selections(self.id)?.into_iter();
        let selections: HashMap<(usize, u64), Selection> =
            selections.map(|slot| ((slot.point, slot.seed), slot)).collect();
        let counted = selections.iter().filter(|(_, slot)| slot.state == SlotState::Counted);
        let mut work_list = campaign.work_list(self.shard, &counted.map(|(key, _)| *key).collect());
        work_list.tasks.retain(|task| {
            selections.get(&(task.point, task.seed)).is_some_and(|slot| {
                slot.needs_run(self.repeats)
                    && (slot.has_redo() || !self.only_redone)
                    && (slot.run.is_none() || !failed.contains(task))
            })
        });
        Ok(work_list)
    }

    /// Whether a task whose run has just completed must be executed again.
    pub fn needs_repeat(&self, store: &Store, task: Task) -> Result<bool, StoreError> {
        let selection = store.selection(self.id, task.point, task.seed)?;
        Ok(selection.is_some_and(|slot| slot.needs_run(self.repeats)))
    }
}
