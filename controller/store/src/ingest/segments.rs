//! Numbering the records of a node whose agent restarted, or whose spool lost some.
//!
//! A restarted agent begins a new segment, whose numbers are independent of the earlier ones. An
//! agent of release 0.2.0 continues from the last number in its spool, and so reuses numbers if the
//! spool has lost records. That shows as an unknown `resumed` event under a number that is taken,
//! and a segment is then inferred to begin there.

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, Record};
use serde::{Deserialize, Serialize};

use super::totals::Totals;
use super::{Batch, NodeProgress, Writer, capped_integer, event_name, log_once, outage, totals};
use crate::{Result, seconds};

/// The records that one process of a node's agent wrote.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Segment {
    /// The agent's id for the segment. It is 0 for the first segment, and for inferred ones.
    id: u64,
    /// The number of the first record of an inferred segment.
    inferred_from: Option<u64>,
    last_sequence: u64,
    /// The records up to `last_sequence` that are not stored, in order.
    gaps: Vec<Gap>,
    /// The segment began after its node had finished, as from an old copy of the spool.
    is_ignored: bool,
    /// The time of the latest record.
    pub last_us: i64,
    /// The start and the end of the outage before the segment.
    pub outage_us: Option<i64>,
    pub resumed_us: Option<i64>,
    /// The node resumed from a state that is older than the stored one.
    pub is_rewound: bool,
    /// What is added to the totals in the segment's samples.
    pub carried: Totals,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Gap {
    first: u64,
    last: u64,
    /// The time of the latest record before the gap.
    after_us: i64,
}

/// The place in a batch where a node resumed its run.
#[derive(Clone, Copy)]
struct Restart {
    /// The index of the `outage` event, or of the `resumed` event if the batch has only that.
    index: usize,
    outage_us: Option<i64>,
    resumed_index: usize,
    resumed_us: i64,
}

impl Segment {
    /// Notes that the record `sequence` has arrived, and returns whether it is new.
    fn accept(&mut self, sequence: u64) -> bool {
        if sequence > self.last_sequence {
            self.last_sequence = sequence;
            return true;
        }
        let holds = |gap: &Gap| (gap.first..=gap.last).contains(&sequence);
        let Some(position) = self.gaps.iter().position(holds) else { return false };
        let gap = self.gaps[position];
        let before = (gap.first < sequence).then(|| Gap { last: sequence - 1, ..gap });
        let after = (sequence < gap.last).then(|| Gap { first: sequence + 1, ..gap });
        self.gaps.splice(position..=position, before.into_iter().chain(after));
        true
    }

    /// Notes that the records up to `last` will not arrive.
    fn skip_to(&mut self, last: u64) {
        if last <= self.last_sequence {
            return;
        }
        match self.gaps.last_mut() {
            Some(gap) if gap.last == self.last_sequence => gap.last = last,
            _ => {
                self.gaps.push(Gap { first: self.last_sequence + 1, last, after_us: self.last_us })
            }
        }
        self.last_sequence = last;
    }

    fn note_time(&mut self, record: &Record) {
        let at_us = capped_integer(record.at_us);
        self.last_us = self.last_us.max(at_us);
        if self.resumed_us.is_none() {
            match kind_of(record) {
                Some(EventKind::Outage) => self.outage_us = Some(at_us),
                Some(EventKind::Resumed) => self.resumed_us = Some(at_us),
                _ => {}
            }
        }
    }
}

impl NodeProgress {
    /// The time and the words of each gap's disturbance.
    fn describe_gaps(&self) -> Vec<(i64, String)> {
        let describe = |gap: &Gap| {
            let detail = format!(
                "{} of its records after {:.1} s were unreadable in its damaged spool, so samples are \
                 missing there, and packets that it received then count as lost. `meshbed import` \
                 restores them from an intact copy of the file",
                gap.last - gap.first + 1,
                seconds(gap.after_us.unsigned_abs())
            );
            (gap.after_us, detail)
        };
        let segments = self.segments.iter().filter(|segment| !segment.is_ignored);
        segments.flat_map(|segment| &segment.gaps).map(describe).collect()
    }

    /// The index of the segment of a batch that begins at `first`. `None` if the segment is new, and
    /// the batch is not its first.
    fn find_segment(&mut self, id: u64, first: u64) -> Option<usize> {
        let mut segments = self.segments.iter();
        if id == 0 {
            let has_begun =
                |segment: &Segment| segment.inferred_from.is_some_and(|own| own <= first);
            return segments.rposition(has_begun).or(Some(0));
        }
        let known = segments.position(|segment| segment.id == id);
        known.or_else(|| {
            (first <= 1).then(|| self.add_segment(Segment { id, ..Segment::default() }))
        })
    }

    /// The time of the latest record in the segments before `index`.
    pub(super) fn last_us_before(&self, index: usize) -> i64 {
        self.segments[..index].iter().map(|segment| segment.last_us).max().unwrap_or(0)
    }

    fn add_segment(&mut self, segment: Segment) -> usize {
        self.segments.push(Segment { is_ignored: self.is_finished, ..segment });
        self.segments.len() - 1
    }
}

impl<'a> Writer<'a> {
    /// Whether the count of a node's records is not enough to tell which of `batch` are new.
    pub(super) fn needs_segments(&self, progress: &NodeProgress, batch: Batch<'_>) -> Result<bool> {
        if !progress.segments.is_empty() || batch.segment != 0 || batch.lost_records > 0 {
            return Ok(true);
        }
        let first = batch.telemetry.first_sequence;
        if first <= progress.records {
            for restart in restarts(&batch.telemetry.records) {
                if self.reuses_numbers(progress, first, restart, progress.records)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Stores a batch, and returns the last number of its segment.
    pub(super) fn write_segments(
        &mut self,
        progress: &mut NodeProgress,
        batch: Batch<'a>,
    ) -> Result<u64> {
        // What follows reads the node's packets and samples back from the database.
        self.flush()?;
        if progress.segments.is_empty() {
            let (last_sequence, last_us) = (progress.records, progress.last_record_us);
            progress.segments.push(Segment { last_sequence, last_us, ..Segment::default() });
        }
        let gaps_before = progress.describe_gaps();
        let records = &batch.telemetry.records[..];
        let first = capped_integer(batch.telemetry.first_sequence).unsigned_abs();
        let Some(mut segment) = progress.find_segment(batch.segment, first) else { return Ok(0) };
        if first > progress.segments[segment].last_sequence + 1 {
            return Ok(progress.segments[segment].last_sequence);
        }

        let mut done = 0;
        for restart in restarts(records).into_iter().filter(|_| batch.segment == 0) {
            self.write_piece(
                progress,
                segment,
                first + done as u64,
                &records[done..restart.index],
            )?;
            done = restart.index;
            segment = self.infer_segment(progress, segment, first, restart)?;
        }
        self.write_piece(progress, segment, first + done as u64, &records[done..])?;
        if batch.lost_records > 0 {
            let lost = capped_integer(batch.lost_records).unsigned_abs();
            progress.segments[segment].skip_to(first + lost - 1);
        }

        self.log_gaps(progress, &gaps_before)?;
        outage::reconcile(self.connection, progress)?;
        totals::reconcile(self.connection, progress)?;
        Ok(progress.segments[segment].last_sequence)
    }

    /// The index of the segment that continues after `restart`, in a batch that begins at `first`.
    fn infer_segment(
        &self,
        progress: &mut NodeProgress,
        current: usize,
        first: u64,
        restart: Restart,
    ) -> Result<usize> {
        let from = first + restart.index as u64;
        let resumed_us = Some(restart.resumed_us);
        let is_known =
            |segment: &Segment| segment.inferred_from.is_some() && segment.resumed_us == resumed_us;
        if let Some(known) = progress.segments.iter().position(is_known) {
            return Ok(known);
        }
        let segment = &progress.segments[current];
        let is_in_gap = segment.gaps.iter().any(|gap| (gap.first..=gap.last).contains(&from));
        if is_in_gap || !self.reuses_numbers(progress, first, restart, segment.last_sequence)? {
            return Ok(current);
        }
        if !progress.is_finished {
            let detail = format!(
                "its spool lost {} records up to {:.1} s, which the controller had stored and keeps. \
                 Any later records that it had not sent are lost, and their time counts as an \
                 outage. Replace the device's card",
                segment.last_sequence - from + 1,
                seconds(segment.last_us.unsigned_abs())
            );
            let node = (progress.run, progress.node);
            log_once(self.connection, node, segment.last_us, EventKind::Disturbance, &detail)?;
        }
        Ok(progress.add_segment(Segment {
            inferred_from: Some(from),
            last_sequence: from.saturating_sub(1),
            outage_us: restart.outage_us,
            resumed_us,
            is_rewound: true,
            ..Segment::default()
        }))
    }

    /// Whether `restart` is new, although the numbers up to `last_sequence` include its own.
    fn reuses_numbers(
        &self,
        progress: &NodeProgress,
        first: u64,
        restart: Restart,
        last_sequence: u64,
    ) -> Result<bool> {
        let is_taken = |index: usize| first + index as u64 <= last_sequence;
        let (kind, at_us) = match restart.outage_us {
            _ if is_taken(restart.resumed_index) => (EventKind::Resumed, restart.resumed_us),
            Some(outage_us) if is_taken(restart.index) => (EventKind::Outage, outage_us),
            _ => return Ok(false),
        };
        let sql = "SELECT 1 FROM events WHERE run = ? AND t_us = ? AND node = ? AND kind = ?";
        let event = (progress.run, at_us, progress.node, event_name(kind));
        Ok(!self.connection.prepare_cached(sql)?.exists(event)?)
    }

    /// Stores those of `records` that are new to the segment with this `index`.
    fn write_piece(
        &mut self,
        progress: &mut NodeProgress,
        index: usize,
        first: u64,
        records: &'a [Record],
    ) -> Result<()> {
        let is_late = progress.segments[index + 1..].iter().any(|later| !later.is_ignored);
        for (sequence, record) in (first..).zip(records) {
            let segment = &mut progress.segments[index];
            if !segment.accept(sequence) || segment.is_ignored {
                continue;
            }
            segment.note_time(record);
            if is_late {
                outage::make_room_for(self.connection, progress, record)?;
            }
            self.write_new_record(progress, record)?;
        }
        let sample_times: Vec<i64> = self.samples.iter().map(|sample| sample.at_us).collect();
        self.flush()?;
        let segment = &progress.segments[index];
        for at_us in sample_times {
            segment.carried.add_to_samples(self.connection, progress, segment, at_us..=at_us)?;
        }
        Ok(())
    }

    /// Keeps one disturbance in the log for each gap. `before` are those of the gaps before a batch.
    fn log_gaps(&self, progress: &NodeProgress, before: &[(i64, String)]) -> Result<()> {
        let now = progress.describe_gaps();
        for (_, detail) in before.iter().filter(|gap| !now.contains(gap)) {
            let sql = "DELETE FROM events WHERE run = ? AND node = ? AND detail = ?";
            self.execute(sql, (progress.run, progress.node, detail))?;
        }
        for (at_us, detail) in now.iter().filter(|gap| !before.contains(gap)) {
            let node = (progress.run, progress.node);
            log_once(self.connection, node, *at_us, EventKind::Disturbance, detail)?;
        }
        Ok(())
    }
}

fn kind_of(record: &Record) -> Option<EventKind> {
    match &record.body {
        Some(Body::Event(event)) => Some(event.kind()),
        _ => None,
    }
}

fn restarts(records: &[Record]) -> Vec<Restart> {
    let mut restarts = Vec::new();
    let mut outage = None;
    for (index, record) in records.iter().enumerate() {
        let at_us = capped_integer(record.at_us);
        match kind_of(record) {
            Some(EventKind::Outage) => outage = Some((index, at_us)),
            Some(EventKind::Resumed) => {
                let (outage_index, outage_us) = outage.take().unzip();
                let (resumed_index, index) = (index, outage_index.unwrap_or(index));
                restarts.push(Restart { index, outage_us, resumed_index, resumed_us: at_us });
            }
            _ => {}
        }
    }
    restarts
}
