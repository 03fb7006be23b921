//! Background tasks whose panics become errors.
//!
//! Tokio compiles its whole task machinery again for each type of future or closure that it is
//! given. These functions box the work first, so that it is compiled once.

use std::any::Any;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, anyhow};
use futures_util::future::BoxFuture;
use tokio::task::{JoinError, JoinHandle};

use crate::lock::lock;

/// Runs `work` on a thread where it may block. A panic is returned as an error with its message.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let slot = Arc::new(Mutex::new(None));
    let output = Arc::clone(&slot);
    let task = spawn_blocking(Box::new(move || *lock(&output) = Some(work())));
    task.await.map_err(join_error)?;
    lock(&slot).take().context("a task ended without a result")?
}

/// Runs `work` as a task of its own, which continues if the caller is dropped. A panic is returned
/// as an error with its message.
pub(crate) async fn run_detached<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    let slot = Arc::new(Mutex::new(None));
    let output = Arc::clone(&slot);
    let task = spawn(Box::pin(async move {
        let result = work.await;
        *lock(&output) = Some(result);
    }));
    task.await.map_err(join_error)?;
    lock(&slot).take().context("a task ended without a result")?
}

pub(crate) fn spawn(work: BoxFuture<'static, ()>) -> JoinHandle<()> {
    tokio::spawn(work)
}

fn spawn_blocking(work: Box<dyn FnOnce() + Send>) -> JoinHandle<()> {
    tokio::task::spawn_blocking(work)
}

fn join_error(error: JoinError) -> anyhow::Error {
    error.try_into_panic().map_or_else(anyhow::Error::new, panic_error)
}

/// An error with the message of a caught panic.
pub(crate) fn panic_error(payload: Box<dyn Any + Send>) -> anyhow::Error {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
    anyhow!("a task panicked: {}", message.unwrap_or("no message"))
}
