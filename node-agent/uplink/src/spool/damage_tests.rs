//! Damaged spool files, sent to models of a controller with and without segments.

use std::collections::BTreeMap;

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, Finished};
use proptest::prelude::*;

use super::tests::{sample, spool_of_killed_agent};
use super::*;

/// Stores each record of run 7 once, by its number.
#[derive(Default)]
struct Controller {
    knows_segments: bool,
    last_sequences: BTreeMap<u64, u64>,
    records: Vec<Record>,
    lost_records: u64,
}

impl Controller {
    fn new(knows_segments: bool) -> Self {
        Self { knows_segments, ..Self::default() }
    }

    /// Opens a stream, and stores and acknowledges until the spool has no more to send.
    fn receive(&mut self, spool: &mut Spool) {
        spool.rewind();
        for _ in 0..100 {
            let batches: Vec<Reply> = std::iter::from_fn(|| spool.next_batch()).collect();
            batches.into_iter().for_each(|batch| spool.acknowledge(self.store(batch)));
        }
        assert_eq!(spool.records(), 0, "the backlog is blocked");
    }

    fn store(&mut self, batch: Reply) -> Acknowledgement {
        let (segment, lost, batch) = match batch {
            Reply::Telemetry(batch) => (0, 0, batch),
            Reply::SegmentTelemetry(batch) if self.knows_segments => {
                (batch.segment, batch.lost_records, batch.telemetry.unwrap())
            }
            other => panic!("{other:?}"),
        };
        let last = self.last_sequences.entry(segment).or_default();
        if let Some(known) = (*last + 1).checked_sub(batch.first_sequence) {
            let new = batch.records.get(known as usize..).unwrap_or_default();
            self.records.extend_from_slice(new);
            self.lost_records += lost.saturating_sub(known);
            *last += new.len() as u64 + lost.saturating_sub(known);
        }
        Acknowledgement { run: 7, sequence: *last, segment: self.knows_segments.then_some(segment) }
    }

    /// The seconds of the stored samples.
    fn seconds(&self) -> Vec<u64> {
        let samples =
            self.records.iter().filter(|record| matches!(record.body, Some(Body::Sample(_))));
        samples.map(|record| record.at_us / 1_000_000).collect()
    }

    fn disturbances(&self) -> Vec<&str> {
        let events = self.records.iter().filter_map(|record| match &record.body {
            Some(Body::Event(event)) if event.kind() == EventKind::Disturbance => {
                Some(&*event.detail)
            }
            _ => None,
        });
        events.collect()
    }
}

/// Opens the spool, and resumes run 7 as an uplink would.
fn restart(root: &Path) -> (Spool, Option<InterruptedRun>) {
    let (mut spool, interrupted) = Spool::open(root, "pi/1").unwrap();
    spool.resume(&NodePlan { run: 7, node: 2, ..NodePlan::default() });
    spool.save_start(&Start { run: 7, ..Start::default() });
    (spool, interrupted)
}

fn newest_file(root: &Path) -> PathBuf {
    recovery::list(&root.join("pi%2F1")).unwrap().pop().unwrap().1
}

/// Where the entries of an intact file begin.
fn entry_offsets(bytes: &[u8]) -> Vec<usize> {
    let after = |offset: &usize| {
        let length = u32::from_le_bytes(*bytes[*offset..].first_chunk().unwrap());
        Some(offset + 8 + length as usize).filter(|next| *next < bytes.len())
    };
    std::iter::successors(Some(16), after).collect()
}

#[derive(Debug, Clone)]
enum Damage {
    None,
    Cut(prop::sample::Index),
    Flip(prop::sample::Index),
    Zero(prop::sample::Index, usize),
    Delete,
    RestoreFirstCopy,
}

fn any_damage() -> impl Strategy<Value = Damage> {
    prop_oneof![
        Just(Damage::None),
        any::<prop::sample::Index>().prop_map(Damage::Cut),
        any::<prop::sample::Index>().prop_map(Damage::Flip),
        (any::<prop::sample::Index>(), 1..400usize).prop_map(|(at, bytes)| Damage::Zero(at, bytes)),
        Just(Damage::Delete),
        Just(Damage::RestoreFirstCopy),
    ]
}

impl Damage {
    fn apply(&self, file: &Path, first_copy: &[u8]) {
        let mut bytes = std::fs::read(file).unwrap();
        let length = bytes.len();
        match self {
            Self::None => {}
            Self::Cut(at) => bytes.truncate(at.index(length)),
            Self::Flip(at) => bytes[at.index(length)] ^= 0x10,
            Self::Zero(at, count) => {
                bytes[at.index(length)..].iter_mut().take(*count).for_each(|byte| *byte = 0)
            }
            Self::Delete => return std::fs::remove_file(file).unwrap(),
            Self::RestoreFirstCopy => bytes = first_copy.to_vec(),
        }
        std::fs::write(file, bytes).unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn after_any_damage_every_new_record_is_stored_and_none_twice(
        crashes in prop::collection::vec((any_damage(), any::<bool>()), 1..5),
    ) {
        let (root, file) = spool_of_killed_agent();
        let first_copy = std::fs::read(file).unwrap();
        let mut controller = Controller::new(true);
        controller.receive(&mut Spool::open(root.path(), "pi/1").unwrap().0);
        for (second, (damage, is_connected)) in (10..).step_by(2).zip(crashes) {
            damage.apply(&newest_file(root.path()), &first_copy);
            let (mut spool, _) = restart(root.path());
            spool.append(7, 2, sample(second));
            spool.append(7, 2, sample(second + 1));
            if is_connected {
                controller.receive(&mut spool);
                let newest = [second, second + 1].map(u64::from);
                prop_assert!(controller.seconds().ends_with(&newest), "{:?}", controller.seconds());
            }
        }
        prop_assert!(controller.seconds().is_sorted_by(|one, next| one < next), "{:?}", controller.seconds());
    }
}

#[test]
fn a_flipped_bit_anywhere_costs_at_most_one_entry_and_is_reported() {
    let (root, file) = spool_of_killed_agent();
    let bytes = std::fs::read(&file).unwrap();
    for offset in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[offset] ^= 0x40;
        std::fs::write(&file, &damaged).unwrap();
        let (mut spool, interrupted) = Spool::open(root.path(), "pi/1").unwrap();
        assert_eq!(interrupted.unwrap().losses.len(), 1, "{offset}");
        let mut controller = Controller::new(true);
        controller.receive(&mut spool);
        assert!(controller.seconds().len() >= 4, "{offset}");
        std::fs::remove_file(newest_file(root.path())).unwrap();
    }
}

#[test]
fn a_file_with_damage_in_its_middle_is_kept_and_the_run_continues_in_another() {
    for knows_segments in [true, false] {
        let (root, file) = spool_of_killed_agent();
        let mut bytes = std::fs::read(&file).unwrap();
        let third_sample = entry_offsets(&bytes)[4];
        bytes[third_sample] ^= 1;
        std::fs::write(&file, &bytes).unwrap();
        let (mut spool, _) = restart(root.path());
        spool.append(7, 2, sample(9));
        let mut controller = Controller::new(knows_segments);
        controller.receive(&mut spool);
        assert_eq!(controller.seconds(), [0, 1, 3, 4, 9]);
        assert_eq!(controller.lost_records, u64::from(knows_segments));
        assert_eq!(controller.disturbances().len(), usize::from(!knows_segments));
        assert_eq!(std::fs::read(file.with_extension(DAMAGED)).unwrap(), bytes);
    }
}

#[test]
fn a_controller_without_segments_gets_the_new_records_after_its_own_and_a_warning() {
    let (root, file) = spool_of_killed_agent();
    let mut controller = Controller::new(false);
    controller.receive(&mut Spool::open(root.path(), "pi/1").unwrap().0);
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(&file, &bytes[..entry_offsets(&bytes)[4]]).unwrap();
    for second in [8, 9] {
        let (mut spool, _) = restart(root.path());
        spool.append(7, 2, sample(second));
        controller.receive(&mut spool);
    }
    assert_eq!(controller.seconds(), [0, 1, 2, 3, 4, 8, 9]);
    let [warning] = controller.disturbances()[..] else { panic!("{:?}", controller.records) };
    assert!(warning.starts_with("its spool lost 3 records"), "{warning}");
}

#[test]
fn an_intact_file_is_continued_in_the_numbering_that_release_0_2_reads() {
    let (root, file) = spool_of_killed_agent();
    let mut controller = Controller::new(false);
    for second in [8, 9] {
        let (mut spool, _) = restart(root.path());
        spool.append(7, 2, sample(second));
        controller.receive(&mut spool);
    }
    assert_eq!(controller.seconds(), [0, 1, 2, 3, 4, 8, 9]);
    assert_eq!(controller.disturbances(), [""; 0]);
    let mut reader = SpoolReader::new("x", File::open(file).unwrap()).unwrap();
    let numbers =
        std::iter::from_fn(|| reader.next_records().unwrap()).map(|batch| batch.first_sequence);
    assert_eq!(Vec::from_iter(numbers), [1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn damage_under_a_running_agent_is_reported_and_the_last_record_still_arrives() {
    let (root, file) = spool_of_killed_agent();
    let (mut spool, _) = restart(root.path());
    let last = Record { at_us: 0, body: Some(Body::Finished(Finished::default())) };
    spool.append(7, 2, vec![last.clone()]);
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(&file, &bytes[..entry_offsets(&bytes)[4]]).unwrap();
    let mut controller = Controller::new(true);
    controller.receive(&mut spool);
    assert_eq!(controller.seconds(), [0, 1]);
    assert_eq!(controller.lost_records, 4);
    assert_eq!(controller.records.last(), Some(&last));
}

#[test]
fn records_that_the_controller_forgets_after_acknowledging_them_are_sent_again() {
    let (root, _) = spool_of_killed_agent();
    let (mut spool, _) = Spool::open(root.path(), "pi/1").unwrap();
    Controller::new(true).receive(&mut spool);
    spool.append(7, 2, sample(5));
    let mut restored = Controller::new(true);
    restored.receive(&mut spool);
    assert_eq!(restored.seconds(), [0, 1, 2, 3, 4, 5]);
}
