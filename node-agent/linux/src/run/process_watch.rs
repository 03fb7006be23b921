//! Detects that a routing daemon, or a process that it started, is stopped or gets no CPU time.

use std::fs;
use std::time::Duration;

use meshbed_node::{Instant, STALL_CHECK_INTERVAL, STALL_THRESHOLD};

/// How often a process that is not asleep is checked again, to time a stall closely.
const RECHECK_INTERVAL: Duration = Duration::from_millis(25);
/// The most processes of one daemon that are checked.
const MAX_PROCESSES: usize = 16;

/// How long a process may wait for the CPU or the disk. That is longer than it may be stopped, because
/// all daemons of a local run start, and so wait, at the same moment.
const MAX_WAIT: Duration = Duration::from_secs(1);

/// Why a process that is not asleep does not run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Hold {
    Stopped,
    /// It may be running: it has been held only if this CPU time stays the same.
    Waiting {
        cpu_ns: u64,
    },
}

/// A process's id, and its state.
type Waiting = (u32, Hold);

#[derive(Default)]
pub(super) struct ProcessWatch {
    next_check: Instant,
    /// Each process that was waiting at the last check, and since when its CPU time has stood still.
    waiting: Vec<(Waiting, Instant)>,
    /// The start of a stall that is in progress.
    stalled_since: Option<Instant>,
}

impl ProcessWatch {
    pub fn poll_timeout(&self) -> Instant {
        self.next_check
    }

    /// Checks `process` and its descendants if that is due. Returns the start of a stall that has
    /// just ended.
    pub fn check(&mut self, now: Instant, process: u32) -> Option<Instant> {
        (now >= self.next_check).then(|| self.update(now, waiting_processes(process))).flatten()
    }

    /// Ends the watch of a process. Returns the start of a stall that was in progress.
    pub fn finish(&mut self) -> Option<Instant> {
        std::mem::take(self).stalled_since
    }

    fn update(&mut self, now: Instant, waiting: Vec<Waiting>) -> Option<Instant> {
        let since = |process: Waiting| {
            let earlier = self.waiting.iter().find(|(earlier, _)| *earlier == process);
            (process, earlier.map_or(now, |(_, since)| *since))
        };
        self.waiting = waiting.into_iter().map(since).collect();
        self.next_check =
            now + if self.waiting.is_empty() { STALL_CHECK_INTERVAL } else { RECHECK_INTERVAL };
        let stalled = self.waiting.iter().filter(|((_, hold), since)| {
            now - *since > if *hold == Hold::Stopped { STALL_THRESHOLD } else { MAX_WAIT }
        });
        match stalled.map(|(_, since)| *since).min() {
            Some(since) => {
                self.stalled_since.get_or_insert(since);
                None
            }
            None => self.stalled_since.take(),
        }
    }
}

/// A daemon may be started by a script, so its descendants are checked too. A process that ends
/// meanwhile is left out.
fn waiting_processes(root: u32) -> Vec<Waiting> {
    let (mut unchecked, mut waiting) = (vec![root], Vec::new());
    for _ in 0..MAX_PROCESSES {
        let Some(process) = unchecked.pop() else { break };
        let read = |file: &str| {
            fs::read_to_string(format!("/proc/{process}/task/{process}/{file}")).unwrap_or_default()
        };
        let children = read("children");
        unchecked.extend(children.split_whitespace().filter_map(|child| child.parse::<u32>().ok()));
        // The state follows the program's name, which is in parentheses and may contain anything.
        let state = read("stat").rsplit_once(") ").and_then(|(_, fields)| fields.chars().next());
        let hold = match state {
            Some('T' | 't') => Some(Hold::Stopped),
            // A kernel without scheduler statistics gives no time or 0, which proves nothing.
            Some('R' | 'D') => (read("schedstat").split(' ').next())
                .and_then(|field| field.parse::<u64>().ok())
                .filter(|cpu_ns| *cpu_ns > 0)
                .map(|cpu_ns| Hold::Waiting { cpu_ns }),
            _ => None,
        };
        waiting.extend(hold.map(|hold| (process, hold)));
    }
    waiting
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The stalls, in milliseconds, of a process whose state at each millisecond is `waiting`.
    fn stalls(waiting: impl Fn(u64) -> Option<Waiting>) -> Vec<(u64, u64)> {
        let (mut watch, mut stalls) = (ProcessWatch::default(), Vec::new());
        while watch.poll_timeout() < Instant::from_micros(5_000_000) {
            let now = watch.poll_timeout();
            let now_ms = now.as_micros() / 1000;
            let ended = watch.update(now, waiting(now_ms).into_iter().collect());
            stalls.extend(ended.map(|from| (from.as_micros() / 1000, now_ms)));
        }
        stalls
    }

    #[test]
    fn a_stop_of_half_a_second_is_detected_whenever_it_starts() {
        for from_ms in 1000..1200 {
            let found = stalls(|now_ms| {
                (from_ms..from_ms + 500).contains(&now_ms).then_some((7, Hold::Stopped))
            });
            assert_eq!(found.len(), 1, "{from_ms}");
            assert!((from_ms..from_ms + 200).contains(&found[0].0), "{found:?}");
            assert!((from_ms + 500..from_ms + 525).contains(&found[0].1), "{found:?}");
        }
    }

    #[test]
    fn a_process_that_is_always_busy_has_not_stalled() {
        assert_eq!(stalls(|now_ms| Some((7, Hold::Waiting { cpu_ns: now_ms }))), []);
    }

    #[test]
    fn a_process_that_waits_for_cpu_time_stalls_after_a_second() {
        let starved = |until_ms: u64| {
            stalls(|now_ms| (now_ms < until_ms).then_some((7, Hold::Waiting { cpu_ns: 1 })))
        };
        assert_eq!(starved(900), []);
        assert_eq!(starved(2000), [(0, 2000)]);
    }
}
