//! Reading whatever is intact in a spool file. After damage, the next entry is found by its checksum.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

use meshbed_input::InputError;
use meshbed_proto::{Record, SegmentTelemetry, Telemetry};
use prost::Message;

use super::delivery::Span;
use super::file::{
    ENTRY_HEADER_BYTES, Entry, Extent, HEADER, MAGIC, is_intact, newer_format, not_a_spool,
    unreadable,
};

const READ_BYTES: usize = 64 << 10;
/// The most bytes that a field's tag and length take, and that follow an entry's first field.
const FIELD_OVERHEAD_BYTES: usize = 32;
/// An entry that claims a longer gap before it is not one of this file.
const MAX_LOST_RECORDS: u64 = 1 << 26;

/// What a scan finds, in the order of the file.
pub(super) enum Found {
    /// An entry without records.
    Other(Entry),
    Records(Span, Vec<Record>, Extent),
    /// Records that the numbers of later ones show to be missing.
    Lost(Span),
}

/// Reads the records of a spool file, and skips the parts that are damaged.
pub struct SpoolScanner<R> {
    name: String,
    source: R,
    /// Bytes that have been read. Those from `start` on are at `offset` in the file.
    buffer: Vec<u8>,
    start: usize,
    offset: u64,
    /// The end of the header or of the last valid entry.
    valid_end: u64,
    /// Whether the file has no trace of a spool's header, and no entry so far.
    is_foreign: bool,
    damage: Vec<Range<u64>>,
    /// The run and the node, from the first entry that names them.
    owner: Option<(u64, u32)>,
    /// The numbers that the next record should have.
    expected: Span,
    /// How many of `damage` lie before the last records.
    damage_before_records: usize,
    found: VecDeque<Found>,
}

impl<R: Read> SpoolScanner<R> {
    /// Rejects a file of a later format. `name` is the file's name in error messages.
    pub fn new(name: &str, source: R) -> Result<Self, InputError> {
        let mut scanner = Self {
            name: name.to_owned(),
            source,
            buffer: Vec::new(),
            start: 0,
            offset: 0,
            valid_end: 0,
            is_foreign: false,
            damage: Vec::new(),
            owner: None,
            expected: Span::FIRST,
            damage_before_records: 0,
            found: VecDeque::new(),
        };
        let header = scanner.peek(HEADER.len())?;
        if header == HEADER {
            scanner.consume(HEADER.len());
            scanner.valid_end = scanner.offset;
        } else if matches!(header.strip_prefix(MAGIC), Some([b'2'..=b'9', b'\n'])) {
            return Err(newer_format(name));
        } else {
            // A disk that has lost a block gives zeros or, if it is erased flash, ones.
            let is_explained = |(byte, own): &(&u8, &u8)| [0, 0xff, **own].contains(byte);
            let explained = header.iter().zip(HEADER).filter(is_explained).count();
            scanner.is_foreign = 2 * explained < header.len();
        }
        Ok(scanner)
    }

    /// The next records, or a count of lost ones. `None` at the end.
    pub fn next_records(&mut self) -> Result<Option<SegmentTelemetry>, InputError> {
        loop {
            let (span, records, lost_records) = match self.next_found()? {
                Some(Found::Other(_)) => continue,
                Some(Found::Records(span, records, _)) => (span, records, 0),
                Some(Found::Lost(span)) => (span, Vec::new(), span.count),
                None => return Ok(None),
            };
            let (run, node) = self.owner.unwrap_or_default();
            let telemetry = Some(Telemetry { run, node, first_sequence: span.sequence, records });
            return Ok(Some(SegmentTelemetry { segment: span.segment, telemetry, lost_records }));
        }
    }

    /// The token of the file's run and the number of its node, once an entry has named them.
    pub fn owner(&self) -> Option<(u64, u32)> {
        self.owner
    }

    /// Which of the bytes read so far are unreadable, in words. `None` if all are intact.
    pub fn damage(&self) -> Option<String> {
        let (first, last) = (self.damage.first()?, self.damage.last()?);
        let bytes: u64 = self.damage.iter().map(|range| range.end - range.start).sum();
        Some(match (bytes, self.damage.len()) {
            (0, _) if self.offset == 0 => "it is empty".to_owned(),
            (0, _) => format!("entries are missing at byte {}", first.start),
            (_, 1) => format!("{bytes} bytes from byte {} on are unreadable", first.start),
            _ => format!(
                "{bytes} bytes between byte {} and {} are unreadable",
                first.start, last.end
            ),
        })
    }

    /// The end of the last valid entry.
    pub(super) fn valid_end(&self) -> u64 {
        self.valid_end
    }

    /// Whether removing all that follows the last valid entry leaves an intact file.
    pub(super) fn is_intact_up_to_its_tail(&self) -> bool {
        self.damage.first().is_none_or(|first| first.start > 0 && first.start >= self.valid_end)
    }

    pub(super) fn next_found(&mut self) -> Result<Option<Found>, InputError> {
        while self.found.is_empty() {
            let offset = self.offset;
            if self.peek(1)?.is_empty() {
                if self.is_foreign {
                    return Err(not_a_spool(&self.name));
                }
                if offset > self.valid_end || offset == 0 {
                    self.note_damage(offset);
                }
                return Ok(None);
            }
            let Some((entry, bytes)) = self.entry_here()? else {
                self.consume(1);
                continue;
            };
            self.consume(ENTRY_HEADER_BYTES + bytes);
            self.accept(entry, Extent { offset: offset + ENTRY_HEADER_BYTES as u64, bytes });
        }
        Ok(self.found.pop_front())
    }

    /// Queues what an entry holds. An entry of another run, or one that repeats earlier numbers, is a
    /// stale block of the disk, and is left to count as damage.
    fn accept(&mut self, mut entry: Entry, extent: Extent) {
        let of_records = entry.records.as_ref().map(|batch| (batch.run, batch.node));
        let owner = of_records.or(entry.plan.as_ref().map(|plan| (plan.run, plan.node)));
        if owner.is_some_and(|owner| *self.owner.get_or_insert(owner) != owner) {
            return;
        }
        let begins = extent.offset - ENTRY_HEADER_BYTES as u64;
        if let Some(batch) = entry.records.take() {
            let Some(span) = self.span_of(&entry, &batch) else { return };
            if begins > self.valid_end {
                self.note_damage(begins);
            }
            self.queue_gaps_before(span);
            if !self.found.is_empty() && self.damage.len() == self.damage_before_records {
                self.note_damage(begins);
            }
            self.damage_before_records = self.damage.len();
            self.expected = span.next(0);
            self.found.push_back(Found::Records(span, batch.records, extent));
        } else {
            if begins > self.valid_end {
                self.note_damage(begins);
            }
            self.found.push_back(Found::Other(entry));
        }
        self.is_foreign = false;
        self.valid_end = self.offset;
    }

    /// The numbers of an entry's records. `None` if they cannot follow the earlier ones.
    fn span_of(&self, entry: &Entry, batch: &Telemetry) -> Option<Span> {
        let Span { segment, sequence, run_sequence, .. } = self.expected;
        let skipped = batch.first_sequence.checked_sub(run_sequence);
        let (own_segment, own_sequence) = match entry.place {
            Some(place) if place.segment == segment => (segment, place.sequence),
            Some(place) => skipped.and(Some((place.segment, place.sequence)))?,
            None => (segment, sequence.checked_add(skipped?)?),
        };
        let lost = own_sequence.checked_sub(if own_segment == segment { sequence } else { 1 })?;
        (lost <= MAX_LOST_RECORDS && !batch.records.is_empty()).then_some(Span {
            segment: own_segment,
            sequence: own_sequence,
            run_sequence: batch.first_sequence,
            count: batch.records.len() as u64,
        })
    }

    fn queue_gaps_before(&mut self, span: Span) {
        let expected = self.expected;
        let is_new_segment = span.segment != expected.segment;
        let first = if is_new_segment { 1 } else { expected.sequence };
        let count = span.sequence - first;
        let run_sequence = span.run_sequence.saturating_sub(count);
        // Between segments the numbers also jump in an intact file, such as one that continues
        // another. So the end of a segment counts as lost only if damage follows it.
        let is_end_lost = is_new_segment
            && expected != Span::FIRST
            && self.damage.len() > self.damage_before_records;
        let skipped = run_sequence.saturating_sub(expected.run_sequence);
        let end = Span { count: skipped.min(MAX_LOST_RECORDS), ..expected };
        let own = Span { segment: span.segment, sequence: first, run_sequence, count };
        let gaps = [is_end_lost.then_some(end), Some(own)].into_iter().flatten();
        self.found.extend(gaps.filter(|gap| gap.count > 0).map(Found::Lost));
    }

    fn note_damage(&mut self, until: u64) {
        let range = self.valid_end..until;
        if self.damage.last() != Some(&range) {
            self.damage.push(range);
        }
    }

    /// The entry that begins at the current byte, and the length of its message.
    fn entry_here(&mut self) -> Result<Option<(Entry, usize)>, InputError> {
        let follows_entry = self.offset == self.valid_end;
        let head = self.peek(ENTRY_HEADER_BYTES + FIELD_OVERHEAD_BYTES)?;
        let Some((length, message)) = head.first_chunk().zip(head.get(ENTRY_HEADER_BYTES..)) else {
            return Ok(None);
        };
        let bytes = u32::from_le_bytes(*length) as usize;
        // The first field states nearly the same length again. Checking that is far cheaper than a
        // checksum at each damaged byte, and keeps a corrupt length from filling the memory.
        let field_bytes =
            message.get(1..).and_then(|rest| prost::decode_length_delimiter(rest).ok());
        let overhead = field_bytes.and_then(|field_bytes| bytes.checked_sub(field_bytes));
        let is_plausible =
            overhead.is_some_and(|bytes| (2..=FIELD_OVERHEAD_BYTES).contains(&bytes));
        if !(is_plausible || follows_entry && bytes <= READ_BYTES) {
            return Ok(None);
        }
        let framed = self.peek(bytes.saturating_add(ENTRY_HEADER_BYTES))?;
        let message = framed.get(ENTRY_HEADER_BYTES..).filter(|_| is_intact(framed));
        Ok(message.and_then(|message| Entry::decode(message).ok()).zip(Some(bytes)))
    }

    /// The next `bytes` bytes, or fewer at the end of the file.
    fn peek(&mut self, bytes: usize) -> Result<&[u8], InputError> {
        if self.buffer.len() - self.start < bytes {
            self.buffer.drain(..std::mem::take(&mut self.start));
            let wanted = (bytes - self.buffer.len()).max(READ_BYTES) as u64;
            let read = self.source.by_ref().take(wanted).read_to_end(&mut self.buffer);
            read.map_err(|error| unreadable(&self.name, &error))?;
        }
        let available = &self.buffer[self.start..];
        Ok(&available[..bytes.min(available.len())])
    }

    fn consume(&mut self, bytes: usize) {
        let bytes = bytes.min(self.buffer.len() - self.start);
        self.start += bytes;
        self.offset += bytes as u64;
    }
}
