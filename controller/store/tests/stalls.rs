//! The metrics and views of a run in which a node has no samples for some seconds.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::*;
use meshbed_scenario::Source;
use meshbed_store::{Backend, SnapshotRequest, Store};

const SECOND: u64 = 1_000_000;

/// A line of three nodes. The relay has no samples from second 3 to second 6.
fn run_with_a_stalled_relay() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder.path().join("x.db")).unwrap();
    let line = "duration = 10\nnodes.count = 3\nmobility.model = 'line'";
    let plan = Source::from_text("x", line, Default::default()).unwrap().plan().unwrap();
    store.create_run(&plan, Backend::Local).unwrap();
    for node in 0..3 {
        let (neighbors, mprs) = if node == 1 { (vec![0, 2], vec![]) } else { (vec![1], vec![1]) };
        let neighborhood = Neighborhood { neighbors, mprs, ..Neighborhood::default() };
        let sample = |second: u64| {
            let sample = Sample {
                up: true,
                neighborhood: Some(neighborhood.clone()),
                control: Some(ControlCounters { packets: second, bytes: second, messages: None }),
                ..Sample::default()
            };
            Record { at_us: second * SECOND, body: Some(Body::Sample(Box::new(sample))) }
        };
        let observed = (0..=10).filter(|second| node != 1 || !(3..=6).contains(second));
        let records = observed.map(sample).collect();
        store.ingest(&[(1, Telemetry { run: 0, node, first_sequence: 1, records })]).unwrap();
    }
    (folder, store)
}

#[test]
fn means_cover_only_the_seconds_that_every_node_observed() {
    let summary = run_with_a_stalled_relay().1.summary(1).unwrap();
    assert_eq!(summary.links.observed_mean, Some(2.0));
    assert_eq!(summary.mprs_mean, Some(1.0));
    assert_eq!(summary.control.packets, Some(30));
}

#[test]
fn a_series_is_null_where_a_node_has_no_sample() {
    let series = run_with_a_stalled_relay().1.series(1, 100).unwrap();
    let rates = series.control_bytes_per_s;
    assert_eq!(rates[..2], [Some(3.0); 2]);
    assert_eq!(rates[2..7], [None; 5]);
    assert_eq!(rates[7..], [Some(3.0); 3]);
}

#[test]
fn a_partial_snapshot_shows_a_stalled_node_at_its_last_sample() {
    let mut request = SnapshotRequest::default();
    request.at_s = Some(5.0);
    request.partial = true;
    let snapshot = run_with_a_stalled_relay().1.snapshot_with(1, request).unwrap();
    let times: Vec<f64> = snapshot.nodes.iter().map(|node| node.sample_s).collect();
    assert_eq!(times, [5.0, 2.0, 5.0]);
}
