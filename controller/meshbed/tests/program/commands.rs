//! The commands, on the simulator.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::bench::{Bench, LINE, number};

const WALK: &str = r#"duration = 40
nodes.count = 15
radio = { model = "log-distance", range = 250, shadowing = 3 }
battery = { capacity = 60, charge = [0.4, 1.0] }
mobility = { model = "random-waypoint", area = [700, 700], speed = [1, 15] }
traffic = [{ count = 4, start = 10 }]
"#;

#[test]
fn a_run_prints_every_field_of_the_contract_and_show_and_runs_repeat_it() {
    let bench = Bench::new(LINE);
    let run = bench.json("run x.toml");
    let expected = json!({
        "run": 1, "status": "completed", "backend": "sim", "protocol": "olsr", "nodes": 5,
        "offered": 60, "delivered": 60, "pdr": 1.0, "reachable": 1.0, "throughput_bps": 16000.0,
        "mprs_mean": 3.0, "hops_mean": 4.0, "dead_nodes": 0, "first_death_s": null, "energy_source": "modelled",
        "links": { "scheduled_mean": 4.0, "observed_mean": 4.0 }, "testbed": null, "warnings": [],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(run.get(field), Some(value), "{field}");
    }
    let figures = [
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
    assert!(figures.iter().all(|figure| number(run.pointer(&format!("/{figure}")).unwrap()) > 0.0));
    assert_eq!(bench.json("show 1"), run);
    assert_eq!(bench.json("runs"), json!([run]));
    assert!(bench.text("show 1").contains("PDR 1.000 (60 of 60)"));
}

#[test]
fn one_seed_gives_identical_results_twice_and_another_differs() {
    let bench = Bench::new(WALK);
    let everything = |seed: u32, database: &str| {
        let mut run = bench.json(&format!("run x.toml --pcap --set seed={seed} --db {database}"));
        run["created_at"].take();
        let tables = ["packets", "samples", "route_changes", "events"].map(|table| {
            bench.text(&format!("export 1 --format csv --table {table} --out - --db {database}"))
        });
        let frames = bench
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
    assert!(
        losses["unknown"] == 0 && losses["dead_node"] != 0 && first.0["dead_nodes"] != 0,
        "{}",
        first.0
    );
}

#[test]
fn bad_input_exits_2_before_anything_starts() {
    let bench = Bench::new(&LINE.replace("spacing", "spacng"));
    bench.write("good.toml", LINE);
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
        let (code, message) = bench.refusal(line);
        assert!(code == 2 && message.contains(hint), "{line}: {code} {message}");
    }
    assert_eq!(bench.json("runs"), json!([]));
    assert!(!bench.path("meshbed.db").exists());
}

#[test]
fn every_shipped_experiment_passes_check_without_a_warning() {
    let bench = Bench::new("");
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds")).unwrap();
    let experiments: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "toml"))
        .collect();
    assert!(experiments.len() >= 4);
    for path in experiments {
        let description: Value = serde_json::from_str(&crate::bench::stdout_of(
            bench.command("check --json").arg(&path),
        ))
        .unwrap();
        assert_eq!(description["warnings"], json!([]), "{path:?}");
    }
}

#[test]
fn ctrl_c_cancels_a_run_and_keeps_what_it_had() {
    let bench = Bench::new(LINE);
    let running = bench.spawn("run x.toml --real-time --json --set duration=1h --set traffic.0.start=0 --set traffic.0.stop=1h");
    bench.wait_for_second(1);
    let output = running.end_with(Signal::SIGINT);
    let run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &run["status"]), (Some(1), &json!("cancelled")));
    assert_eq!(number(&run["offered"]), (number(&run["elapsed_s"]) * 20.0).round());
}

#[test]
fn runs_at_once_share_a_new_database() {
    let bench = Bench::new(WALK);
    let running: Vec<_> = (0..4).map(|_| bench.spawn("run x.toml")).collect();
    assert!(running.into_iter().all(|run| run.finish().status.success()));
    assert_eq!(bench.one::<u32>("SELECT count(*) FROM runs WHERE status = 'completed'"), 4);
    assert_eq!(bench.one::<u32>("SELECT count(DISTINCT summary ->> 'delivered') FROM runs"), 1);
}

#[test]
fn trace_gives_positions_at_a_time_and_a_graphs_links() {
    let bench = Bench::new("");
    bench.write("walk", "$node_(7) set X_ 0\n$node_(7) set Y_ 0\n$ns_ at 1 \"$node_(7) setdest 0 10 1\"\n$ns_ at 6 \"$node_(7) setdest 0 -10 1\"\n");
    let walk = bench.json("trace walk --at 6");
    assert_eq!(
        (&walk["format"], &walk["nodes"], &walk["positions"]),
        (&json!("ns-2"), &json!(1), &json!({ "7": [0.0, 5.0, 0.0] }))
    );
    bench.write(
        "graph",
        r#"{"links": [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}]}"#,
    );
    assert_eq!(bench.json("trace graph")["links"], 1);
}

#[test]
fn bash_completes_the_commands_and_flags_of_both_programs() {
    let bench = Bench::new("");
    for (program, words, completed) in
        [("meshbed", "fleet doc", "doctor"), ("meshbed-agent", "--join", "--join-file")]
    {
        bench.write("script", &bench.text(&format!("completions bash --for {program}")));
        let complete = format!(
            ". ./script; COMP_WORDS=({program} {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             $(complete -p {program} | grep -o ' _[^ ]*') {program} ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}
             echo ${{COMPREPLY[@]}}"
        );
        let offered = crate::bench::stdout_of(bench.tool("bash").args(["-c", &complete]));
        assert_eq!(offered.trim(), completed);
    }
}
