//! Compares results with ns-3's on the same movement, and the backends with each other.

use serde_json::Value;

use crate::workdir::{Workdir, number, reference};

/// ns-3's metrics for each trace.
fn references() -> Vec<Value> {
    let lines = std::fs::read_to_string(reference("ns3/results.jsonl")).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A folder with the scenario that ns-3 ran to get the results `expected`.
fn workdir_for(expected: &Value) -> Workdir {
    let trace = reference(&format!("ns3/{}", expected["trace"].as_str().unwrap()));
    let half = expected["nodes"].as_u64().unwrap() / 2;
    let flow = |node: u64| {
        format!(
            "[[traffic]]\nfrom = {node}\nto = {}\nstart = \"{}ms\"\nstop = 119\n",
            node + half,
            30_000 + 25 * node
        )
    };
    Workdir::new(&format!(
        "duration = 120\nmobility = {{ model = \"trace\", file = {trace:?} }}\n{}",
        (0..10).map(flow).collect::<String>()
    ))
}

/// Returns the difference in PDR, and the relative differences in control bytes and MPRs.
fn compare(run: &Value, expected: &Value) -> [f64; 3] {
    let gaps = [
        number(&run["pdr"]) - number(&expected["pdr"]),
        number(&run["control"]["bytes"]) / number(&expected["control_bytes"]) - 1.0,
        number(&run["mprs_mean"]) / number(&expected["mean_distinct_mprs"]) - 1.0,
    ];
    println!(
        "{} on {}: PDR {:+.3}, control bytes {:+.1} %, MPRs {:+.1} %",
        expected["trace"],
        run["backend"],
        gaps[0],
        100.0 * gaps[1],
        100.0 * gaps[2]
    );
    assert_eq!(run["offered"], expected["offered"]);
    assert!((number(&run["reachable"]) - number(&expected["reachable"])).abs() < 0.001);
    gaps
}

#[test]
#[ignore = "needs the reference folder"]
fn the_simulator_agrees_with_ns3_on_every_trace() {
    let gaps: Vec<[f64; 3]> = references()
        .iter()
        .map(|expected| compare(&workdir_for(expected).json("run x.toml"), expected))
        .collect();
    assert!(gaps.len() >= 10);
    for [pdr, bytes, mprs] in &gaps {
        assert!(pdr.abs() <= 0.10, "{pdr}");
        assert!(bytes.abs() <= 0.15, "{bytes}");
        assert!(mprs.abs() <= 0.15, "{mprs}");
    }
    assert!(gaps.iter().map(|[pdr, ..]| pdr.abs()).sum::<f64>() / gaps.len() as f64 <= 0.05);
}

#[test]
#[ignore = "needs the reference folder, and takes two minutes"]
fn fifty_real_agents_agree_with_ns3_and_with_the_simulator() {
    let expected =
        references().into_iter().find(|expected| expected["trace"] == "n50_v5_s1.ns2").unwrap();
    let workdir = workdir_for(&expected);
    let (local, simulated) = (workdir.json("run x.toml --on local"), workdir.json("run x.toml"));
    let [pdr, bytes, _] = compare(&local, &expected);
    println!("{}", local["testbed"]);
    assert!(pdr.abs() <= 0.08);
    assert!(bytes.abs() <= 0.20);
    assert!((number(&local["pdr"]) - number(&simulated["pdr"])).abs() <= 0.05);
    assert_eq!(
        workdir.query_one::<u64>("SELECT count(*) FROM link_schedule WHERE run = 1 AND t_us > 0"),
        local["testbed"]["link_changes"]
    );
}

#[test]
#[ignore = "needs the reference folder"]
fn experiments_on_public_traces_complete_on_real_agents() {
    for (trace, nodes) in [("core-sample1.scen", 4), ("bonnmotion-rwp_10.ns_movements", 10)] {
        let file = reference(&format!("traces/{trace}"));
        let workdir = Workdir::new(&format!(
            "duration = 25\nmobility = {{ model = \"trace\", file = {file:?} }}\ntraffic = [{{ count = 6, start = 8 }}]"
        ));
        let (local, simulated) =
            (workdir.json("run x.toml --on local"), workdir.json("run x.toml"));
        assert_eq!(local["status"], "completed", "{local}");
        assert_eq!(local["nodes"], nodes, "{local}");
        assert_ne!(local["delivered"], 0, "{local}");
        assert_eq!(local["reachable"], simulated["reachable"]);
    }
}
