//! Campaigns on devices that have joined.

use serde_json::json;

use super::{SWEEP, WALK, bench_with, counts, outcome};
use crate::api::get;
use crate::bench::{Running, wait_until};
use crate::site::{DEVICES, Site, TRIAL};

#[test]
fn a_campaign_stops_early_if_no_point_can_have_its_devices() {
    let bench = bench_with(WALK, SWEEP);
    let (_server, url) = bench.serve();
    let line = format!("campaign c.toml --on fleet --seeds 100 --controller {url}");
    let (code, results) = outcome(&bench, &line);
    assert_eq!(
        (code, &results["status"], &results["failed"]),
        (1, &json!("interrupted"), &json!(8))
    );
    assert!(results["warnings"][0].as_str().unwrap().contains("0 agents"));

    // A run that never had nodes can be looked at like any other.
    assert!(get(&url, "/runs/1")["control"]["packets"].is_null());
    for view in ["details", "events", "snapshot", "series", "convergence", "export?format=netjson"]
    {
        get(&url, &format!("/runs/1/{view}"));
    }
}

#[test]
#[ignore = "needs ip and nsenter"]
fn a_resumed_campaign_takes_up_the_run_that_outlived_its_controller() {
    let site = Site::new(TRIAL);
    let campaign =
        "experiment = \"x.toml\"\nseeds = 1\nset.duration = 12\nsweep.traffic.rate = [10, 20]";
    site.rig.bench.write("c.toml", campaign);
    let (server, _agents) = (site.serve(), site.agents());
    let line = "campaign c.toml --on fleet";
    let _client = Running::spawn(&mut site.command(&format!("{line} --controller localhost:8077")));
    wait_until("a run is under way", || {
        site.ask("runs").get(0).is_some_and(|run| run["elapsed_s"].as_f64() >= Some(1.0))
    });
    drop(server);

    let _server = site.serve();
    let results = site.ask(line);
    assert_eq!((counts(&results), &results["status"]), ([2.0, 0.0], &json!("completed")));
    assert_eq!([0, 1].map(|point| &results["points"][point]["offered"]["mean"]), [100.0, 200.0]);
    assert_eq!(site.ask("runs").as_array().unwrap().len(), 2);
    site.wait_for_free(DEVICES);
}
