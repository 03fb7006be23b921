//! The commands, on the simulator.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::workdir::{LINE, Workdir, number};

const WALK: &str = r#"duration = 40
nodes.count = 15
radio = { model = "log-distance", range = 250, shadowing = 3 }
battery = { capacity = 60, charge = [0.4, 1.0] }
mobility = { model = "random-waypoint", area = [700, 700], speed = [1, 15] }
traffic = [{ count = 4, start = 10 }]
"#;

#[test]
fn a_run_prints_every_field_of_the_contract_and_show_and_runs_repeat_it() {
    let workdir = Workdir::new(LINE);
    let run = workdir.json("run x.toml");
    let expected = json!({
        "run": 1, "status": "completed", "backend": "sim", "protocol": "olsr", "nodes": 5,
        "offered": 60, "delivered": 60, "pdr": 1.0, "reachable": 1.0, "throughput_bps": 16000.0,
        "mprs_mean": 3.0, "hops_mean": 4.0, "dead_nodes": 0, "first_death_s": null, "energy_source": "modelled",
        "links": { "scheduled_mean": 4.0, "observed_mean": 4.0 }, "testbed": null, "warnings": [],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(run.get(field), Some(value), "{field}");
    }
    let metrics = [
        "delay_ms/mean",
        "delay_ms/p50",
        "delay_ms/p95",
        "converged_s",
        "energy_j",
        "control/packets",
        "control/bytes",
        "control/hello",
        "control/tc_originated",
        "control/tc_forwarded",
    ];
    for metric in metrics {
        assert!(number(run.pointer(&format!("/{metric}")).unwrap()) > 0.0, "{metric}");
    }
    assert_eq!(workdir.json("show 1"), run);
    assert_eq!(workdir.json("runs"), json!([run]));
    assert!(workdir.stdout("show 1").contains("PDR 1.000 (60 of 60)"));
}

#[test]
fn one_seed_gives_identical_results_twice_and_another_differs() {
    let workdir = Workdir::new(WALK);
    let everything = |seed: u32, database: &str| {
        let mut run = workdir.json(&format!("run x.toml --pcap --set seed={seed} --db {database}"));
        run["created_at"].take();
        let tables = ["packets", "samples", "route_changes", "events"].map(|table| {
            workdir
                .stdout(&format!("export 1 --format csv --table {table} --out - --db {database}"))
        });
        let frames = workdir
            .command(&format!("export 1 --format pcapng --out - --db {database}"))
            .output()
            .unwrap()
            .stdout;
        (run, tables, frames)
    };
    let first = everything(1, "a.db");
    assert!(first == everything(1, "b.db"));
    assert_ne!(first.0["control"], everything(2, "c.db").0["control"]);

    let losses = first.0["losses"].as_object().unwrap();
    assert_eq!(
        losses.values().map(number).sum::<f64>(),
        number(&first.0["offered"]) - number(&first.0["delivered"])
    );
    assert_eq!(losses["unknown"], 0, "{}", first.0);
    assert_ne!(losses["dead_node"], 0, "{}", first.0);
    assert_ne!(first.0["dead_nodes"], 0, "{}", first.0);
}

#[test]
fn bad_input_exits_2_before_anything_starts() {
    let workdir = Workdir::new(&LINE.replace("spacing", "spacng"));
    workdir.write("good.toml", LINE);
    for (line, hint) in [
        ("run x.toml --on local", "x.toml:5:30: unknown key `mobility.spacng`"),
        ("check x.toml", "did you mean `spacing`?"),
        ("run god.toml", "did you mean `good.toml`?"),
        ("run good.toml --set traffic.0.to=9", "unknown node `9`"),
        ("run good.toml --on cloud", "sim, local, fleet"),
        ("show 1", "no such database"),
        ("trace good.toml", "good.toml"),
        ("serve --listen nowhere", "HOST:PORT"),
    ] {
        let (code, message) = workdir.failure(line);
        assert_eq!(code, 2, "{line}: {code} {message}");
        assert!(message.contains(hint), "{line}: {code} {message}");
    }
    assert_eq!(workdir.json("runs"), json!([]));
    assert!(!workdir.path("meshbed.db").exists());
}

#[test]
fn every_shipped_experiment_passes_check_without_a_warning() {
    let workdir = Workdir::new("");
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds")).unwrap();
    let experiments: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    assert!(experiments.len() >= 4);
    for path in experiments {
        let description: Value = serde_json::from_str(&crate::workdir::stdout_of(
            workdir.command("check --json").arg(&path),
        ))
        .unwrap();
        assert_eq!(description["warnings"], json!([]), "{path:?}");
    }
}

#[test]
fn ctrl_c_cancels_a_run_and_keeps_its_results_so_far() {
    let workdir = Workdir::new(LINE);
    let running = workdir.spawn("run x.toml --real-time --json --set duration=1h --set traffic.0.start=0 --set traffic.0.stop=1h");
    workdir.wait_for_second(1);
    let output = running.stop_with(Signal::SIGINT);
    let run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(run["status"], json!("cancelled"));
    assert_eq!(number(&run["offered"]), (number(&run["elapsed_s"]) * 20.0).round());
}

#[test]
fn concurrent_runs_share_a_new_database() {
    let workdir = Workdir::new(WALK);
    let running: Vec<_> = (0..4).map(|_| workdir.spawn("run x.toml")).collect();
    assert!(running.into_iter().all(|run| run.finish().status.success()));
    assert_eq!(workdir.query_one::<u32>("SELECT count(*) FROM runs WHERE status = 'completed'"), 4);
    assert_eq!(
        workdir.query_one::<u32>("SELECT count(DISTINCT summary ->> 'delivered') FROM runs"),
        1
    );
}

#[test]
fn trace_reports_positions_at_a_time_and_a_graphs_links() {
    let workdir = Workdir::new("");
    workdir.write("walk", "$node_(7) set X_ 0\n$node_(7) set Y_ 0\n$ns_ at 1 \"$node_(7) setdest 0 10 1\"\n$ns_ at 6 \"$node_(7) setdest 0 -10 1\"\n");
    let walk = workdir.json("trace walk --at 6");
    assert_eq!(walk["format"], json!("ns-2"));
    assert_eq!(walk["nodes"], json!(1));
    assert_eq!(walk["positions"], json!({ "7": [0.0, 5.0, 0.0] }));
    workdir.write(
        "graph",
        r#"{"links": [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}]}"#,
    );
    assert_eq!(workdir.json("trace graph")["links"], 1);
}

#[test]
fn bash_completes_the_commands_and_flags_of_both_programs() {
    let workdir = Workdir::new("");
    for (program, words, completed) in
        [("meshbed", "fleet doc", "doctor"), ("meshbed-agent", "--join", "--join-file")]
    {
        workdir.write("script", &workdir.stdout(&format!("completions bash --for {program}")));
        let complete = format!(
            ". ./script; COMP_WORDS=({program} {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             $(complete -p {program} | grep -o ' _[^ ]*') {program} ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}
             echo ${{COMPREPLY[@]}}"
        );
        let offered = crate::workdir::stdout_of(workdir.tool("bash").args(["-c", &complete]));
        assert_eq!(offered.trim(), completed);
    }
}
