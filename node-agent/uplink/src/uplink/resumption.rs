//! Continuing a run that an earlier process began.
//!
//! A node resumes from its plan, the experiment time and its last reported state. The spool has all
//! three, unless the device has rebooted or the disk has lost data. The controller supplies the rest.

use std::time::Duration;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AwaitedRun, Hello, NodePlan, Record, Rejoin, Start};
use tokio::time::Instant;

use super::{Event, Uplink};
use crate::spool::{InterruptedRun, disturbance};
use crate::{boot_id, monotonic_us};

/// How long a node that could resume alone waits for the controller, whose state may be later.
const CONTROLLER_TIMEOUT: Duration = Duration::from_secs(1);

/// An interrupted run that has not been resumed yet.
pub(super) struct Resuming {
    run: InterruptedRun,
    /// When to stop waiting for the controller. `None` if only the controller knows the time.
    deadline: Option<Instant>,
}

impl Resuming {
    pub fn new(mut run: InterruptedRun, hello: &Hello) -> Self {
        let planned_address =
            run.plan.as_ref().and_then(|plan| plan.hardware_addresses.get(plan.node as usize));
        // A cloned card must not join the run by itself, so the controller decides.
        let is_other_device = planned_address.is_some_and(|mac| *mac != hello.hardware_address);
        let started_boot = run.started.as_ref().map(|started| started.boot_id.as_str());
        let is_same_boot = started_boot.is_some_and(|id| !id.is_empty() && id == boot_id());
        run.resumption.cause = match started_boot {
            _ if is_other_device => "its spool was moved to a device with another MAC address",
            Some(_) if is_same_boot => "its agent was killed",
            Some(_) => "its device restarted",
            None => "its agent restarted",
        }
        .to_owned();
        let can_resume_alone = is_same_boot && !is_other_device && run.plan.is_some();
        Self { run, deadline: can_resume_alone.then(|| Instant::now() + CONTROLLER_TIMEOUT) }
    }

    /// A run of which the spool has nothing.
    fn unknown(run: u64) -> Self {
        let mut run = InterruptedRun { run, ..InterruptedRun::default() };
        run.resumption.cause = "its agent restarted, or never got the start".to_owned();
        run.losses.push(
            "its agent had no usable spool file of the run, and got the plan from the controller \
             again. Any records that it had not sent are lost, and their time counts as an outage"
                .to_owned(),
        );
        Self { run, deadline: None }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }
}

impl Uplink {
    pub(super) fn is_resuming(&self, run: u64) -> bool {
        self.resuming.as_ref().is_some_and(|resuming| resuming.run.run == run)
    }

    pub(super) fn resuming_plan(&mut self, run: u64) -> Option<&mut NodePlan> {
        self.resuming.as_mut()?.run.plan.as_deref_mut().filter(|plan| plan.run == run)
    }

    /// Asks the controller for the experiment time, if that is all that a run needs to resume.
    pub(super) fn ask_for_time(&self) {
        if let Some(Resuming { run, deadline: None }) = &self.resuming
            && run.plan.is_some()
        {
            self.send(Reply::Rejoin(Rejoin { run: run.run, needs_plan: false }));
        }
    }

    pub(super) fn handle_awaited_run(&mut self, awaited: &AwaitedRun) {
        if self.current_run.is_some() || self.finished_runs.contains(&awaited.run) {
            return;
        }
        if !self.is_resuming(awaited.run) {
            // Any run in the spool is an older one, as after a restore from a backup.
            self.abandon_resumption();
        }
        let run = &mut self.resuming.get_or_insert_with(|| Resuming::unknown(awaited.run)).run;
        if let Some(stored) = &awaited.resumption {
            run.catch_up(stored);
        }
        if run.plan.is_none() {
            self.send(Reply::Rejoin(Rejoin { run: awaited.run, needs_plan: true }));
        }
        self.resume_by_own_clock();
    }

    pub(super) fn handle_resumed_plan(&mut self, plan: NodePlan) {
        if let Some(resuming) = self.resuming.as_mut().filter(|own| own.run.run == plan.run) {
            resuming.run.plan = Some(Box::new(plan));
            self.ask_for_time();
        }
    }

    /// Resumes a run whose start is on this boot's clock. Any other run keeps waiting.
    pub(super) fn resume_by_own_clock(&mut self) {
        if let Some(Resuming { run, deadline: Some(_) }) = &self.resuming
            && let Some(started) = &run.started
        {
            self.resume(started.clock_us, started.elapsed_us);
        }
    }

    /// Resumes a run that is over, so that the node writes its last record.
    pub(super) fn resume_to_stop(&mut self) {
        self.resume_by_own_clock();
        if let Some(plan) = self.resuming.as_ref().and_then(|resuming| resuming.run.plan.as_ref()) {
            self.resume(monotonic_us(), plan.duration_us);
        }
    }

    pub(super) fn resume(&mut self, clock_us: u64, elapsed_us: u64) {
        let ready = self.resuming.take_if(|resuming| resuming.run.plan.is_some());
        let Some(InterruptedRun { run, plan: Some(plan), resumption, losses, .. }) =
            ready.map(|resuming| resuming.run)
        else {
            return;
        };
        let report = |loss| disturbance(resumption.reported_us, loss);
        let reports: Vec<Record> = losses.into_iter().map(report).collect();
        let start = Start { run, clock_us, elapsed_us, resumption: Some(resumption) };
        let (saved_plan, saved_start) = (plan.clone(), start.clone());
        self.spool.submit(move |spool| {
            spool.resume(&saved_plan);
            spool.save_start(&saved_start);
        });
        self.spool.append(run, plan.node, reports);
        self.current_run = Some(run);
        self.push(Event::Plan(plan));
        self.push(Event::Order(Order::Start(start)));
    }

    pub(super) fn abandon_resumption(&mut self) {
        if let Some(Resuming { run: InterruptedRun { run, .. }, .. }) = self.resuming.take() {
            self.spool.submit(move |spool| spool.abandon(run));
        }
    }
}
