//! A cache for the summaries of running runs.
//!
//! A running run's summary is calculated from all of its records. An expensive one is cached, so
//! that polling dashboards cannot starve the run of CPU time.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use meshbed_store::{RunId, Status, Store, StoreError, Summary};

use crate::lock::lock;

/// A summary that took less time to calculate is not cached.
const MIN_CACHED_COST: Duration = Duration::from_millis(50);
/// A summary is cached for this many times as long as it took to calculate.
const LIFETIME_FACTOR: u32 = 10;

/// A summary and its expiry time. The lock makes concurrent callers share one calculation.
type Slot = Arc<Mutex<Option<(Summary, Instant)>>>;

#[derive(Default)]
pub(super) struct SummaryCache(Mutex<HashMap<RunId, Slot>>);

impl SummaryCache {
    pub fn get(&self, store: &Store, run: RunId) -> Result<Summary, StoreError> {
        if store.status(run)? != Status::Running {
            lock(&self.0).remove(&run);
            return store.summary(run);
        }
        let slot = Arc::clone(lock(&self.0).entry(run).or_default());
        let mut cached = lock(&slot);
        if let Some((summary, _)) = cached.as_ref().filter(|(_, expiry)| Instant::now() < *expiry) {
            return Ok(summary.clone());
        }
        let began = Instant::now();
        let summary = store.summary(run)?;
        let cost = began.elapsed();
        let expiry = Instant::now() + cost * LIFETIME_FACTOR;
        *cached = (cost > MIN_CACHED_COST).then(|| (summary.clone(), expiry));
        Ok(summary)
    }
}
