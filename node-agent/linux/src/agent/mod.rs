//! The life of an agent process.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockReply, NodePlan, record};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::time::MissedTickBehavior;

use crate::device::Device;
use crate::errands::Errands;
use crate::kernel::{self, Interface};
use crate::lifeline::Lifeline;
use crate::options::Flags;
use crate::presence::Presence;
use crate::run::{Command, Report, RunHandle};
use crate::{Configuration, identity, survey};

const STATUS_INTERVAL: Duration = Duration::from_secs(4);

pub(crate) fn run(flags: &Flags) -> Result<()> {
    let configuration = Configuration::load(flags.config.as_deref())?;
    let destination = flags.uplink.destination()?;
    let interface = Interface::find(&flags.interface)?;
    let lifeline =
        Lifeline::new(destination.host_and_port().filter(|_| !flags.take_over_interface));
    // A route that comes later is found by the same check before each run.
    lifeline.check(&interface)?;
    kernel::remove_leftovers(&interface)?;
    let device = Device::new(&flags.interface, configuration);
    if device.must_change_mode() {
        lifeline.wait_until_apart(&interface)?;
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(live(flags, &destination, &interface, device, lifeline));
    // An errand may be waiting for a name server.
    runtime.shutdown_background();
    outcome
}

async fn live(
    flags: &Flags,
    destination: &Destination,
    interface: &Interface,
    device: Device,
    lifeline: Lifeline,
) -> Result<()> {
    // From here on, a signal must leave time to restore the radio.
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let presence = Presence::claim(interface);
    let _radio = device.set_up_radio(interface, presence.is_some())?;

    let name = flags.name.clone().unwrap_or_else(identity::host_name);
    let uplink = Uplink::open(destination, identity::hello(&name, interface, &device))?;
    let (device, lifeline) = (Arc::new(device), Arc::new(lifeline));
    let errands = Errands::new(Arc::clone(&device), Arc::clone(&lifeline));
    let (reporter, reports) = mpsc::unbounded_channel();
    let agent = Agent { device, lifeline, uplink, errands, run: None, reporter };
    let ending = async {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    };
    agent.serve(reports, ending).await
}

struct Agent {
    device: Arc<Device>,
    lifeline: Arc<Lifeline>,
    uplink: Uplink,
    errands: Errands,
    /// The run that is prepared or under way.
    run: Option<RunHandle>,
    reporter: UnboundedSender<Report>,
}

impl Agent {
    async fn serve(
        mut self,
        mut reports: UnboundedReceiver<Report>,
        ending: impl Future<Output = ()>,
    ) -> Result<()> {
        let mut ending = std::pin::pin!(ending);
        let mut status = tokio::time::interval(STATUS_INTERVAL);
        status.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                event = self.uplink.next() => self.handle_event(event),
                Some(report) = reports.recv() => self.handle_report(report),
                Some(reply) = self.errands.next() => self.answer(reply),
                _ = status.tick() => self.errands.report_status(),
                () = &mut ending => break,
            }
        }

        self.errands.call_off_survey();
        self.run = None;
        while let Ok(report) = reports.try_recv() {
            self.handle_report(report);
        }
        self.uplink.close().await
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Opened => {
                self.errands.report_status();
                self.errands.find_controller();
            }
            // A run that has started needs no controller. One that has not would wait for ever.
            Event::Closed => drop(self.run.take_if(|run| !run.started)),
            Event::Plan(plan) => self.prepare(*plan),
            Event::Order(order) => self.obey(order),
            _ => {}
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::ClockProbe(probe) => self.uplink.send(Reply::ClockReply(ClockReply {
                probe: probe.probe,
                clock_us: monotonic_us(),
            })),
            Order::Start(start) => self.command(start.run, Command::Start(Box::new(start))),
            Order::Stop(stop) => {
                self.command(stop.run, Command::Stop { at_us: stop.at_us });
                drop(self.run.take_if(|run| run.run == stop.run && !run.started));
            }
            Order::Amendment(amendment) => {
                self.command(amendment.run, Command::Amend(Box::new(amendment)))
            }
            Order::Examine(examine) => self.errands.examine(examine.request),
            Order::Survey(order) if self.run.is_some() => {
                self.answer(Reply::Surveyed(survey::refusal(&order, "it is in a run".into())))
            }
            Order::Survey(order) => self.errands.survey(order),
            _ => {}
        }
    }

    fn answer(&self, mut reply: Reply) {
        let status = match &mut reply {
            Reply::Status(status) => Some(status),
            Reply::Examined(examined) => examined.status.as_mut(),
            _ => None,
        };
        if let Some(status) = status {
            status.backlog_records = self.uplink.backlog_records();
        }
        self.uplink.send(reply);
    }

    fn prepare(&mut self, plan: NodePlan) {
        // The controller gives an agent to one run at a time, so an older one is an orphan.
        self.run = None;
        self.errands.call_off_survey();
        let run = plan.run;
        let (device, lifeline) = (Arc::clone(&self.device), Arc::clone(&self.lifeline));
        match RunHandle::spawn(plan, device, lifeline, self.reporter.clone()) {
            Ok(handle) => self.run = Some(handle),
            Err(error) => self.uplink.refuse_plan(run, &error),
        }
    }

    fn command(&mut self, run: u64, command: Command) {
        if let Some(handle) = self.run.as_mut().filter(|handle| handle.run == run) {
            handle.send(command);
        }
    }

    fn handle_report(&mut self, report: Report) {
        let ended = match report {
            Report::Prepared(prepared) => {
                let refused = prepared.error.is_some().then_some(prepared.run);
                self.uplink.send(Reply::Prepared(prepared));
                refused
            }
            Report::Records { run, node, records } => {
                let last = records.last().and_then(|record| record.body.as_ref());
                let finished = matches!(last, Some(record::Body::Finished(_))).then_some(run);
                self.uplink.append(run, node, records);
                finished
            }
        };
        drop(self.run.take_if(|handle| Some(handle.run) == ended));
    }
}
