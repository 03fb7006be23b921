//! Orders in, records out.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, Hello, NodePlan, PlanChunk, Prepared, Record, Rejoin, Start};
use prost::Message;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};

use crate::connection::{self, StreamEvent};
use crate::spool::{Spool, Unfinished};
use crate::{Destination, boot_id, monotonic_us};

/// The largest encoded plan that is accepted.
const MAX_PLAN_BYTES: usize = 256 << 20;
/// How long an uplink that is closed waits for its last records to be acknowledged.
const FAREWELL: Duration = Duration::from_secs(2);

/// What an uplink's owner must act on.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "nearly all are orders, and few wait at a time")]
pub enum Event {
    /// A new stream is open.
    Opened,
    /// The stream has broken, or could not be opened.
    Closed,
    /// A whole plan has come. The answer is `Prepared`.
    Plan(Box<NodePlan>),
    /// Any order but a piece of a plan or an acknowledgement.
    Order(Order),
}

/// One node's stream to the controller, through any number of breaks.
///
/// With a spool folder it also outlasts its process. If the last one died in a run, the first
/// events are that run's plan and, at once, a `Start` with a resumption.
pub struct Uplink {
    destination: Destination,
    /// `None` while it does not dial.
    events: Option<UnboundedReceiver<StreamEvent>>,
    stream: Option<UnboundedSender<AgentMessage>>,
    spool: Spool,
    partial_plan: Vec<u8>,
    /// A run that waits for the controller to say how far it has come.
    timeless: Option<Unfinished>,
    ready: VecDeque<Event>,
}

impl Uplink {
    /// Starts to dial. It must be called within a Tokio runtime.
    pub fn open(destination: &Destination, hello: Hello) -> Result<Self> {
        let spool = destination.spool.as_ref().map(|root| Spool::open(root, &hello.name));
        let (spool, unfinished) = spool.transpose()?.unwrap_or_default();
        let mut uplink = Self {
            destination: destination.clone(),
            events: None,
            stream: None,
            spool,
            partial_plan: Vec::new(),
            timeless: None,
            ready: VecDeque::new(),
        };
        match unfinished {
            Some(run) if !run.started.boot_id.is_empty() && run.started.boot_id == boot_id() => {
                let (clock_us, elapsed_us) = (run.started.clock_us, run.started.elapsed_us);
                uplink.resume(run, clock_us, elapsed_us, "its agent was killed");
            }
            timeless => uplink.timeless = timeless,
        }
        uplink.redial(Some(hello));
        Ok(uplink)
    }

    /// Closes the stream and keeps the spool. With a `hello`, it dials again.
    pub fn redial(&mut self, hello: Option<Hello>) {
        let has_spool = self.destination.spool.is_some();
        self.stream = None;
        self.events = hello
            .map(|hello| connection::dial(self.destination.clone(), Hello { has_spool, ..hello }));
    }

    /// The next event. Records go out only while this is awaited. Dropping the future loses nothing.
    pub async fn next(&mut self) -> Event {
        loop {
            match self.ready.pop_front() {
                Some(event) => return event,
                None => self.advance().await,
            }
        }
    }

    /// Sends anything but records. With no stream open, it is dropped.
    pub fn send(&self, body: Reply) {
        if let Some(stream) = &self.stream {
            let _ = stream.send(AgentMessage { body: Some(body) });
        }
    }

    /// Tells the controller why the node cannot take part in `run`.
    pub fn refuse_plan(&self, run: u64, error: &anyhow::Error) {
        let error = Some(format!("{error:#}"));
        self.send(Reply::Prepared(Prepared { run, error, radio: None }));
    }

    /// Numbers a run's next records, and keeps them until the controller has stored them. Each call
    /// waits for the disk, so it should gather about a second's worth.
    pub fn append(&mut self, run: u64, node: u32, records: Vec<Record>) {
        self.spool.append(run, node, records);
        self.upload();
    }

    /// How many records the controller has not acknowledged.
    pub fn backlog_records(&self) -> u64 {
        self.spool.records()
    }

    /// Gives the last records a moment to be stored. It fails if any are lost.
    pub async fn close(mut self) -> Result<()> {
        let drained = async {
            while self.spool.records() > 0 {
                self.advance().await;
            }
        };
        if tokio::time::timeout(FAREWELL, drained).await.is_err() {
            ensure!(
                !self.spool.has_records_in_memory(),
                "ended with records that the controller has not stored"
            );
            tracing::warn!(
                "{} records stay in the spool, for the next start",
                self.spool.records()
            );
        }
        Ok(())
    }

    async fn advance(&mut self) {
        let Some(events) = &mut self.events else { return std::future::pending().await };
        match events.recv().await {
            Some(StreamEvent::Opened(stream)) => {
                self.stream = Some(stream);
                self.spool.rewind();
                if let Some(unfinished) = &self.timeless {
                    self.send(Reply::Rejoin(Rejoin { run: unfinished.plan.run }));
                }
                self.ready.push_back(Event::Opened);
            }
            Some(StreamEvent::Closed) => {
                self.stream = None;
                self.ready.push_back(Event::Closed);
            }
            Some(StreamEvent::Received(order)) => self.take_order(order),
            None => self.events = None,
        }
        self.upload();
    }

    fn take_order(&mut self, order: Order) {
        let (run, moment) = match &order {
            Order::Acknowledgement(stored) => return self.spool.acknowledge(*stored),
            Order::PlanChunk(chunk) => {
                return self
                    .take_chunk(chunk)
                    .unwrap_or_else(|error| self.refuse_plan(chunk.run, &error));
            }
            Order::Start(start) => {
                self.spool.note_start(start);
                (start.run, Some((start.clock_us, start.elapsed_us)))
            }
            Order::Stop(stop) => (stop.run, None),
            Order::Amendment(amendment) => {
                self.spool.note_amendment(amendment);
                return self.ready.push_back(Event::Order(order));
            }
            _ => return self.ready.push_back(Event::Order(order)),
        };
        let Some(unfinished) = self.timeless.take_if(|unfinished| unfinished.plan.run == run)
        else {
            return self.ready.push_back(Event::Order(order));
        };
        // A run that is over is taken up at its end, so that the node's last record gets written.
        let (clock_us, elapsed_us) =
            moment.unwrap_or((monotonic_us(), unfinished.plan.duration_us));
        self.resume(unfinished, clock_us, elapsed_us, "its device restarted");
    }

    fn resume(&mut self, unfinished: Unfinished, clock_us: u64, elapsed_us: u64, cause: &str) {
        let Unfinished { plan, mut resumption, .. } = unfinished;
        resumption.cause = cause.to_owned();
        let start = Start { run: plan.run, clock_us, elapsed_us, resumption: Some(resumption) };
        self.ready.extend([Event::Plan(plan), Event::Order(Order::Start(start))]);
    }

    fn take_chunk(&mut self, chunk: &PlanChunk) -> Result<()> {
        if let Some(plan) = self.assemble(chunk)? {
            if self.timeless.take().is_some() {
                self.spool.finish_all_but(None);
            }
            self.spool.begin(&plan)?;
            self.ready.push_back(Event::Plan(Box::new(plan)));
        }
        Ok(())
    }

    /// The plan, if `chunk` is its last piece.
    fn assemble(&mut self, chunk: &PlanChunk) -> Result<Option<NodePlan>> {
        if chunk.offset == 0 {
            self.partial_plan.clear();
        }
        ensure!(chunk.offset == self.partial_plan.len() as u64, "a piece of the plan is missing");
        ensure!(
            self.partial_plan.len() + chunk.bytes.len() <= MAX_PLAN_BYTES,
            "the plan is too large"
        );
        self.partial_plan.extend_from_slice(&chunk.bytes);
        let whole = chunk.last.then(|| std::mem::take(&mut self.partial_plan));
        whole
            .map(|bytes| NodePlan::decode(bytes.as_slice()))
            .transpose()
            .context("cannot read the plan")
    }

    fn upload(&mut self) {
        while self.stream.is_some()
            && let Some(batch) = self.spool.next_batch()
        {
            self.send(Reply::Telemetry(batch));
        }
    }
}
