//! What a run cannot keep of a graph, and the warnings that say so.

use meshbed_trace::Trace;

use super::{assert_no_warning, links, pair};
use crate::reading::*;

/// A graph with `members`, and a link for each of `entries`: two letters, then further members.
fn graph(members: &str, entries: &[&str]) -> Trace {
    let link = |entry: &&str| {
        format!(r#"{{"source": "{}", "target": "{}", {}}}"#, &entry[..1], &entry[1..2], &entry[2..])
    };
    let entries: Vec<String> = entries.iter().map(link).collect();
    read(format!(r#"{{"edges": [{}], {members}}}"#, entries.join(",")))
}

#[test]
fn a_directed_graph_keeps_the_links_that_it_lists_both_ways() {
    let trace = graph(r#""directed": true"#, &["ab", "ba", "bc", "bc"]);
    assert_eq!(ids(&trace), ["a", "b", "c"]);
    assert_eq!(links(&trace), ["a-b"]);
    assert_warns(&trace, "1 link (`b` to `c`) is listed one way only");
    assert_no_warning(&graph(r#""directed": true, "multigraph": true"#, &["ab", "ba"]));
}

#[test]
fn a_one_way_listing_is_named_only_where_both_directions_are_the_rule() {
    let trace = graph("", &["ab", "ba", "bc", "cb", "cd"]);
    assert_eq!(links(&trace), ["a-b", "b-c", "c-d"]);
    assert_warns(&trace, "(`c` to `d`) is listed one way only");
    assert_no_warning(&graph("", &["ab", "ba", "bc", "cd"]));
}

#[test]
fn parallel_links_of_a_multigraph_count_as_one() {
    let trace = graph(r#""multigraph": true"#, &[r#"ab"key": 0"#, r#"ab"key": 1"#, "bc"]);
    assert_eq!(links(&trace), ["a-b", "b-c"]);
    assert_warns(&trace, "1 link (`a` to `b`) is listed several times");
}

#[test]
fn a_links_quality_state_and_medium_are_named_when_they_are_ignored() {
    for (members, words) in [
        (r#""weight": 3"#, "cost or quality"),
        (r#""source_tq": 0.5"#, "cost or quality"),
        (r#""properties": {"loss": 0.1}"#, "cost or quality"),
        (r#""source_tq": 1, "target_tq": 0"#, "unusable"),
        (r#""cost": 4096"#, "unusable"),
        (r#""properties": {"status": "down"}"#, "marked as down"),
        (r#""type": "vpn""#, "not wireless"),
        (r#""type": "other""#, "not wireless"),
        (r#""vpn": true"#, "not wireless"),
    ] {
        let trace = graph(r#""metric": "ETX""#, &[&format!("ab{members}")]);
        assert_eq!(links(&trace), ["a-b"]);
        assert_warns(&trace, words);
    }
    let perfect = r#"ab"type": "wifi", "cost": 1.0, "source_tq": 1, "loss": 0, "vpn": false"#;
    assert_no_warning(&graph("", &[perfect, r#"ab"type": "vpn""#]));
}

#[test]
fn links_that_olsrd_does_not_use_are_left_out() {
    let trace = read(
        r#"{"mid": [], "links": [{"localIP": "a", "remoteIP": "e", "currentLinkStatus": "ASYMMETRIC"}],
            "topology": [{"lastHopIP": "a", "destinationIP": "b", "tcEdgeCost": 28334},
                         {"lastHopIP": "b", "destinationIP": "c", "tcEdgeCost": 4194304},
                         {"lastHopIP": "b", "destinationIP": "d", "tcEdgeCost": Infinity}]}"#,
    );
    assert_eq!(links(&trace), ["a-b"]);
    assert_warns(&trace, "3 links (such as `a` to `e`) are broken or not symmetric");
}

#[test]
fn offline_nodes_are_kept_and_named() {
    for state in [r#""is_online": false"#, r#""properties": {"up": false}"#] {
        let trace = read(pair(r#""is_online": true"#, state));
        assert_eq!(ids(&trace), ["a", "b"]);
        assert_warns(&trace, "offline");
        assert!(trace.warnings[0].ends_with(": `b`"), "{:?}", trace.warnings);
    }
}

#[test]
fn a_repeated_id_is_one_node_at_its_first_position() {
    let nodes =
        r#""nodes": [{"id": "a"}, {"id": "a", "x": 300, "y": 0}, {"id": "a", "x": 0, "y": 0}]"#;
    let trace = graph(nodes, &[]);
    assert_eq!(ids(&trace), ["a"]);
    assert_at(&trace, "a", 0.0, [300.0, 0.0, 0.0]);
    assert_warns(&trace, "repeated");
}

#[test]
fn positions_that_cannot_be_used_are_left_out_and_their_node_is_named() {
    for (position, words) in [
        (r#""lat": 54, "lon": 10"#, "too far apart"),
        (r#""lat": 0, "lon": 0"#, "too far apart"),
        (r#""lat": 480, "lon": 11"#, "cannot be read"),
        (r#""lat": 48, "lon": 11, "altitude": "high""#, "cannot be read"),
        (r#""location": [48, 11]"#, "cannot be read"),
        (r#""location": {}"#, "not every node"),
        (r#""lat": "", "lon": """#, "not every node"),
    ] {
        let near = r#"{"id": "b", "lat": 48, "lon": 11}, {"id": "c", "lat": 48.001, "lon": 11}"#;
        let trace = graph(&format!(r#""nodes": [{{"id": "a", {position}}}, {near}]"#), &["ab"]);
        assert_eq!(links(&trace), ["a-b"]);
        assert!(trace.nodes.iter().all(|node| node.track.is_none()), "{position}");
        assert_warns(&trace, words);
        assert!(trace.warnings[0].ends_with("`a`"), "{:?}", trace.warnings);
    }
}

#[test]
fn degrees_take_precedence_over_a_drawings_x_and_y() {
    let trace = read(pair(r#""lat": 0, "lon": 0"#, r#""x": 7, "y": 7, "lat": 0, "lon": 0.001"#));
    assert_at(&trace, "b", 0.0, [111.32, 0.0, 0.0]);
    assert_warns(&trace, "x and y are ignored");
}

#[test]
fn a_link_that_is_marked_as_one_way_is_reported() {
    for mark in [r#""directed": true"#, r#""bidirectional": false"#] {
        let trace = read(format!(r#"{{"links": [{{"source": "a", "target": "b", {mark}}}]}}"#));
        assert_warns(&trace, "marked as one way");
    }
}

#[test]
fn the_name_of_a_height_may_end_in_its_unit() {
    let trace = read(pair(
        r#""lat": 0, "lon": 0, "alt_ft": 1000"#,
        r#""lat": 0, "lon": 0, "altitude_m": 9"#,
    ));
    assert_at(&trace, "a", 0.0, [0.0, 0.0, 304.8]);
    assert_at(&trace, "b", 0.0, [0.0, 0.0, 9.0]);
}
