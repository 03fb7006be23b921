//! How much of a campaign's runs is kept.

use serde_json::json;

use super::{WALK, bench_with, counts};
use crate::bench::number;

const SINGLE: &str = "experiment = \"x.toml\"\nseeds = 1";

/// A run's figures as they were first kept, with no tables to calculate them from again.
const FIRST_FINAL_SUMMARY: &str = include_str!("final-summary.json");

#[test]
fn every_level_has_the_same_figures_and_says_what_it_did_not_keep() {
    let bench = bench_with(WALK, SINGLE);
    let results = ["summary", "packets", "full"].map(|level| {
        let results = bench.json(&format!("campaign c.toml --telemetry {level}"));
        assert_eq!(counts(&results), [1.0, 0.0], "a lower level cannot stand in for {level}");
        results["points"].clone()
    });
    assert!(results[0] == results[2] && results[1] == results[2]);
    assert_eq!(bench.column::<u32>("SELECT DISTINCT run FROM planned_packets"), [2, 3]);
    assert_eq!(bench.column::<u32>("SELECT DISTINCT run FROM samples"), [3]);

    let flows = |run: u32| {
        let text = bench.text(&format!("show {run}"));
        text.rsplit("\n\n").next().unwrap().to_owned()
    };
    assert_eq!(flows(1), flows(3));
    let packets = bench.text("export 2 --format csv --table packets --out -");
    assert_eq!(packets.lines().count() as f64, number(&bench.json("show 1")["offered"]) + 1.0);
    for export in ["1 --format csv", "2 --format csv --table samples", "2 --format netjson"] {
        let (code, message) = bench.refusal(&format!("export {export} --out -"));
        assert!(code == 2 && message.contains("was not kept"), "{export}: {message}");
    }
}

#[test]
fn a_run_with_more_telemetry_than_is_needed_is_reused() {
    let bench = bench_with(WALK, SINGLE);
    bench.text("campaign c.toml --telemetry full");
    assert_eq!(counts(&bench.json("campaign c.toml --telemetry packets")), [0.0, 1.0]);
}

#[test]
fn figures_that_an_earlier_version_kept_are_still_read() {
    let bench = bench_with(WALK, SINGLE);
    bench.text("campaign c.toml");
    let database = rusqlite::Connection::open(bench.path("meshbed.db")).unwrap();
    database.execute("UPDATE runs SET final_summary = ?", [FIRST_FINAL_SUMMARY]).unwrap();
    let kept: serde_json::Value = serde_json::from_str(FIRST_FINAL_SUMMARY).unwrap();
    let listed = &bench.json("runs")[0];
    assert_eq!((&listed["pdr"], &listed["telemetry"]), (&kept["pdr"], &json!("summary")));
    assert_eq!(bench.json("report 1")["points"][0]["pdr"]["mean"], kept["pdr"]);
}
