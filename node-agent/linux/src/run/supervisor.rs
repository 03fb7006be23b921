//! Starts and ends the threads of runs for the event loop, without ever waiting for them.

use std::sync::{Arc, mpsc};

use anyhow::{Context, Result};
use meshbed_proto::{Amendment, NodePlan, Start, Stop, record};
use nix::sys::eventfd::{EfdFlags, EventFd};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::thread::RunThread;
use super::{Cleanup, Command, Report};

/// The work of a run's thread.
type Execute = dyn Fn(NodePlan, &mut RunThread) + Send + Sync;

/// Holds the agent's one current run. Earlier runs may still be cleaning up on their threads.
pub(crate) struct RunSupervisor {
    execute: Arc<Execute>,
    /// The run that is being prepared or is in progress.
    current: Option<RunHandle>,
    /// The cleanup of the last run that is no longer current.
    cleanup: Cleanup,
    /// `None` once closed, so that `reports` ends with the last thread.
    reporter: Option<UnboundedSender<Report>>,
    reports: UnboundedReceiver<Report>,
}

struct RunHandle {
    run: u64,
    is_started: bool,
    /// A failure from before the start. It is passed on after the start, because only a run that has
    /// started can write the record that reports it.
    early_failure: Option<String>,
    commands: mpsc::Sender<Command>,
    wake: Arc<EventFd>,
    cleanup: Cleanup,
}

impl RunSupervisor {
    pub fn new(execute: impl Fn(NodePlan, &mut RunThread) + Send + Sync + 'static) -> Self {
        let (reporter, reports) = unbounded_channel();
        let cleanup = Cleanup::pending();
        cleanup.complete();
        Self {
            execute: Arc::new(execute),
            current: None,
            cleanup,
            reporter: Some(reporter),
            reports,
        }
    }

    /// Starts a thread for `plan`. The controller gives an agent one run at a time, so any current
    /// run is an orphan and is aborted. The new thread waits for that run's cleanup.
    pub fn prepare(&mut self, plan: NodePlan) -> Result<()> {
        let reporter = self.reporter.clone().context("the agent is shutting down")?;
        self.abort_if(|_| true);
        let (commands, inbox) = mpsc::channel();
        let wake = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
        let (run, cleanup) = (plan.run, Cleanup::pending());
        let thread = RunThread::new(&plan, inbox, Arc::clone(&wake), reporter, cleanup.clone());
        let (execute, earlier_runs) = (Arc::clone(&self.execute), self.cleanup());
        std::thread::Builder::new().name("run".into()).spawn(move || {
            earlier_runs.wait();
            thread.run(|thread| execute(plan, thread));
        })?;
        self.current = Some(RunHandle {
            run,
            is_started: false,
            early_failure: None,
            commands,
            wake,
            cleanup,
        });
        Ok(())
    }

    pub fn start(&mut self, start: Start) {
        let Some(handle) = self.handle_of(start.run) else { return };
        handle.is_started = true;
        handle.send(Command::Start(Box::new(start)));
        if let Some(reason) = handle.early_failure.take() {
            handle.send(Command::Abort(reason));
        }
    }

    pub fn amend(&mut self, amendment: Amendment) {
        if let Some(handle) = self.handle_of(amendment.run) {
            handle.send(Command::Amend(Box::new(amendment)));
        }
    }

    /// Ends a run at the given time, or at once if it has not started.
    pub fn stop(&mut self, stop: Stop) {
        if let Some(handle) = self.handle_of(stop.run) {
            handle.send(Command::Stop { at_us: stop.at_us });
            self.abort_if_not_started();
        }
    }

    /// Makes the current run, if there is one, fail with `reason`.
    pub fn fail(&mut self, reason: String) {
        match &mut self.current {
            Some(handle) if handle.is_started => handle.send(Command::Abort(reason)),
            Some(handle) => handle.early_failure = Some(reason),
            None => {}
        }
    }

    pub fn abort_if_not_started(&mut self) {
        self.abort_if(|handle| !handle.is_started);
    }

    /// Aborts the current run, and rejects new ones.
    pub fn close(&mut self) {
        self.abort_if(|_| true);
        self.reporter = None;
    }

    pub fn is_closed(&self) -> bool {
        self.reporter.is_none()
    }

    pub fn has_run(&self) -> bool {
        self.current.is_some()
    }

    /// The cleanup of all runs but the current one.
    pub fn cleanup(&self) -> Cleanup {
        self.cleanup.clone()
    }

    /// The next report of any run. `None` after [`Self::close`], once every thread has finished.
    /// It is cancel safe.
    pub async fn next_report(&mut self) -> Option<Report> {
        let report = self.reports.recv().await?;
        let ended = match &report {
            Report::Prepared(prepared) => prepared.error.is_some().then_some(prepared.run),
            Report::Records { run, records, .. } => {
                let last = records.last().and_then(|record| record.body.as_ref());
                matches!(last, Some(record::Body::Finished(_))).then_some(*run)
            }
        };
        self.abort_if(|handle| Some(handle.run) == ended);
        Some(report)
    }

    fn handle_of(&mut self, run: u64) -> Option<&mut RunHandle> {
        self.current.as_mut().filter(|handle| handle.run == run)
    }

    fn abort_if(&mut self, condition: impl FnOnce(&RunHandle) -> bool) {
        if let Some(handle) = self.current.take_if(|handle| condition(handle)) {
            handle.send(Command::Abort("the agent was told to end".into()));
            self.cleanup = handle.cleanup;
        }
    }
}

/// Restores the system even if the event loop panics. After a normal shutdown there is nothing left
/// to wait for.
impl Drop for RunSupervisor {
    fn drop(&mut self) {
        self.close();
        self.cleanup.wait();
    }
}

impl RunHandle {
    /// A thread that has ended ignores the command.
    fn send(&self, command: Command) {
        if self.commands.send(command).is_ok() {
            let _ = self.wake.write(1);
        }
    }
}
