//! Storing what is found about a run's clocks, without making the run's monitor wait for the database.

use meshbed_store::{RunId, Store, StoreError};
use tokio::task::JoinHandle;

use super::Changes;
use crate::database::Database;

pub(crate) struct ClockWriter {
    database: Database,
    run: RunId,
    /// The write in progress. It returns what it could not store, as on a full disk.
    writing: Option<JoinHandle<Changes>>,
    /// Only the first of consecutive failures is logged.
    has_failed: bool,
}

impl ClockWriter {
    pub fn new(database: Database, run: RunId) -> Self {
        Self { database, run, writing: None, has_failed: false }
    }

    pub fn is_busy(&self) -> bool {
        self.writing.as_ref().is_some_and(|writing| !writing.is_finished())
    }

    /// Waits for the write in progress, and starts to write what that left over and the changes that
    /// `take` returns. It is cancel safe.
    pub async fn write(&mut self, take: impl FnOnce() -> Changes) {
        let mut changes = self.finish().await;
        self.has_failed = !changes.is_empty();
        let Changes { spans, disturbances } = take();
        changes.spans.extend(spans);
        changes.disturbances.extend(disturbances);
        if changes.is_empty() {
            return;
        }
        let (database, run, has_failed) = (self.database.clone(), self.run, self.has_failed);
        self.writing = Some(tokio::task::spawn_blocking(move || {
            if let Err(error) = database.call_blocking(|store| changes.store(store, run))
                && !has_failed
            {
                tracing::error!(run, "cannot store the measurements of the clocks: {error:#}");
            }
            changes
        }));
    }

    /// Waits for the write in progress, and returns what it could not store.
    pub async fn finish(&mut self) -> Changes {
        let Some(writing) = &mut self.writing else { return Changes::default() };
        let left_over = writing.await;
        self.writing = None;
        left_over.unwrap_or_else(|error| match error.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            // The runtime is shutting down.
            Err(_) => Changes::default(),
        })
    }
}

impl Changes {
    fn is_empty(&self) -> bool {
        self.spans.is_empty() && self.disturbances.is_empty()
    }

    /// Removes each change once it is stored.
    fn store(&mut self, store: &mut Store, run: RunId) -> Result<(), StoreError> {
        store.set_clock_spans(run, &self.spans)?;
        self.spans.clear();
        while let Some((at_us, how)) = self.disturbances.last() {
            store.add_disturbance(run, None, *at_us, how)?;
            self.disturbances.pop();
        }
        Ok(())
    }
}
