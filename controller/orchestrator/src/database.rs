//! A pool of database connections.

use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use meshbed_store::{Store, StoreError};

use crate::lock::lock;
use crate::task::run_blocking;

/// The most connections that stay open while unused.
const IDLE_CONNECTIONS: usize = 4;

#[derive(Clone)]
pub(crate) struct Database {
    path: Arc<Path>,
    idle: Arc<Mutex<Vec<Store>>>,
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
        Self { path: path.into(), idle: Arc::new(Mutex::new(vec![first])) }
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
