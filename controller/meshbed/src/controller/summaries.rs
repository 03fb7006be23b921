//! Summaries for callers that poll.
//!
//! That of a running run is calculated from all of its records. Where that takes long, it is kept
//! for a while, so that no number of pages can take the machine from the run.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_store::{RunFilter, RunId, Status, Store, StoreError, Summary};

use super::{Controller, lock};

/// A summary that took less than this is not worth keeping.
const CHEAP: Duration = Duration::from_millis(50);
/// One is kept for this many times as long as it took.
const KEEP_FACTOR: u32 = 10;

/// A summary, and until when it will do. Its lock makes callers share one calculation.
type Slot = Arc<Mutex<Option<(Summary, Instant)>>>;

#[derive(Default)]
pub(super) struct Summaries(Mutex<HashMap<RunId, Slot>>);

impl Summaries {
    fn get(&self, store: &Store, run: RunId) -> Result<Summary, StoreError> {
        if store.status(run)? != Status::Running {
            lock(&self.0).remove(&run);
            return store.summary(run);
        }
        let slot = Arc::clone(lock(&self.0).entry(run).or_default());
        let mut kept = lock(&slot);
        if let Some((summary, _)) = kept.as_ref().filter(|(_, until)| Instant::now() < *until) {
            return Ok(summary.clone());
        }
        let began = Instant::now();
        let summary = store.summary(run)?;
        let cost = began.elapsed();
        *kept = (cost > CHEAP).then(|| (summary.clone(), Instant::now() + cost * KEEP_FACTOR));
        Ok(summary)
    }
}

impl Controller {
    /// A run's figures. While it goes on, its `elapsed_s` may lag.
    pub async fn summary(&self, run: RunId) -> Result<Summary> {
        let summaries = Arc::clone(&self.summaries);
        self.database.call(move |store| summaries.get(store, run)).await
    }

    /// The same for the runs that pass `filter`, oldest first.
    pub async fn summaries(&self, filter: RunFilter) -> Result<Vec<Summary>> {
        let summaries = Arc::clone(&self.summaries);
        let list = move |store: &mut Store| {
            store.list_runs(filter)?.into_iter().map(|run| summaries.get(store, run)).collect()
        };
        self.database.call(list).await
    }
}
