//! Any file must result in a valid trace, or in an error with a file name and a remedy.

#![no_main]

use std::collections::HashSet;

use libfuzzer_sys::fuzz_target;
use meshbed_trace::{ReadOptions, Trace, read_trace};

fuzz_target!(|bytes: &[u8]| {
    for (step_s, dimensions) in [(None, None), (Some(0.5), Some(3))] {
        let mut options = ReadOptions::default();
        options.step_s = step_s;
        options.dimensions = dimensions;
        match read_trace("file", bytes, &options) {
            Ok(trace) => return check(&trace),
            Err(error) => {
                assert!(!error.remedy.is_empty());
                assert!(error.to_string().starts_with("file"));
            }
        }
    }
});

fn check(trace: &Trace) {
    let ids: HashSet<&String> = trace.nodes.iter().map(|node| &node.id).collect();
    assert!(!ids.is_empty());
    assert_eq!(ids.len(), trace.nodes.len());
    assert!((0.0..=1e9).contains(&trace.duration_s));
    for node in &trace.nodes {
        assert!(!node.id.is_empty());
        assert!(node.track.is_some() || trace.links.is_some());
        assert!(node.presence.iter().flatten().flat_map(|span| [span.start, span.end]).is_sorted());
        let Some(track) = &node.track else { continue };
        assert!(track.waypoints().iter().map(|waypoint| waypoint.time_s).is_sorted());
        for waypoint in track.waypoints() {
            assert!(waypoint.time_s.is_finite());
            assert!(waypoint.time_s >= 0.0);
            let between = track.position_at(waypoint.time_s / 2.0);
            assert!(waypoint.position.iter().chain(&between).all(|metres| metres.is_finite()));
        }
    }
    for (low, high) in trace.links.iter().flatten() {
        assert!(low < high);
        assert!(*high < ids.len());
    }
}
