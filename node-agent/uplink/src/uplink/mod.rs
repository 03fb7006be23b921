//! Receives the controller's messages, and delivers a node's records.
//!
//! - `resumption`: continuing a run that an earlier process began.

mod resumption;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, Hello, NodePlan, PlanChunk, Prepared, Record, record};
use prost::Message;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tokio::sync::oneshot;

use self::resumption::Resuming;
use crate::connection::{self, StreamEvent};
use crate::spool::{Spool, SpoolWorker};
use crate::{Destination, catch_panic};

/// The largest encoded plan that is accepted.
const MAX_PLAN_BYTES: usize = 256 << 20;
/// How long [`Uplink::close`] waits for the last records to be acknowledged.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

/// What an uplink's owner must handle.
#[derive(Debug)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are the large variant, and few are queued"
)]
pub enum Event {
    /// A new stream is open.
    Opened,
    /// The stream has broken, or could not be opened.
    Closed,
    /// A complete plan has arrived, and is in the spool. Answer with `Prepared`, or call
    /// [`Uplink::reject_plan`].
    Plan(Box<NodePlan>),
    /// An order: any message from the controller except plan chunks, acknowledgements and awaited
    /// runs, which the uplink handles itself.
    Order(Order),
}

/// One node's connection to the controller. It reconnects after any break, and loses no record.
///
/// With a spool folder, records also survive the process. If the previous process died during a
/// run, the uplink gives that run's plan and, directly after it, a `Start` with a resumption. Whatever
/// the spool has lost of them is fetched from the controller.
///
/// The spool's disk I/O runs on a separate thread, so a slow disk does not delay clock probes. Only
/// opening and dropping an uplink block on the disk.
pub struct Uplink {
    destination: Destination,
    /// `None` after `redial(None)`.
    events: Option<UnboundedReceiver<StreamEvent>>,
    stream: Option<UnboundedSender<AgentMessage>>,
    spool: SpoolWorker,
    partial_plan: Vec<u8>,
    resuming: Option<Resuming>,
    /// The run that has started, and has not got its last record yet.
    current_run: Option<u64>,
    /// The runs whose last record the spool has, or has delivered.
    finished_runs: BTreeSet<u64>,
    queue: VecDeque<Queued>,
}

/// An event that [`Uplink::next`] has not returned yet.
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are the large variant, and few are queued"
)]
enum Queued {
    Ready(Event),
    /// A plan that the spool is still writing. Later events wait behind it, as they may refer to it.
    Plan {
        run: u64,
        saved: oneshot::Receiver<Result<Box<NodePlan>>>,
    },
}

impl Uplink {
    /// Reads the spool, and starts to connect. Call it within a Tokio runtime.
    pub fn open(destination: &Destination, hello: Hello) -> Result<Self> {
        let spool = destination.spool.as_ref().map(|root| Spool::open(root, &hello.name));
        let (spool, interrupted) = spool.transpose()?.unwrap_or_default();
        let mut uplink = Self {
            destination: destination.clone(),
            events: None,
            stream: None,
            finished_runs: spool.finished_runs().collect(),
            spool: SpoolWorker::start(spool).context("cannot start the spool's thread")?,
            partial_plan: Vec::new(),
            resuming: interrupted.map(|run| Resuming::new(run, &hello)),
            current_run: None,
            queue: VecDeque::new(),
        };
        uplink.redial(Some(hello));
        Ok(uplink)
    }

    /// Closes the stream and keeps the spool. If `hello` is given, connects again with it.
    pub fn redial(&mut self, hello: Option<Hello>) {
        let has_spool = self.destination.spool.is_some();
        self.stream = None;
        self.events = hello
            .map(|hello| connection::dial(self.destination.clone(), Hello { has_spool, ..hello }));
    }

    /// Waits for the next event. Keep calling it, because it also processes the acknowledgements
    /// that let more records be sent. It is cancel safe.
    ///
    /// Events keep their order, except that a clock probe overtakes a plan that is waiting for the disk.
    pub async fn next(&mut self) -> Event {
        loop {
            match self.take_ready_event() {
                Some(event) => return event,
                None => self.advance().await,
            }
        }
    }

    /// Sends a message other than records. The message is dropped if no stream is open.
    pub fn send(&self, body: Reply) {
        if let Some(stream) = &self.stream {
            let _ = stream.send(AgentMessage { body: Some(body) });
        }
    }

    /// Like [`Self::send`], but first adds the backlog and the state of the spool's disk to a status
    /// or to the doctor's findings. The message waits for the disk, and the caller does not.
    pub fn report(&mut self, body: Reply) {
        match (&body, &self.stream) {
            (Reply::Status(_) | Reply::Examined(_), Some(stream)) => {
                self.spool.report(body, stream)
            }
            _ => self.send(body),
        }
    }

    /// Reports to the controller why the node cannot take part in `run`.
    pub fn reject_plan(&self, run: u64, error: &anyhow::Error) {
        let error = Some(format!("{error:#}"));
        self.send(Reply::Prepared(Prepared { run, error, radio: None }));
    }

    /// Queues a run's next records, and returns at once. They are numbered, synced to the spool, and
    /// then sent until the controller has stored them. Each call costs a sync, so pass about a
    /// second's worth of records at a time.
    pub fn append(&mut self, run: u64, node: u32, records: Vec<Record>) {
        if records.iter().any(|record| matches!(record.body, Some(record::Body::Finished(_)))) {
            self.current_run.take_if(|current| *current == run);
            self.finished_runs.insert(run);
        }
        self.spool.append(run, node, records);
    }

    /// How many records the controller has not acknowledged.
    pub fn backlog_records(&self) -> u64 {
        self.spool.records()
    }

    /// Waits until all records are in the spool, and then up to two seconds for the controller to
    /// store them. Fails if any are lost, because they were only in memory.
    pub async fn close(mut self) -> Result<()> {
        self.spool.flush().await;
        let drained = async {
            while self.spool.records() > 0 {
                self.advance().await;
                self.spool.flush().await;
            }
        };
        if tokio::time::timeout(CLOSE_TIMEOUT, drained).await.is_err() {
            self.spool.flush().await;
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

    fn take_ready_event(&mut self) -> Option<Event> {
        let position = match self.queue.front()? {
            Queued::Ready(_) => 0,
            Queued::Plan { .. } => self.queue.iter().position(|queued| {
                matches!(queued, Queued::Ready(Event::Order(Order::ClockProbe(_))))
            })?,
        };
        match self.queue.remove(position)? {
            Queued::Ready(event) => Some(event),
            Queued::Plan { .. } => None,
        }
    }

    /// Waits for one event from the stream, for the plan at the front of the queue to be saved, or
    /// for the time to resume a run without the controller.
    async fn advance(&mut self) {
        let deadline = self.resuming.as_ref().and_then(Resuming::deadline);
        let waited = async {
            tokio::time::sleep_until(deadline?).await;
            Some(())
        };
        let stream_event = async { self.events.as_mut()?.recv().await };
        let saved_plan = async {
            let Queued::Plan { run, saved } = self.queue.front_mut()? else { return None };
            Some((*run, saved.await.unwrap_or_else(|_| Err(anyhow!("the spool has stopped")))))
        };
        tokio::select! {
            Some(event) = stream_event => self.handle_stream_event(event),
            Some((run, saved)) = saved_plan => {
                self.queue.pop_front();
                match saved {
                    Ok(plan) => self.queue.push_front(Queued::Ready(Event::Plan(plan))),
                    Err(error) => self.reject_plan(run, &error),
                }
            }
            Some(()) = waited => self.resume_by_own_clock(),
            else => std::future::pending().await,
        }
    }

    fn handle_stream_event(&mut self, event: StreamEvent) {
        match event {
            StreamEvent::Opened(stream) => {
                self.stream = Some(stream.clone());
                self.ask_for_time();
                self.spool.use_stream(&stream);
                self.push(Event::Opened);
            }
            StreamEvent::Closed => {
                self.stream = None;
                self.push(Event::Closed);
                self.resume_by_own_clock();
            }
            StreamEvent::Received(order) => self.handle_order(order),
        }
    }

    fn push(&mut self, event: Event) {
        self.queue.push_back(Queued::Ready(event));
    }

    fn handle_order(&mut self, order: Order) {
        match &order {
            &Order::Acknowledgement(stored) => {
                // An `AwaitedRun` would have come before any acknowledgement.
                self.resume_by_own_clock();
                return self.spool.submit(move |spool| spool.acknowledge(stored));
            }
            Order::AwaitedRun(awaited) => return self.handle_awaited_run(awaited),
            Order::PlanChunk(chunk) => {
                return self
                    .handle_chunk(chunk)
                    .unwrap_or_else(|error| self.reject_plan(chunk.run, &error));
            }
            Order::Start(start) if self.is_resuming(start.run) => {
                return self.resume(start.clock_us, start.elapsed_us);
            }
            Order::Start(start) => {
                self.current_run = Some(start.run);
                let saved = start.clone();
                self.spool.submit(move |spool| spool.save_start(&saved));
            }
            Order::Stop(stop) if self.is_resuming(stop.run) => self.resume_to_stop(),
            Order::Amendment(amendment) => {
                let saved = amendment.clone();
                self.spool.submit(|spool| spool.save_amendment(saved));
                if let Some(plan) = self.resuming_plan(amendment.run) {
                    return plan.amend(amendment);
                }
            }
            Order::Stop(_) | Order::ClockProbe(_) | Order::Examine(_) | Order::Survey(_) => {}
        }
        self.push(Event::Order(order));
    }

    fn handle_chunk(&mut self, chunk: &PlanChunk) -> Result<()> {
        if chunk.offset == 0 {
            self.partial_plan.clear();
        }
        ensure!(chunk.offset == self.partial_plan.len() as u64, "a piece of the plan is missing");
        ensure!(
            self.partial_plan.len() + chunk.bytes.len() <= MAX_PLAN_BYTES,
            "the plan is too large"
        );
        self.partial_plan.extend_from_slice(&chunk.bytes);
        if chunk.last && self.is_resuming(chunk.run) {
            let plan = NodePlan::decode(std::mem::take(&mut self.partial_plan).as_slice());
            self.handle_resumed_plan(plan.context("cannot read the plan")?);
        } else if chunk.last {
            self.save_plan(chunk.run);
        }
        Ok(())
    }

    /// Has the spool's worker decode the reassembled plan and create the run's file.
    fn save_plan(&mut self, run: u64) {
        self.abandon_resumption();
        self.current_run = None;
        let encoded = std::mem::take(&mut self.partial_plan);
        let (sender, saved) = oneshot::channel();
        self.spool.submit(move |spool| {
            let outcome = catch_panic("the spool", || {
                let plan = NodePlan::decode(encoded.as_slice()).context("cannot read the plan")?;
                spool.begin(&plan).map(|()| Box::new(plan))
            });
            let _ = sender.send(outcome.unwrap_or_else(|panic| Err(panic.into())));
        });
        self.queue.push_back(Queued::Plan { run, saved });
    }
}
