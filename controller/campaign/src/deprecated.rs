//! The earlier names of renamed public items.

use std::collections::HashSet;

use crate::{Campaign, Shard, WorkList};

/// The earlier name of [`WorkList`].
#[deprecated(since = "0.3.0", note = "renamed to `WorkList`")]
pub type Agenda = WorkList;

impl Campaign {
    /// The earlier name of [`Self::work_list`].
    #[deprecated(since = "0.3.0", note = "renamed to `work_list`")]
    pub fn agenda(&self, shard: Option<Shard>, completed: &HashSet<(usize, u64)>) -> WorkList {
        self.work_list(shard, completed)
    }
}
