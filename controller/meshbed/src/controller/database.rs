//! Database connections for async code.

use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use meshbed_store::{Store, StoreError};

use super::ingest::Meters;
use super::lock;

/// Connections that are kept open when nobody uses them.
const IDLE_CONNECTIONS: usize = 4;

#[derive(Clone)]
pub struct Database {
    /// Of the records that agents have sent to it.
    pub meters: Arc<Meters>,
    path: Arc<Path>,
    idle: Arc<Mutex<Vec<Store>>>,
}

impl Database {
    /// Makes the file if it is not there.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self {
            meters: Arc::new(Meters::new()?),
            path: path.into(),
            idle: Arc::new(Mutex::new(vec![Store::open(path)?])),
        })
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
        tokio::task::spawn_blocking(move || database.call_blocking(work)).await?
    }

    pub fn call_blocking<T>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T, StoreError>,
    ) -> Result<T> {
        let kept = lock(&self.idle).pop();
        let mut store = kept.map_or_else(|| Store::open_existing(&self.path), Ok)?;
        let outcome = work(&mut store);
        let mut idle = lock(&self.idle);
        if idle.len() < IDLE_CONNECTIONS {
            idle.push(store);
        }
        Ok(outcome?)
    }
}
