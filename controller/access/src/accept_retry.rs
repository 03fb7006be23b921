//! Retrying and logging when the listener cannot accept a connection.
//!
//! The usual cause is that the process has run out of file descriptors. The pending connection then
//! stays in the kernel's queue, and `accept` fails again at once. So the retries need a delay, or
//! they would spin, and the warnings need a rate limit, or they would flood the log.

use std::io;
use std::time::{Duration, Instant};

const RETRY_DELAY: Duration = Duration::from_millis(100);
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

/// The rate limit of one listener's warnings. A successful `accept` does not reset it, because a
/// process at its descriptor limit alternates between success and failure.
#[derive(Default)]
pub(crate) struct AcceptRetry {
    last_warning: Option<Instant>,
    failures_since_warning: u64,
}

impl AcceptRetry {
    /// Calls `accept` until it succeeds.
    pub async fn until_accepted<T, F>(&mut self, mut accept: impl FnMut() -> F) -> T
    where
        F: Future<Output = io::Result<T>>,
    {
        loop {
            match accept().await {
                Ok(accepted) => return accepted,
                Err(error) => self.log_failure(Instant::now(), &error),
            }
            tokio::time::sleep(RETRY_DELAY).await;
        }
    }

    fn log_failure(&mut self, now: Instant, error: &io::Error) {
        self.failures_since_warning += 1;
        if self.last_warning.is_some_and(|last| now.duration_since(last) < WARNING_INTERVAL) {
            return;
        }
        self.last_warning = Some(now);
        tracing::warn!(
            failures = std::mem::take(&mut self.failures_since_warning),
            "cannot accept an agent's connection, and will retry: {error}; if the controller has \
             too many open files, raise its limit (ulimit -n)"
        );
    }
}

#[cfg(test)]
mod tests {
    use std::net::{Shutdown, TcpStream};
    use std::os::fd::OwnedFd;

    use tempfile::NamedTempFile;
    use tracing::subscriber::DefaultGuard;

    use super::*;
    use crate::AgentAcceptor;

    const EMFILE: i32 = 24;

    /// Captures what the current thread logs.
    struct CapturedLog {
        file: NamedTempFile,
        _guard: DefaultGuard,
    }

    impl CapturedLog {
        fn start() -> Self {
            let file = NamedTempFile::new().unwrap();
            let subscriber = tracing_subscriber::fmt().with_writer(file.reopen().unwrap()).finish();
            Self { file, _guard: tracing::subscriber::set_default(subscriber) }
        }

        fn lines(&self) -> Vec<String> {
            std::fs::read_to_string(&self.file).unwrap().lines().map(str::to_owned).collect()
        }
    }

    #[test]
    fn the_first_failure_is_logged_and_later_ones_are_summed_up_once_a_minute() {
        let log = CapturedLog::start();
        let mut retry = AcceptRetry::default();
        let start = Instant::now();
        for attempt in 0..1500 {
            retry.log_failure(start + RETRY_DELAY * attempt, &io::Error::from_raw_os_error(EMFILE));
        }
        let lines = log.lines();
        let counts: Vec<&str> = lines.iter().filter_map(|line| line.rsplit(' ').next()).collect();
        assert_eq!(counts, ["failures=1", "failures=600", "failures=600"]);
        assert!(lines[0].contains("WARN"), "{lines:?}");
        assert!(lines[0].contains("os error 24"), "{lines:?}");
    }

    #[tokio::test]
    async fn every_failure_is_followed_by_a_delay_and_a_retry() {
        let _log = CapturedLog::start();
        let failure = || Err(io::Error::from_raw_os_error(EMFILE));
        let mut outcomes = [failure(), failure(), Ok("connection")].into_iter();
        let mut attempts = Vec::new();
        let accept = || {
            attempts.push(Instant::now());
            std::future::ready(outcomes.next().unwrap())
        };
        assert_eq!(AcceptRetry::default().until_accepted(accept).await, "connection");
        for pair in attempts.windows(2) {
            assert!(pair[1] - pair[0] >= RETRY_DELAY);
        }
    }

    /// On Linux, `accept` fails on a listening socket that has been shut down.
    #[cfg(target_os = "linux")]
    #[tokio::test]
    async fn the_acceptor_logs_the_error_of_a_real_listener() {
        let log = CapturedLog::start();
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let same_socket = TcpStream::from(OwnedFd::from(listener.try_clone().unwrap()));
        same_socket.shutdown(Shutdown::Both).unwrap();
        listener.set_nonblocking(true).unwrap();
        let listener = tokio::net::TcpListener::from_std(listener).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let acceptor = AgentAcceptor::new(listener, &folder.path().join("x.db")).unwrap();
        let _connections = acceptor.connections();

        let logged = async {
            while log.lines().is_empty() {
                tokio::time::sleep(RETRY_DELAY).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(60), logged).await.expect("nothing was logged");
        let lines = log.lines();
        assert!(lines[0].contains("cannot accept an agent's connection"), "{lines:?}");
    }
}
