//! The life of an agent process.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, ClockReply, NodePlan, PlanChunk, Prepared};
use prost::Message;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tonic::transport::Endpoint;

use crate::connection::{self, StreamEvent};
use crate::kernel::{self, Interface};
use crate::run::{Command, Report, RunHandle};
use crate::spool::Spool;
use crate::{Configuration, identity, monotonic_us};

/// The largest encoded plan that is accepted.
const MAX_PLAN_BYTES: usize = 256 << 20;
/// How long an agent that is told to end waits for its last records to be acknowledged.
const FAREWELL: Duration = Duration::from_secs(2);

/// An agent's command line.
#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct Options {
    /// The controller's gRPC address: HOST:PORT or unix:PATH
    #[arg(long, value_name = "ADDRESS", value_parser = connection::parse_endpoint)]
    controller: Endpoint,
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
    let interface = Interface::find(&options.interface)?;
    kernel::remove_leftovers(&interface)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let name = options.name.clone().unwrap_or_else(identity::host_name);
        let stream_events = connection::dial(
            options.controller.clone(),
            identity::hello(&name, &interface, &configuration),
        );
        let (reporter, reports) = mpsc::unbounded_channel();
        let agent = Agent {
            interface: options.interface.clone(),
            configuration,
            stream: None,
            spool: Spool::default(),
            partial_plan: Vec::new(),
            run: None,
            reporter,
        };
        agent.serve(stream_events, reports).await
    })
}

struct Agent {
    interface: String,
    configuration: Configuration,
    stream: Option<UnboundedSender<AgentMessage>>,
    spool: Spool,
    partial_plan: Vec<u8>,
    /// The latest run, which may have ended.
    run: Option<RunHandle>,
    reporter: UnboundedSender<Report>,
}

impl Agent {
    async fn serve(
        mut self,
        mut stream_events: UnboundedReceiver<StreamEvent>,
        mut reports: UnboundedReceiver<Report>,
    ) -> Result<()> {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        loop {
            tokio::select! {
                Some(event) = stream_events.recv() => self.handle_stream_event(event),
                Some(report) = reports.recv() => self.handle_report(report),
                _ = interrupt.recv() => break,
                _ = terminate.recv() => break,
            }
            self.upload();
        }

        self.run = None;
        while let Ok(report) = reports.try_recv() {
            self.handle_report(report);
        }
        self.upload();
        let deadline = tokio::time::Instant::now() + FAREWELL;
        while !self.spool.is_empty() {
            match tokio::time::timeout_at(deadline, stream_events.recv()).await {
                Ok(Some(StreamEvent::Received(Order::Acknowledgement(stored)))) => {
                    self.spool.acknowledge(stored)
                }
                Ok(Some(_)) => {}
                Ok(None) | Err(_) => bail!("ended with records that the controller has not stored"),
            }
            self.upload();
        }
        Ok(())
    }

    fn handle_stream_event(&mut self, event: StreamEvent) {
        match event {
            StreamEvent::Opened(stream) => {
                self.stream = Some(stream);
                self.spool.rewind();
            }
            StreamEvent::Closed => {
                self.stream = None;
                // A run that has started needs no controller. One that has not would wait for ever.
                self.run.take_if(|run| !run.started);
            }
            StreamEvent::Received(order) => self.obey(order),
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::ClockProbe(probe) => self.send(Reply::ClockReply(ClockReply {
                probe: probe.probe,
                clock_us: monotonic_us(),
            })),
            Order::PlanChunk(chunk) => {
                if let Err(error) = self.receive_plan(&chunk) {
                    self.send(Reply::Prepared(Prepared {
                        run: chunk.run,
                        error: Some(format!("{error:#}")),
                    }));
                }
            }
            Order::Start(start) => {
                self.command(start.run, Command::Start { clock_us: start.clock_us })
            }
            Order::Stop(stop) => self.command(stop.run, Command::Stop { at_us: stop.at_us }),
            Order::Acknowledgement(stored) => self.spool.acknowledge(stored),
        }
    }

    fn receive_plan(&mut self, chunk: &PlanChunk) -> Result<()> {
        if chunk.offset == 0 {
            self.partial_plan.clear();
        }
        ensure!(chunk.offset == self.partial_plan.len() as u64, "a piece of the plan is missing");
        ensure!(
            self.partial_plan.len() + chunk.bytes.len() <= MAX_PLAN_BYTES,
            "the plan is too large"
        );
        self.partial_plan.extend_from_slice(&chunk.bytes);
        if chunk.last {
            let plan = NodePlan::decode(std::mem::take(&mut self.partial_plan).as_slice())
                .context("cannot read the plan")?;
            // The controller gives an agent to one run at a time, so an older one is an orphan.
            self.run = None;
            self.run = Some(RunHandle::spawn(
                plan,
                self.interface.clone(),
                self.configuration.clone(),
                self.reporter.clone(),
            )?);
        }
        Ok(())
    }

    fn command(&mut self, run: u64, command: Command) {
        if let Some(handle) = self.run.as_mut().filter(|handle| handle.run == run) {
            handle.send(command);
        }
    }

    fn handle_report(&mut self, report: Report) {
        match report {
            Report::Prepared(prepared) => self.send(Reply::Prepared(prepared)),
            Report::Records { run, node, records } => self.spool.append(run, node, records),
        }
    }

    fn upload(&mut self) {
        while self.stream.is_some()
            && let Some(batch) = self.spool.next_batch()
        {
            self.send(Reply::Telemetry(batch));
        }
    }

    /// A stream that has just broken drops the message, and says so with its own event.
    fn send(&self, body: Reply) {
        if let Some(stream) = &self.stream {
            let _ = stream.send(AgentMessage { body: Some(body) });
        }
    }
}
