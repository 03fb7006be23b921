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
use meshbed_proto::{Acknowledgement, Stop, Telemetry};
use meshbed_store::{RunId, Status, Store, StoreError};
use tokio::sync::mpsc;

pub use self::budget::{MemoryBudget, Permit};
pub use self::meters::Meters;
use super::registry::Outbound;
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
    queue: mpsc::Sender<(Telemetry, PendingAck)>,
    meters: Arc<Meters>,
}

/// What is needed to acknowledge a batch after its commit.
struct PendingAck {
    stream: Outbound,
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
}

impl Ingest {
    /// Starts the thread, which ends when the last clone of the result is dropped.
    pub fn start(database: Database, meters: Arc<Meters>) -> Self {
        let (queue, mut waiting) = mpsc::channel::<(Telemetry, PendingAck)>(QUEUE_BATCHES);
        let mut writer =
            Writer { database, store: None, meters: Arc::clone(&meters), stuck_log_bytes: 0 };
        std::thread::spawn(move || {
            while let Some(first) = waiting.blocking_recv() {
                let mut records = first.0.records.len();
                let mut group = vec![first];
                while records < TRANSACTION_RECORDS
                    && let Ok(next) = waiting.try_recv()
                {
                    records += next.0.records.len();
                    group.push(next);
                }
                writer.write(group);
                writer.meters.queued_records.sub(records as i64);
            }
        });
        Self { budget: MemoryBudget::default(), queue, meters }
    }

    pub async fn submit(&self, batch: Telemetry, permit: Permit, stream: Outbound) {
        self.meters.queued_records.add(batch.records.len() as i64);
        // Sending cannot fail, because the thread outlives every sender.
        let _ = self
            .queue
            .send((batch, PendingAck { stream, arrived: Instant::now(), _permit: permit }))
            .await;
    }
}

impl Writer {
    fn write(&mut self, group: Vec<(Telemetry, PendingAck)>) {
        let streams: Vec<Outbound> =
            group.iter().map(|(_, pending)| pending.stream.clone()).collect();
        let committed = self.connect().and_then(|mut store| {
            commit(&mut store, group, &self.meters)?;
            self.limit_log_size(&mut store);
            self.store = Some(store);
            Ok(())
        });
        let Err(error) = committed else {
            self.meters.commits.inc();
            *lock(&self.meters.last_failure) = None;
            return;
        };
        tracing::error!("cannot store records: {error}");
        self.meters.failures.inc();
        *lock(&self.meters.last_failure) = Some(Instant::now());
        // Closing a stream makes its agent reconnect, and resend what was not acknowledged.
        streams
            .iter()
            .for_each(|stream| stream.close(tonic::Status::unavailable(error.to_string())));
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
    group: Vec<(Telemetry, PendingAck)>,
    meters: &Meters,
) -> Result<(), StoreError> {
    let mut runs = HashMap::new();
    let mut batches = Vec::new();
    let mut pending_acks = Vec::new();
    for (batch, pending) in group {
        let known = match runs.entry(batch.run) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(find_run(store, batch.run)?),
        };
        let Some((run, status)) = known else { continue };
        // The agent may have been disconnected when the Stop message was first sent.
        if status == Status::Cancelled {
            pending.stream.send(Body::Stop(Stop { run: batch.run, at_us: 0 }));
        }
        batches.push((run, batch));
        pending_acks.push(pending);
    }
    for ((sequence, (_, batch)), pending) in
        store.ingest(&batches)?.into_iter().zip(&batches).zip(&pending_acks)
    {
        let Some(sequence) = sequence else { continue };
        let acknowledged = (sequence + 1).saturating_sub(batch.first_sequence);
        meters.committed_records.inc_by(acknowledged.min(batch.records.len() as u64));
        meters.latency.observe(pending.arrived.elapsed().as_secs_f64());
        pending.stream.send(Body::Acknowledgement(Acknowledgement { run: batch.run, sequence }));
    }
    Ok(())
}

fn find_run(store: &Store, token: u64) -> Result<Option<(RunId, Status)>, StoreError> {
    let Some(run) = store.run_with_token(token)? else {
        tracing::warn!(token, "an agent has records of a run that is not in this database");
        return Ok(None);
    };
    Ok(Some((run, store.status(run)?)))
}
