//! What a sensor's thread knows, for any number of readers.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use meshbed_proto::{Finding, Verdict};

/// How long a sensor that has failed is left alone.
pub(crate) const RETRY: Duration = Duration::from_secs(1);

/// The lock is never held across I/O, so a stuck bus cannot hold up a run.
pub(crate) struct Shared<State> {
    state: Mutex<State>,
    changed: Condvar,
}

/// The thread's end. It does not keep the state alive, so the thread ends with the last reader.
pub(crate) struct Writer<State>(Weak<Shared<State>>);

impl<State: Send + 'static> Shared<State> {
    /// Runs `work` on a thread. If there is none to be had, the sensor stays silent.
    pub fn start(
        name: &str,
        state: State,
        work: impl FnOnce(Writer<State>) + Send + 'static,
    ) -> Arc<Self> {
        let shared = Arc::new(Self { state: Mutex::new(state), changed: Condvar::new() });
        let writer = Writer(Arc::downgrade(&shared));
        if let Err(error) = std::thread::Builder::new().name(name.into()).spawn(|| work(writer)) {
            tracing::error!("cannot start the {name} thread: {error}");
        }
        shared
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The state once `is_ready` holds of it, or as it is after `patience`.
    pub fn wait(
        &self,
        patience: Duration,
        is_ready: impl Fn(&State) -> bool,
    ) -> MutexGuard<'_, State> {
        let waited =
            self.changed.wait_timeout_while(self.lock(), patience, |state| !is_ready(state));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl<State: Send + 'static> Writer<State> {
    /// Changes the state. `None` if nobody reads it any more.
    pub fn update(&self, change: impl FnOnce(&mut State)) -> Option<()> {
        let shared = self.0.upgrade()?;
        change(&mut shared.lock());
        shared.changed.notify_all();
        Some(())
    }
}

/// Why a sensor cannot be reached, and what to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Trouble {
    pub detail: String,
    pub remedy: &'static str,
}

impl Trouble {
    pub fn finding(&self, check: &str, verdict: Verdict) -> Finding {
        Finding {
            check: check.to_owned(),
            verdict: verdict.into(),
            detail: self.detail.clone(),
            remedy: self.remedy.to_owned(),
        }
    }

    /// Keeps it in `slot`. It is logged once, and not at every retry.
    pub fn note(self, slot: &mut Option<Self>) {
        if slot.as_ref() != Some(&self) {
            tracing::warn!("{}: {}", self.detail, self.remedy);
            *slot = Some(self);
        }
    }
}

/// The patience is for a busy machine, and is not a target.
#[cfg(test)]
#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = std::time::Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting");
        std::thread::sleep(Duration::from_millis(20));
    }
}
