//! Records that the controller has not acknowledged yet.

use std::collections::VecDeque;

use meshbed_proto::{Acknowledgement, Record, Telemetry};
use prost::Message;

/// A batch ends once it has this many bytes, which keeps it far below gRPC's message limit.
const BATCH_BYTES: usize = 256 * 1024;
/// Batches of one run that may be on their way at once.
const WINDOW: usize = 8;

/// Numbers each run's records, and keeps them until they are acknowledged.
///
/// Runs are kept apart, so one that the controller does not know holds up no other.
#[derive(Default)]
pub(crate) struct Spool {
    runs: Vec<Backlog>,
}

struct Backlog {
    run: u64,
    next_sequence: u64,
    batches: VecDeque<Telemetry>,
    /// How many of the batches went out on the present stream.
    in_flight: usize,
}

impl Spool {
    pub fn append(&mut self, run: u64, node: u32, records: Vec<Record>) {
        let position =
            self.runs.iter().position(|backlog| backlog.run == run).unwrap_or_else(|| {
                self.runs.retain(|backlog| !backlog.batches.is_empty());
                self.runs.push(Backlog {
                    run,
                    next_sequence: 1,
                    batches: VecDeque::new(),
                    in_flight: 0,
                });
                self.runs.len() - 1
            });
        let backlog = &mut self.runs[position];
        let mut records = records.into_iter().peekable();
        while records.peek().is_some() {
            let mut batch =
                Telemetry { run, node, first_sequence: backlog.next_sequence, records: Vec::new() };
            let mut bytes = 0;
            while let Some(record) = records.next_if(|_| bytes < BATCH_BYTES) {
                bytes += record.encoded_len();
                batch.records.push(record);
            }
            backlog.next_sequence += batch.records.len() as u64;
            backlog.batches.push_back(batch);
        }
    }

    /// The next batch to send, unless too many are on their way.
    pub fn next_batch(&mut self) -> Option<Telemetry> {
        let backlog = self
            .runs
            .iter_mut()
            .find(|backlog| backlog.in_flight < backlog.batches.len().min(WINDOW))?;
        backlog.in_flight += 1;
        backlog.batches.get(backlog.in_flight - 1).cloned()
    }

    pub fn acknowledge(&mut self, acknowledgement: Acknowledgement) {
        for backlog in self.runs.iter_mut().filter(|backlog| backlog.run == acknowledgement.run) {
            let covered = |batch: &mut Telemetry| {
                batch.first_sequence + batch.records.len() as u64 - 1 <= acknowledgement.sequence
            };
            while backlog.batches.pop_front_if(covered).is_some() {
                backlog.in_flight = backlog.in_flight.saturating_sub(1);
            }
        }
    }

    /// Starts again from the oldest batch, for a new stream.
    pub fn rewind(&mut self) {
        self.runs.iter_mut().for_each(|backlog| backlog.in_flight = 0);
    }

    pub fn records(&self) -> u64 {
        self.runs
            .iter()
            .flat_map(|backlog| &backlog.batches)
            .map(|batch| batch.records.len() as u64)
            .sum()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.iter().all(|backlog| backlog.batches.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use meshbed_proto::record::Body;

    use super::*;

    fn drain(spool: &mut Spool) -> Vec<(u64, u64, usize)> {
        std::iter::from_fn(|| spool.next_batch())
            .map(|batch| (batch.run, batch.first_sequence, batch.records.len()))
            .collect()
    }

    #[test]
    fn what_was_not_acknowledged_is_sent_again_on_a_new_stream() {
        let mut spool = Spool::default();
        spool.append(7, 0, vec![Record::default(); 3]);
        spool.append(7, 0, vec![Record::default(); 2]);
        assert_eq!(drain(&mut spool), [(7, 1, 3), (7, 4, 2)]);
        spool.acknowledge(Acknowledgement { run: 7, sequence: 4 });
        spool.rewind();
        assert_eq!(drain(&mut spool), [(7, 4, 2)]);
        spool.acknowledge(Acknowledgement { run: 7, sequence: 5 });
        assert!(spool.is_empty());
        spool.append(7, 0, vec![Record::default()]);
        assert_eq!(drain(&mut spool), [(7, 6, 1)]);
    }

    #[test]
    fn a_large_backlog_goes_in_bounded_batches_and_holds_up_no_later_run() {
        let mut spool = Spool::default();
        spool.append(7, 0, vec![Record { at_us: 0, body: Some(Body::Frame(vec![0; 1024])) }; 5000]);
        spool.append(8, 0, vec![Record::default()]);
        let sent = drain(&mut spool);
        assert_eq!(sent.len(), WINDOW + 1);
        assert!(sent.iter().all(|(_, _, records)| *records <= 256));
        assert_eq!(sent.last(), Some(&(8, 1, 1)));
    }
}
