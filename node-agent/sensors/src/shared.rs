//! The state that a sensor's thread shares with its readers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::Duration;

/// How long to wait before reopening a sensor that has failed.
pub(crate) const RETRY_DELAY: Duration = Duration::from_secs(1);

/// A sensor's state. The lock is never held during I/O, so a stuck bus cannot block a run.
pub(crate) struct Shared<State> {
    state: Mutex<State>,
    changed: Condvar,
    panic_message: OnceLock<String>,
}

/// The thread's handle on the state. It is weak, so that the thread ends with the last reader.
pub(crate) struct Writer<State>(Weak<Shared<State>>);

impl<State: Send + 'static> Shared<State> {
    /// Runs `work` on a new thread. If the thread cannot be created, the error is logged and the
    /// sensor has no readings.
    pub fn start(
        name: &'static str,
        state: State,
        work: impl FnOnce(Writer<State>) + Send + 'static,
    ) -> Arc<Self> {
        let shared = Arc::new(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            panic_message: OnceLock::new(),
        });
        let weak = Arc::downgrade(&shared);
        let body = move || {
            let writer = Writer(Weak::clone(&weak));
            if let Err(payload) = catch_unwind(AssertUnwindSafe(|| work(writer)))
                && let Some(shared) = weak.upgrade()
            {
                let text = (payload.downcast_ref::<&str>().copied())
                    .or(payload.downcast_ref::<String>().map(String::as_str))
                    .unwrap_or("no message");
                shared.record_panic(format!("the {name} sensor's thread panicked: {text}"));
            }
        };
        if let Err(error) = std::thread::Builder::new().name(name.into()).spawn(body) {
            tracing::error!("cannot start the {name} thread: {error}");
        }
        shared
    }

    pub fn panic_message(&self) -> Option<String> {
        self.panic_message.get().cloned()
    }

    fn record_panic(&self, message: String) {
        tracing::error!("{message}");
        // Holding the lock ensures that a reader who is about to wait does not miss the
        // notification.
        let _state = self.lock();
        self.panic_message.get_or_init(|| message);
        self.changed.notify_all();
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks the state once `is_ready` is true of it, the thread has panicked, or `timeout` has
    /// passed.
    pub fn wait(
        &self,
        timeout: Duration,
        is_ready: impl Fn(&State) -> bool,
    ) -> MutexGuard<'_, State> {
        let must_wait = |state: &mut State| !is_ready(state) && self.panic_message.get().is_none();
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, must_wait);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl<State: Send + 'static> Writer<State> {
    /// Changes the state. Returns `None` if every reader has been dropped.
    pub fn update(&self, change: impl FnOnce(&mut State)) -> Option<()> {
        let shared = self.0.upgrade()?;
        change(&mut shared.lock());
        shared.changed.notify_all();
        Some(())
    }
}

/// Polls until `condition` is true. The timeout is generous, so that load does not fail a test.
#[cfg(test)]
#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = std::time::Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting");
        std::thread::sleep(Duration::from_millis(20));
    }
}
