use meshbed_proto::record::Body;
use meshbed_proto::{Finished, Sample};
use proptest::prelude::*;

use super::backlog::{MEMORY_BYTES, WINDOW};
use super::*;

fn drain(spool: &mut Spool) -> Vec<(u64, u64, usize)> {
    std::iter::from_fn(|| spool.next_batch())
        .map(|batch| (batch.run, batch.first_sequence, batch.records.len()))
        .collect()
}

fn frames(count: usize, bytes: usize) -> Vec<Record> {
    vec![Record { at_us: 0, body: Some(Body::Frame(vec![7; bytes])) }; count]
}

fn sample(second: u32) -> Vec<Record> {
    let sample = Sample { routes: second, ..Sample::default() };
    vec![Record {
        at_us: u64::from(second) * 1_000_000,
        body: Some(Body::Sample(Box::new(sample))),
    }]
}

/// A folder in which an agent was killed after five samples of run 7, and that run's file.
fn killed() -> (tempfile::TempDir, PathBuf) {
    let root = tempfile::tempdir().unwrap();
    let (mut spool, _) = Spool::open(root.path(), "pi/1").unwrap();
    spool.begin(&NodePlan { run: 7, node: 2, ..NodePlan::default() }).unwrap();
    spool.note_start(&Start { run: 7, clock_us: 99, ..Start::default() });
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
    spool.acknowledge(Acknowledgement { run: 7, sequence: 4 });
    spool.rewind();
    assert_eq!(drain(&mut spool), [(7, 4, 2)]);
    spool.acknowledge(Acknowledgement { run: 7, sequence: 5 });
    assert_eq!(spool.records(), 0);
    spool.append(7, 0, vec![Record::default()]);
    assert_eq!(drain(&mut spool), [(7, 6, 1)]);
}

#[test]
fn a_large_backlog_goes_in_bounded_batches_and_holds_up_no_later_run() {
    let mut spool = Spool::default();
    spool.append(7, 0, frames(5000, 1024));
    spool.append(8, 0, vec![Record::default()]);
    let sent = drain(&mut spool);
    assert_eq!(sent.len(), WINDOW + 1);
    assert!(sent.iter().all(|(_, _, records)| *records <= 256));
    assert_eq!(sent.last(), Some(&(8, 1, 1)));
}

#[test]
fn a_run_that_would_fill_the_memory_is_broken_off_with_the_reason() {
    let mut spool = Spool::default();
    (0..(MEMORY_BYTES >> 20) + 9).for_each(|_| spool.append(7, 0, frames(1, 1 << 20)));
    let last = (MEMORY_BYTES >> 20) as u64 + 1;
    assert_eq!(spool.records(), last);
    spool.acknowledge(Acknowledgement { run: 7, sequence: last - 1 });
    let records = spool.next_batch().unwrap().records;
    assert!(
        matches!(&records[0].body, Some(Body::Finished(Finished { error: Some(why) })) if why.contains("--spool"))
    );
    spool.acknowledge(Acknowledgement { run: 7, sequence: last });
    spool.append(7, 0, frames(1, 1));
    assert_eq!(spool.records(), 0);
}

#[test]
fn a_file_goes_on_after_a_restart_and_is_removed_once_all_of_it_is_stored() {
    let (root, file) = killed();
    let (mut spool, unfinished) = Spool::open(root.path(), "pi/1").unwrap();
    let Unfinished { plan, started, resumption } = unfinished.unwrap();
    assert_eq!((plan.node, started.clock_us, resumption.reported_us), (2, 99, 4_000_000));
    assert_eq!(resumption.sample.unwrap().routes, 4);
    assert!(Spool::open(root.path(), "pi/1").err().unwrap().message.contains("another agent"));

    spool.append(7, 2, vec![Record { at_us: 0, body: Some(Body::Finished(Finished::default())) }]);
    assert_eq!(drain(&mut spool), [(7, 1, 6)]);
    spool.acknowledge(Acknowledgement { run: 7, sequence: 5 });
    assert!(file.exists());
    spool.acknowledge(Acknowledgement { run: 7, sequence: 6 });
    assert!(!file.exists());
}

#[test]
fn a_file_that_is_cut_anywhere_keeps_its_whole_entries_and_numbers_on_from_them() {
    let (root, file) = killed();
    let bytes = std::fs::read(&file).unwrap();
    let mut kept = std::collections::BTreeSet::new();
    for (length, zeros) in (16..=bytes.len()).flat_map(|length| [(length, 0), (length, 300)]) {
        std::fs::write(&file, [&bytes[..length], &vec![0; zeros]].concat()).unwrap();
        let (mut spool, unfinished) = Spool::open(root.path(), "pi/1").unwrap();
        let records = spool.records();
        assert!(unfinished.is_some() || records == 0, "{length}");
        if unfinished.is_some() {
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
fn damage_within_a_file_keeps_the_file_and_never_frees_numbers_that_were_sent() {
    let (root, file) = killed();
    let bytes = std::fs::read(&file).unwrap();
    // The last entry is left out: damage there cannot be told from a write that was cut short.
    for place in 16..bytes.len() - 30 {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0x40;
        std::fs::write(&file, &damaged).unwrap();
        let (mut spool, unfinished) = Spool::open(root.path(), "pi/1").unwrap();
        assert!(unfinished.is_none(), "{place}");
        spool.acknowledge(Acknowledgement { run: 7, sequence: 5 });
        let (_, left) = recovery::list(&file.with_file_name("")).unwrap().pop().unwrap();
        assert_eq!(std::fs::read(&left).unwrap(), damaged, "{place}");
        std::fs::remove_file(left).unwrap();
    }
}

#[test]
fn a_later_format_or_another_file_is_refused_and_left_alone() {
    let (root, file) = killed();
    for (content, complaint) in
        [("meshbed spool 2\nmore", "newer"), ("SQLite format 3\0", "not a meshbed spool")]
    {
        assert!(
            SpoolReader::new("x", content.as_bytes()).err().unwrap().message.contains(complaint)
        );
        std::fs::write(&file, content).unwrap();
        assert!(Spool::open(root.path(), "pi/1").unwrap().1.is_none());
        assert_eq!(std::fs::read_to_string(&file).unwrap(), content);
    }
}

proptest! {
    #[test]
    fn any_bytes_after_the_header_come_to_an_end(bytes in prop::collection::vec(0u8..4, 0..200)) {
        let content = [b"meshbed spool 1\n", &bytes[..]].concat();
        let mut reader = SpoolReader::new("x", &content[..]).unwrap();
        while reader.next_records().unwrap().is_some() {}
        prop_assert!(reader.ending().is_some());
    }
}
