//! Public files from other tools, checked against values that were computed independently.
//!
//! The files are not in this repository. Set `MESHBED_REFERENCE` to the folder that holds
//! `traces/`, and pass `--ignored`.

use std::path::PathBuf;

use meshbed_input::InputError;
use meshbed_trace::{Format, Position, ReadOptions, Trace, Track, read_trace};

fn folder() -> PathBuf {
    let reference = std::env::var_os("MESHBED_REFERENCE");
    PathBuf::from(reference.expect("set MESHBED_REFERENCE to the folder that holds traces/"))
        .join("traces")
}

fn try_load(name: &str, step_s: Option<f64>) -> Result<Trace, InputError> {
    let bytes =
        std::fs::read(folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut options = ReadOptions::default();
    options.step_s = step_s;
    read_trace(name, &bytes, &options)
}

/// Loads a file, and asserts its format, node count and duration.
#[track_caller]
fn load(name: &str, format: Format, nodes: usize, duration_s: f64) -> Trace {
    let trace = try_load(name, None).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!((trace.format, trace.nodes.len(), trace.duration_s), (format, nodes, duration_s));
    trace
}

#[track_caller]
fn load_ns2(name: &str, ids: std::ops::RangeInclusive<usize>, duration_s: f64) -> Trace {
    let trace = load(name, Format::Ns2, ids.clone().count(), duration_s);
    assert!(trace.nodes.iter().zip(ids).all(|(node, id)| node.id == id.to_string()));
    assert_eq!(trace.warnings, [""; 0]);
    trace
}

fn tracks(trace: &Trace) -> impl Iterator<Item = &Track> {
    trace.nodes.iter().filter_map(|node| node.track.as_ref())
}

fn waypoint_counts(trace: &Trace) -> Vec<usize> {
    tracks(trace).map(|track| track.waypoints().len()).collect()
}

fn positions(trace: &Trace) -> impl Iterator<Item = Position> {
    tracks(trace).flat_map(Track::waypoints).map(|waypoint| waypoint.position)
}

#[track_caller]
fn assert_at(trace: &Trace, id: &str, time_s: f64, expected: &[f64]) {
    let node = trace.nodes.iter().find(|node| node.id == id).expect("the node exists");
    let found = node.track.as_ref().expect("the node has a track").position_at(time_s);
    let close = expected.iter().zip(found).all(|(expected, found)| (expected - found).abs() < 1e-4);
    assert!(close, "node {id} at {time_s} s is at {found:?}, not {expected:?}");
}

/// The sizes of a graph's components, the largest first.
fn component_sizes(trace: &Trace) -> Vec<usize> {
    let mut labels: Vec<usize> = (0..trace.nodes.len()).collect();
    for &(low, high) in trace.links.iter().flatten() {
        let (kept, merged) = (labels[low], labels[high]);
        labels.iter_mut().filter(|label| **label == merged).for_each(|label| *label = kept);
    }
    labels.sort_unstable();
    let mut sizes: Vec<usize> = labels.chunk_by(PartialEq::eq).map(<[_]>::len).collect();
    sizes.sort_unstable_by(|left, right| right.cmp(left));
    sizes
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn every_file_in_the_folder_loads() {
    let entries = std::fs::read_dir(folder()).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| !name.ends_with(".md")).collect();
    assert!(names.len() >= 15, "{names:?}");
    for name in names {
        try_load(&name, Some(1.0)).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn ns2_files_put_their_nodes_at_the_known_positions() {
    let small = load_ns2("ns2-scen-3-test.tcl", 0..=2, 51.0);
    assert_at(&small, "0", 34.0, &[86.0755, 258.3990]);
    assert_at(&small, "1", 60.0, &[239.3355, 212.3484]);
    assert_at(&small, "2", 100.0, &[424.0761, 177.6240]);

    let setdest = load_ns2("ns2-setdest-50.tcl", 1..=50, 895.145965370767);
    assert_at(&setdest, "1", 620.0, &[89.6637, 283.4946]);
    assert_at(&setdest, "50", 700.0, &[38.1003, 404.8086]);
    assert!(tracks(&setdest).all(|track| track.position_at(0.0) == track.position_at(600.0)));

    let core = load_ns2("core-sample1.scen", 6..=9, 22.0);
    assert_at(&core, "6", 5.0, &[681.5572, 210.4209]);
    assert_at(&core, "6", 12.0, &[567.6723, 170.6725]);
    assert_at(&core, "7", 10.0, &[707.0572, 337.4760]);

    load_ns2("ns3-default.ns_movements", 0..=1, 99.8465368945408);
    let sumo = load_ns2("sumo-traceexporter.tcl", 0..=5, 156.0);
    assert!(positions(&sumo).flatten().any(|metres| metres < 0.0));
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn a_bonnmotion_file_and_its_ns2_export_agree() {
    let export = load_ns2("bonnmotion-rwp_10.ns_movements", 0..=9, 599.6068078308053);
    assert_at(&export, "0", 100.0, &[208.1599, 221.3359]);
    let native = load("bonnmotion-rwp_10.movements.gz", Format::BonnMotion2d, 10, 600.0);
    assert_eq!(positions(&native).count(), 60);
    for (node, track) in native.nodes.iter().zip(tracks(&native)) {
        for time_s in (0..=200).map(|step| f64::from(step) * 3.0) {
            let [x, y, _] = track.position_at(time_s);
            assert_at(&export, &node.id, time_s, &[x + 10.0, y + 10.0]);
        }
    }
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn bonnmotion_files_without_a_marker_get_their_dimensions() {
    let flat = load("inet-small.movements", Format::BonnMotion2d, 2, 50.0);
    assert_eq!(waypoint_counts(&flat), [5, 5]);
    assert!(tracks(&flat).all(|track| track.waypoints()[0].time_s == 10.0));
    let drones = load("imia-drones-3d.movements", Format::BonnMotion3d, 10, 155.0);
    assert_eq!(waypoint_counts(&drones), [6, 6, 6, 6, 4, 4, 4, 4, 2, 2]);
    assert_at(&drones, "0", 27.5, &[330.0, 230.0, 10.0]);
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn sumo_vehicles_enter_late() {
    let trace = load("sumo-friction.fcd.xml", Format::SumoFcd, 6, 14.0);
    assert_eq!(positions(&trace).count(), 60);
    assert!(positions(&trace).any(|[x, ..]| x < 0.0));
    let present = |second: u8| {
        let spans = trace.nodes.iter().flat_map(|node| node.presence.iter().flatten());
        spans.filter(|span| span.contains(&f64::from(second))).count()
    };
    assert_eq!((0..15).map(present).sum::<usize>(), 60);
    assert_eq!((0..15).map(present).max(), Some(6));
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn gpx_files_keep_their_points_but_not_their_placeholder_elevations() {
    let lake = load("gpxpy-cerknicko-jezero.gpx", Format::Gpx, 7, 7190.0);
    assert_eq!(waypoint_counts(&lake), [173, 52, 2, 44, 2, 2, 21]);
    let circle = load("bonnmotion-kreis.gpx", Format::Gpx, 1, 2061.0);
    assert_eq!(waypoint_counts(&circle), [768 - 9]);
    assert!(positions(&circle).flatten().all(|metres| metres.abs() < 2000.0));
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn mininet_rows_need_a_step() {
    assert!(try_load("mininet-wifi-node1.dat", None).unwrap_err().remedy.contains("--step"));
    let trace = try_load("mininet-wifi-node1.dat", Some(2.0)).unwrap();
    assert_eq!((waypoint_counts(&trace), trace.duration_s), (vec![50], 98.0));
    assert_at(&trace, "0", 0.0, &[10.0, 1.0]);
    assert_at(&trace, "0", 98.0, &[59.0, 50.0]);
}

#[test]
#[ignore = "needs MESHBED_REFERENCE"]
fn graphs_have_their_links_and_components() {
    let cloud = load("meshnet-lab-mesh-cloud.json", Format::MeshnetLab, 7, 0.0);
    let rome = load("ninux-roma.netjson.json", Format::NetJson, 147, 0.0);
    assert_eq!(cloud.nodes[0].id, "0000");
    for (graph, links, components) in [(cloud, 13, vec![7]), (rome, 191, vec![141, 6])] {
        assert_eq!(graph.links.as_ref().map(Vec::len), Some(links));
        assert_eq!(component_sizes(&graph), components);
        assert_eq!(tracks(&graph).count(), 0);
    }
}
