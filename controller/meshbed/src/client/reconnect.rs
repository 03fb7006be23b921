//! Waiting for a controller that is restarting.

use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_api::Client;
use tokio::task::block_in_place;

/// How long a controller may be unreachable, beyond the time that its work still needs.
const RESTART_TIMEOUT: Duration = Duration::from_secs(600);

/// Tolerates a controller's absence while a command polls it.
pub struct Reconnection {
    /// The work that the command follows, such as `run 3`.
    work: String,
    /// When the controller stopped answering. `None` while it answers.
    lost_at: Option<Instant>,
}

impl Reconnection {
    pub fn new(work: String) -> Self {
        Self { work, lost_at: None }
    }

    pub fn is_waiting(&self) -> bool {
        self.lost_at.is_some()
    }

    /// Sends `request`, and returns `None` if the controller is unreachable and the caller should
    /// try again. `time_left` is how long the work still needed at the last answer.
    pub fn poll<T>(
        &mut self,
        time_left: Duration,
        request: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let work = &self.work;
        match block_in_place(request) {
            Err(error) if Client::is_unreachable(&error) => {
                let lost_at = self.lost_at.get_or_insert_with(|| {
                    eprintln!(
                        "The controller does not answer. Waiting for it to return; Ctrl-C stops waiting."
                    );
                    Instant::now()
                });
                if lost_at.elapsed() > time_left + RESTART_TIMEOUT {
                    return Err(error.context(format!("gave up waiting for {work}")));
                }
                Ok(None)
            }
            answer => {
                if self.lost_at.take().is_some() {
                    eprintln!("The controller answers again.");
                }
                answer.map(Some)
            }
        }
    }
}
