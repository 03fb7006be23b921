//! The one thread that stores agents' records, and acknowledges them once they are committed.
//!
//! - `budget`: the limit on the memory of waiting records.
//! - `meters`: the thread's counters.

mod budget;
mod meters;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::{Duration, Instant};

use meshbed_proto::controller_message::Body;
use meshbed_proto::{Acknowledgement, EventKind, SegmentTelemetry, Stop};
use meshbed_store::{RunId, Status, Store, StoreError};
use tokio::sync::mpsc;

pub use self::budget::{MemoryBudget, Permit};
use self::meters::Failure;
pub use self::meters::Meters;
use super::registry::{Outbound, Registry};
use crate::database::Database;
use crate::lock::lock;

/// The queue's length. When it is full, streams are no longer read and agents keep their records.
const QUEUE_BATCHES: usize = 1024;
/// A transaction stores what arrived during the previous one, up to about this many records.
const TRANSACTION_RECORDS: usize = 100_000;
/// Each time that the write-ahead log has grown by this much, ingest pauses to truncate it.
const LOG_GROWTH_BYTES: u64 = 256 << 20;
/// How long that pause waits for the readers that prevent the truncation.
const LOG_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(crate) struct Ingest {
    pub budget: MemoryBudget,
    queue: mpsc::Sender<(SegmentTelemetry, PendingAck)>,
    meters: Arc<Meters>,
}

/// The agent that a batch comes from.
pub(crate) struct Sender {
    pub name: String,
    pub registry: Arc<Registry>,
    pub stream: Outbound,
}

/// What is needed to acknowledge a batch after its commit.
struct PendingAck {
    sender: Arc<Sender>,
    /// The highest number that may be acknowledged.
    limit: Option<u64>,
    arrived: Instant,
    _permit: Permit,
}

struct Writer {
    database: Database,
    /// A dedicated connection, so that its cache stays warm. `None` at first, and after a failure.
    store: Option<Store>,
    meters: Arc<Meters>,
    /// The write-ahead log's size when truncating it last failed.
    stuck_log_bytes: u64,
    /// Why the last write failed. Every agent keeps retrying, so the same cause is not logged again.
    logged_cause: Option<String>,
}

impl Ingest {
    /// Starts the thread, which ends when the last clone of the result is dropped.
    pub fn start(database: Database, meters: Arc<Meters>) -> Self {
        let (queue, mut waiting) = mpsc::channel::<(SegmentTelemetry, PendingAck)>(QUEUE_BATCHES);
        let mut writer = Writer {
            database,
            store: None,
            meters: Arc::clone(&meters),
            stuck_log_bytes: 0,
            logged_cause: None,
        };
        std::thread::spawn(move || {
            while let Some(first) = waiting.blocking_recv() {
                let mut records = count_records(&first.0);
                let mut group = vec![first];
                while records < TRANSACTION_RECORDS
                    && let Ok(next) = waiting.try_recv()
                {
                    records += count_records(&next.0);
                    group.push(next);
                }
                writer.write(group);
                writer.meters.queued_records.sub(records as i64);
            }
        });
        Self { budget: MemoryBudget::default(), queue, meters }
    }

    /// Queues a batch. Its acknowledgement names no number above `limit`.
    pub async fn submit(
        &self,
        batch: SegmentTelemetry,
        limit: Option<u64>,
        permit: Permit,
        sender: Arc<Sender>,
    ) {
        self.meters.queued_records.add(count_records(&batch) as i64);
        let pending = PendingAck { sender, limit, arrived: Instant::now(), _permit: permit };
        // Sending cannot fail, because the thread outlives every sender.
        let _ = self.queue.send((batch, pending)).await;
    }
}

fn count_records(batch: &SegmentTelemetry) -> usize {
    batch.telemetry.as_ref().map_or(0, |telemetry| telemetry.records.len())
}

impl Writer {
    fn write(&mut self, group: Vec<(SegmentTelemetry, PendingAck)>) {
        let senders: Vec<Arc<Sender>> =
            group.iter().map(|(_, pending)| Arc::clone(&pending.sender)).collect();
        let committed = self.connect().and_then(|mut store| {
            commit(&mut store, group, &self.meters)?;
            self.limit_log_size(&mut store);
            self.store = Some(store);
            Ok(())
        });
        let error = committed.err();
        let cause = error.as_ref().map(|error| self.describe(error));
        let failure = cause.map(|cause| (tokio::time::Instant::now(), cause));
        for Sender { name, registry, .. } in senders.iter().map(Arc::as_ref) {
            registry.update(name, |agent| agent.storage_failure = failure.clone());
        }
        *lock(&self.meters.last_failure) = error
            .as_ref()
            .map(|error| Failure { at: Instant::now(), is_disk_full: error.is_disk_full() });
        let logged_cause = self.logged_cause.take();
        let Some((error, (_, cause))) = error.zip(failure) else {
            return self.meters.commits.inc();
        };
        if logged_cause.as_ref() != Some(&cause) {
            tracing::error!("cannot store records: {error}");
        }
        self.meters.failures.inc();
        // Closing a stream makes its agent reconnect, and resend what was not acknowledged.
        let reason = format!("it cannot store records: {cause}");
        senders.iter().for_each(|sender| sender.stream.close(tonic::Status::unavailable(&reason)));
        self.logged_cause = Some(cause);
    }

    /// The cause of a failure, on one line.
    fn describe(&self, error: &StoreError) -> String {
        if error.is_disk_full() {
            return format!("the disk of its database {} is full", self.database.path().display());
        }
        error.to_string().lines().next().unwrap_or_default().to_owned()
    }

    fn connect(&mut self) -> Result<Store, StoreError> {
        if let Some(store) = self.store.take() {
            return Ok(store);
        }
        let store = Store::open_existing(self.database.path())?;
        store.prepare_for_ingest().map(|()| store)
    }

    /// Polling dashboards can keep some read open at all times, and SQLite then never reuses its log.
    fn limit_log_size(&mut self, store: &mut Store) {
        let log_bytes = store.wal_bytes();
        self.stuck_log_bytes = self.stuck_log_bytes.min(log_bytes);
        if log_bytes <= self.stuck_log_bytes + LOG_GROWTH_BYTES {
            return;
        }
        match store.truncate_wal(LOG_TIMEOUT) {
            Ok(true) => return,
            Ok(false) => tracing::warn!(
                log_bytes,
                "the write-ahead log cannot be truncated; is a long read open?"
            ),
            Err(error) => {
                tracing::error!(log_bytes, "cannot truncate the write-ahead log: {error}")
            }
        }
        self.stuck_log_bytes = log_bytes;
    }
}

/// Records of a run that this database does not have are not acknowledged, so their agent keeps them.
fn commit(
    store: &mut Store,
    group: Vec<(SegmentTelemetry, PendingAck)>,
    meters: &Meters,
) -> Result<(), StoreError> {
    let mut runs = HashMap::new();
    let mut batches = Vec::new();
    let mut pending_acks = Vec::new();
    for (batch, pending) in group {
        let Some((token, node)) = batch.telemetry.as_ref().map(|batch| (batch.run, batch.node))
        else {
            continue;
        };
        let known = match runs.entry(token) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(find_run(store, token)?),
        };
        let Some((run, status)) = known else { continue };
        // The agent may have been disconnected when the Stop message was first sent.
        if status == Status::Cancelled {
            pending.sender.stream.send(Body::Stop(Stop { run: token, at_us: 0 }));
        }
        if status != Status::Running || may_feed(store, run, node, &pending.sender.name)? {
            batches.push((run, batch));
            pending_acks.push(pending);
        }
    }
    for ((stored, (_, batch)), pending) in
        store.ingest_segments(&batches)?.into_iter().zip(&batches).zip(&pending_acks)
    {
        let Some((stored, telemetry)) = stored.zip(batch.telemetry.as_ref()) else { continue };
        let sequence = stored.min(pending.limit.unwrap_or(stored));
        let acknowledged = (sequence + 1).saturating_sub(telemetry.first_sequence);
        meters.committed_records.inc_by(acknowledged.min(telemetry.records.len() as u64));
        meters.latency.observe(pending.arrived.elapsed().as_secs_f64());
        let stored = Acknowledgement { run: telemetry.run, sequence, segment: Some(batch.segment) };
        pending.sender.stream.send(Body::Acknowledgement(stored));
    }
    Ok(())
}

/// While a run is in progress, only a node's own agent may send its records. Another agent has them
/// from a cloned card, and may even have resumed the node.
fn may_feed(store: &mut Store, run: RunId, node: u32, sender: &str) -> Result<bool, StoreError> {
    if store.node_agent(run, node)?.is_none_or(|agent| agent == sender) {
        return Ok(true);
    }
    let detail = format!(
        "the agent `{sender}` has a copy of this node's spool, as from a cloned card. Its records \
         were refused; empty its spool folder"
    );
    store.log_once(run, node, EventKind::Warning, &detail).map(|()| false)
}

fn find_run(store: &Store, token: u64) -> Result<Option<(RunId, Status)>, StoreError> {
    let Some(run) = store.run_with_token(token)? else {
        tracing::warn!(token, "an agent has records of a run that is not in this database");
        return Ok(None);
    };
    Ok(Some((run, store.status(run)?)))
}
