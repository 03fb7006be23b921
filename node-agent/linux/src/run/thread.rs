//! A run's thread as the event loop sees it: commands in, reports out, and a report of any panic.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, mpsc};

use meshbed_proto::{Finished, NodePlan, Prepared, RadioState, Record, Start, record};
use meshbed_uplink::catch_panic;
use nix::sys::eventfd::EventFd;
use tokio::sync::mpsc::UnboundedSender;

use super::{Cleanup, Command, Report};
use crate::clock::RunClock;

pub(crate) struct RunThread {
    run: u64,
    node: u32,
    duration_us: u64,
    inbox: mpsc::Receiver<Command>,
    wake: Arc<EventFd>,
    reporter: UnboundedSender<Report>,
    cleanup: Cleanup,
    has_reported_prepared: bool,
    /// Present once the run has started.
    clock: Option<RunClock>,
}

impl RunThread {
    pub(super) fn new(
        plan: &NodePlan,
        inbox: mpsc::Receiver<Command>,
        wake: Arc<EventFd>,
        reporter: UnboundedSender<Report>,
        cleanup: Cleanup,
    ) -> Self {
        Self {
            run: plan.run,
            node: plan.node,
            duration_us: plan.duration_us,
            inbox,
            wake,
            reporter,
            cleanup,
            has_reported_prepared: false,
            clock: None,
        }
    }

    /// Calls `work`. If that panics, the run fails on the controller with the panic's message.
    pub(super) fn run(mut self, work: impl FnOnce(&mut Self)) {
        let Err(panic) = catch_panic("the run's thread", || work(&mut self)) else { return };
        if !self.has_reported_prepared {
            self.report_prepared(Err(panic.to_string()));
            // For a run that is resumed after a crash, the controller is not waiting for `Prepared`.
            // Such a run has its start already, and so also gets the record below.
            self.wait_for_start();
        }
        if let Some(clock) = self.clock {
            let body = record::Body::Finished(Finished { error: Some(panic.to_string()) });
            let at_us = clock.now().as_micros().min(self.duration_us);
            self.report_records(vec![Record { at_us, body: Some(body) }]);
        }
    }

    /// Reports that the node is ready, with the state of its radio, or why it is not.
    pub fn report_prepared(&mut self, outcome: Result<Option<RadioState>, String>) {
        let (radio, error) = match outcome {
            Ok(radio) => (radio, None),
            Err(error) => {
                // Also logged, because the controller ignores this report for a resumed run.
                tracing::warn!(run = self.run, "the node cannot take part in the run: {error}");
                (None, Some(error))
            }
        };
        self.has_reported_prepared = true;
        let _ = self.reporter.send(Report::Prepared(Prepared { run: self.run, error, radio }));
    }

    pub fn report_records(&self, records: Vec<Record>) {
        let _ = self.reporter.send(Report::Records { run: self.run, node: self.node, records });
    }

    /// Blocks until the start arrives. `None` if the run is dropped first.
    pub fn wait_for_start(&mut self) -> Option<(Box<Start>, RunClock)> {
        let Ok(Command::Start(start)) = self.inbox.recv() else { return None };
        let clock = *self.clock.insert(RunClock::new(&start));
        Some((start, clock))
    }

    /// Readable when [`Self::take_commands`] has something to return.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.wake.as_fd()
    }

    /// The commands that have arrived. It does not block.
    pub fn take_commands(&self) -> impl Iterator<Item = Command> {
        let _ = self.wake.read();
        self.inbox.try_iter()
    }
}

impl Drop for RunThread {
    fn drop(&mut self) {
        self.cleanup.complete();
    }
}
