//! Orders in, records out.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, Hello, NodePlan, PlanChunk, Prepared, Record};
use prost::Message;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};

use crate::Destination;
use crate::connection::{self, StreamEvent};
use crate::spool::Spool;

/// The largest encoded plan that is accepted.
const MAX_PLAN_BYTES: usize = 256 << 20;
/// How long an uplink that is closed waits for its last records to be acknowledged.
const FAREWELL: Duration = Duration::from_secs(2);

/// What an uplink's owner must act on.
#[derive(Debug)]
#[non_exhaustive]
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
pub struct Uplink {
    events: UnboundedReceiver<StreamEvent>,
    stream: Option<UnboundedSender<AgentMessage>>,
    spool: Spool,
    partial_plan: Vec<u8>,
}

impl Uplink {
    /// Starts to dial. It must be called within a Tokio runtime.
    pub fn open(destination: &Destination, hello: Hello) -> Result<Self> {
        Ok(Self {
            events: connection::dial(destination.clone(), hello),
            stream: None,
            spool: Spool::default(),
            partial_plan: Vec::new(),
        })
    }

    /// The next event. Records go out only while this is awaited. Dropping the future loses nothing.
    pub async fn next(&mut self) -> Event {
        loop {
            if let Some(event) = self.advance().await {
                return event;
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

    /// Numbers a run's next records, and keeps them until the controller has stored them.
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
            while !self.spool.is_empty() {
                self.advance().await;
            }
        };
        let drained = tokio::time::timeout(FAREWELL, drained).await;
        drained.ok().context("ended with records that the controller has not stored")
    }

    async fn advance(&mut self) -> Option<Event> {
        // The task that dials ends only after this receiver is dropped.
        let event = match self.events.recv().await? {
            StreamEvent::Opened(stream) => {
                self.stream = Some(stream);
                self.spool.rewind();
                Some(Event::Opened)
            }
            StreamEvent::Closed => {
                self.stream = None;
                Some(Event::Closed)
            }
            StreamEvent::Received(Order::Acknowledgement(stored)) => {
                self.spool.acknowledge(stored);
                None
            }
            StreamEvent::Received(Order::PlanChunk(chunk)) => {
                let plan = self.assemble(&chunk);
                let plan = plan.inspect_err(|error| self.refuse_plan(chunk.run, error));
                plan.ok().flatten().map(|plan| Event::Plan(Box::new(plan)))
            }
            StreamEvent::Received(order) => Some(Event::Order(order)),
        };
        self.upload();
        event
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
