//! Corrupt and extreme files give a valid trace or an error, without a panic or a hang.

use std::time::{Duration, Instant};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::encodings::FIXTURES;
use crate::reading::*;

const INSERTIONS: &[&str] = &[
    "", "\n", " ", "\"", ",", ";", "#", "-", ".", ":", "<", ">", "/", "&", "{", "}", "[", "é", "0",
    "9", "e308", "e-320", "NaN", "\u{2212}", "\t",
];

fn assert_valid_or_rejected(bytes: &[u8]) {
    let trace = match try_read(bytes, &with_step(1.0)) {
        Ok(trace) => trace,
        Err(error) => return assert!(error.to_string().contains("help: ")),
    };
    assert!(!trace.nodes.is_empty());
    assert!((0.0..=1e9).contains(&trace.duration_s));
    let tracks = trace.nodes.iter().filter_map(|node| node.track.as_ref());
    for waypoint in tracks.flat_map(|track| track.waypoints()) {
        assert!(waypoint.time_s.is_finite());
        assert!(waypoint.time_s >= 0.0);
        assert!(waypoint.position.iter().all(|metres| metres.is_finite()));
    }
    for (low, high) in trace.links.iter().flatten() {
        assert!(low < high);
        assert!(*high < trace.nodes.len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    })]

    #[test]
    fn arbitrary_bytes_never_panic(bytes in vec(any::<u8>(), 0..200)) {
        assert_valid_or_rejected(&bytes);
    }

    #[test]
    fn damaged_fixtures_never_panic(
        text in select(&FIXTURES[..]),
        edits in vec((any::<Index>(), 0..4_usize, select(INSERTIONS)), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, removed, insertion) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), insertion.bytes());
        }
        assert_valid_or_rejected(&bytes);
    }
}

#[test]
fn a_file_truncated_anywhere_never_panics() {
    for text in FIXTURES {
        (0..text.len()).for_each(|length| assert_valid_or_rejected(&text.as_bytes()[..length]));
    }
}

#[test]
fn deep_nesting_does_not_exhaust_the_stack() {
    assert!(read_error(format!("<gpx>{}", "<a>".repeat(100_000))).message.contains("nested"));
    let nested = format!("{}1{}", r#"{"properties":"#.repeat(100_000), "}".repeat(100_000));
    let graph = format!(r#"{{"links": [], "nodes": [{{"id": 1, "properties": {nested}}}]}}"#);
    assert_eq!(ids(&read(graph)), ["1"]);
}

/// A reader that took quadratic time would need minutes for any of these.
#[test]
fn long_lines_and_many_nodes_take_linear_time() {
    let many = |item: fn(usize) -> String| (0..100_000).map(item).collect::<String>();
    for text in [
        many(|node| format!("$node_({node}) set X_ 1;")),
        many(|time| format!("{time} 1 1 ")),
        format!("node,x,y\n{}", many(|node| format!("{node},1,1\n"))),
        format!(
            "<gpx><trk><trkpt lat='1' lon='1' {}/></trk></gpx>",
            many(|at| format!("a{at}='' "))
        ),
        format!(
            r#"{{"links":[],"nodes":[{}{{"id":-1}}]}}"#,
            many(|id| format!(r#"{{"id":{id}}},"#))
        ),
    ] {
        let start = Instant::now();
        try_read(&text, &with_step(1.0)).unwrap();
        assert!(start.elapsed() < Duration::from_secs(60), "{}", &text[..40]);
    }
}
