//! The signals that ask a command to end.

use anyhow::Result;
use tokio::signal::unix::{Signal, SignalKind, signal};

/// Catches Ctrl-C and SIGTERM. Once this exists, those signals do not kill the process.
pub(super) struct Signals {
    interrupt: Signal,
    terminate: Signal,
}

impl Signals {
    pub fn catch() -> Result<Self> {
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
        })
    }

    pub async fn next(&mut self) {
        tokio::select! {
            _ = self.interrupt.recv() => {}
            _ = self.terminate.recv() => {}
        }
    }

    /// Waits for `shutdown`, unless the user sends a second signal.
    pub async fn unless_repeated<T>(&mut self, shutdown: impl Future<Output = T>) -> Result<T> {
        tokio::select! {
            outcome = shutdown => Ok(outcome),
            () = self.next() => anyhow::bail!("interrupted without waiting for the last records"),
        }
    }
}
