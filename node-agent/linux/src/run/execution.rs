//! The work of a run's thread: prepare the system, wait for the start, and follow the plan.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_node::{Instant, Node};
use meshbed_proto::{EventKind, NodePlan};
use meshbed_uplink::SuspendWatch;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use super::Command;
use super::host::Host;
use super::thread::RunThread;
use crate::clock::RunClock;
use crate::device::Device;
use crate::management_route::ManagementRoute;

const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// Runs `plan` on `device`, and restores the system afterwards.
pub(crate) fn execute(
    plan: NodePlan,
    thread: &mut RunThread,
    device: &Arc<Device>,
    management_route: &ManagementRoute,
) {
    let mut host = match Host::prepare(plan, device, management_route) {
        Ok(host) => host,
        Err(error) => return thread.report_prepared(Err(format!("{error:#}"))),
    };
    thread.report_prepared(Ok(host.radio_state.clone()));
    let Some((start, clock)) = thread.wait_for_start() else { return };

    // A panic is held back until the records from before it have been reported.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let resumed = start.resumption.iter().try_for_each(|last| host.resume(clock.now(), last));
        if let Err(error) = resumed.and_then(|()| follow_plan(thread, &mut host, clock)) {
            host.node.abort(clock.now(), &format!("{error:#}"));
        }
    }));
    // The last record frees the agent for another run, so the system is restored first.
    let records = host.node.take_records();
    drop(host);
    thread.report_records(records);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
}

fn follow_plan(thread: &RunThread, host: &mut Host, clock: RunClock) -> Result<()> {
    // Reports are sent just after each sample. They are staggered by node number, so that a fleet on
    // one machine does not wake the controller all at once.
    let second = Instant::from_micros(clock.now().as_micros() / 1_000_000 * 1_000_000);
    let mut next_report =
        second + Duration::from_millis(30 + u64::from(host.node.number() % 32) * 5);
    let mut suspends = SuspendWatch::start();
    while !host.node.is_finished() {
        let mut watched: Vec<PollFd<'_>> = [thread.descriptor()]
            .into_iter()
            .chain(host.descriptors())
            .map(|descriptor| PollFd::new(descriptor, PollFlags::POLLIN))
            .collect();
        let timeout = clock.until(host.poll_timeout().min(next_report));
        match ppoll(&mut watched, Some(timeout.into()), None) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(error) => return Err(error.into()),
        }
        let readable: Vec<bool> =
            watched.iter().map(|descriptor| descriptor.any() == Some(true)).collect();
        if let Some(slept) = suspends.poll() {
            report_suspend(&mut host.node, clock.now(), slept);
        }
        if readable[0] {
            for command in thread.take_commands() {
                match command {
                    Command::Stop { at_us } => {
                        host.node.stop_at(clock.now(), Instant::from_micros(at_us))
                    }
                    Command::Amend(amendment) => host.amend(clock, &amendment)?,
                    Command::Abort(reason) => bail!(reason),
                    Command::Start(_) => {}
                }
            }
        }
        // A neighbour whose clock is slightly ahead may send before the start. Its packets stay in
        // the socket until time 0.
        std::thread::sleep(clock.until(Instant::ZERO).min(REPORT_INTERVAL));
        if clock.until(Instant::ZERO).is_zero() {
            host.step(clock, &readable[1..])?;
        }
        if clock.now() >= next_report && !host.node.is_finished() {
            next_report = (next_report + REPORT_INTERVAL).max(clock.now());
            thread.report_records(host.node.take_records());
        }
    }
    Ok(())
}

/// The run's clock stands still during a suspend, so the node does not see one as a stall.
fn report_suspend(node: &mut Node, now: Instant, slept: Duration) {
    let [slept_s, at_s] = [slept, now - Instant::ZERO].map(|time| time.as_secs_f64());
    let detail = format!(
        "its host was suspended for {slept_s:.1} s at {at_s:.1} s, so it fell behind every node that \
         stayed awake; keep every host awake, and repeat the run"
    );
    node.log(now, EventKind::Disturbance, detail);
}
