//! Which runs count in a campaign's results, and what the results say about the others.

#![allow(clippy::unwrap_used)]

use meshbed_campaign::{
    Bundle, Campaign, CampaignSource, Cause, Comparison, Options, Platform, Results,
};
use meshbed_proto::record::Body;
use meshbed_proto::{ProtocolCounter, Record, Sample, Telemetry};
use meshbed_store::campaigns::{
    CampaignStatus, Decision, Membership, MergeSource, SlotState, TelemetryLevel,
};
use meshbed_store::{Backend, RunFilter, RunId, Status, Store};

const CAMPAIGN: &str = r#"experiment = "pair.toml"
seeds = 3
metrics = ["counters.value"]
baseline.radio.range = 100
sweep.radio.range = [100, 200]
"#;
const VALUE: &str = "counters.value";

/// A campaign whose runs each report one chosen number.
struct Fixture {
    campaign: Campaign,
    store: Store,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn empty(backend: Backend) -> Self {
        let experiment = "duration = 1\nnodes.count = 2\nmobility.area = [50, 50]";
        let files = Bundle::from([("pair.toml".to_owned(), experiment.into())]);
        let source = CampaignSource::from_bytes("c.toml", CAMPAIGN.into(), files);
        let platform = Platform { build: "test", daemons: &[], objection: &|_| None, threads: 1 };
        let mut options = Options::default();
        options.backend = backend;
        options.telemetry = Some(TelemetryLevel::Summary);
        let campaign = Campaign::check(&source, &options, platform).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(&folder.path().join("meshbed.db")).unwrap();
        store.relax_durability().unwrap();
        campaign.store(&mut store).unwrap();
        Self { campaign, store, folder }
    }

    /// Runs 1 to 3 are the baseline's, with 10, 20 and 30. Runs 4 to 6 have 11, 22 and 36.
    fn complete() -> Self {
        let mut fixture = Self::empty(Backend::Sim);
        for (point, values) in [[10, 20, 30], [11, 22, 36]].into_iter().enumerate() {
            for (seed, value) in (1..).zip(values) {
                fixture.add(point, seed, Some(value));
            }
        }
        fixture
    }

    fn add(&mut self, point: usize, seed: u64, value: Option<u64>) -> RunId {
        self.add_on("one", point, seed, value)
    }

    fn add_on(&mut self, host: &str, point: usize, seed: u64, value: Option<u64>) -> RunId {
        // The runs of a point and seed are ordered by their time of creation, in milliseconds.
        std::thread::sleep(std::time::Duration::from_millis(2));
        let plan = self.campaign.plan(point, seed).unwrap();
        let run = self.store.create_run(&plan, self.campaign.backend()).unwrap().id;
        let fingerprint = &self.campaign.points()[point].fingerprint;
        self.store.enrol_run(run, Membership { fingerprint, host }).unwrap();
        let counters = value.map(|value| ProtocolCounter { name: "value".into(), value });
        let sample = Sample { counters: counters.into_iter().collect(), ..Sample::default() };
        let records = vec![Record { at_us: 0, body: Some(Body::Sample(sample.into())) }];
        let batch = Telemetry { run: 0, node: 0, first_sequence: 1, records };
        self.store.ingest(&[(run, batch)]).unwrap();
        self.store.close_run(run, Status::Completed, None).unwrap();
        run
    }

    fn disturb(&mut self, run: RunId) {
        self.store.add_disturbance(run, Some(1), 0, "it stalled").unwrap();
    }

    fn add_disturbed(&mut self, point: usize, seed: u64) -> RunId {
        let run = self.add(point, seed, Some(0));
        self.disturb(run);
        run
    }

    fn decide(&self, run: RunId, decision: Option<Decision>) {
        self.store.set_review(run, decision, decision.map(|_| "a door was open")).unwrap();
    }

    fn results(&self) -> Results {
        Results::load(&self.store, 1).unwrap()
    }

    fn needs_run(&self, point: usize, seed: u64, repeats: u32) -> bool {
        self.store.selection(1, point, seed).unwrap().unwrap().needs_run(repeats)
    }

    fn merge_from(&mut self, other: &Self) -> u32 {
        let path = other.folder.path().join("meshbed.db");
        self.store.merge(&MergeSource::open(&path, &path).unwrap()).unwrap().updated
    }
}

#[track_caller]
fn assert_mentions(texts: &[String], part: &str) {
    assert!(texts.iter().any(|text| text.contains(part)), "no `{part}` in {texts:#?}");
}

/// The cells of a CSV column.
fn column(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>, title: &str) -> Vec<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    let mut reader = csv::Reader::from_reader(&bytes[..]);
    let position = reader.headers().unwrap().iter().position(|own| own == title).unwrap();
    reader.records().map(|record| record.unwrap()[position].to_owned()).collect()
}

#[test]
fn an_undisturbed_campaign_has_nothing_to_say() {
    let results = Fixture::complete().results();
    assert_eq!(results.left_out, []);
    assert_eq!(results.warnings, [""; 0]);
    assert_eq!(results.notes, [""; 0]);
}

#[test]
fn a_disturbed_run_is_left_out_of_its_mean_and_takes_its_pair_with_it() {
    let mut fixture = Fixture::complete();
    fixture.disturb(3);
    let results = fixture.results();
    let [base, other] = &results.points[..] else { panic!("not two points") };
    assert_eq!(base.estimates[VALUE].mean, Some(15.0));
    assert_eq!(base.estimates[VALUE].n, 2);
    assert_eq!(results.counts(base).disturbed, 1);
    assert_eq!(other.estimates[VALUE].n, 3);
    assert_eq!(other.differences[VALUE].mean, Some(1.5));
    assert_eq!(other.differences[VALUE].n, 2);
    assert_eq!(results.left_out[0].reason, "node 1: it stalled");
    assert_mentions(&results.warnings, "no undisturbed repeat");
    assert_mentions(&results.warnings, "run 3 (radio.range = 100, seed 3)");
    assert_mentions(&results.notes, "from 2 to 3 runs");
}

#[test]
fn both_tables_show_a_disturbed_run_and_give_none_of_its_values() {
    let mut fixture = Fixture::complete();
    fixture.disturb(3);
    let results = fixture.results();
    let of_runs = |title| column(|out| results.write_csv(out), title);
    assert_eq!(of_runs(VALUE), ["10", "20", "", "11", "22", "36"]);
    assert_eq!(of_runs("disturbed")[1..4], ["false", "true", "false"]);
    assert_eq!(of_runs("left_out")[1..4], ["", "disturbed", ""]);
    let of_points = |title| column(|out| results.write_points_csv(out), title);
    let last_of_base = results.metrics.len() - 1;
    assert_eq!(of_points("mean")[last_of_base], "15");
    assert_eq!(of_points("disturbed")[last_of_base], "1");
    assert_eq!(of_points("pairs").last().unwrap(), "2");
}

#[test]
fn an_undisturbed_repeat_takes_the_place_of_a_disturbed_run() {
    let mut fixture = Fixture::complete();
    fixture.disturb(3);
    let repeat = fixture.add(0, 3, Some(60));
    let results = fixture.results();
    assert_eq!(results.points[0].estimates[VALUE].mean, Some(30.0));
    assert_eq!(results.point_counts[0].disturbed_replaced, 1);
    assert_eq!(results.left_out[0].replaced_by, Some(repeat));
    assert_eq!(column(|out| results.write_csv(out), "other_runs")[2], "3 disturbed");
}

#[test]
fn a_run_that_turns_out_to_be_disturbed_after_its_tables_were_deleted_is_left_out() {
    let mut fixture = Fixture::complete();
    fixture.store.reduce_run(3, TelemetryLevel::Summary).unwrap();
    fixture.disturb(3);
    assert_eq!(fixture.results().disturbed, 1);
}

#[test]
fn repeats_are_bounded_until_a_redo_gives_them_back() {
    let mut fixture = Fixture::empty(Backend::Sim);
    fixture.add_disturbed(0, 1);
    assert!(!fixture.needs_run(0, 1, 0));
    assert!(fixture.needs_run(0, 1, 1));
    let last = fixture.add_disturbed(0, 1);
    assert!(!fixture.needs_run(0, 1, 1));

    fixture.decide(last, Some(Decision::Redo));
    assert!(fixture.needs_run(0, 1, 0));
    fixture.add_disturbed(0, 1);
    assert!(fixture.needs_run(0, 1, 1));
    fixture.add_disturbed(0, 1);
    assert!(!fixture.needs_run(0, 1, 1));
}

#[test]
fn an_accepted_run_counts_and_is_still_named_as_disturbed() {
    let mut fixture = Fixture::complete();
    fixture.disturb(3);
    fixture.decide(3, Some(Decision::Accepted));
    let results = fixture.results();
    assert_eq!(results.points[0].estimates[VALUE].mean, Some(20.0));
    assert_eq!(results.point_counts[0].disturbed_counted, 1);
    assert_mentions(&results.warnings, "disturbed, but counted");
    assert_mentions(&results.warnings, "node 1: it stalled");
}

#[test]
fn an_excluded_run_is_not_replaced_and_not_even_by_an_earlier_disturbed_one() {
    let mut fixture = Fixture::complete();
    fixture.disturb(3);
    let repeat = fixture.add(0, 3, Some(60));
    fixture.decide(repeat, Some(Decision::Excluded));
    assert!(!fixture.needs_run(0, 3, 9));
    let results = fixture.results();
    assert_eq!(results.status, CampaignStatus::Completed);
    assert_eq!(results.excluded, 1);
    assert_eq!(results.points[0].estimates[VALUE].mean, Some(15.0));
    let causes: Vec<Cause> = results.left_out.iter().map(|run| run.cause).collect();
    assert_eq!(causes, [Cause::Disturbed, Cause::Excluded]);
    let comparison = Comparison::of(&fixture.store, &[3, repeat]).unwrap();
    assert_mentions(&comparison.warnings, "run 3 is disturbed: node 1");
    assert_mentions(&comparison.warnings, "out of its campaigns: a door was open");
}

#[test]
fn the_view_of_a_campaigns_runs_has_only_those_that_count() {
    let mut fixture = Fixture::complete();
    fixture.disturb(1);
    fixture.disturb(2);
    fixture.decide(2, Some(Decision::Accepted));
    fixture.decide(3, Some(Decision::Excluded));
    fixture.decide(4, Some(Decision::Redo));
    let repeat = fixture.add(0, 1, Some(1));
    let mut filter = RunFilter::default();
    filter.campaign = Some(1);
    assert_eq!(fixture.store.list_runs(filter).unwrap(), [2, 5, 6, repeat]);
    let selections = fixture.store.selections(1).unwrap().into_iter();
    let counted = selections.filter(|selection| selection.state == SlotState::Counted);
    assert_eq!(Vec::from_iter(counted.filter_map(|selection| selection.run)), [repeat, 2, 5, 6]);
}

#[test]
fn a_merge_keeps_the_later_decision_and_the_disturbances_of_both_copies() {
    let (mut shard, mut all) = (Fixture::complete(), Fixture::empty(Backend::Sim));
    shard.decide(1, Some(Decision::Excluded));
    all.merge_from(&shard);
    assert_eq!(all.results().left_out[0].reason, "a door was open");

    all.decide(1, None);
    all.decide(2, Some(Decision::Excluded));
    assert_eq!(all.merge_from(&shard), 0);
    shard.disturb(6);
    assert_eq!(all.merge_from(&shard), 1);
    shard.merge_from(&all);
    for results in [all.results(), shard.results()] {
        assert_eq!(Vec::from_iter(results.left_out.iter().map(|run| run.run)), [2, 6]);
    }
}

#[test]
fn a_decision_outlasts_a_merge_that_brings_more_records_of_its_run() {
    let (mut shard, mut all) = (Fixture::complete(), Fixture::empty(Backend::Sim));
    all.merge_from(&shard);
    all.decide(1, Some(Decision::Excluded));
    let records = vec![Record { at_us: 0, body: Some(Body::Sample(Box::default())) }];
    shard.store.ingest(&[(1, Telemetry { run: 0, node: 1, first_sequence: 1, records })]).unwrap();
    assert_eq!(all.merge_from(&shard), 1);
    assert_eq!(all.results().excluded, 1);
}

#[test]
fn a_mean_over_only_some_runs_and_a_mean_of_one_run_get_notes() {
    let mut fixture = Fixture::empty(Backend::Sim);
    fixture.add(0, 1, Some(1));
    fixture.add(0, 2, None);
    fixture.add(1, 1, Some(2));
    let notes = fixture.results().notes;
    assert_mentions(&notes, "only the other runs. This applies to (radio.range = 100)");
    assert_mentions(&notes, "gives no verdict. This applies to (radio.range = 200)");
}

#[test]
fn seeds_or_an_axis_that_change_no_metric_get_warnings() {
    let with = |value: fn(usize, u64) -> u64| {
        let mut fixture = Fixture::empty(Backend::Sim);
        for (point, seed) in [(0, 1), (0, 2), (1, 1), (1, 2)] {
            fixture.add(point, seed, Some(value(point, seed)));
        }
        fixture.results().warnings
    };
    let [by_seed, by_point] = [with(|_, seed| seed), with(|point, _| point as u64)];
    assert_eq!(by_seed.len(), 1);
    assert_mentions(&by_seed, "every value of `radio.range` gave exactly the same metrics");
    assert_eq!(by_point.len(), 1);
    assert_mentions(&by_point, "every seed gave exactly the same metrics");
}

#[test]
fn real_time_runs_of_different_machines_get_a_warning_and_simulations_do_not() {
    for (backend, is_expected) in [(Backend::Local, true), (Backend::Sim, false)] {
        let mut fixture = Fixture::empty(backend);
        fixture.add_on("laptop", 0, 1, Some(1));
        fixture.add_on("server", 1, 1, Some(2));
        let warnings = fixture.results().warnings.join("\n");
        assert_eq!(warnings.contains("laptop; server"), is_expected, "{warnings}");
    }
}
