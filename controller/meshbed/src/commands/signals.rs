//! The signals that ask a command to end.

use anyhow::Result;
use tokio::signal::unix::{Signal, SignalKind, signal};

/// Ctrl-C and SIGTERM. From its creation on, they no longer kill the process.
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

    /// Lets `ending` finish, unless the user insists with another signal.
    pub async fn unless_repeated<T>(&mut self, ending: impl Future<Output = T>) -> Result<T> {
        tokio::select! {
            outcome = ending => Ok(outcome),
            () = self.next() => anyhow::bail!("ended without waiting for the last records"),
        }
    }
}
