//! The bound on the bytes that all agents together have in the controller's memory.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Replies, and a second's records, are shorter than this. They never wait behind a backlog.
const SHORT_BYTES: u32 = 8 << 10;
/// The long messages that have been read but not stored. Decoded, they take about five times as much.
const BUDGET_BYTES: usize = 8 << 20;

#[derive(Clone)]
pub struct MemoryBudget(Arc<Semaphore>);

/// A message's share of the budget, which it has until this is dropped.
pub type Permit = Option<OwnedSemaphorePermit>;

impl Default for MemoryBudget {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(BUDGET_BYTES)))
    }
}

impl MemoryBudget {
    /// Long messages are admitted in order of arrival. None may be larger than the budget.
    pub async fn acquire(&self, message_bytes: u32) -> Permit {
        if message_bytes <= SHORT_BYTES {
            return None;
        }
        Arc::clone(&self.0).acquire_many_owned(message_bytes).await.ok()
    }
}
