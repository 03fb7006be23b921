//! The files that a report is written to, and what they say about the campaign's design.

use serde_json::{Value, json};

use super::{WALK, workdir_with};

const TWO_SEEDS: &str = "experiment = \"x.toml\"\nseeds = 2";

#[test]
fn a_campaign_whose_seeds_share_one_trace_says_that_movement_did_not_vary() {
    let experiment = "duration = 20\nmobility = { model = \"trace\", file = \"t.csv\" }\ntraffic = [{ count = 1 }]";
    let workdir = workdir_with(experiment, TWO_SEEDS);
    workdir.write("t.csv", "time,node,x,y\n0,a,0,0\n0,b,0,0\n20,a,0,0\n20,b,400,0\n");
    let terminal = workdir.command("campaign c.toml --report r.html").output().unwrap().stderr;
    let terminal = String::from_utf8(terminal).unwrap();
    assert_eq!(terminal.matches("movement did not vary").count(), 1, "{terminal}");
    assert!(terminal.contains("confidence intervals"), "{terminal}");
    assert!(workdir.read("r.html").contains("movement did not vary"));
    assert!(workdir.read("r-charts/pdr.svg").contains("Movement did not vary"));
    let warns =
        || workdir.json("report 1")["warnings"].to_string().contains("movement did not vary");
    assert!(warns());

    // Release 0.2.0 stored a campaign without these fields.
    let released = "UPDATE campaigns SET design = json_set(json_remove(design, '$.options', '$.protocols', '$.fixed_movement'),
                                                           '$.warnings', json('[]')) RETURNING campaign";
    workdir.query_column::<u32>(released);
    assert!(warns());
}

#[test]
fn a_file_has_the_format_of_its_extension() {
    let workdir = workdir_with(WALK, TWO_SEEDS);
    workdir.stdout("campaign c.toml --report first.csv");
    workdir.stdout("report 1 --out r.JSON");
    workdir.stdout("report 1 --out a.csv --csv b.csv --points-csv points.csv");
    workdir.stdout("report 1 --out plain");
    let written: Value = serde_json::from_str(&workdir.read("r.JSON")).unwrap();
    assert_eq!(written, workdir.json("report 1"));
    for name in ["first.csv", "a.csv", "b.csv"] {
        assert!(workdir.read(name).starts_with("campaign,run,status,"), "{name}");
    }
    assert!(workdir.read("points.csv").starts_with("campaign,point,protocol_label,metric,"));
    assert!(workdir.read("plain").starts_with("<!DOCTYPE html>"));
    assert!(!workdir.path("r-charts").exists());
}

#[test]
fn an_extension_of_a_format_that_cannot_be_written_is_rejected_before_any_work() {
    let workdir = workdir_with(WALK, TWO_SEEDS);
    workdir.stdout("campaign c.toml");
    for (line, name, hint) in [
        ("report 1 --out", "x.pdf", ".html, .csv or .json"),
        ("report 1 --out", "x.tex", ".html, .csv or .json"),
        ("report 1 --out", "x.html.gz", ".html, .csv or .json"),
        ("report 1 --csv", "x.xlsx", "end the name with .csv"),
        ("report 1 --points-csv", "x.json", "end the name with .csv"),
        ("report 1 --charts", "x.png", "needs a folder"),
        ("report 1 --csv x.csv --points-csv", "x.csv", "both name"),
        ("campaign c.toml --seeds 3 --report", "x.pdf", ".html, .csv or .json"),
    ] {
        let (code, message) = workdir.failure(&format!("{line} {name}"));
        assert_eq!(code, 2, "{line} {name}: {message}");
        assert!(message.contains(hint), "{line} {name}: {message}");
        assert!(!workdir.path(name).exists(), "{line} {name}");
    }
    assert_eq!(workdir.json("campaigns").as_array().unwrap().len(), 1);
}

#[test]
fn a_protocol_with_a_pinned_part_is_named_by_its_label_in_every_output() {
    let experiment = format!("protocol.mpr_selector = \"greedy\"\n{WALK}");
    let workdir = workdir_with(
        &experiment,
        &format!("{TWO_SEEDS}\nsweep.protocol.name = [\"olsr\", \"etm\"]"),
    );
    let label = "etm (mpr_selector = greedy)";
    for text in [
        workdir.stdout("campaign c.toml --report r.html"),
        workdir.stdout("report 1 --csv -"),
        workdir.stdout("report 1 --points-csv -"),
        workdir.read("r.html"),
        workdir.read("r-charts/pdr.svg"),
    ] {
        assert!(text.contains(label), "{text}");
    }
    assert_eq!(workdir.json("report 1")["protocol_labels"], json!(["olsr", label]));
}

#[test]
fn a_comparison_of_two_different_experiments_says_so() {
    let workdir = workdir_with(WALK, "");
    for flags in
        ["", "--set name=demo --set nodes.count=4", "--set name=renamed --set protocol.name=etm"]
    {
        workdir.stdout(&format!("run x.toml {flags}"));
    }
    let warnings = workdir.json("compare 1 2")["warnings"].to_string();
    assert!(warnings.contains("different experiments (demo, x)"), "{warnings}");
    assert_eq!(workdir.json("compare 1 3")["warnings"], json!([]));
}

#[test]
fn an_axis_that_the_backend_ignores_is_named_before_any_run() {
    let workdir =
        workdir_with(WALK, &format!("{TWO_SEEDS}\nsweep.protocol.link_feedback = [false, true]"));
    let warnings = |backend: &str| {
        workdir.json(&format!("campaign c.toml --check --on {backend}"))["warnings"].clone()
    };
    assert_eq!(warnings("sim"), json!([]));
    let on_agents = warnings("local").to_string();
    assert!(on_agents.contains("This applies to (protocol.link_feedback = true)"), "{on_agents}");
}
