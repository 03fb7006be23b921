//! The one thread that stores agents' records, and acknowledges them once they are committed.
//!
//! - `room`: how much may wait for it.
//! - `meters`: what it counts.

mod meters;
mod room;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::{Duration, Instant};

use meshbed_proto::controller_message::Body;
use meshbed_proto::{Acknowledgement, Stop, Telemetry};
use meshbed_store::{RunId, Status, Store, StoreError};
use tokio::sync::mpsc;

pub use self::meters::Meters;
pub use self::room::{Room, Seat};
use super::registry::Outbound;
use super::{Database, lock};

/// Batches that may wait. When they do, streams are no longer read and agents keep the rest.
const QUEUE_BATCHES: usize = 1024;
/// A transaction takes what has gathered during the last one, up to about this many records.
const TRANSACTION_RECORDS: usize = 100_000;
/// Each time that the write-ahead log has grown by this much, records wait for it to be emptied.
const LOG_GROWTH_BYTES: u64 = 256 << 20;
/// How long they wait for the readers that keep it from that.
const LOG_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(super) struct Ingest {
    pub room: Room,
    queue: mpsc::Sender<(Telemetry, Receipt)>,
    meters: Arc<Meters>,
}

/// What is kept of a batch until it is acknowledged.
struct Receipt {
    stream: Outbound,
    arrived: Instant,
    _seat: Seat,
}

struct Writer {
    database: Database,
    /// Its own, so that its cache stays warm. `None` until it is needed, and after a failure.
    store: Option<Store>,
    meters: Arc<Meters>,
    /// The log's size when it could last not be emptied.
    stuck_log_bytes: u64,
}

impl Ingest {
    /// The thread ends with the last clone.
    pub fn start(database: Database) -> Self {
        let (queue, mut waiting) = mpsc::channel::<(Telemetry, Receipt)>(QUEUE_BATCHES);
        let meters = Arc::clone(&database.meters);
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
        Self { room: Room::default(), queue, meters }
    }

    pub async fn submit(&self, batch: Telemetry, seat: Seat, stream: Outbound) {
        self.meters.queued_records.add(batch.records.len() as i64);
        // The thread outlives every sender.
        let _ = self
            .queue
            .send((batch, Receipt { stream, arrived: Instant::now(), _seat: seat }))
            .await;
    }
}

impl Writer {
    fn write(&mut self, group: Vec<(Telemetry, Receipt)>) {
        let streams: Vec<Outbound> =
            group.iter().map(|(_, receipt)| receipt.stream.clone()).collect();
        let committed = self.connect().and_then(|mut store| {
            commit(&mut store, group, &self.meters)?;
            self.bound_log(&mut store);
            self.store = Some(store);
            Ok(())
        });
        let Err(error) = committed else {
            self.meters.commits.inc();
            *lock(&self.meters.trouble) = None;
            return;
        };
        tracing::error!("cannot store records: {error}");
        self.meters.failures.inc();
        *lock(&self.meters.trouble) = Some(Instant::now());
        // On a new stream, each agent sends again what was not acknowledged.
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

    /// Pages that poll can keep some read open at all times, and SQLite then never reuses its log.
    fn bound_log(&mut self, store: &mut Store) {
        let log_bytes = store.log_bytes();
        self.stuck_log_bytes = self.stuck_log_bytes.min(log_bytes);
        if log_bytes > self.stuck_log_bytes + LOG_GROWTH_BYTES
            && !store.empty_log(LOG_PATIENCE).unwrap_or(false)
        {
            tracing::warn!(
                log_bytes,
                "the write-ahead log cannot be emptied; is a long read open?"
            );
            self.stuck_log_bytes = log_bytes;
        }
    }
}

/// Records of a run that this database does not have are not acknowledged, so their agent keeps them.
fn commit(
    store: &mut Store,
    group: Vec<(Telemetry, Receipt)>,
    meters: &Meters,
) -> Result<(), StoreError> {
    let (mut runs, mut batches, mut receipts) = (HashMap::new(), Vec::new(), Vec::new());
    for (batch, receipt) in group {
        let known = match runs.entry(batch.run) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(look_up(store, batch.run)?),
        };
        let Some((run, status)) = known else { continue };
        // The order to stop did not reach an agent that was away.
        if status == Status::Cancelled {
            receipt.stream.send(Body::Stop(Stop { run: batch.run, at_us: 0 }));
        }
        batches.push((run, batch));
        receipts.push(receipt);
    }
    for ((sequence, (_, batch)), receipt) in
        store.ingest(&batches)?.into_iter().zip(&batches).zip(&receipts)
    {
        let Some(sequence) = sequence else { continue };
        let taken = (sequence + 1).saturating_sub(batch.first_sequence);
        meters.committed_records.inc_by(taken.min(batch.records.len() as u64));
        meters.latency.observe(receipt.arrived.elapsed().as_secs_f64());
        receipt.stream.send(Body::Acknowledgement(Acknowledgement { run: batch.run, sequence }));
    }
    Ok(())
}

fn look_up(store: &Store, token: u64) -> Result<Option<(RunId, Status)>, StoreError> {
    let Some(run) = store.run_with_token(token)? else {
        tracing::warn!(token, "an agent has records of a run that is not in this database");
        return Ok(None);
    };
    Ok(Some((run, store.status(run)?)))
}
