//! The life of an agent process.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockReply, NodePlan};
use meshbed_uplink::{Event, Uplink, monotonic_us};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};

use crate::kernel::{self, Interface};
use crate::run::{Command, Report, RunHandle};
use crate::{Configuration, identity};

/// An agent's command line.
#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct Options {
    #[command(flatten)]
    uplink: meshbed_uplink::Options,
    /// The mesh interface. Runs give it an address and routes, and filter what it receives
    #[arg(long, value_name = "NAME")]
    interface: String,
    /// The name that the controller knows this agent by [default: the host name]
    #[arg(long)]
    name: Option<String>,
    /// A file that defines routing daemons, for the protocol `external`
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// Runs an agent until SIGINT or SIGTERM, and leaves the system as it found it.
pub fn run_agent(options: &Options) -> Result<()> {
    let configuration = Configuration::load(options.config.as_deref())?;
    let destination = options.uplink.destination()?;
    let interface = Interface::find(&options.interface)?;
    kernel::remove_leftovers(&interface)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let name = options.name.clone().unwrap_or_else(identity::host_name);
        let uplink =
            Uplink::open(&destination, identity::hello(&name, &interface, &configuration))?;
        let (reporter, reports) = mpsc::unbounded_channel();
        let agent = Agent {
            interface: options.interface.clone(),
            configuration,
            uplink,
            run: None,
            reporter,
        };
        agent.serve(reports).await
    })
}

struct Agent {
    interface: String,
    configuration: Configuration,
    uplink: Uplink,
    /// The latest run, which may have ended.
    run: Option<RunHandle>,
    reporter: UnboundedSender<Report>,
}

impl Agent {
    async fn serve(mut self, mut reports: UnboundedReceiver<Report>) -> Result<()> {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        loop {
            tokio::select! {
                event = self.uplink.next() => self.handle_event(event),
                Some(report) = reports.recv() => self.handle_report(report),
                _ = interrupt.recv() => break,
                _ = terminate.recv() => break,
            }
        }

        self.run = None;
        while let Ok(report) = reports.try_recv() {
            self.handle_report(report);
        }
        self.uplink.close().await
    }

    fn handle_event(&mut self, event: Event) {
        match event {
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
            Order::Start(start) => {
                self.command(start.run, Command::Start { clock_us: start.clock_us })
            }
            Order::Stop(stop) => self.command(stop.run, Command::Stop { at_us: stop.at_us }),
            _ => {}
        }
    }

    fn prepare(&mut self, plan: NodePlan) {
        // The controller gives an agent to one run at a time, so an older one is an orphan.
        self.run = None;
        let run = plan.run;
        match RunHandle::spawn(
            plan,
            self.interface.clone(),
            self.configuration.clone(),
            self.reporter.clone(),
        ) {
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
        match report {
            Report::Prepared(prepared) => self.uplink.send(Reply::Prepared(prepared)),
            Report::Records { run, node, records } => self.uplink.append(run, node, records),
        }
    }
}
