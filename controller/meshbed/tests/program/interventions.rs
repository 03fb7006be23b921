//! Interventions in a running run.
//!
//! - `fleet`: with agents that are disconnected, killed or too old, and a restarted controller.
//! - `views`: the views of a run that the dashboard reads.
//! - `examples`: the example files that the dashboard offers to start.

mod examples;
mod fleet;
mod views;

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::api::{get, post};
use crate::workdir::{LINE, Workdir, number, wait_until};

/// Five nodes in a line, with batteries and two flows. [`row`] fills in `{tracks}` and `{events}`.
const ROW: &str = r#"duration = 14
battery.capacity = "100J"
protocol = { name = "eem", hello_interval = "200ms", tc_interval = "400ms" }
mobility = { model = "waypoints", tracks = { {tracks} } }
traffic = [{ from = "a", to = "e", rate = 20, start = 1 }, { from = "d", to = "b", rate = 7, start = 1 }]
event = [{ at = 13, action = "link-down", nodes = ["a", "b"] }, {events}]
"#;

fn row(more_waypoints_of_c: &str, events: &str) -> String {
    let tracks = format!(
        "a = [[0, 0, 0]], b = [[0, 200, 0]], c = [[0, 400, 0], {more_waypoints_of_c}], d = [[0, 600, 0]], e = [[0, 800, 0], [14, 828, 0]]"
    );
    ROW.replace("{tracks}", &tracks).replace("{events}", events)
}

fn start(url: &str, request: Value) {
    let (status, body) = post(url, "/runs", request);
    assert_eq!(status, 201, "{body}");
}

/// Sends an intervention to run 1, and returns the time in seconds at which it takes effect.
#[track_caller]
fn intervene(url: &str, actions: Value) -> f64 {
    let (status, receipt) = post(url, "/runs/1/interventions", json!({ "actions": actions }));
    assert_eq!(status, 200, "{receipt}");
    number(&receipt["at_s"])
}

fn wait_for_end(url: &str, run: u32) -> Value {
    wait_until("the run ends", || {
        get(url, &format!("/runs/{run}/progress"))["status"] != "running"
    });
    get(url, &format!("/runs/{run}"))
}

#[test]
fn a_simulation_with_interventions_equals_one_with_the_same_events_in_its_file() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    start(&url, json!({ "experiment": row("", ""), "real_time": true }));
    let after = |second, actions| {
        workdir.wait_for_second(second);
        intervene(&url, actions)
    };
    let cut = after(2, json!([{ "action": "link-down", "nodes": ["b", "c"], "one_way": true }]));
    let restored = after(
        3,
        json!([
            { "action": "link-up", "nodes": ["b", "c"] },
            { "action": "battery", "nodes": ["d"], "charge": 0.3 },
        ]),
    );
    let away = after(4, json!([{ "action": "move", "node": "c", "to": [400, 200] }]));
    let back = after(5, json!([{ "action": "move", "node": "c", "to": [400, 0], "speed": 200 }]));
    let down = after(7, json!([{ "action": "node-down", "nodes": ["b"] }]));
    let up = after(8, json!([{ "action": "node-up", "nodes": ["b"] }]));
    let mut intervened = wait_for_end(&url, 1);

    let moves = format!(
        "[{away}, 400, 0], [{away}, 400, 200], [{back}, 400, 200], [{}, 400, 0]",
        back + 1.0
    );
    let events = format!(
        r#"{{ at = {cut}, action = "link-down", nodes = ["b", "c"], one_way = true }},
        {{ at = {restored}, action = "link-up", nodes = ["b", "c"] }},
        {{ at = {restored}, action = "battery", nodes = ["d"], charge = 0.3 }},
        {{ at = {down}, action = "node-down", nodes = ["b"] }}, {{ at = {up}, action = "node-up", nodes = ["b"] }}"#
    );
    start(&url, json!({ "experiment": row(&moves, &events) }));
    let mut planned = wait_for_end(&url, 2);

    assert_eq!(intervened["interventions"], json!(6));
    assert_eq!(planned["interventions"], json!(0));
    assert_eq!(
        intervened["warnings"],
        json!(["the run was intervened in 6 times, so its experiment alone does not repeat it"])
    );
    assert!(number(&intervened["reachable"]) < 0.85, "{intervened}");
    assert!(number(&intervened["pdr"]) > 0.1, "{intervened}");
    for summary in [&mut intervened, &mut planned] {
        ["run", "created_at", "interventions", "warnings"]
            .iter()
            .for_each(|field| summary[field] = Value::Null);
    }
    assert_eq!(intervened, planned);
    for table in ["link_schedule", "packets", "samples", "route_changes"] {
        let rows = |run| {
            let text =
                workdir.stdout(&format!("export {run} --format csv --table {table} --out -"));
            let column = text.split(',').position(|title| title == "run").unwrap();
            let without_run = |line: &str| {
                let mut cells: Vec<&str> = line.split(',').collect();
                cells.remove(column);
                cells.join(",")
            };
            let mut rows: Vec<String> = text.lines().map(without_run).collect();
            rows.sort();
            rows
        };
        assert!(rows(1).len() > 20, "{table}");
        assert_eq!(rows(1), rows(2), "{table}");
    }
    assert_eq!(get(&url, "/runs/1/extent"), get(&url, "/runs/2/extent"));

    let log = |run, condition| {
        let sql = format!(
            "SELECT t_us || kind || node || detail FROM events WHERE run = {run} AND {condition} ORDER BY 1"
        );
        workdir.query_column::<String>(&sql)
    };
    assert_eq!(log(1, "kind <> 'move'"), log(2, "NOT intervention"));
    assert_eq!(log(1, "intervention").len(), 7);
    assert_eq!(log(1, "NOT intervention").len(), 1);
    let stored = get(&url, "/runs/1/interventions");
    assert_eq!(
        stored[2],
        json!({ "at_s": away, "actions": [{ "action": "move", "node": "c", "to": [400.0, 200.0] }] })
    );
}

#[test]
fn local_agents_follow_a_cut_and_a_move_at_the_stored_time() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let experiment = LINE.replace("\"8s\"", "\"120s\"").replace(", stop = \"7s\"", "");
    start(&url, json!({ "experiment": experiment, "backend": "local" }));
    let path = || get(&url, "/runs/1/flows/0/path");
    let wait_for_path =
        |nodes: Value| wait_until(&format!("the path is {nodes}"), || path()["nodes"] == nodes);
    wait_for_path(json!([0, 1, 2, 3, 4]));
    workdir.wait_for_second(5);

    let line = |words: &str| workdir.json(&format!("intervene 1 {words} --controller {url}"));
    let cut_us = (number(&line("link-down 2 3")["at_s"]) * 1e6).round();
    wait_until("the route is removed", || path()["outcome"] == "no_route");
    assert_eq!(get(&url, "/runs/1/snapshot")["cuts"], json!([[2, 3], [3, 2]]));
    let moved_us = (number(&line("move 4 200 -200")["at_s"]) * 1e6).round();
    wait_for_path(json!([0, 1, 4]));
    let count = |condition: &str| {
        workdir.query_one::<u64>(&format!("SELECT count(*) FROM packets WHERE {condition}"))
    };
    wait_until("packets take the new path", || count("hops = 2") > 0);
    assert_eq!(get(&url, "/runs/1/snapshot")["nodes"][4]["position"], json!([200.0, -200.0, 0.0]));
    workdir.stdout(&format!("cancel 1 --controller {url}"));

    assert_eq!(count(&format!("reachable <> (due_us < {cut_us} OR due_us >= {moved_us})")), 0);
    let applied_us: u64 = workdir.query_one(&format!(
        "SELECT applied_us FROM gate_changes WHERE t_us = {cut_us} AND receiver = 3"
    ));
    assert!(applied_us as f64 >= cut_us);
    assert_eq!(count(&format!("sent_us > {applied_us} AND hops = 4")), 0);
    assert_eq!(
        workdir.query_column::<u32>("SELECT node FROM amendments WHERE taken_us IS NOT NULL"),
        [2, 3, 1, 3, 4]
    );
    let events = get(&url, "/runs/1/events");
    let marked = events.as_array().unwrap().iter().filter(|event| event["intervention"] == true);
    assert_eq!(
        marked.map(|event| &event["kind"]).collect::<Vec<_>>(),
        ["link-down", "move", "cancel"]
    );
}

#[test]
fn a_script_feeds_positions_and_a_bad_line_stops_it_with_its_number() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    start(&url, json!({ "experiment": LINE, "set": ["duration=120"], "real_time": true }));
    let place = |node, y| json!({ "action": "move", "node": node, "to": [0, y] });
    let lines = format!(
        "{}\r\n\n{}\n{{\"action\": \"mov\"}}\n{}\n",
        place(0, 1),
        json!([place(0, 2), place(1, 3)]),
        place(0, 4)
    );
    let mut command = workdir.command(&format!("intervene 1 feed --json --controller {url}"));
    let mut feed = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    feed.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
    let output = feed.wait_with_output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{error}");
    assert!(error.contains("line 4: unknown variant `mov`"), "{error}");
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), 2);
    wait_until("the nodes have moved", || {
        let nodes = &get(&url, "/runs/1/snapshot")["nodes"];
        nodes[0]["position"][1] == 2.0 && nodes[1]["position"][1] == 3.0
    });
    assert_eq!(
        workdir.query_column::<String>("SELECT detail FROM events"),
        ["to 0.0, 1.0", "2 nodes"]
    );
}

#[test]
fn a_rejected_intervention_reports_the_reason_and_changes_nothing() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let long = json!(["duration=3000"]);
    start(&url, json!({ "experiment": LINE, "set": long, "real_time": true }));
    let stop = json!({ "action": "node-down", "nodes": [1] });
    let rejection = |run: u32, actions: Value| {
        let (status, body) =
            post(&url, &format!("/runs/{run}/interventions"), json!({ "actions": actions }));
        format!("{status} {}", body["error"].as_str().unwrap())
    };
    for (action, reason) in [
        (json!({ "action": "node-up", "nodes": [5] }), "400 the run has no node `5`"),
        (json!({ "action": "node-up", "nodes": [] }), "400 `nodes` is empty"),
        (json!({ "action": "node-up", "nodes": [1.5] }), "by its name"),
        (json!({ "action": "link-down", "nodes": [1] }), "400 a link has two ends"),
        (
            json!({ "action": "link-down", "nodes": [1, 2], "oneway": true }),
            "unknown field `oneway`",
        ),
        (json!({ "action": "move", "node": 1, "to": [1] }), "400 `to` is not a position"),
        (
            json!({ "action": "battery", "nodes": [1], "charge": 0.5 }),
            "400 the battery of node 1 has no capacity",
        ),
    ] {
        let rejection = rejection(1, json!([stop, action]));
        assert!(rejection.starts_with('4'), "{rejection}");
        assert!(rejection.contains(reason), "{rejection}");
    }
    assert!(rejection(1, json!([])).starts_with("400"));
    assert!(rejection(9, json!([stop])).starts_with("404"));
    let progress = get(&url, "/runs/1/progress");
    assert_eq!(progress["interventions"], json!(0));
    assert_eq!(progress["takes_moves"], json!(true));
    let idle = workdir.json(&format!("intervene 1 link-down 0 4 --controller {url}"));
    assert!(idle["warnings"][0].as_str().unwrap().contains("changes nothing"), "{idle}");
    workdir.stdout(&format!("cancel 1 --controller {url}"));
    assert_eq!(rejection(1, json!([stop])), "409 the run has ended");

    start(&url, json!({ "experiment": LINE, "set": ["duration=600000"] }));
    assert!(rejection(2, json!([stop])).contains("--real-time"));
    assert_eq!(get(&url, "/runs/2/progress")["takes_interventions"], false);
}
