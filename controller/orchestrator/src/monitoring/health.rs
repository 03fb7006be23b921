//! The health check.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_store::Store;
use serde::Serialize;
use tokio::sync::Mutex;

use crate::agents::Meters;
use crate::database::Database;
use crate::lock::lock;
use crate::task::run_blocking;

/// Anybody may ask for the health, and each check writes to the database, so results are cached.
const CACHE_LIFETIME: Duration = Duration::from_secs(1);
const WRITE_TIMEOUT: Duration = Duration::from_secs(3);
/// With less, the disk counts as full, although a small write may still fit in the log's old space.
const MIN_FREE_BYTES: u64 = 16 << 20;
/// Agents retry well within this time, so an older failure to store their records has passed.
const FAILURE_LIFETIME: Duration = Duration::from_secs(10);

/// Whether a controller can store results. It is served without a token, so it names no path. The
/// log has the details.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "status", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Health {
    /// A test write succeeded.
    Ok,
    /// The database's disk has less than 16 MiB free, or a write has just found it full.
    DiskFull,
    /// Another connection has held the write lock for 3 s.
    DatabaseLocked,
    /// The test write failed, or storing agents' records did within the last 10 s.
    DatabaseFailing,
}

pub(crate) struct HealthCheck {
    database: Database,
    meters: Arc<Meters>,
    cached: Arc<Mutex<Option<(Instant, Health)>>>,
}

impl HealthCheck {
    pub fn new(database: Database, meters: Arc<Meters>) -> Self {
        Self { database, meters, cached: Arc::default() }
    }

    pub async fn check(&self) -> Result<Health> {
        // The guard moves into the task, so callers that hang up cannot start checks in parallel.
        let mut cached = Arc::clone(&self.cached).lock_owned().await;
        if let Some((_, health)) = cached.filter(|(time, _)| time.elapsed() < CACHE_LIFETIME) {
            return Ok(health);
        }
        let database = self.database.clone();
        let meters = Arc::clone(&self.meters);
        run_blocking(move || {
            let health = probe(database.path(), &meters);
            *cached = Some((Instant::now(), health));
            Ok(health)
        })
        .await
    }
}

fn probe(path: &Path, meters: &Meters) -> Health {
    if free_bytes(path).is_some_and(|free| free < MIN_FREE_BYTES) {
        return Health::DiskFull;
    }
    let commits = meters.commits.get();
    // A new connection, because an open one would not notice that the file has been deleted.
    let written = Store::open_existing(path).and_then(|mut store| store.try_write(WRITE_TIMEOUT));
    let failure =
        lock(&meters.last_failure).filter(|failure| failure.at.elapsed() < FAILURE_LIFETIME);
    match written {
        // A quota, or a file system that reports no sizes, does not show in the free space.
        _ if failure.is_some_and(|failure| failure.is_disk_full) => Health::DiskFull,
        Err(error) if error.is_disk_full() => Health::DiskFull,
        Err(error) => {
            tracing::error!("the health check cannot write: {error}");
            Health::DatabaseFailing
        }
        // A draining backlog may leave no gap for the test write, but its commits prove health.
        Ok(false) if meters.commits.get() == commits => Health::DatabaseLocked,
        Ok(_) if failure.is_some() => Health::DatabaseFailing,
        Ok(_) => Health::Ok,
    }
}

/// The free space on the file system of `path`, if it is known.
pub(super) fn free_bytes(path: &Path) -> Option<u64> {
    let disk = nix::sys::statvfs::statvfs(path).ok()?;
    let free = u128::from(disk.blocks_available()) * u128::from(disk.fragment_size());
    // Some network file systems report all sizes as 0.
    u64::try_from(free).ok().filter(|_| disk.blocks() > 0)
}
