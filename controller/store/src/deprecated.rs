//! The earlier names of renamed public items.

use std::time::Duration;

use crate::campaigns::{MergeSource, TelemetryLevel};
use crate::{Result, RunId, RunState, Store};

/// The earlier name of [`RunState`].
#[deprecated(since = "0.3.0", note = "renamed to `RunState`")]
pub type Standing = RunState;

/// The earlier name of [`MergeSource`].
#[deprecated(since = "0.3.0", note = "renamed to `MergeSource`")]
pub type Original = MergeSource;

impl Store {
    /// The earlier name of [`Self::run_state`].
    #[deprecated(since = "0.3.0", note = "renamed to `run_state`")]
    pub fn standing(&self, run: RunId) -> Result<RunState> {
        self.run_state(run)
    }

    /// The earlier name of [`Self::wal_bytes`].
    #[deprecated(since = "0.3.0", note = "renamed to `wal_bytes`")]
    pub fn log_bytes(&self) -> u64 {
        self.wal_bytes()
    }

    /// The earlier name of [`Self::truncate_wal`].
    #[deprecated(since = "0.3.0", note = "renamed to `truncate_wal`")]
    pub fn empty_log(&mut self, timeout: Duration) -> Result<bool> {
        self.truncate_wal(timeout)
    }
}

impl TelemetryLevel {
    /// The earlier name of [`Self::needed_for`].
    #[deprecated(since = "0.3.0", note = "renamed to `needed_for`")]
    pub fn keeping(table: &str) -> Self {
        Self::needed_for(table)
    }
}
