//! What the commands print: disturbed runs are named as such, and no input controls the terminal.

use serde_json::json;

use crate::workdir::{LINE, Workdir};

/// A workdir in which run 1 is undisturbed, and a node reported a disturbance in run 2.
fn with_a_disturbed_run() -> Workdir {
    let workdir = Workdir::new(LINE);
    workdir.stdout("run x.toml");
    workdir.stdout("run x.toml");
    workdir.query_one::<u32>(
        "INSERT INTO events (run, t_us, node, kind, detail)
         VALUES (2, 0, 3, 'disturbance', 'its antenna fell off') RETURNING run",
    );
    workdir.query_column::<u32>("UPDATE runs SET summary = NULL RETURNING run");
    workdir
}

/// Standard output and standard error of a command, whether it succeeds or not.
fn all_output(workdir: &Workdir, arguments: &[&str]) -> String {
    let output = workdir.command("").args(arguments).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn a_disturbed_run_is_marked_in_summaries_lists_comparisons_and_csv() {
    let workdir = with_a_disturbed_run();
    assert_eq!(workdir.json("show 1")["disturbed"], false);
    let summary = workdir.json("show 2");
    assert_eq!(summary["disturbed"], true);
    assert_eq!(summary["disturbances"], json!(["node 3: its antenna fell off"]));
    assert_eq!(summary["warnings"], summary["disturbances"]);

    assert!(!workdir.stdout("show 1").contains("isturbed"));
    let shown = all_output(&workdir, &["show", "2"]);
    assert!(shown.contains("Disturbed  the testbed may have shaped these metrics"), "{shown}");
    assert!(shown.contains("warning: node 3: its antenna fell off"), "{shown}");
    for line in ["show 2", "runs", "compare 1 2"] {
        let text = workdir.stdout(line);
        assert_eq!(text.matches("completed, disturbed").count(), 1, "{text}");
    }

    let csv = workdir.stdout("export 2 --format csv --table summary --out -");
    assert!(csv.contains(",disturbed,disturbances,"), "{csv}");
    assert!(csv.contains(r#",true,"[""node 3: its antenna fell off""]","#), "{csv}");
    let export = all_output(&workdir, &["export", "2", "--format", "csv", "--out", "packets.csv"]);
    assert_eq!(export, "warning: run 2 is disturbed: node 3: its antenna fell off\n");
}

#[test]
fn a_summary_counts_the_warnings_that_it_does_not_list() {
    let workdir = with_a_disturbed_run();
    workdir.query_column::<u32>(
        "INSERT INTO events (run, t_us, node, kind, detail)
         SELECT DISTINCT 1, t_us, 0, 'warning', 'at ' || t_us FROM samples RETURNING run",
    );
    let warnings = &workdir.json("show 1")["warnings"];
    assert_eq!(warnings[4], "node 0: at 4000000");
    assert_eq!(warnings[5], "there are 4 more warnings of nodes, which this summary does not list");
}

#[test]
fn an_outage_in_a_summary_that_an_earlier_release_stored_makes_the_run_disturbed() {
    let workdir = Workdir::new(LINE);
    let mut stored = workdir.json("run x.toml");
    for field in ["disturbed", "disturbances", "protocol_label"] {
        stored.as_object_mut().unwrap().remove(field);
    }
    stored["testbed"] = json!({
        "link_changes": 0, "link_lateness_ms": {}, "send_lateness_ms": {}, "dropped": 0,
        "outages": 1, "outage_s": 2.5
    });
    workdir.query_one::<u32>(&format!("UPDATE runs SET final_summary = '{stored}' RETURNING run"));
    let summary = workdir.json("show 1");
    assert_eq!(summary["disturbed"], true);
    assert_eq!(summary["warnings"], json!(["nodes were out for 2.5 s in total"]));
    assert_eq!(summary["protocol_label"], "olsr");
}

#[test]
fn an_export_warns_if_its_extension_stands_for_another_format() {
    let workdir = with_a_disturbed_run();
    let export = |out| all_output(&workdir, &["export", "1", "--format", "jsonl", "--out", out]);
    assert_eq!(export("run.jsonl"), "");
    assert!(export("run.xlsx").starts_with("warning: run.xlsx will hold JSON Lines"));
}

#[test]
fn control_characters_in_names_are_printed_as_escapes() {
    let name = "a\u{1b}[2J\u{9b}\u{7}";
    let workdir = with_a_disturbed_run();
    for change in [
        format!("runs SET summary = NULL, name = '{name}', error = '{name}'"),
        format!("nodes SET name = '{name}' || node"),
    ] {
        workdir.query_column::<u32>(&format!("UPDATE {change} RETURNING run"));
    }
    let file = format!("{name}.toml");
    workdir.write(&file, "duration = 1\nnodes.count = 2\n");
    let missing = format!("{name}.csv");
    let commands: [&[&str]; 9] = [
        &["runs"],
        &["runs", "--json"],
        &["show", "2"],
        &["compare", "1", "2"],
        &["export", "2", "--format", "csv", "--out", "packets.csv"],
        &["check", &file],
        &["run", &file],
        &["trace", &missing],
        &["show", "1", "--db", &missing],
    ];
    for arguments in commands {
        let text = all_output(&workdir, arguments);
        assert!(!text.replace('\n', "").contains(char::is_control), "{arguments:?}: {text:?}");
        assert!(text.contains("[2J"), "{arguments:?}: {text:?}");
    }
    assert_eq!(workdir.json("show 1")["name"], name);
}

#[test]
fn flags_that_have_no_effect_get_a_warning() {
    let workdir = Workdir::new(LINE);
    workdir.write("daemons.toml", "");
    let text = all_output(&workdir, &["run", "x.toml", "--config", "daemons.toml"]);
    assert!(text.contains("warning: --config has no effect"), "{text}");
    let (_server, url) = workdir.serve();
    let text = all_output(&workdir, &["runs", "--controller", &url, "--db", "other.db"]);
    assert_eq!(text.matches("warning: --db has no effect").count(), 1, "{text}");
}

#[test]
fn the_topology_of_a_run_on_real_radios_has_its_observed_links_and_not_every_pair() {
    let workdir = Workdir::new(LINE);
    workdir.stdout("run x.toml");
    // The plan of a run on real radios opens every link, and leaves the rest to the air.
    workdir.query_column::<u32>("UPDATE runs SET real_links = 1, summary = NULL RETURNING run");
    workdir.query_column::<u32>(
        "INSERT OR IGNORE INTO link_schedule (run, t_us, sender, receiver, frame_loss, injected_loss)
         SELECT 1, 0, one.node, other.node, 0, 0 FROM nodes AS one, nodes AS other
         WHERE one.node <> other.node RETURNING run",
    );
    let export = "export 1 --format netjson --out -";
    let graph: serde_json::Value = serde_json::from_str(&workdir.stdout(export)).unwrap();
    assert_eq!(graph["links"].as_array().unwrap().len(), 4, "{graph}");
    assert_eq!(graph["properties"]["links"], "observed");

    // A routing daemon does not report its neighbours, which is not the same as having none.
    workdir.query_column::<u32>("UPDATE samples SET neighbors = NULL RETURNING run");
    let (code, error) = workdir.failure(export);
    assert_eq!(code, 2, "{error}");
    assert!(error.contains("its observed links are unknown"), "{error}");
}
