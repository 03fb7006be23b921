use meshbed_proto::record::Body;
use meshbed_proto::{Finished, ProtocolCounter, Sample, Telemetry, Verdict};
use proptest::prelude::*;

use super::backlog::MAX_MEMORY_BYTES;
use super::delivery::WINDOW;
use super::*;

fn next_plain_batch(spool: &mut Spool) -> Option<Telemetry> {
    let batch = spool.next_batch()?;
    let Reply::Telemetry(batch) = batch else { panic!("{batch:?}") };
    Some(batch)
}

/// An acknowledgement of run 7 from a controller that knows no segments.
fn stored(sequence: u64) -> Acknowledgement {
    Acknowledgement { run: 7, sequence, segment: None }
}

fn drain(spool: &mut Spool) -> Vec<(u64, u64, usize)> {
    std::iter::from_fn(|| next_plain_batch(spool))
        .map(|batch| (batch.run, batch.first_sequence, batch.records.len()))
        .collect()
}

fn frames(count: usize, bytes: usize) -> Vec<Record> {
    vec![Record { at_us: 0, body: Some(Body::Frame(vec![7; bytes])) }; count]
}

pub(super) fn sample(second: u32) -> Vec<Record> {
    let counters = vec![ProtocolCounter { name: "requests".into(), value: second.into() }];
    let sample = Sample { routes: second, counters, ..Sample::default() };
    vec![Record {
        at_us: u64::from(second) * 1_000_000,
        body: Some(Body::Sample(Box::new(sample))),
    }]
}

/// A folder in which an agent was killed after five samples of run 7, and that run's file.
pub(super) fn spool_of_killed_agent() -> (tempfile::TempDir, PathBuf) {
    let root = tempfile::tempdir().unwrap();
    let (mut spool, _) = Spool::open(root.path(), "pi/1").unwrap();
    spool.begin(&NodePlan { run: 7, node: 2, ..NodePlan::default() }).unwrap();
    spool.save_start(&Start { run: 7, clock_us: 99, ..Start::default() });
    (0..5).for_each(|second| spool.append(7, 2, sample(second)));
    let file = root.path().join("pi%2F1/000001-0000000000000007.spool");
    (root, file)
}

#[test]
fn what_was_not_acknowledged_is_sent_again_on_a_new_stream() {
    let mut spool = Spool::default();
    spool.append(7, 0, vec![Record::default(); 3]);
    assert_eq!(drain(&mut spool), [(7, 1, 3)]);
    spool.append(7, 0, vec![Record::default(); 2]);
    assert_eq!(drain(&mut spool), [(7, 4, 2)]);
    spool.acknowledge(stored(4));
    spool.rewind();
    assert_eq!(drain(&mut spool), [(7, 4, 2)]);
    spool.acknowledge(stored(5));
    assert_eq!(spool.records(), 0);
    spool.append(7, 0, vec![Record::default()]);
    assert_eq!(drain(&mut spool), [(7, 6, 1)]);
}

#[test]
fn a_large_backlog_is_sent_in_bounded_batches_and_does_not_block_a_later_run() {
    let mut spool = Spool::default();
    spool.append(7, 0, frames(5000, 1024));
    spool.append(8, 0, vec![Record::default()]);
    let sent = drain(&mut spool);
    assert_eq!(sent.len(), WINDOW + 1);
    assert!(sent.iter().all(|(_, _, records)| *records <= 256));
    assert_eq!(sent.last(), Some(&(8, 1, 1)));
}

#[test]
fn a_run_that_would_fill_the_memory_is_aborted_with_the_reason() {
    let mut spool = Spool::default();
    (0..(MAX_MEMORY_BYTES >> 20) + 9).for_each(|_| spool.append(7, 0, frames(1, 1 << 20)));
    let last = (MAX_MEMORY_BYTES >> 20) as u64 + 1;
    assert_eq!(spool.records(), last);
    spool.acknowledge(stored(last - 1));
    let records = next_plain_batch(&mut spool).unwrap().records;
    let Some(Body::Finished(finished)) = &records[0].body else { panic!("{records:?}") };
    assert!(finished.error().contains("--spool"), "{finished:?}");
    spool.acknowledge(stored(last));
    spool.append(7, 0, frames(1, 1));
    assert_eq!(spool.records(), 0);
}

#[test]
fn a_file_is_continued_after_a_restart_and_is_removed_once_all_of_it_is_stored() {
    let (root, file) = spool_of_killed_agent();
    let (mut spool, interrupted) = Spool::open(root.path(), "pi/1").unwrap();
    let InterruptedRun { plan, started, resumption, losses, .. } = interrupted.unwrap();
    assert_eq!(plan.unwrap().node, 2);
    assert_eq!(started.unwrap().clock_us, 99);
    assert_eq!(losses, [""; 0]);
    assert_eq!(resumption.reported_us, 4_000_000);
    let last_sample = resumption.sample.unwrap();
    assert_eq!(last_sample.routes, 4);
    assert_eq!(last_sample.counters[0].value, 4);
    assert!(Spool::open(root.path(), "pi/1").err().unwrap().message.contains("another agent"));

    spool.append(7, 2, vec![Record { at_us: 0, body: Some(Body::Finished(Finished::default())) }]);
    assert_eq!(drain(&mut spool), [(7, 1, 6)]);
    spool.acknowledge(stored(5));
    assert!(file.exists());
    spool.acknowledge(stored(6));
    assert!(!file.exists());
}

#[test]
fn a_file_truncated_anywhere_keeps_its_complete_entries_and_continues_their_numbering() {
    let (root, file) = spool_of_killed_agent();
    let bytes = std::fs::read(&file).unwrap();
    let mut kept = std::collections::BTreeSet::new();
    for (length, zeros) in (16..=bytes.len()).flat_map(|length| [(length, 0), (length, 300)]) {
        std::fs::write(&file, [&bytes[..length], &vec![0; zeros]].concat()).unwrap();
        let (mut spool, interrupted) = Spool::open(root.path(), "pi/1").unwrap();
        let records = spool.records();
        assert!(interrupted.is_some() || records == 0, "{length}");
        if interrupted.is_some() {
            spool.append(7, 2, sample(9));
            drop(spool);
            let (mut spool, _) = Spool::open(root.path(), "pi/1").unwrap();
            assert_eq!(drain(&mut spool), [(7, 1, records as usize + 1)], "{length}");
            kept.insert(records);
        }
    }
    assert_eq!(Vec::from_iter(kept), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn the_spool_of_another_agent_is_sent_but_its_run_is_not_resumed() {
    let (root, _) = spool_of_killed_agent();
    std::fs::rename(root.path().join("pi%2F1"), root.path().join("clone")).unwrap();
    let (mut spool, interrupted) = Spool::open(root.path(), "clone").unwrap();
    assert!(interrupted.is_none());
    assert_eq!(drain(&mut spool), [(7, 1, 5)]);
}

#[test]
fn a_spool_folder_that_has_vanished_fails_the_doctors_check() {
    let root = tempfile::tempdir().unwrap();
    let (spool, _) = Spool::open(root.path(), "pi").unwrap();
    assert_ne!(spool.examine(true).unwrap().verdict(), Verdict::Failed);
    std::fs::remove_dir(root.path().join("pi")).unwrap();
    assert_eq!(spool.examine(false).unwrap().verdict(), Verdict::Failed);
}

#[test]
fn a_newer_format_or_a_foreign_file_is_rejected_and_left_alone() {
    let (root, file) = spool_of_killed_agent();
    for (content, expected) in
        [("meshbed spool 2\nmore", "newer"), ("SQLite format 3\0", "not a meshbed spool")]
    {
        assert!(
            SpoolReader::new("x", content.as_bytes()).err().unwrap().message.contains(expected)
        );
        std::fs::write(&file, content).unwrap();
        assert!(Spool::open(root.path(), "pi/1").unwrap().1.is_none());
        assert_eq!(std::fs::read_to_string(&file).unwrap(), content);
    }
}

proptest! {
    #[test]
    fn reading_terminates_on_any_bytes_after_the_header(bytes in prop::collection::vec(0u8..4, 0..200)) {
        let content = [b"meshbed spool 1\n", &bytes[..]].concat();
        let mut reader = SpoolReader::new("x", &content[..]).unwrap();
        while reader.next_records().unwrap().is_some() {}
        prop_assert!(reader.ending().is_some());
        let mut scanner = SpoolScanner::new("x", &content[..]).unwrap();
        prop_assert!(scanner.next_records().unwrap().is_none());
        prop_assert_eq!(scanner.damage().is_some(), !bytes.is_empty());
    }
}
