//! The agent's event loop.
//!
//! It answers the controller's clock probes, and any delay in an answer widens the error bound of
//! the measured packet delays. So nothing here may block: disk I/O is on the uplink's spool thread,
//! each run has its own thread, and the rest is in `background_tasks`.

#[cfg(test)]
mod tests;

use std::time::Duration;

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockReply, NodePlan};
use meshbed_uplink::{Event, Uplink, monotonic_us};
use tokio::time::MissedTickBehavior;

use crate::background_tasks::{BackgroundTasks, TaskOutcome};
use crate::run::{Report, RunSupervisor};
use crate::survey;

const STATUS_INTERVAL: Duration = Duration::from_secs(4);

pub(crate) struct Agent {
    runs: RunSupervisor,
    tasks: BackgroundTasks,
    uplink: Uplink,
}

impl Agent {
    pub fn new(uplink: Uplink, runs: RunSupervisor, tasks: BackgroundTasks) -> Self {
        Self { runs, tasks, uplink }
    }

    /// Serves until `shutdown` completes, and the last run has restored the system.
    pub async fn serve(mut self, shutdown: impl Future<Output = ()>) -> Result<()> {
        let mut shutdown = std::pin::pin!(shutdown);
        let mut status = tokio::time::interval(STATUS_INTERVAL);
        status.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            // The uplink comes before reports, so that probes are answered first, and so that a
            // resumed run gets its start even if it fails at once.
            tokio::select! {
                biased;
                () = &mut shutdown, if !self.runs.is_closed() => {
                    self.tasks.cancel_survey();
                    self.runs.close();
                }
                event = self.uplink.next() => self.handle_event(event),
                report = self.runs.next_report() => match report {
                    Some(Report::Prepared(prepared)) => self.uplink.send(Reply::Prepared(prepared)),
                    Some(Report::Records { run, node, records }) => {
                        self.uplink.append(run, node, records)
                    }
                    None => return self.uplink.close().await,
                },
                Some(outcome) = self.tasks.next() => self.handle_task_outcome(outcome),
                _ = status.tick() => self.tasks.report_status(),
            }
        }
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Opened => {
                self.tasks.report_status();
                self.tasks.resolve_controller();
            }
            // A started run continues without the controller. One that has not started would wait for ever.
            Event::Closed => self.runs.abort_if_not_started(),
            Event::Plan(plan) => self.prepare(*plan),
            Event::Order(order) => self.handle_order(order),
            unknown => tracing::warn!("the agent does not handle the uplink's event {unknown:?}"),
        }
    }

    fn handle_order(&mut self, order: Order) {
        match order {
            Order::ClockProbe(probe) => self.uplink.send(Reply::ClockReply(ClockReply {
                probe: probe.probe,
                clock_us: monotonic_us(),
            })),
            Order::Start(start) => self.runs.start(start),
            Order::Stop(stop) => self.runs.stop(stop),
            Order::Amendment(amendment) => self.runs.amend(amendment),
            Order::Examine(examine) => self.tasks.examine(examine.request, self.runs.cleanup()),
            Order::Survey(order) if self.runs.has_run() => {
                self.uplink.send(Reply::Surveyed(survey::failure(&order, "it is in a run".into())))
            }
            Order::Survey(order) => self.tasks.survey(order, self.runs.cleanup()),
            // The uplink handles these itself.
            Order::PlanChunk(_) | Order::Acknowledgement(_) | Order::AwaitedRun(_) => {}
        }
    }

    fn handle_task_outcome(&mut self, outcome: TaskOutcome) {
        if let Some(reply) = outcome.reply {
            self.uplink.report(reply);
        }
        // The task shares the device with the run, whose results can no longer be trusted.
        if let Some(panic) = outcome.panic {
            self.runs.fail(panic.to_string());
        }
    }

    fn prepare(&mut self, plan: NodePlan) {
        self.tasks.cancel_survey();
        let run = plan.run;
        if let Err(error) = self.runs.prepare(plan) {
            self.uplink.reject_plan(run, &error);
        }
    }
}
