//! The one thread that stores agents' records, and acknowledges them once they are committed.

use meshbed_proto::controller_message::Body;
use meshbed_proto::{Acknowledgement, Stop, Telemetry};
use meshbed_store::{Status, Store, StoreError};
use tokio::sync::mpsc;

use super::Database;
use super::registry::Outbound;

/// Batches that may wait. When they do, streams are no longer read and agents keep the rest.
const QUEUE_BATCHES: usize = 1024;
/// A transaction takes what has gathered during the last one, up to about this many records.
const TRANSACTION_RECORDS: usize = 20_000;

#[derive(Clone)]
pub(super) struct Ingest {
    queue: mpsc::Sender<(Telemetry, Outbound)>,
}

impl Ingest {
    /// The thread ends with the last clone.
    pub fn start(database: Database) -> Self {
        let (queue, mut waiting) = mpsc::channel::<(Telemetry, Outbound)>(QUEUE_BATCHES);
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
                let streams: Vec<Outbound> =
                    group.iter().map(|(_, stream)| stream.clone()).collect();
                if let Err(error) = database.call_blocking(|store| commit(store, group)) {
                    tracing::error!("cannot store records: {error:#}");
                    // On a new stream, each agent sends again what was not acknowledged.
                    streams.iter().for_each(|stream| {
                        stream.close(tonic::Status::unavailable(format!("{error:#}")))
                    });
                }
            }
        });
        Self { queue }
    }

    pub async fn submit(&self, batch: Telemetry, stream: Outbound) {
        // The thread outlives every sender.
        let _ = self.queue.send((batch, stream)).await;
    }
}

/// Records of a run that this database does not have are not acknowledged, so their agent keeps them.
fn commit(store: &mut Store, group: Vec<(Telemetry, Outbound)>) -> Result<(), StoreError> {
    let (mut batches, mut streams) = (Vec::new(), Vec::new());
    for (batch, stream) in group {
        match store.run_with_token(batch.run)? {
            Some(run) => {
                // The order to stop did not reach an agent that was away.
                if store.status(run)? == Status::Cancelled {
                    stream.send(Body::Stop(Stop { run: batch.run, at_us: 0 }));
                }
                batches.push((run, batch));
                streams.push(stream);
            }
            None => tracing::warn!("an agent has records of a run that is not in this database"),
        }
    }
    for ((sequence, (_, batch)), stream) in
        store.ingest(&batches)?.into_iter().zip(&batches).zip(streams)
    {
        if let Some(sequence) = sequence {
            stream.send(Body::Acknowledgement(Acknowledgement { run: batch.run, sequence }));
        }
    }
    Ok(())
}
