//! A sensor's fault and its remedy.

use meshbed_proto::{Finding, Verdict};

/// What is wrong with a sensor, and how to fix it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub detail: String,
    pub remedy: &'static str,
}

impl Problem {
    pub fn of_panic(message: String) -> Self {
        Self { detail: message, remedy: "restart the agent, and report this as a bug" }
    }

    pub fn finding(&self, check: &str, verdict: Verdict) -> Finding {
        Finding {
            check: check.to_owned(),
            verdict: verdict.into(),
            detail: self.detail.clone(),
            remedy: self.remedy.to_owned(),
        }
    }

    /// Stores the problem in `current`. It is logged only if it is new, and not at every retry.
    pub fn log_and_store(self, current: &mut Option<Self>) {
        if current.as_ref() != Some(&self) {
            tracing::warn!("{}: {}", self.detail, self.remedy);
            *current = Some(self);
        }
    }
}
