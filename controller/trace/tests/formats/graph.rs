//! Graphs in JSON.

mod dialects;
mod losses;

use meshbed_trace::{Format, Trace};

use crate::reading::*;

pub const NETWORK: &str = r#"{"type": "NetworkGraph",
"nodes": [{"id": "10.0.0.9"}, {"id": "10.0.0.1"}, {"id": "lone"}],
"links": [
{"source": "10.0.0.1", "target": "10.0.0.9", "cost": 1.0},
{"source": "10.0.0.9", "target": "10.0.0.1", "cost": 2.5}]}
"#;

fn pair(first: &str, second: &str) -> String {
    format!(r#"{{"nodes": [{{"id": "a", {first}}}, {{"id": "b", {second}}}], "links": []}}"#)
}

/// The links as `a-b`, in order.
fn links(trace: &Trace) -> Vec<String> {
    let ids = ids(trace);
    trace
        .links
        .iter()
        .flatten()
        .map(|(low, high)| format!("{}-{}", ids[*low], ids[*high]))
        .collect()
}

#[track_caller]
fn assert_no_warning(trace: &Trace) {
    assert!(trace.warnings.is_empty(), "{:?}", trace.warnings);
}

#[test]
fn links_are_distinct_and_undirected() {
    let trace = read(NETWORK);
    assert_eq!((trace.format, trace.duration_s), (Format::NetJson, 0.0));
    assert_eq!(ids(&trace), ["10.0.0.9", "10.0.0.1", "lone"]);
    assert_eq!(trace.links, Some(vec![(0, 1)]));
    assert!(trace.nodes.iter().all(|node| node.track.is_none()));
    assert_warns(&trace, "cost or quality");
}

#[test]
fn links_alone_make_a_meshnet_lab_graph_in_numeric_order() {
    let trace = read(
        r#"{"links": [{"source": 10, "target": "2"}, {"source": 2, "target": "0001"},
                      {"source": 2, "target": 2}]}"#,
    );
    assert_eq!((trace.format, ids(&trace)), (Format::MeshnetLab, vec!["0001", "2", "10"]));
    assert_eq!(trace.links, Some(vec![(0, 1), (1, 2)]));
    assert_warns(&trace, "to itself");
}

#[test]
fn positions_are_read_in_metres_or_degrees() {
    let metres = read(pair(r#""x": 1, "y": 2, "z": 0"#, r#""properties": {"x":3,"y":4,"z":5}"#));
    assert_at(&metres, "b", 0.0, [3.0, 4.0, 5.0]);
    assert_warns(&metres, "read as metres");
    let far = r#""properties": {"location": {"lat": "0", "lng": 0.001}}"#;
    assert_at(&read(pair(r#""lat": 0, "lon": 0"#, far)), "b", 0.0, [111.32, 0.0, 0.0]);
}

#[test]
fn positions_of_only_some_nodes_are_left_out() {
    for second in [r#""x": null"#, r#""lat": 1, "lon": 2"#] {
        let trace = read(pair(r#""x": 1, "y": 2"#, second));
        assert!(trace.nodes.iter().all(|node| node.track.is_none()));
        assert_warns(&trace, "not every node");
    }
}

#[test]
fn a_faulty_graph_is_rejected_with_its_location() {
    assert_rejected_at(NETWORK.replace("\"lone\"", "1, \"id\": 2"), (2, 62), "given twice");
    assert_rejected_at(NETWORK.replace("\"lone\"", "true"), (2, 58), "not a node id");
    assert_rejected_at(NETWORK.replacen("10.0.0.9", "other", 1), (4, 34), "not among `nodes`");
    assert_rejected_at(NETWORK.replacen("target", "to", 1), (4, 53), "`target`");
    assert_rejected_at(NETWORK.replace("1.0},", "1.0}"), (5, 1), "expected `,`");
    assert!(read_error(r#"{"type": "NetworkCollection"}"#).message.contains("no `links`"));
}
