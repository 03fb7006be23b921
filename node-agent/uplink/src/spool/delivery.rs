//! Which of a run's records to send next, and under which numbers.
//!
//! Each record has two numbers. One counts within its segment, which only one process ever writes
//! to, so that number is never reused whatever the disk loses. The other counts through the run, and
//! is for controllers of release 0.2.0, which know no segments.

use std::collections::VecDeque;

use meshbed_proto::Acknowledgement;

use super::file::Extent;

/// The most batches that may be in flight at once.
pub(super) const WINDOW: usize = 8;

/// Consecutive records of one segment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub segment: u64,
    /// The number of the first record in its segment.
    pub sequence: u64,
    /// The number of the first record in the run.
    pub run_sequence: u64,
    pub count: u64,
}

impl Span {
    /// The empty span at the start of a run.
    pub const FIRST: Self = Self { segment: 0, sequence: 1, run_sequence: 1, count: 0 };

    /// The `count` records that follow these.
    pub fn next(self, count: u64) -> Self {
        Self {
            segment: self.segment,
            sequence: self.sequence.saturating_add(self.count),
            run_sequence: self.run_sequence.saturating_add(self.count),
            count,
        }
    }
}

/// The records of one entry.
pub(super) struct Part {
    pub span: Span,
    pub storage: Storage,
}

pub(super) enum Storage {
    Disk(Extent),
    Memory(Vec<u8>),
    /// The records are unreadable, or were in memory and have been acknowledged.
    Lost,
}

/// The numbers that the controller understands. Its first acknowledgement tells.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Numbering {
    /// Only segment 0 can be sent, because there the two numbers are equal.
    #[default]
    Unknown,
    BySegment,
    ByRun,
}

/// All parts of a backlog, and how far they have been sent and acknowledged.
#[derive(Default)]
pub(super) struct Delivery {
    /// Acknowledged parts stay, in case the controller's own disk loses them.
    pub parts: Vec<Part>,
    pub numbering: Numbering,
    /// The bytes of the parts that are in memory.
    pub memory_bytes: usize,
    acknowledged_parts: usize,
    /// How many of `parts` have been sent on the current stream, or acknowledged.
    pub sent_parts: usize,
    /// For each batch that is not acknowledged, the value of `sent_parts` after it.
    in_flight: VecDeque<usize>,
}

impl Delivery {
    pub fn unacknowledged(&self) -> &[Part] {
        &self.parts[self.acknowledged_parts..]
    }

    /// The part that begins the next batch. A segment waits until the earlier ones are stored, so
    /// that the controller gets them in order even if a transaction fails.
    pub fn next_part(&self) -> Option<&Part> {
        let oldest = self.unacknowledged().first()?;
        let part = self.parts.get(self.sent_parts).filter(|_| self.in_flight.len() < WINDOW)?;
        (part.span.segment == oldest.span.segment).then_some(part)
    }

    pub fn is_idle(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// Notes that a batch has been sent, which ended before `sent_parts`.
    pub fn end_batch(&mut self) {
        self.in_flight.push_back(self.sent_parts);
    }

    /// Starts again from the oldest record.
    pub fn rewind(&mut self) {
        self.sent_parts = self.acknowledged_parts;
        self.in_flight.clear();
    }

    /// For a controller without segments that has `stored` records: skips the parts of earlier
    /// processes that it has, and numbers the rest to follow its last record. `own_segment` has never
    /// been sent. Returns the next free number.
    pub fn renumber(&mut self, stored: u64, own_segment: Option<u64>) -> u64 {
        let mut next = None;
        for Part { span, .. } in &mut self.parts {
            let may_be_stored = Some(span.segment) != own_segment && span.run_sequence <= stored;
            if next.is_some() || !may_be_stored {
                span.run_sequence = next.unwrap_or(stored.saturating_add(1));
            }
            let after = span.next(0).run_sequence;
            next = (after - 1 > stored).then_some(after);
        }
        next.unwrap_or(stored.saturating_add(1))
    }

    pub fn acknowledge(&mut self, stored: Acknowledgement) {
        let by_run = self.numbering == Numbering::ByRun;
        let is_stored = |part: &Part| {
            let after = part.span.next(0);
            let last = if by_run { after.run_sequence } else { after.sequence } - 1;
            (by_run || stored.segment == Some(after.segment)).then_some(last <= stored.sequence)
        };
        // A late acknowledgement of an earlier segment changes nothing.
        if self.unacknowledged().first().and_then(is_stored).is_none() {
            return;
        }
        let (earlier, later) = self.parts.split_at(self.acknowledged_parts);
        let forgotten =
            earlier.iter().rev().take_while(|part| is_stored(part) == Some(false)).count();
        let newly = later.iter().take_while(|part| is_stored(part) == Some(true)).count();
        if forgotten > 0 {
            self.acknowledged_parts -= forgotten;
            return self.rewind();
        }
        for part in &mut self.parts[self.acknowledged_parts..][..newly] {
            if let Storage::Memory(message) = &part.storage {
                self.memory_bytes -= message.len();
                part.storage = Storage::Lost;
            }
        }
        self.acknowledged_parts += newly;
        self.sent_parts = self.sent_parts.max(self.acknowledged_parts);
        self.in_flight.retain(|end| *end > self.acknowledged_parts);
    }

    /// Lets sending continue after the answer to an empty batch.
    pub fn forget_empty_batches(&mut self) {
        self.in_flight.retain(|end| *end > self.acknowledged_parts);
    }
}
