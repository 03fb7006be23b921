//! The records of one run that the controller has not acknowledged.

use std::collections::VecDeque;

use meshbed_proto::record::Body;
use meshbed_proto::{Event, EventKind, Finished, Record, Telemetry};
use prost::Message;

use super::file::{Entry, Extent, SpoolFile};

/// An entry is closed at this size, which keeps it far below gRPC's message limit.
const ENTRY_BYTES: usize = 256 * 1024;
/// Entries are added to a batch until it reaches this size. Short batches make the backlogs of a
/// fleet drain side by side, so rows arrive roughly in time order, as the controller's tables are sorted.
const BATCH_BYTES: usize = 12 * 1024;
/// The most batches that may be in flight at once.
pub(super) const WINDOW: usize = 8;
/// The run is aborted when more than this many bytes of records are in memory. A Pi Zero has 512 MiB.
pub(super) const MAX_MEMORY_BYTES: usize = 128 << 20;
/// The extension of a file that lacks some records which may have been sent. Its run is not resumed,
/// because new records would reuse their sequence numbers.
pub(super) const PARTIAL: &str = "partial";

pub(super) struct Backlog {
    pub run: u64,
    pub node: u32,
    /// `None` if the spool has no folder.
    pub file: Option<SpoolFile>,
    /// Whether new records are written to the file.
    pub is_saving: bool,
    /// Whether the run's last record has been added.
    pub is_finished: bool,
    pub next_sequence: u64,
    /// The experiment time of the newest record.
    latest_us: u64,
    parts: VecDeque<Part>,
    memory_bytes: usize,
    /// How many of `parts` have been sent on the current stream.
    sent_parts: usize,
    /// The last sequence number of each batch that is sent but not acknowledged.
    in_flight: VecDeque<u64>,
}

/// The records of one entry.
struct Part {
    first_sequence: u64,
    last_sequence: u64,
    storage: Storage,
}

enum Storage {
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
            latest_us: 0,
            parts: VecDeque::new(),
            memory_bytes: 0,
            sent_parts: 0,
            in_flight: VecDeque::new(),
        }
    }

    /// Adds records that are already in the file, during recovery.
    pub fn restore(&mut self, records: &[Record], extent: Extent) {
        self.add_part(records, Storage::Disk(extent));
    }

    pub fn append(&mut self, records: Vec<Record>) {
        let mut records = records.into_iter().peekable();
        while let Some(at_us) =
            records.peek().map(|record| record.at_us).filter(|_| !self.is_finished)
        {
            if self.memory_bytes > MAX_MEMORY_BYTES {
                let error = format!(
                    "{} MiB of records waited in memory for the controller; give the agent a --spool folder with room",
                    MAX_MEMORY_BYTES >> 20
                );
                return self.store_failure(at_us, error);
            }
            let mut bytes = 0;
            let fitting = std::iter::from_fn(|| {
                records
                    .next_if(|_| bytes < ENTRY_BYTES)
                    .inspect(|record| bytes += record.encoded_len())
            });
            self.store(fitting.collect());
        }
    }

    /// Ends the run with `error`, unless it has ended. The file may be inconsistent after a panic,
    /// so this last record is kept in memory.
    pub fn fail(&mut self, error: &str) {
        if !self.is_finished {
            self.stop_saving();
            self.store_failure(self.latest_us, error.to_owned());
        }
    }

    fn store_failure(&mut self, at_us: u64, error: String) {
        let body = Some(Body::Finished(Finished { error: Some(error) }));
        self.store(vec![Record { at_us, body }]);
    }

    /// Keeps later records in memory, and marks the file as incomplete.
    fn stop_saving(&mut self) {
        if let Some(file) = self.file.as_mut().filter(|_| self.is_saving) {
            let _ = file.trim();
            let _ = file.rename(PARTIAL);
        }
        self.is_saving = false;
    }

    /// Records are synced to the disk before they can be sent. Otherwise, after a power cut, new
    /// records could reuse sequence numbers that the controller has already stored.
    fn store(&mut self, records: Vec<Record>) {
        let (run, node, first_sequence) = (self.run, self.node, self.next_sequence);
        let entry = Entry {
            records: Some(Telemetry { run, node, first_sequence, records }),
            ..Entry::default()
        };
        let message = entry.encode_to_vec();
        let mut records = entry.records.unwrap_or_default().records;
        let Some(file) = self.file.as_mut().filter(|_| self.is_saving) else {
            self.memory_bytes += message.len();
            return self.add_part(&records, Storage::Memory(message));
        };
        match file.append(&message).and_then(|extent| file.sync().map(|()| extent)) {
            Ok(extent) => self.add_part(&records, Storage::Disk(extent)),
            Err(error) => {
                let detail = format!(
                    "cannot write {}: {error}; records wait in memory, and are lost if the agent ends first",
                    file.path.display()
                );
                tracing::warn!("{detail}");
                self.stop_saving();
                let warning = Event { kind: EventKind::Warning.into(), detail };
                let at_us = records.first().map_or(0, |record| record.at_us);
                records.insert(0, Record { at_us, body: Some(Body::Event(warning)) });
                self.store(records);
            }
        }
    }

    fn add_part(&mut self, records: &[Record], storage: Storage) {
        let first_sequence = self.next_sequence;
        self.next_sequence += records.len() as u64;
        self.latest_us = records.iter().map(|record| record.at_us).fold(self.latest_us, u64::max);
        self.is_finished |=
            records.iter().any(|record| matches!(record.body, Some(Body::Finished(_))));
        self.parts.push_back(Part {
            first_sequence,
            last_sequence: self.next_sequence - 1,
            storage,
        });
    }

    /// The next batch to send. `None` if there is none, or if too many are in flight.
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

    /// A part's records, and their encoded size.
    fn load(&self, part: &Part) -> anyhow::Result<(Vec<Record>, usize)> {
        let read;
        let message = match (&part.storage, &self.file) {
            (Storage::Memory(message), _) => message,
            (Storage::Disk(extent), Some(file)) => {
                read = file.read(*extent)?;
                &read
            }
            (Storage::Disk(_), None) => anyhow::bail!("its file is closed"),
        };
        Ok((Entry::decode(&message[..])?.records.unwrap_or_default().records, message.len()))
    }

    pub fn acknowledge(&mut self, sequence: u64) {
        while let Some(part) = self.parts.pop_front_if(|part| part.last_sequence <= sequence) {
            self.sent_parts = self.sent_parts.saturating_sub(1);
            if let Storage::Memory(message) = part.storage {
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

    /// The number of unacknowledged records.
    pub fn records(&self) -> u64 {
        self.parts.front().map_or(0, |part| self.next_sequence - part.first_sequence)
    }

    /// Whether any records are only in memory, and would be lost if the process ended.
    pub fn has_records_in_memory(&self) -> bool {
        self.memory_bytes > 0
    }
}
