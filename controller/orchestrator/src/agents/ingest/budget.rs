//! The limit on the memory that all agents' unstored messages may use.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Shorter messages need no permit, so replies and one second's records never wait behind a backlog.
const SHORT_BYTES: u32 = 8 << 10;
/// The total encoded size of long messages in memory. Decoded, they are about five times as large.
const BUDGET_BYTES: usize = 8 << 20;

#[derive(Clone)]
pub struct MemoryBudget(Arc<Semaphore>);

/// A message's share of the budget. Dropping the permit returns it.
pub type Permit = Option<OwnedSemaphorePermit>;

impl Default for MemoryBudget {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(BUDGET_BYTES)))
    }
}

impl MemoryBudget {
    /// Permits are granted in order of arrival. A message larger than the budget would wait forever.
    pub async fn acquire(&self, message_bytes: u32) -> Permit {
        if message_bytes <= SHORT_BYTES {
            return None;
        }
        Arc::clone(&self.0).acquire_many_owned(message_bytes).await.ok()
    }
}
