//! Campaigns on devices that have joined.

use std::time::Duration;

use serde_json::{Value, json};

use super::{SWEEP, WALK, counts, outcome, workdir_with};
use crate::api::get;
use crate::deployment::{DEVICES, Deployment, THREE_NODE_LINE};
use crate::workdir::{Process, wait_until};

#[test]
fn a_campaign_stops_early_if_no_point_can_reserve_its_devices() {
    let workdir = workdir_with(WALK, SWEEP);
    let (_server, url) = workdir.serve();
    let line = format!("campaign c.toml --on fleet --seeds 100 --controller {url}");
    let (code, results) = outcome(&workdir, &line);
    assert_eq!(code, 1);
    assert_eq!(results["status"], json!("interrupted"));
    assert_eq!(results["failed"], json!(8));
    assert!(results["warnings"][0].as_str().unwrap().contains("0 agents"));

    // Every view works for a run that never had nodes.
    assert!(get(&url, "/runs/1")["control"]["packets"].is_null());
    for view in ["details", "events", "snapshot", "series", "convergence", "export?format=netjson"]
    {
        get(&url, &format!("/runs/1/{view}"));
    }
}

#[test]
#[ignore = "needs ip and nsenter"]
fn a_resumed_campaign_recovers_the_run_that_outlived_its_controller() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let campaign =
        "experiment = \"x.toml\"\nseeds = 1\nset.duration = 12\nsweep.traffic.rate = [10, 20]";
    deployment.network.workdir.write("c.toml", campaign);
    let (server, _agents) = (deployment.serve(), deployment.agents());
    let line = "campaign c.toml --on fleet";
    let _client =
        Process::spawn(&mut deployment.command(&format!("{line} --controller localhost:8077")));
    wait_until("a run is under way", || {
        deployment.json("runs").get(0).is_some_and(|run| run["elapsed_s"].as_f64() >= Some(1.0))
    });
    drop(server);

    let _server = deployment.serve();
    let results = deployment.json(line);
    assert_eq!(counts(&results), [2.0, 0.0]);
    assert_eq!(results["status"], json!("completed"));
    assert_eq!([0, 1].map(|point| &results["points"][point]["offered"]["mean"]), [100.0, 200.0]);
    assert_eq!(deployment.json("runs").as_array().unwrap().len(), 2);
    deployment.wait_for_free(DEVICES);
}

#[test]
#[ignore = "needs ip and nsenter"]
fn a_run_whose_relay_was_dead_is_repeated_and_left_out_of_the_mean() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let campaign = "experiment = \"x.toml\"\nseeds = 1\nset.duration = 10\ntelemetry = \"summary\"";
    deployment.network.workdir.write("c.toml", campaign);
    let (_server, mut agents) = (deployment.serve(), deployment.agents());
    let line = "campaign c.toml --on fleet --json --controller localhost:8077";
    let client = Process::spawn(&mut deployment.command(line));
    wait_until("a run is under way", || {
        deployment.json("runs").get(0).is_some_and(|run| run["elapsed_s"].as_f64() >= Some(2.0))
    });
    drop(agents.remove(1));
    std::thread::sleep(Duration::from_secs(3));
    let _relay = deployment.agent(1);

    let results: Value = serde_json::from_slice(&client.finish().stdout).unwrap();
    let first = &results["left_out"][0];
    assert_eq!(first["run"], 1, "{results}");
    assert_eq!(first["cause"], "disturbed");
    assert!(first["reason"].as_str().unwrap().contains("node 1 was out"), "{first}");
    assert!(counts(&results)[0] >= 2.0);
    // On a busy machine the repeats can be disturbed too, and then there is no mean.
    let repeat = first["replaced_by"].as_u64().map(|run| deployment.json(&format!("show {run}")));
    assert_eq!(results["points"][0]["pdr"]["mean"], repeat.unwrap_or_default()["pdr"]);
    assert_eq!(deployment.json("campaign c.toml --on fleet")["executed"], 0);
}
