//! Telemetry levels, which decide how much of a campaign's runs is stored.

use serde_json::json;

use super::{WALK, counts, workdir_with};
use crate::workdir::number;

const SINGLE: &str = "experiment = \"x.toml\"\nseeds = 1";

/// A run's metrics in their first stored format. At the level `summary` there are no tables to
/// calculate them from again, so this format must stay readable.
const FIRST_FINAL_SUMMARY: &str = include_str!("final-summary.json");

#[test]
fn every_level_has_the_same_metrics_and_says_what_it_did_not_keep() {
    let workdir = workdir_with(WALK, SINGLE);
    let results = ["summary", "packets", "full"].map(|level| {
        let results = workdir.json(&format!("campaign c.toml --telemetry {level}"));
        assert_eq!(counts(&results), [1.0, 0.0], "a run of a lower level was reused for {level}");
        results["points"].clone()
    });
    assert_eq!(results[0], results[2]);
    assert_eq!(results[1], results[2]);
    assert_eq!(workdir.query_column::<u32>("SELECT DISTINCT run FROM planned_packets"), [2, 3]);
    assert_eq!(workdir.query_column::<u32>("SELECT DISTINCT run FROM samples"), [3]);

    let flows = |run: u32| {
        let text = workdir.stdout(&format!("show {run}"));
        text.rsplit("\n\n").next().unwrap().to_owned()
    };
    assert_eq!(flows(1), flows(3));
    let packets = workdir.stdout("export 2 --format csv --table packets --out -");
    assert_eq!(packets.lines().count() as f64, number(&workdir.json("show 1")["offered"]) + 1.0);
    for export in ["1 --format csv", "2 --format csv --table samples", "2 --format netjson"] {
        let (code, message) = workdir.failure(&format!("export {export} --out -"));
        assert_eq!(code, 2, "{export}: {message}");
        assert!(message.contains("was not kept"), "{export}: {message}");
    }
}

#[test]
fn a_run_with_more_telemetry_than_is_needed_is_reused() {
    let workdir = workdir_with(WALK, SINGLE);
    workdir.stdout("campaign c.toml --telemetry full");
    assert_eq!(counts(&workdir.json("campaign c.toml --telemetry packets")), [0.0, 1.0]);
}

#[test]
fn metrics_that_an_earlier_version_stored_are_still_read() {
    let workdir = workdir_with(WALK, SINGLE);
    workdir.stdout("campaign c.toml");
    let database = rusqlite::Connection::open(workdir.path("meshbed.db")).unwrap();
    database.execute("UPDATE runs SET final_summary = ?", [FIRST_FINAL_SUMMARY]).unwrap();
    let kept: serde_json::Value = serde_json::from_str(FIRST_FINAL_SUMMARY).unwrap();
    let listed = &workdir.json("runs")[0];
    assert_eq!(listed["pdr"], kept["pdr"]);
    assert_eq!(listed["telemetry"], json!("summary"));
    assert_eq!(workdir.json("report 1")["points"][0]["pdr"]["mean"], kept["pdr"]);
}
