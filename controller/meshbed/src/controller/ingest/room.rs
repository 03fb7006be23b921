//! The bound on the bytes that all agents together have in the controller's memory.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Replies, and a second's records, are shorter than this. They never wait behind a backlog.
const SHORT_BYTES: u32 = 8 << 10;
/// The long messages that have been read but not stored. Decoded, they take about five times as much.
const ROOM_BYTES: usize = 8 << 20;

#[derive(Clone)]
pub struct Room(Arc<Semaphore>);

/// A message's share of the room, which it has until this is dropped.
pub type Seat = Option<OwnedSemaphorePermit>;

impl Default for Room {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(ROOM_BYTES)))
    }
}

impl Room {
    /// Long messages are seated in order of arrival. None may be larger than the room.
    pub async fn seat(&self, message_bytes: u32) -> Seat {
        if message_bytes <= SHORT_BYTES {
            return None;
        }
        Arc::clone(&self.0).acquire_many_owned(message_bytes).await.ok()
    }
}
