//! Compares the views that the dashboard reads with the run's summary and tables.

use serde_json::{Value, json};

use crate::api::{get, request};
use crate::workdir::{Workdir, number};

const WALK: &str = r#"duration = 40
nodes.count = 12
battery.capacity = "100J"
mobility = { model = "random-waypoint", area = [700, 700], speed = 25 }
traffic = [{ from = 0, to = 5, rate = 9, start = 3 }, { from = 7, to = 2, rate = 3.3, start = 0 }]
event = [{ at = 9, action = "node-down", nodes = [3] }, { at = 30, action = "link-down", nodes = [1, 2] }]
"#;

fn list(value: &Value) -> &Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

#[track_caller]
fn assert_close(actual: f64, expected: &Value) {
    assert!((actual - number(expected)).abs() < 1e-6, "{actual} {expected}");
    assert!(actual > 0.0, "{actual} {expected}");
}

#[test]
fn series_add_up_to_the_summary_at_any_resolution() {
    let workdir = Workdir::new(WALK);
    let summary = workdir.json("run x.toml");
    let (_server, url) = workdir.serve();
    for points in [1, 7, 600] {
        let integral = |series: &Value, column: &str| -> f64 {
            let ends = || list(&series["time_s"]).iter().map(number);
            let lengths =
                ends().zip([0.0].into_iter().chain(ends())).map(|(end, start)| end - start);
            list(&series[column])
                .iter()
                .zip(lengths)
                .map(|(rate, length)| number(rate) * length)
                .sum()
        };
        let series = get(&url, &format!("/runs/1/series?points={points}"));
        let total = |column: &Value| list(column).iter().map(number).sum::<f64>();
        assert_close(total(&series["offered"]), &summary["offered"]);
        assert_close(
            total(&series["reachable"]) / total(&series["offered"]),
            &summary["reachable"],
        );
        for (cause, count) in summary["losses"].as_object().unwrap() {
            assert_eq!(series["losses"].get(cause).map_or(0.0, total), number(count), "{cause}");
        }
        for kind in ["hello", "tc_originated", "tc_forwarded"] {
            assert_close(integral(&series, &format!("{kind}_per_s")), &summary["control"][kind]);
        }
        assert_close(integral(&series, "watts"), &summary["energy_j"]);
        assert_eq!(list(&series["nodes_up"]).last().unwrap(), 11);

        let nodes =
            (0..12).map(|node| get(&url, &format!("/runs/1/nodes/{node}/series?points={points}")));
        assert_close(nodes.map(|series| integral(&series, "watts")).sum(), &summary["energy_j"]);
    }
    assert_close(
        number(&get(&url, "/runs/1/series?points=1")["delay_ms"][0]),
        &summary["delay_ms"]["mean"],
    );
    let watts = list(&get(&url, "/runs/1/snapshot?at=20")["nodes"])
        .iter()
        .map(|node| number(&node["watts"]))
        .sum();
    assert_close(watts, &get(&url, "/runs/1/series")["watts"][19]);
}

#[test]
fn paths_follow_the_routes_and_the_samples_count_the_same_routes() {
    let workdir = Workdir::new(WALK);
    workdir.stdout("run x.toml");
    let (_server, url) = workdir.serve();
    let extent = get(&url, "/runs/1/extent");
    let mut outcomes = std::collections::BTreeSet::new();
    for second in 0..=40 {
        let snapshot = get(&url, &format!("/runs/1/snapshot?at={second}&paths=true"));
        let routes = |node: &Value| {
            get(&url, &format!("/runs/1/nodes/{node}/routes?at={second}"))["routes"].take()
        };
        let state = &snapshot["nodes"][second % 12];
        assert_eq!(list(&routes(&state["node"])).len(), state["routes"]);
        assert!(
            (number(&extent["min"][0])..=number(&extent["max"][0]))
                .contains(&number(&state["position"][0]))
        );

        let path = get(&url, &format!("/runs/1/flows/0/path?at={second}"));
        assert_eq!(path, snapshot["paths"][0]);
        let next_hop = |node: &Value| {
            let routes = routes(node);
            list(&routes)
                .iter()
                .find(|route| route["destination"] == 5)
                .map_or(Value::Null, |route| route["next_hop"].clone())
        };
        let is_open = |from: &Value, to: &Value| {
            list(&snapshot["links"])
                .iter()
                .any(|link| link["sender"] == *from && link["receiver"] == *to)
        };
        let nodes = list(&path["nodes"]);
        for step in nodes.windows(2) {
            assert_eq!(next_hop(&step[0]), step[1], "{path}");
            assert!(is_open(&step[0], &step[1]), "{path}");
        }
        let (last, outcome) = (nodes.last().unwrap(), path["outcome"].as_str().unwrap());
        assert_eq!(next_hop(last), path["next_hop"].clone(), "{path}");
        assert_eq!(last == 5, outcome == "arrives", "{path}");
        assert!(outcome != "link_closed" || !is_open(last, &path["next_hop"]), "{path}");
        outcomes.insert(outcome.to_owned());
    }
    assert!(
        ["arrives", "link_closed", "no_route"].iter().all(|outcome| outcomes.contains(*outcome)),
        "{outcomes:?}"
    );
    for path in ["nodes/12/routes", "nodes/12/series", "flows/2/path"] {
        assert_eq!(
            request("GET", &format!("{url}/api/v1/runs/1/{path}"), &[], "").0,
            404,
            "{path}"
        );
    }
}

#[test]
fn a_lagging_node_delays_neither_a_partial_snapshot_nor_the_log() {
    let workdir = Workdir::new(WALK);
    workdir.stdout("run x.toml");
    let (_server, url) = workdir.serve();
    let rewind = |sql: &str| {
        rusqlite::Connection::open(workdir.path("meshbed.db")).unwrap().execute_batch(sql).unwrap()
    };
    rewind("UPDATE nodes SET reported_us = CASE node WHEN 4 THEN 5000000 WHEN 6 THEN 19000000 ELSE 20000000 END;
            UPDATE runs SET end_us = 5000000;
            DELETE FROM samples WHERE t_us > (SELECT reported_us FROM nodes WHERE node = samples.node)");

    let progress = get(&url, "/runs/1/progress");
    assert_eq!(
        [&progress["complete_s"], &progress["latest_s"], &progress["events"]].map(number),
        [5.0, 19.0, 1.0]
    );
    assert_eq!(get(&url, "/runs/1/snapshot")["time_s"], 5.0);
    let nodes = get(&url, "/runs/1/snapshot?partial=true")["nodes"].take();
    let times = |node: usize| [&nodes[node]["sample_s"], &nodes[node]["reported_s"]].map(number);
    assert_eq!([times(4), times(5), times(6)], [[5.0, 5.0], [19.0, 20.0], [19.0, 19.0]]);

    let page = |after: &Value| {
        get(&url, &format!("/runs/1/log?limit=1&after={}", after["cursor"].as_str().unwrap()))
    };
    let first = get(&url, "/runs/1/log");
    assert_eq!(list(&first["events"]).len(), 1);
    assert_eq!(first["events"][0]["kind"], json!("node-down"));
    assert_eq!(page(&first)["events"], json!([]));
    rewind("UPDATE nodes SET reported_us = 40000000;
            INSERT INTO events (run, t_us, node, kind, detail) VALUES (1, 6000000, 4, 'warning', '')");
    let (second, third) = (page(&first), page(&page(&first)));
    assert_eq!([&second, &third].map(|page| &page["events"][0]["kind"]), ["link-down", "warning"]);
    assert_eq!(second["more"], json!(true));
    assert_eq!(page(&third)["more"], json!(false));
}

#[test]
fn the_list_of_runs_is_paged_and_filtered_by_campaign() {
    let workdir = Workdir::new("duration = 1\nnodes.count = 2\n");
    workdir.write("c.toml", "experiment = \"x.toml\"\nseeds = 2\n");
    for line in ["run x.toml", "campaign c.toml", "run x.toml"] {
        workdir.stdout(line);
    }
    let (_server, url) = workdir.serve();
    for (query, runs) in [
        ("", json!([1, 2, 3, 4])),
        ("limit=2&before=4", json!([2, 3])),
        ("campaigns=false", json!([1, 4])),
        ("campaign=1&limit=1", json!([3])),
    ] {
        let listed = get(&url, &format!("/runs?{query}"));
        assert_eq!(
            list(&listed).iter().map(|summary| summary["run"].clone()).collect::<Value>(),
            runs,
            "{query}"
        );
    }
}
