//! The records of one run that the controller has not acknowledged.

use std::collections::VecDeque;

use meshbed_proto::record::Body;
use meshbed_proto::{Event, EventKind, Finished, Record, Telemetry};
use prost::Message;

use super::file::{Entry, Extent, SpoolFile};

/// An entry ends once it has this many bytes, which keeps it far below gRPC's message limit.
const ENTRY_BYTES: usize = 256 * 1024;
/// A batch gathers entries until it has this many. With short batches, a fleet's backlogs drain side
/// by side, in the order of time that the controller's tables have.
const BATCH_BYTES: usize = 12 * 1024;
/// Batches that may be on their way at once.
pub(super) const WINDOW: usize = 8;
/// What may wait in memory before the node's run is broken off. A Pi Zero has 512 MiB.
pub(super) const MEMORY_BYTES: usize = 128 << 20;
/// The extension of a file that lacks records which may have been sent. Its run is not resumed,
/// as that would give their numbers to others.
pub(super) const PARTIAL: &str = "partial";

pub(super) struct Backlog {
    pub run: u64,
    pub node: u32,
    /// `None` if the spool has no folder.
    pub file: Option<SpoolFile>,
    /// New records go to the file.
    pub is_saving: bool,
    /// No more records will come.
    pub is_finished: bool,
    pub next_sequence: u64,
    parts: VecDeque<Part>,
    memory_bytes: usize,
    /// How many of the parts went out on the present stream.
    sent_parts: usize,
    /// The last sequence number of each batch that is on its way.
    in_flight: VecDeque<u64>,
}

/// The records of one entry.
struct Part {
    first_sequence: u64,
    last_sequence: u64,
    place: Place,
}

enum Place {
    Disk(Extent),
    Memory(Vec<u8>),
}

impl Backlog {
    pub fn new(run: u64, node: u32, file: Option<SpoolFile>) -> Self {
        Self {
            run,
            node,
            is_saving: file.is_some(),
            file,
            is_finished: false,
            next_sequence: 1,
            parts: VecDeque::new(),
            memory_bytes: 0,
            sent_parts: 0,
            in_flight: VecDeque::new(),
        }
    }

    /// Takes in records that the file holds already.
    pub fn recall(&mut self, records: &[Record], extent: Extent) {
        self.add_part(records, Place::Disk(extent));
    }

    pub fn append(&mut self, records: Vec<Record>) {
        let mut records = records.into_iter().peekable();
        while let Some(at_us) =
            records.peek().map(|record| record.at_us).filter(|_| !self.is_finished)
        {
            if self.memory_bytes > MEMORY_BYTES {
                let error = format!(
                    "{} MiB of records waited in memory for the controller; give the agent a --spool folder with room",
                    MEMORY_BYTES >> 20
                );
                let body = Some(Body::Finished(Finished { error: Some(error) }));
                return self.keep(vec![Record { at_us, body }]);
            }
            let mut bytes = 0;
            let fitting = std::iter::from_fn(|| {
                records
                    .next_if(|_| bytes < ENTRY_BYTES)
                    .inspect(|record| bytes += record.encoded_len())
            });
            self.keep(fitting.collect());
        }
    }

    /// Records are on the disk before they are sent, so that no power cut frees their numbers.
    fn keep(&mut self, records: Vec<Record>) {
        let (run, node, first_sequence) = (self.run, self.node, self.next_sequence);
        let entry = Entry {
            records: Some(Telemetry { run, node, first_sequence, records }),
            ..Entry::default()
        };
        let message = entry.encode_to_vec();
        let mut records = entry.records.unwrap_or_default().records;
        let Some(file) = self.file.as_mut().filter(|_| self.is_saving) else {
            self.memory_bytes += message.len();
            return self.add_part(&records, Place::Memory(message));
        };
        match file.append(&message).and_then(|extent| file.sync().map(|()| extent)) {
            Ok(extent) => self.add_part(&records, Place::Disk(extent)),
            Err(error) => {
                let detail = format!(
                    "cannot write {}: {error}; records wait in memory, and are lost if the agent ends first",
                    file.path.display()
                );
                tracing::warn!("{detail}");
                let _ = (file.trim(), file.rename(PARTIAL));
                self.is_saving = false;
                let warning = Event { kind: EventKind::Warning.into(), detail };
                let at_us = records.first().map_or(0, |record| record.at_us);
                records.insert(0, Record { at_us, body: Some(Body::Event(warning)) });
                self.keep(records);
            }
        }
    }

    fn add_part(&mut self, records: &[Record], place: Place) {
        let first_sequence = self.next_sequence;
        self.next_sequence += records.len() as u64;
        self.is_finished |=
            records.iter().any(|record| matches!(record.body, Some(Body::Finished(_))));
        self.parts.push_back(Part { first_sequence, last_sequence: self.next_sequence - 1, place });
    }

    /// The next batch to send, unless too many are on their way.
    pub fn next_batch(&mut self) -> Option<Telemetry> {
        let first = self.parts.get(self.sent_parts).filter(|_| self.in_flight.len() < WINDOW)?;
        let (run, node, first_sequence) = (self.run, self.node, first.first_sequence);
        let mut batch = Telemetry { run, node, first_sequence, records: Vec::new() };
        let mut bytes = 0;
        while let Some(part) = self.parts.get(self.sent_parts).filter(|_| bytes < BATCH_BYTES) {
            let (records, length) = match self.load(part) {
                Ok(loaded) => loaded,
                Err(error) => {
                    tracing::warn!("cannot read the spool: {error:#}");
                    break;
                }
            };
            batch.records.extend(records);
            bytes += length;
            self.sent_parts += 1;
        }
        let last = (batch.records.len() as u64).checked_sub(1)?;
        self.in_flight.push_back(first_sequence + last);
        Some(batch)
    }

    /// A part's records, and the bytes that they take.
    fn load(&self, part: &Part) -> anyhow::Result<(Vec<Record>, usize)> {
        let read;
        let message = match (&part.place, &self.file) {
            (Place::Memory(message), _) => message,
            (Place::Disk(extent), Some(file)) => {
                read = file.read(*extent)?;
                &read
            }
            (Place::Disk(_), None) => anyhow::bail!("its file is closed"),
        };
        Ok((Entry::decode(&message[..])?.records.unwrap_or_default().records, message.len()))
    }

    pub fn acknowledge(&mut self, sequence: u64) {
        while let Some(part) = self.parts.pop_front_if(|part| part.last_sequence <= sequence) {
            self.sent_parts = self.sent_parts.saturating_sub(1);
            if let Place::Memory(message) = part.place {
                self.memory_bytes -= message.len();
            }
        }
        self.in_flight.retain(|last| *last > sequence);
    }

    /// Starts again from the oldest record, for a new stream.
    pub fn rewind(&mut self) {
        self.sent_parts = 0;
        self.in_flight.clear();
    }

    pub fn records(&self) -> u64 {
        self.parts.front().map_or(0, |part| self.next_sequence - part.first_sequence)
    }

    /// Whether any of them would go with the process.
    pub fn has_records_in_memory(&self) -> bool {
        self.memory_bytes > 0
    }
}
