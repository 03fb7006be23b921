//! The records of one run that the controller has not acknowledged.

use std::hash::{BuildHasher, RandomState};

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::record::Body;
use meshbed_proto::{
    Acknowledgement, Event, EventKind, Finished, Record, SegmentTelemetry, Telemetry,
};
use prost::Message;

use super::delivery::{Delivery, Numbering, Part, Span, Storage};
use super::file::{Entry, Extent, Place, SpoolFile};
use super::{DAMAGED, PARTIAL};
use crate::monotonic_us;

/// An entry is closed at this size, which keeps it far below gRPC's message limit.
const ENTRY_BYTES: usize = 256 * 1024;
/// Entries are added to a batch until it reaches this size. Short batches make the backlogs of a
/// fleet drain side by side, so rows arrive roughly in time order, as the controller's tables are sorted.
const BATCH_BYTES: usize = 12 * 1024;
/// The most lost records in one part. Each may be sent as an empty record of two bytes.
const LOST_PART_RECORDS: u64 = 100_000;
/// The run is aborted when more than this many bytes of records are in memory. A Pi Zero has 512 MiB.
pub(super) const MAX_MEMORY_BYTES: usize = 128 << 20;

pub(super) struct Backlog {
    pub run: u64,
    pub node: u32,
    /// `None` if the spool has no folder.
    pub file: Option<SpoolFile>,
    /// Whether new records are written to the file.
    pub is_saving: bool,
    /// Whether the backlog takes no more records.
    pub is_closed: bool,
    /// Whether the file is to be kept for inspection.
    pub is_damaged: bool,
    /// Events of the spool itself, which are stored with the next records.
    pending_events: Vec<Event>,
    /// The run's `Finished` record. The run cannot end without it, so it is kept in memory too.
    last_record: Option<Record>,
    /// The numbers of the next record.
    next: Span,
    /// Whether this process began the segment of `next`, by resuming the run.
    is_resumed: bool,
    /// The experiment time of the newest record.
    latest_us: u64,
    delivery: Delivery,
}

/// A record that marks its run as disturbed.
pub(crate) fn disturbance(at_us: u64, detail: String) -> Record {
    Record { at_us, body: Some(Body::Event(Event { kind: EventKind::Disturbance.into(), detail })) }
}

impl Backlog {
    pub fn new(run: u64, node: u32, file: Option<SpoolFile>) -> Self {
        Self {
            run,
            node,
            is_saving: file.is_some(),
            file,
            is_closed: false,
            is_damaged: false,
            pending_events: Vec::new(),
            last_record: None,
            next: Span::FIRST,
            is_resumed: false,
            latest_us: 0,
            delivery: Delivery::default(),
        }
    }

    /// Adds records that are already in the file, or without an `extent`, that the file has lost.
    pub fn restore(&mut self, span: Span, records: &[Record], extent: Option<Extent>) {
        self.next = Span { count: 0, ..span };
        if let Some(extent) = extent {
            return self.add_part(records, Storage::Disk(extent));
        }
        for first in (0..span.count).step_by(LOST_PART_RECORDS as usize) {
            self.push_part((span.count - first).min(LOST_PART_RECORDS), Storage::Lost);
        }
    }

    /// Puts later records in a new segment. `run_sequence` is the next number in the run.
    pub fn begin_segment(&mut self, run_sequence: u64) {
        // Ids are positive as signed numbers too, because the controller's database has no others.
        let segment = (RandomState::new().hash_one(monotonic_us()) >> 1).max(1);
        self.next = Span { segment, sequence: 1, run_sequence, count: 0 };
        self.is_resumed = true;
    }

    pub fn append(&mut self, records: Vec<Record>) {
        let mut records = records.into_iter().peekable();
        while let Some(at_us) =
            records.peek().map(|record| record.at_us).filter(|_| !self.is_closed)
        {
            if self.delivery.memory_bytes > MAX_MEMORY_BYTES {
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
        if !self.is_closed {
            self.stop_saving();
            self.store_failure(self.latest_us, error.to_owned());
        }
    }

    fn store_failure(&mut self, at_us: u64, error: String) {
        let body = Some(Body::Finished(Finished { error: Some(error) }));
        self.store(vec![Record { at_us, body }]);
    }

    pub fn warn_of_write_error(&mut self, error: &str) {
        let detail =
            format!("{error}; records wait in memory, and are lost if the agent ends first");
        tracing::warn!("{detail}");
        self.pending_events.push(Event { kind: EventKind::Warning.into(), detail });
    }

    /// Keeps later records in memory, and marks the file as incomplete.
    fn stop_saving(&mut self) {
        if let Some(file) = self.file.as_mut().filter(|_| self.is_saving) {
            let _ = file.trim();
            let _ = file.rename(PARTIAL);
        }
        self.is_saving = false;
    }

    /// Records are synced to the disk before they can be sent, so that after a power cut the node
    /// resumes from a state that is no older than the controller's.
    fn store(&mut self, mut records: Vec<Record>) {
        let at_us = records.first().map_or(self.latest_us, |record| record.at_us);
        let events = self.pending_events.drain(..);
        records.splice(..0, events.map(|event| Record { at_us, body: Some(Body::Event(event)) }));
        let Span { segment, sequence, run_sequence, .. } = self.next;
        let entry = Entry {
            records: Some(self.telemetry(run_sequence, records)),
            place: (segment != 0).then_some(Place { segment, sequence }),
            ..Entry::default()
        };
        let message = entry.encode_to_vec();
        let records = entry.records.unwrap_or_default().records;
        let Some(file) = self.file.as_mut().filter(|_| self.is_saving) else {
            self.delivery.memory_bytes += message.len();
            return self.add_part(&records, Storage::Memory(message));
        };
        match file.append(&message).and_then(|extent| file.sync().map(|()| extent)) {
            Ok(extent) => self.add_part(&records, Storage::Disk(extent)),
            Err(error) => {
                let error = format!("cannot write {}: {error}", file.path.display());
                self.warn_of_write_error(&error);
                self.stop_saving();
                self.store(records);
            }
        }
    }

    fn add_part(&mut self, records: &[Record], storage: Storage) {
        self.latest_us = records.iter().map(|record| record.at_us).fold(self.latest_us, u64::max);
        let is_last = |record: &&Record| matches!(record.body, Some(Body::Finished(_)));
        if let Some(last) = records.iter().find(is_last) {
            self.last_record = Some(last.clone());
            self.is_closed = true;
        }
        self.push_part(records.len() as u64, storage);
    }

    fn push_part(&mut self, count: u64, storage: Storage) {
        let span = self.next.next(count);
        self.next = span.next(0);
        self.delivery.parts.push(Part { span, storage });
    }

    fn telemetry(&self, first_sequence: u64, records: Vec<Record>) -> Telemetry {
        Telemetry { run: self.run, node: self.node, first_sequence, records }
    }

    /// The next batch to send. `None` if there is none, or if too many are in flight.
    pub fn next_batch(&mut self) -> Option<Reply> {
        let first = self.delivery.next_part()?.span;
        let numbering = self.delivery.numbering;
        let can_be_sent = numbering != Numbering::Unknown || first.segment == 0;
        let mut records = if can_be_sent { self.take_readable_records() } else { Vec::new() };
        let mut lost_records = 0;
        if records.is_empty() && numbering == Numbering::Unknown {
            // The answer to an empty batch tells the numbering, unless another answer is due.
            if !self.delivery.is_idle() {
                return None;
            }
            self.delivery.end_batch();
            return Some(Reply::Telemetry(self.telemetry(1, records)));
        } else if records.is_empty() {
            lost_records = first.count;
            self.delivery.sent_parts += 1;
        }
        self.delivery.end_batch();
        if numbering == Numbering::BySegment {
            let telemetry = Some(self.telemetry(first.sequence, records));
            let batch = SegmentTelemetry { segment: first.segment, telemetry, lost_records };
            return Some(Reply::SegmentTelemetry(batch));
        }
        if lost_records > 0 {
            // Such a controller accepts no gap. It stores the last of these only if it lacks some.
            records.resize(lost_records as usize - 1, Record::default());
            let detail = format!(
                "up to {lost_records} records were unreadable in its spool, so the metrics lack them"
            );
            records.push(disturbance(0, detail));
        }
        Some(Reply::Telemetry(self.telemetry(first.run_sequence, records)))
    }

    /// The records of the next parts, up to the size of a batch or to a part that is lost.
    fn take_readable_records(&mut self) -> Vec<Record> {
        let (mut records, mut bytes) = (Vec::new(), 0);
        while let Some(part) = self.delivery.next_part().filter(|_| bytes < BATCH_BYTES) {
            match self.load(part) {
                Ok(Some((loaded, length))) => {
                    records.extend(loaded);
                    bytes += length;
                    self.delivery.sent_parts += 1;
                }
                Ok(None) => break,
                Err(error) => {
                    tracing::warn!("records in the spool are unreadable: {error:#}");
                    self.give_up_next_part();
                }
            }
        }
        records
    }

    fn give_up_next_part(&mut self) {
        let position = self.delivery.sent_parts;
        self.delivery.parts[position].storage = Storage::Lost;
        self.is_damaged = true;
        let was_last = position + 1 == self.delivery.parts.len();
        if let Some(last_record) = self.last_record.clone().filter(|_| was_last) {
            self.is_saving = false;
            self.store(vec![last_record]);
        }
    }

    /// A part's records, and their encoded size. `None` if they are known to be lost.
    fn load(&self, part: &Part) -> anyhow::Result<Option<(Vec<Record>, usize)>> {
        let read;
        let message = match (&part.storage, &self.file) {
            (Storage::Memory(message), _) => message,
            (Storage::Disk(extent), Some(file)) => {
                read = file.read(*extent)?;
                &read
            }
            (Storage::Disk(_), None) | (Storage::Lost, _) => return Ok(None),
        };
        let batch = Entry::decode(&message[..])?.records;
        Ok(batch.map(|batch| (batch.records, message.len())))
    }

    pub fn acknowledge(&mut self, stored: Acknowledgement) {
        if self.delivery.numbering == Numbering::Unknown {
            self.delivery.forget_empty_batches();
            match stored.segment {
                Some(_) => self.delivery.numbering = Numbering::BySegment,
                None => self.number_by_run(stored.sequence),
            }
        }
        self.delivery.acknowledge(stored);
    }

    /// Continues after the `stored` records of a controller that knows no segments.
    fn number_by_run(&mut self, stored: u64) {
        self.delivery.numbering = Numbering::ByRun;
        let own_segment = self.is_resumed.then_some(self.next.segment);
        let next = self.delivery.renumber(stored, own_segment);
        let lost = next.saturating_sub(std::mem::replace(&mut self.next.run_sequence, next));
        if lost > 0 {
            let detail = format!(
                "its spool lost {lost} records that the controller had stored, so the outage is \
                 shorter than stated and the node's totals step back"
            );
            self.pending_events.push(Event { kind: EventKind::Disturbance.into(), detail });
            if self.is_resumed {
                self.store(Vec::new());
            }
        }
    }

    /// Starts again from the oldest record, for a new stream.
    pub fn rewind(&mut self) {
        self.delivery.rewind();
    }

    /// Removes the file, unless it is to be kept for inspection.
    pub fn release_file(&mut self) {
        match self.file.take() {
            Some(mut file) if self.is_damaged => drop(file.rename(DAMAGED)),
            Some(file) => file.remove(),
            None => {}
        }
    }

    /// The number that the next record gets in the run.
    pub fn next_sequence(&self) -> u64 {
        self.next.run_sequence
    }

    /// Whether the backlog has never had a record.
    pub fn is_empty(&self) -> bool {
        self.delivery.parts.is_empty()
    }

    pub fn has_last_record(&self) -> bool {
        self.last_record.is_some()
    }

    /// Whether all records are acknowledged.
    pub fn is_stored(&self) -> bool {
        self.delivery.unacknowledged().is_empty()
    }

    /// The number of unacknowledged records.
    pub fn records(&self) -> u64 {
        self.delivery.unacknowledged().iter().map(|part| part.span.count).sum()
    }

    /// Whether any records are only in memory, and would be lost if the process ended.
    pub fn has_records_in_memory(&self) -> bool {
        self.delivery.memory_bytes > 0
    }
}
