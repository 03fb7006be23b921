//! What a protocol other than OLSR reports: named counters, and no MPRs.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::{ControlCounters, Neighborhood, ProtocolCounter, Record, Sample, Telemetry};
use meshbed_scenario::Source;
use meshbed_store::campaigns::{MergeSource, TelemetryLevel};
use meshbed_store::{Backend, MAX_COUNTERS, Status, Store, StoreError, TABLES};
use serde_json::json;

fn start_run(mut store: Store) -> Store {
    let source = Source::from_text("x", "duration = 2\nnodes.count = 2", Default::default());
    store.create_run(&source.unwrap().plan().unwrap(), Backend::Sim).unwrap();
    store
}

/// Stores a node's sample for a second. Each node's samples must be sent in order, from second 0.
fn send(store: &mut Store, node: u32, second: u64, sample: Sample) {
    let record = Record { at_us: second * 1_000_000, body: Some(Body::Sample(Box::new(sample))) };
    let batch = Telemetry { run: 0, node, first_sequence: second + 1, records: vec![record] };
    assert_eq!(store.ingest(&[(1, batch)]).unwrap(), [Some(second + 1)]);
}

fn counting(counters: &[(&str, u64)]) -> Sample {
    let counter = |&(name, value): &(&str, u64)| ProtocolCounter { name: name.into(), value };
    Sample { counters: counters.iter().map(counter).collect(), ..Sample::default() }
}

/// A completed run in which each of the two nodes counts 10 updates a second.
fn completed_run(store: Store) -> Store {
    let mut store = start_run(store);
    for second in 0..=2 {
        send(&mut store, 0, second, counting(&[("updates", 10 * second)]));
        send(&mut store, 1, second, counting(&[("updates", 10 * second)]));
    }
    store.close_run(1, Status::Completed, None).unwrap();
    store
}

fn counter_csv(store: &Store, run: u32) -> Result<String, StoreError> {
    let mut bytes = Vec::new();
    store.export_csv(run, "counter_samples", &mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap())
}

#[test]
fn a_total_sums_each_nodes_last_value_up_to_the_time_that_all_have_reported() {
    let mut store = start_run(Store::scratch().unwrap());
    send(&mut store, 0, 0, counting(&[("errors", 1), ("updates", 2)]));
    send(&mut store, 0, 1, counting(&[("updates", 5)]));
    send(&mut store, 0, 2, counting(&[("updates", 1000)]));
    send(&mut store, 1, 0, counting(&[]));
    send(&mut store, 1, 1, counting(&[("updates", 7)]));
    let summary = store.summary(1).unwrap();
    assert_eq!(json!(summary)["counters"], json!({"errors": 1, "updates": 12}));
    assert_eq!(summary.warnings, [""; 0]);
}

#[test]
fn a_run_without_counters_has_no_trace_of_them_in_its_summary_or_its_export() {
    let summary = start_run(Store::scratch().unwrap()).summary(1).unwrap();
    assert_eq!(json!(summary).get("counters"), None);
    assert_eq!(summary.exported_tables(), TABLES);
}

#[test]
fn an_invalid_name_is_dropped_with_a_warning_that_is_safe_to_print() {
    let too_long = "x".repeat(5000);
    for name in ["", "Updates", "a.b", "=sum", "\u{1b}[2J", &too_long] {
        let mut store = start_run(Store::scratch().unwrap());
        send(&mut store, 0, 0, counting(&[(name, 1), ("valid", u64::MAX)]));
        send(&mut store, 1, 0, counting(&[("valid", u64::MAX)]));
        let summary = store.summary(1).unwrap();
        assert_eq!(Vec::from_iter(summary.counters.keys()), ["valid"], "{name:?}");
        let [warning] = &summary.warnings[..] else { panic!("{:?}", summary.warnings) };
        assert!(warning.contains("counters were dropped"), "{warning}");
        assert!(!warning.contains(char::is_control), "{warning:?}");
        assert!(warning.len() < 300, "{warning}");
    }
}

#[test]
fn the_limit_on_names_covers_the_whole_run_and_accepted_counters_keep_counting() {
    let names: Vec<String> = (0..MAX_COUNTERS).map(|number| format!("c{number}")).collect();
    let all: Vec<(&str, u64)> = names.iter().map(|name| (name.as_str(), 1)).collect();
    let mut store = start_run(Store::scratch().unwrap());
    send(&mut store, 0, 0, counting(&all));
    assert_eq!(store.summary(1).unwrap().warnings, [""; 0]);

    send(&mut store, 1, 0, counting(&[("a_further_one", 1), ("c0", 4)]));
    let summary = store.summary(1).unwrap();
    assert_eq!(summary.counters.len(), MAX_COUNTERS);
    assert_eq!(summary.counters["c0"], 5);
    assert!(summary.warnings[0].contains("`a_further_one`"), "{:?}", summary.warnings);
}

#[test]
fn counters_are_exported_as_a_table_and_as_columns_of_the_summary() {
    let store = completed_run(Store::scratch().unwrap());
    assert_eq!(store.summary(1).unwrap().exported_tables().last(), Some(&"counter_samples"));
    let csv = counter_csv(&store, 1).unwrap();
    assert_eq!(csv.lines().next(), Some("time_s,run,t_us,node,name,value"));
    assert_eq!(csv.lines().last(), Some("2.0,1,2000000,1,updates,20"));
    assert_eq!(csv.lines().count(), 7);

    let mut line = Vec::new();
    store.export_jsonl(1, "summary", &mut line).unwrap();
    let row: serde_json::Value = serde_json::from_slice(&line).unwrap();
    assert_eq!(row["counters.updates"], 40);
}

#[test]
fn totals_survive_every_telemetry_level_and_samples_only_the_full_one() {
    for (_, level) in TelemetryLevel::NAMES {
        let mut adopted = Store::scratch().unwrap();
        adopted.adopt_run(completed_run(Store::scratch().unwrap()), 1, level).unwrap();
        let mut reduced = completed_run(Store::scratch().unwrap());
        reduced.reduce_run(1, level).unwrap();
        for store in [adopted, reduced] {
            let summary = store.summary(1).unwrap();
            let is_full = level == TelemetryLevel::Full;
            assert_eq!(summary.counters["updates"], 40, "{level}");
            assert_eq!(summary.exported_tables().contains(&"counter_samples"), is_full, "{level}");
            match counter_csv(&store, 1) {
                Ok(csv) if is_full => assert_eq!(csv.lines().count(), 7),
                Err(StoreError::NotKept { .. }) if !is_full => {}
                other => panic!("{level}: {other:?}"),
            }
        }
    }
}

#[test]
fn a_scratch_database_carries_nothing_over_to_its_next_run() {
    let mut store = Store::scratch().unwrap();
    let mut scratch = Store::scratch().unwrap();
    for run in [1, 2] {
        scratch = completed_run(scratch);
        assert_eq!(store.take_run(&mut scratch, 1, TelemetryLevel::Full).unwrap(), run);
        assert!(matches!(scratch.summary(1), Err(StoreError::NoSuchRun(1))));
        assert_eq!(store.summary(run).unwrap().counters["updates"], 40);
        assert_eq!(counter_csv(&store, run).unwrap().lines().count(), 7);
    }
}

#[test]
fn a_merge_copies_counters_under_the_runs_new_id() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("source.db");
    drop(completed_run(Store::open(&path).unwrap()));
    let mut target = start_run(Store::scratch().unwrap());
    target.merge(&MergeSource::open(&path, &path).unwrap()).unwrap();
    assert_eq!(target.summary(2).unwrap().counters["updates"], 40);
    assert_eq!(counter_csv(&target, 2).unwrap().lines().count(), 7);
    assert_eq!(counter_csv(&target, 1).unwrap().lines().count(), 1);
}

#[test]
fn the_mpr_mean_is_null_for_a_protocol_without_mprs_and_zero_for_olsr_that_needs_none() {
    for (willingness, expected) in [(None, None), (Some(3), Some(0.0))] {
        let mut store = start_run(Store::scratch().unwrap());
        for node in 0..2 {
            let neighbors = vec![1 - node];
            let sample = Sample {
                up: true,
                neighborhood: Some(Neighborhood { neighbors, willingness, ..Default::default() }),
                control: Some(ControlCounters::default()),
                ..Sample::default()
            };
            send(&mut store, node, 0, sample);
        }
        let summary = store.summary(1).unwrap();
        assert_eq!(summary.mprs_mean, expected);
        assert_eq!(summary.links.observed_mean, Some(1.0));
    }
}
