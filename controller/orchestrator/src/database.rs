//! A pool of database connections.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use meshbed_store::{RunId, Status, Store, StoreError, Summary};

use crate::lock::lock;
use crate::task::run_blocking;

/// The most connections that stay open while unused.
const IDLE_CONNECTIONS: usize = 4;

#[derive(Clone)]
pub(crate) struct Database {
    path: Arc<Path>,
    idle: Arc<Mutex<Vec<Store>>>,
    /// The errors of runs that have failed, and whose end a full disk could not take.
    unstored_errors: Arc<Mutex<HashMap<RunId, String>>>,
}

impl Database {
    /// Creates the file if it does not exist.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self::new(path, Store::open(path)?))
    }

    pub fn open_existing(path: &Path) -> Result<Self> {
        Ok(Self::new(path, Store::open_existing(path)?))
    }

    fn new(path: &Path, first: Store) -> Self {
        Self {
            path: path.into(),
            idle: Arc::new(Mutex::new(vec![first])),
            unstored_errors: Arc::default(),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Runs `work` on a connection of its own, off the async threads.
    pub async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T> {
        let database = self.clone();
        run_blocking(move || database.call_blocking(work)).await
    }

    pub fn call_blocking<T>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T, StoreError>,
    ) -> Result<T> {
        let mut store = self.acquire()?;
        let result = work(&mut store);
        self.release(store);
        Ok(result?)
    }

    /// A connection for storing a simulation's records. Its commits do not wait for the disk.
    pub fn connect_for_simulation(&self) -> Result<Store, StoreError> {
        let store = Store::open_existing(&self.path)?;
        store.relax_durability()?;
        Ok(store)
    }

    /// Remembers a run whose end could not be stored because of `cause`, if that is a full disk.
    /// `error` is the run's own, if it has one.
    pub fn note_unstored_end(&self, run: RunId, error: Option<&str>, cause: &anyhow::Error) {
        if cause.downcast_ref().is_some_and(StoreError::is_disk_full) {
            let error =
                error.map_or_else(|| format!("its end cannot be stored: {cause}"), str::to_owned);
            lock(&self.unstored_errors).insert(run, error);
        }
    }

    /// Shows such a run as failed. The database says `running`, so a client would wait without a word.
    pub fn with_unstored_end(&self, mut summary: Summary) -> Summary {
        let errors = lock(&self.unstored_errors);
        if let Some(error) = errors.get(&summary.run).filter(|_| summary.status == Status::Running)
        {
            summary.status = Status::Failed;
            summary.error = Some(error.clone());
            let how = "the controller's disk was full, so records are missing".to_owned();
            summary.disturbed = true;
            summary.disturbances.push(how.clone());
            summary.warnings.push(how);
        }
        summary
    }

    fn acquire(&self) -> Result<Store, StoreError> {
        let idle = lock(&self.idle).pop();
        idle.map_or_else(|| Store::open_existing(&self.path), Ok)
    }

    fn release(&self, store: Store) {
        let mut idle = lock(&self.idle);
        if idle.len() < IDLE_CONNECTIONS {
            idle.push(store);
        }
    }
}
