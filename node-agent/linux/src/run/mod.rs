//! One run, on a thread of its own.
//!
//! - this file: the thread, and the messages to and from it.
//! - `host`: the node, wired to the kernel.
//! - `instruments`: the device's sensors and radio, wired to the node.
//! - `daemon`: another program that routes for the node.

mod daemon;
mod host;
mod instruments;

use std::os::fd::AsFd;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::Result;
use meshbed_node::Instant;
use meshbed_proto::{Amendment, NodePlan, Prepared, Record, Start};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::eventfd::{EfdFlags, EventFd};
use tokio::sync::mpsc::UnboundedSender;

use self::host::Host;
use crate::clock::RunClock;
use crate::device::Device;
use crate::lifeline::Lifeline;

const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// An order to a run.
pub(crate) enum Command {
    Start(Box<Start>),
    Amend(Box<Amendment>),
    Stop { at_us: u64 },
    Abort,
}

/// News from a run.
pub(crate) enum Report {
    Prepared(Prepared),
    Records { run: u64, node: u32, records: Vec<Record> },
}

/// Dropping it ends the run, and waits until the system is restored.
pub(crate) struct RunHandle {
    pub run: u64,
    pub started: bool,
    commands: mpsc::Sender<Command>,
    wake: Arc<EventFd>,
    thread: Option<JoinHandle<()>>,
}

impl RunHandle {
    pub fn spawn(
        plan: NodePlan,
        device: Arc<Device>,
        lifeline: Arc<Lifeline>,
        reporter: UnboundedSender<Report>,
    ) -> Result<Self> {
        let (commands, inbox) = mpsc::channel();
        let wake = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
        let run = plan.run;
        let runner = Runner { run, node: plan.node, inbox, wake: Arc::clone(&wake), reporter };
        let thread = std::thread::Builder::new()
            .name("run".into())
            .spawn(move || runner.run(plan, &device, &lifeline))?;
        Ok(Self { run, started: false, commands, wake, thread: Some(thread) })
    }

    /// A run that has ended ignores it.
    pub fn send(&mut self, command: Command) {
        self.started |= matches!(command, Command::Start(_));
        if self.commands.send(command).is_ok() {
            let _ = self.wake.write(1);
        }
    }
}

impl Drop for RunHandle {
    fn drop(&mut self) {
        self.send(Command::Abort);
        self.thread.take().map(JoinHandle::join);
    }
}

struct Runner {
    run: u64,
    node: u32,
    inbox: mpsc::Receiver<Command>,
    wake: Arc<EventFd>,
    reporter: UnboundedSender<Report>,
}

impl Runner {
    fn run(self, plan: NodePlan, device: &Arc<Device>, lifeline: &Lifeline) {
        let host = Host::prepare(plan, device, lifeline);
        let error = host.as_ref().err().map(|error| format!("{error:#}"));
        // After a crash, nobody may be listening for the answer.
        error.iter().for_each(|error| tracing::warn!(run = self.run, "cannot take part: {error}"));
        let radio = host.as_ref().ok().and_then(|host| host.radio_state.clone());
        let _ = self.reporter.send(Report::Prepared(Prepared { run: self.run, error, radio }));
        let Ok(mut host) = host else { return };
        let Ok(Command::Start(start)) = self.inbox.recv() else { return };

        let clock = RunClock::new(&start);
        let resumed = start.resumption.iter().try_for_each(|last| host.resume(clock.now(), last));
        if let Err(error) = resumed.and_then(|()| self.follow_plan(&mut host, clock)) {
            host.node.abort(clock.now(), &format!("{error:#}"));
        }
        // The last record frees the agent for another run, so the system is restored first.
        let records = host.node.take_records();
        drop(host);
        self.report(records);
    }

    fn follow_plan(&self, host: &mut Host, clock: RunClock) -> Result<()> {
        // Reports come just after each sample, spread out so that a fleet on one machine does not
        // wake the controller all at once.
        let second = Instant::from_micros(clock.now().as_micros() / 1_000_000 * 1_000_000);
        let mut next_report = second + Duration::from_millis(30 + u64::from(self.node % 32) * 5);
        while !host.node.is_finished() {
            let sockets = host.descriptors();
            let mut watched: Vec<PollFd<'_>> = [self.wake.as_fd()]
                .into_iter()
                .chain(sockets)
                .map(|descriptor| PollFd::new(descriptor, PollFlags::POLLIN))
                .collect();
            match ppoll(
                &mut watched,
                Some(clock.until(host.poll_timeout().min(next_report)).into()),
                None,
            ) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
            let readable: Vec<bool> =
                watched.iter().map(|descriptor| descriptor.any() == Some(true)).collect();
            if readable[0] {
                let _ = self.wake.read();
                for command in self.inbox.try_iter() {
                    match command {
                        Command::Stop { at_us } => {
                            host.node.stop_at(clock.now(), Instant::from_micros(at_us))
                        }
                        Command::Amend(amendment) => host.amend(clock, &amendment)?,
                        Command::Abort => anyhow::bail!("the agent was told to end"),
                        Command::Start(_) => {}
                    }
                }
            }
            // A neighbour whose clock is a little ahead may be heard before the start.
            std::thread::sleep(clock.until(Instant::ZERO).min(REPORT_INTERVAL));
            if clock.until(Instant::ZERO).is_zero() {
                host.step(clock, &readable[1..])?;
            }
            if clock.now() >= next_report && !host.node.is_finished() {
                next_report = (next_report + REPORT_INTERVAL).max(clock.now());
                self.report(host.node.take_records());
            }
        }
        Ok(())
    }

    fn report(&self, records: Vec<Record>) {
        let _ = self.reporter.send(Report::Records { run: self.run, node: self.node, records });
    }
}
