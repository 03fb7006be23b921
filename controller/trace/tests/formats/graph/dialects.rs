//! The ways in which tools write nodes, links and positions.

use meshbed_trace::Format;

use super::{assert_no_warning, links, pair};
use crate::reading::*;

/// A graph whose links have the ends 0, 1 and 1, 2. `members` come before them.
fn indexed(members: &str) -> String {
    format!(
        r#"{{{members}, "links": [{{"source": 0, "target": 1}}, {{"source": 1, "target": 2}}]}}"#
    )
}

#[test]
fn links_give_indices_if_no_id_is_a_number() {
    for member in ["id", "name", "label"] {
        let nodes = r#""nodes": [{"KEY": "c"}, {"KEY": "a"}, {"KEY": "b"}]"#.replace("KEY", member);
        let trace = read(indexed(&nodes));
        assert_eq!(links(&trace), ["c-a", "a-b"]);
        assert_no_warning(&trace);
    }
}

#[test]
fn numbers_in_quotes_are_indices_only_if_no_id_is_a_number() {
    let graph =
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "0", "target": "1"}]}"#;
    assert_eq!(links(&read(graph)), ["a-b"]);
    assert_eq!(links(&read(graph.replace(r#""b""#, "7"))), ["0-1"]);
}

#[test]
fn nodes_without_ids_or_distinct_names_are_numbered() {
    let trace = read(indexed(r#""nodes": [{"name": "a"}, {"name": "a"}, {"name": "b"}]"#));
    assert_eq!(links(&trace), ["0-1", "1-2"]);
}

#[test]
fn numbers_that_cannot_be_the_ids_are_indices_with_a_warning() {
    for (members, expected) in [
        (r#""nodes": [{"id": 7}, {"id": 8}, {"id": 9}]"#, ["7-8", "8-9"]),
        (r#""nodes": [{"id": "1"}, {"id": "2"}, {"id": "3"}]"#, ["1-2", "2-3"]),
        (r#""multigraph": false, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}]"#, ["1-2", "2-3"]),
        (r#""graph": [], "nodes": [{"id": 1}, {"id": 0}, {"id": 2}]"#, ["0-1", "0-2"]),
    ] {
        let trace = read(indexed(members));
        assert_eq!(links(&trace), expected, "{members}");
        assert_warns(&trace, "read as indices");
    }
}

#[test]
fn numbers_that_are_the_ids_stay_ids() {
    let shuffled = read(indexed(r#""graph": {}, "nodes": [{"id": 1}, {"id": 0}, {"id": 2}]"#));
    assert_eq!(links(&shuffled), ["0-1", "1-2"]);
    assert_no_warning(&shuffled);
    let incomplete = read(indexed(r#""nodes": [{"id": 1}, {"id": 2}, {"id": 3}]"#));
    assert_eq!(links(&incomplete), ["0-1", "1-2"]);
    assert_warns(&incomplete, "are added");
}

#[test]
fn an_index_past_the_last_node_is_rejected() {
    let error = read_error(indexed(r#""nodes": [{"id": "a"}, {"id": "b"}]"#));
    assert!(error.message.contains("no node has the index 2"), "{error}");
}

#[test]
fn ends_may_be_tuples_whole_nodes_or_pairs() {
    for (graph, expected) in [
        (
            r#"{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "edges": [{"source": [0,0], "target": [0,1]}]}"#,
            "0_0-0_1",
        ),
        (
            r#"{"links": [{"source": {"id": "a", "index": 0}, "target": {"id": "b", "index": 1}}]}"#,
            "a-b",
        ),
        (r#"{"nodes": ["a", "b"], "edges": [["a", "b"]]}"#, "a-b"),
    ] {
        assert_eq!(links(&read(graph)), [expected]);
    }
}

const ADDRESSES: &str = r#"{"type": "NetworkGraph",
"nodes": [{"id": "a", "local_addresses": ["a", "a2"]}, {"id": "b", "local_addresses": ["b2"]}],
"links": [{"source": "a2", "target": "b2", "cost": 1}]}"#;

#[test]
fn a_link_may_end_at_a_local_address_that_only_one_node_has() {
    let trace = read(ADDRESSES);
    assert_eq!(links(&trace), ["a-b"]);
    assert_no_warning(&trace);
    assert_rejected_at(
        ADDRESSES.replace(r#"["b2"]"#, r#"["b2", "a2"]"#),
        (3, 22),
        "both `a` and `b`",
    );
    assert_warns(&read(ADDRESSES.replace(r#"["b2"]"#, r#"["b2", "a"]"#)), "another node's");
}

#[test]
fn a_collection_gives_its_first_graph_with_links() {
    let collection = |last: &str| {
        let empty = r#"{"type": "NetworkGraph", "nodes": [], "links": []}"#;
        read(format!(
            r#"{{"type": "NetworkCollection", "collection": [{empty}, {ADDRESSES}, {last}]}}"#
        ))
    };
    let with_routes = collection(r#"{"type": "NetworkRoutes"}"#);
    assert_eq!(with_routes.format, Format::NetJson);
    assert_eq!(links(&with_routes), ["a-b"]);
    assert_no_warning(&with_routes);
    assert_warns(&collection(ADDRESSES), "are left out: 1");
}

#[test]
fn olsrd2s_attached_networks_are_no_nodes() {
    let trace = read(
        r#"{"type": "NetworkGraph", "nodes": [{"id": "a"}, {"id": "b"},
            {"id": "lan", "properties": {"router_id": "b", "type": "attached"}}],
            "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "lan"}]}"#,
    );
    assert_eq!(ids(&trace), ["a", "b"]);
    assert_eq!(links(&trace), ["a-b"]);
    assert_warns(&trace, "attached networks");
}

#[test]
fn an_older_freifunk_map_has_its_graph_under_batadv() {
    let nodes =
        r#""nodes": [{"id": "2:1", "node_id": "a"}, {"id": "2:2"}, {"id": "2:3", "node_id": "c"}]"#;
    let trace = read(format!(r#"{{"version": 1, "batadv": {}}}"#, indexed(nodes)));
    assert_eq!(trace.format, Format::Meshviewer);
    assert_eq!(links(&trace), ["a-2:2", "2:2-c"]);
}

const TOPOLOGY: &str = r#""topology": [{"lastHopIP": "a", "destinationIP": "b", "tcEdgeCost": 1.0},
    {"lastHopIP": "b", "destinationIP": "a", "tcEdgeCost": 1024}]"#;
const OWN_LINKS: &str =
    r#""links": [{"localIP": "a2", "remoteIP": "b2"}, {"localIP": "a3", "remoteIP": "c"}]"#;

#[test]
fn olsrds_own_links_join_its_topology_by_main_address_in_old_and_new_versions() {
    let old = r#""mid": [{"ipAddress": "b", "aliases": [{"ipAddress": "b2"}]}]"#;
    let new = r#""mid": [{"main": {"ipAddress": "b"}, "aliases": [{"ipAddress": "b2"}]}]"#;
    for output in [
        format!(r#"{{{OWN_LINKS}, {TOPOLOGY}, {new}, "config": {{"mainIp": "a"}}}}"#),
        format!(r#"{{{OWN_LINKS}, {TOPOLOGY}, {old}, "config": {{"mainIpAddress": "a"}}}}"#),
        format!(
            r#"{{"data": [{{{OWN_LINKS}}}, {{{TOPOLOGY}}}, {{{old}}}, {{"config": {{"mainIpAddress": "a"}}}}]}}"#
        ),
    ] {
        let trace = read(&output);
        assert_eq!(trace.format, Format::OlsrdJsoninfo);
        assert_eq!(links(&trace), ["a-b", "a-c"], "{output}");
        assert_no_warning(&trace);
    }
}

#[test]
fn olsrds_partial_output_says_what_is_missing() {
    let one_router = read(format!("{{{OWN_LINKS}}}"));
    assert_eq!(links(&one_router), ["a2-b2", "a2-c"]);
    assert_warns(&one_router, "only one router");
    let without_mid = read(format!("{{{OWN_LINKS}, {TOPOLOGY}}}"));
    assert_eq!(links(&without_mid), ["a-b"]);
    assert_warns(&without_mid, "cannot be matched");
    let alone = read_error(r#"{"timeSinceStartup": 5, "links": [], "topology": []}"#);
    assert!(alone.message.contains("lists no links"), "{alone}");
}

#[test]
fn comments_trailing_commas_pythons_numbers_and_an_http_header_are_accepted() {
    let graph = r##"{"links": [{"source": "a//\"#", "target": "/*é*/", "w": [NaN, -Infinity,],}, /* é */ ]}"##;
    for above in ["// lat, lon\n", "# é\n\n", "/* x,y\n */", "HTTP/1.1 200 OK\r\nServer: x\r\n\r\n"]
    {
        assert_eq!(links(&read(format!("{above}{graph} // end"))), [r##"a//"#-/*é*/"##]);
    }
    assert_rejected_at("/* é\né */ {\"links\": ?}", (2, 16), "expected value");
}

#[test]
fn a_height_is_found_beside_or_around_the_position() {
    for high in [
        r#""location": {"latitude": 0, "longitude": 0.001, "altitude": 900}"#,
        r#""Latitude": 0, "Longitude": 0.001, "alt": "900""#,
        r#""location": {"lat": 0, "lng": 0.001}, "properties": {"elevation": 900, "height": 12}"#,
        r#""geometry": {"type": "Point", "coordinates": [0.001, 0, 900]}"#,
    ] {
        let trace = read(pair(r#""lat": 0, "lon": 0, "z": 500"#, high));
        assert_at(&trace, "a", 0.0, [0.0, 0.0, 500.0]);
        assert_at(&trace, "b", 0.0, [111.32, 0.0, 900.0]);
        assert_no_warning(&trace);
    }
}

#[test]
fn metres_may_be_networkxs_pos_and_a_drawings_height_is_no_altitude() {
    let trace = read(pair(r#""pos": [300, 400]"#, r#""x": 5, "y": 6, "height": 20"#));
    assert_at(&trace, "a", 0.0, [300.0, 400.0, 0.0]);
    assert_at(&trace, "b", 0.0, [5.0, 6.0, 0.0]);
    assert_no_warning(&trace);
}
