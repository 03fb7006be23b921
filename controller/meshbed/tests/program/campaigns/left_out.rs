//! Runs that a campaign leaves out: disturbed ones, and those that a user excludes or redoes.

use rusqlite::Connection;
use serde_json::{Value, json};

use super::{SWEEP, WALK, counts, workdir_with};
use crate::api::{get, post};
use crate::workdir::{Workdir, number, wait_until};

const THREE_SEEDS: &str = "experiment = \"x.toml\"\nseeds = 3";

/// A finished campaign of one point, in which run N has seed N.
fn finished() -> (Workdir, Value) {
    let workdir = workdir_with(WALK, THREE_SEEDS);
    let results = workdir.json("campaign c.toml --jobs 1");
    (workdir, results)
}

/// Logs a disturbance after the run has ended, as late records can.
fn disturb(workdir: &Workdir, run: u32) {
    let sql = "INSERT INTO events (run, t_us, node, kind, detail) VALUES (?, 0, 1, 'disturbance', 'it stalled')";
    Connection::open(workdir.path("meshbed.db")).unwrap().execute(sql, [run]).unwrap();
}

#[test]
fn a_run_found_to_be_disturbed_is_named_everywhere_and_is_not_reused() {
    let (workdir, clean) = finished();
    assert_eq!(clean["warnings"], json!([]));
    disturb(&workdir, 2);
    let results = workdir.json("report 1 --out r.html");
    assert_eq!(results["points"][0]["pdr"]["n"], 2);
    assert_eq!(results["left_out"][0]["run"], 2);
    assert_eq!(workdir.json("campaigns")[0]["disturbed"], 1);
    for text in
        [workdir.stdout("report 1"), workdir.stdout("report 1 --csv -"), workdir.read("r.html")]
    {
        assert!(text.contains("node 1: it stalled"), "{text}");
    }
    assert!(workdir.read("r-charts/pdr.svg").contains("Runs left out: 1 disturbed."));

    let resumed = workdir.json("campaign c.toml");
    assert_eq!(counts(&resumed), [1.0, 2.0]);
    assert_eq!(resumed["left_out"][0]["replaced_by"], 4);
    assert_eq!(resumed["points"][0]["pdr"], clean["points"][0]["pdr"]);
}

#[test]
fn the_bound_on_repeats_holds_across_resumes_and_a_disturbed_run_counts_only_on_request() {
    let workdir = workdir_with(WALK, "experiment = \"x.toml\"\nseeds = 1\nrepeat_disturbed = 1");
    for run in [1, 2] {
        assert_eq!(counts(&workdir.json("campaign c.toml")), [1.0, 0.0]);
        disturb(&workdir, run);
    }
    let exhausted = workdir.json("campaign c.toml");
    assert_eq!(counts(&exhausted), [0.0, 0.0]);
    assert_eq!(exhausted["disturbed"], 1);
    assert_eq!(exhausted["points"][0]["pdr"]["mean"], Value::Null);

    assert!(workdir.stdout("include 2").contains("run 2 is left out (disturbed"));
    assert!(workdir.stdout("include 2 --disturbed").contains("counts, although it is disturbed"));
    assert_eq!(workdir.json("report 1")["point_counts"][0]["disturbed_counted"], 1);
    workdir.stdout("include 2");
    let raised = workdir.json("campaign c.toml --repeat-disturbed 2");
    assert_eq!(raised["campaign"], 1);
    assert_eq!(counts(&raised), [1.0, 0.0]);
}

#[test]
fn an_exclusion_holds_on_resuming_in_other_campaigns_and_after_a_merge_until_it_is_taken_back() {
    let (workdir, clean) = finished();
    workdir.stdout("exclude 2 --reason outlier");
    let resumed = workdir.json("campaign c.toml");
    assert_eq!(counts(&resumed), [0.0, 2.0]);
    assert_eq!(resumed["status"], "completed");
    let pdr = |run: u32| number(&workdir.json(&format!("show {run}"))["pdr"]);
    let mean = number(&resumed["points"][0]["pdr"]["mean"]);
    assert!((mean - (pdr(1) + pdr(3)) / 2.0).abs() < 1e-12);

    let wider = workdir.json("campaign c.toml --seeds 4 --telemetry full");
    assert_eq!(counts(&wider), [3.0, 0.0]);
    assert_eq!(wider["left_out"][0]["reason"], "outlier");
    workdir.stdout("merge meshbed.db --db all.db");
    assert_eq!(workdir.json("report 1 --db all.db")["excluded"], 1);

    workdir.stdout("include 2");
    workdir.stdout("merge meshbed.db --db all.db");
    assert_eq!(workdir.json("report 1 --db all.db")["points"], clean["points"]);
}

#[test]
fn a_redo_needs_only_the_database_and_executes_only_its_own_run() {
    let workdir = workdir_with(WALK, SWEEP);
    workdir.stdout("campaign c.toml --shard 1/2 --set duration=12 --seeds 2");
    for name in ["c.toml", "x.toml"] {
        std::fs::remove_file(workdir.path(name)).unwrap();
    }
    let results = workdir.json("redo 3 --reason noise");
    assert_eq!(results["executed"], 1);
    assert_eq!(results["missing"], 4);
    assert_eq!(results["left_out"][0]["cause"], "redo");
    assert_eq!(results["left_out"][0]["replaced_by"], 5);
    assert_eq!(workdir.json("compare 3 5")["settings"], json!({}));
}

#[test]
fn a_request_that_cannot_be_met_changes_nothing() {
    let (workdir, _) = finished();
    workdir.stdout("run x.toml");
    workdir.query_column::<u32>("UPDATE campaigns SET fingerprint = 'other' RETURNING campaign");
    for (line, hint) in [
        ("exclude 1", "--reason"),
        ("exclude 1 --reason=", "needs a reason"),
        ("exclude 1 9 --reason x", "there is no run 9"),
        ("exclude 1 4 --reason x", "belongs to no campaign"),
        ("redo 4", "belongs to no campaign"),
        ("redo 1", "another build"),
        ("campaign c.toml --repeat-disturbed 101", "at most 100"),
    ] {
        let (code, message) = workdir.failure(line);
        assert_eq!(code, 2, "{line}: {message}");
        assert!(message.contains(hint), "{line}: {message}");
    }
    assert_eq!(workdir.json("report 1")["left_out"], json!([]));
}

#[test]
fn runs_are_excluded_included_and_redone_through_a_controller() {
    let (workdir, _) = finished();
    let (_server, url) = workdir.serve();
    let (status, review) = post(&url, "/runs/1/exclude", json!({ "reason": "rain" }));
    assert_eq!(status, 200);
    assert_eq!(
        review,
        json!({ "run": 1, "decision": "excluded", "reason": "rain", "campaigns": [1] })
    );
    assert_eq!(get(&url, "/campaigns/1")["excluded"], 1);
    assert_eq!(
        workdir.stdout(&format!("include 1 --controller {url}")),
        "In campaign 1, run 1 counts\n"
    );

    assert_eq!(post(&url, "/runs/1/redo", json!({})).0, 201);
    wait_until("the run is redone", || get(&url, "/campaigns/1")["status"] == "completed");
    let results = workdir.json(&format!("redo 4 --controller {url}"));
    assert_eq!([0, 1].map(|at| &results["left_out"][at]["replaced_by"]), [5, 5]);
}

#[test]
fn runs_that_count_but_differ_from_the_others_are_named() {
    let (workdir, _) = finished();
    let changes = "UPDATE runs SET final_summary = json_set(final_summary, '$.interventions', 1) WHERE run = 2;
                   UPDATE nodes SET agent = run || '-' || node, agent_version = '0.' || run;
                   UPDATE campaigns SET backend = 'fleet'";
    Connection::open(workdir.path("meshbed.db")).unwrap().execute_batch(changes).unwrap();
    let results = workdir.json("report 1");
    assert_eq!(results["points"][0]["runs"], 3);
    let warnings = results["warnings"].to_string();
    for expected in [
        "not those of the experiment as written: run 2 (seed 2)",
        "agents of different versions",
        "18 devices took part in runs of at most 6 nodes",
    ] {
        assert!(warnings.contains(expected), "{expected} in {warnings}");
    }
}
