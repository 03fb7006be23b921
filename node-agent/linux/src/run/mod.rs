//! Runs. Each has its own thread, so that nothing on the controller's connection can delay it.
//!
//! - `supervisor`: the event loop's side, which starts and ends those threads and never blocks.
//! - `thread`: a thread's side of that exchange, and the report of its panic.
//! - `execution`: what the thread does: prepare, wait for the start, and follow the plan.
//! - `host`: connects the node to the kernel.
//! - `control`: sends and receives the routing protocol's packets.
//! - `instruments`: passes sensor and radio readings to the node.
//! - `daemon`: an external routing daemon that routes for the node.
//! - `process_watch`: detects that daemon's stalls.

mod control;
mod daemon;
mod execution;
mod host;
mod instruments;
mod process_watch;
mod supervisor;
mod thread;

use std::sync::{Arc, OnceLock};

use meshbed_proto::{Amendment, Prepared, Record, Start};

pub(crate) use self::execution::execute;
pub(crate) use self::supervisor::RunSupervisor;
#[cfg(test)]
pub(crate) use self::thread::RunThread;

/// From the event loop to a run's thread.
pub(crate) enum Command {
    Start(Box<Start>),
    Amend(Box<Amendment>),
    Stop {
        at_us: u64,
    },
    /// End at once, as failed for this reason.
    Abort(String),
}

/// From a run's thread to the event loop.
pub(crate) enum Report {
    Prepared(Prepared),
    Records { run: u64, node: u32, records: Vec<Record> },
}

/// Completes when a run, and every run before it, has undone its changes to the system.
#[derive(Clone)]
pub(crate) struct Cleanup(Arc<OnceLock<()>>);

impl Cleanup {
    fn pending() -> Self {
        Self(Arc::default())
    }

    fn complete(&self) {
        let _ = self.0.set(());
    }

    /// Blocks, so the event loop must not call it. Stopping a routing daemon alone can take a second.
    pub fn wait(&self) {
        self.0.wait();
    }
}
