//! Graphs of real networks, packet captures, and the protocols' handling of gateways and hop limits.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::workdir::{Workdir, number};

/// A working folder that holds a copy of one of the files in `graphs/`.
fn with_file(name: &str) -> Workdir {
    let workdir = Workdir::new("");
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/program/inputs/graphs");
    std::fs::copy(format!("{folder}/{name}"), workdir.path(name)).unwrap();
    workdir
}

fn graph(name: &str) -> Value {
    with_file(name).json(&format!("trace {name}"))
}

#[track_caller]
fn assert_warns(result: &Value, words: &str) {
    let warnings = result["warnings"].to_string();
    assert!(warnings.contains(words), "{warnings}");
}

#[track_caller]
fn assert_at(graph: &Value, id: &str, expected: [f64; 3]) {
    let found = &graph["positions"][id];
    let is_close = (0..3).all(|axis| (number(&found[axis]) - expected[axis]).abs() < 0.05);
    assert!(is_close, "{id} is at {found}, not {expected:?}");
}

fn messages(workdir: &Workdir, capture: &str) -> Vec<Value> {
    let lines = workdir.stdout(&format!("decode {capture} --json"));
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_one_way_link_of_a_directed_graph_carries_nothing() {
    assert_eq!(graph("directed.json")["pairs"], json!([["a", "b"]]));
    let workdir = with_file("directed.json");
    workdir.write(
        "x.toml",
        r#"duration = "40s"
           protocol.name = "olsr"
           mobility = { model = "graph", file = "directed.json" }
           traffic = [{ from = "c", to = "a", start = "20s" }]"#,
    );
    let summary = workdir.json("run x.toml");
    assert_eq!(summary["pdr"], 0.0);
    assert_warns(&summary, "1 link (`b` to `c`) is listed one way only");
}

#[test]
fn altitudes_are_kept() {
    let graph = graph("altitude.json");
    assert_at(&graph, "a", [0.0, 0.0, 500.0]);
    assert_at(&graph, "b", [0.0, 111.19, 900.0]);
    assert_eq!(graph["warnings"], json!([]));
}

#[test]
fn links_by_index_join_the_named_nodes() {
    let graph = graph("links-by-index.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["pairs"], json!([["hill", "mill"], ["mill", "pier"]]));
}

#[test]
fn a_meshviewer_map_is_read_with_its_positions() {
    let graph = graph("meshviewer.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["links"], 2);
    assert_at(&graph, "02aa00000002", [0.0, 111.19, 0.0]);
    assert_at(&graph, "02aa00000003", [74.63, 0.0, 0.0]);
    assert_warns(&graph, "all links are equally good");
}

#[test]
fn links_may_end_at_local_addresses() {
    let graph = graph("local-addresses.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["pairs"], json!([["10.1.0.1", "10.1.0.2"], ["10.1.0.1", "10.1.0.3"]]));
}

#[test]
fn a_repeated_id_is_one_node_and_a_warning() {
    let graph = graph("repeated-id.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["links"], 2);
    assert_warns(&graph, "repeated");
}

#[test]
fn a_far_gateway_costs_a_graph_only_its_positions() {
    let graph = graph("far-gateway.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["links"], 2);
    assert_eq!(graph["positions"], json!({}));
    assert_warns(&graph, "such as `gateway`");
}

#[test]
fn a_comment_above_a_graph_is_skipped() {
    assert_eq!(graph("comment-above.json")["pairs"], json!([["roof", "mast"], ["mast", "barn"]]));
}

#[test]
fn olsrds_topology_is_read() {
    let graph = graph("olsrd-jsoninfo.json");
    assert_eq!(graph["nodes"], 3);
    assert_eq!(graph["pairs"], json!([["10.1.0.1", "10.1.0.2"], ["10.1.0.2", "10.1.0.3"]]));
}

#[test]
fn captures_of_802_11_radiotap_and_mixed_interfaces_are_decoded() {
    for (name, count) in [("ieee80211.pcap", 1), ("radiotap.pcap", 1), ("mixed.pcapng", 2)] {
        let hellos = messages(&with_file(name), name);
        assert_eq!(hellos.len(), count, "{name}");
        for hello in hellos {
            assert_eq!(hello["name"], "HELLO");
            assert_eq!(hello["originator"], "10.9.0.1");
            assert_eq!(hello["sequence"], 7);
            assert!(hello["body"].to_string().contains("10.9.0.2"), "{hello}");
        }
    }
}

#[test]
fn skipped_frames_give_the_same_warning_here_and_through_a_controller() {
    let workdir = with_file("ieee80211.pcap");
    let mut capture = std::fs::read(workdir.path("ieee80211.pcap")).unwrap();
    let mut protected = capture[24..].to_vec();
    protected[17] |= 0x40;
    capture.extend(protected);
    std::fs::write(workdir.path("x.pcap"), capture).unwrap();
    let decode = |flags: &str| workdir.command(&format!("decode x.pcap {flags}")).output().unwrap();
    let here = decode("");
    let warning = String::from_utf8_lossy(&here.stderr);
    assert!(here.status.success(), "{warning}");
    assert!(warning.contains("frames are skipped (1, first at packet 2)"), "{warning}");
    let (_server, url) = workdir.serve();
    assert_eq!(decode(&format!("--controller {url}")), here);
}

#[test]
fn d2d_routes_to_a_network_behind_an_mpr_without_two_hop_neighbors() {
    let workdir = with_file("d2d-attached-network.toml");
    workdir.stdout("run d2d-attached-network.toml");
    let next_hops: Vec<Option<u32>> = workdir.query_column(
        "SELECT next_hop FROM route_changes WHERE node = 0 AND network = '192.168.5.0/24'",
    );
    assert_eq!(next_hops, [Some(1)]);
}

#[test]
fn an_mpr_relays_a_tc_whose_first_copy_had_no_hops_left() {
    let workdir = with_file("hop-limit-ring.toml");
    workdir.stdout("run hop-limit-ring.toml --pcap");
    workdir.stdout("export 1 --format pcapng --out x.pcapng");
    let mut senders: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for message in messages(&workdir, "x.pcapng") {
        if message["name"] == "TC" && (30.0..590.0).contains(&number(&message["time_s"])) {
            let flood = format!("{} {}", message["originator"], message["sequence"]);
            senders.entry(flood).or_default().insert(message["source"].to_string());
        }
    }
    assert!(senders.len() > 500, "{}", senders.len());
    // Every node of the ring of five is within two hops of the others, and is its neighbours' MPR.
    senders.retain(|_, senders| senders.len() != 5);
    assert_eq!(senders, BTreeMap::new());
}
