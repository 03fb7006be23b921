//! CPU time and results of meshbed and ns-3 on the same movement, one after the other.
//!
//! `cargo bench -p meshbed --bench ns3 [-- TRACE...]` needs g++ and Debian's libns3-dev and
//! libgsl-dev. If no ns-2 trace is given it generates its own, and adds a run of 1,000 nodes.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use meshbed_scenario::Source;
use nix::sys::resource::{UsageWho, getrusage};
use serde_json::Value;

/// Nodes, and their speed in metres a second, on a square kilometre.
const CASES: [(u32, u32); 4] = [(50, 0), (50, 5), (50, 20), (100, 5)];
/// meshbed's time is the median of this many runs, because a single run is too short to time well.
const REPEATS: usize = 5;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let ns3 = folder.path().join("ns3_olsr");
    let libraries = ["olsr", "wifi", "internet", "mobility", "propagation", "network", "core"]
        .map(|module| format!("-lns3-{module}"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/ns3_olsr.cc");
    let built = Command::new("g++")
        .args(["-O2", "-std=c++17", source, "-o"])
        .arg(&ns3)
        .args(libraries)
        .status();
    ensure!(
        built.is_ok_and(|status| status.success()),
        "cannot build the ns-3 program: install g++, libns3-dev and libgsl-dev"
    );

    let mut traces: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let own_traces = traces.is_empty();
    for (nodes, speed) in CASES.into_iter().filter(|_| own_traces) {
        let path = folder.path().join(format!("{nodes} nodes at {speed} mps"));
        std::fs::write(&path, random_waypoint(nodes, 1000.0, speed)?)?;
        traces.push(path.display().to_string());
    }

    println!(
        "| Trace | ns-3 CPU s | meshbed CPU s | Ratio | PDR, ns-3 / meshbed | Control bytes | MPRs |\n|---|---|---|---|---|---|---|"
    );
    for trace in traces.iter().map(Path::new) {
        let mut runs: Vec<(f64, Value)> =
            (0..REPEATS).map(|_| meshbed(trace)).collect::<Result<_>>()?;
        runs.sort_by(|left, right| left.0.total_cmp(&right.0));
        let (our_s, ours) = &runs[REPEATS / 2];
        // ns-3 cuts a path at its first space.
        std::fs::copy(trace, folder.path().join("trace"))?;
        let (their_s, theirs) = timed(
            Command::new(&ns3)
                .current_dir(folder.path())
                .arg("--trace=trace")
                .arg(format!("--nodes={}", ours["nodes"])),
        )?;
        let gap = |own: &Value, field: &str| 100.0 * (number(own) / number(&theirs[field]) - 1.0);
        println!(
            "| {} | {their_s:.1} | {our_s:.3} | {:.0} | {:.3} / {:.3} | {:+.1} % | {:+.1} % |",
            trace.file_name().unwrap_or_default().display(),
            their_s / our_s,
            number(&theirs["pdr"]),
            number(&ours["pdr"]),
            gap(&ours["control"]["bytes"], "control_bytes"),
            gap(&ours["mprs_mean"], "mean_distinct_mprs"),
        );
    }
    if own_traces {
        let path = folder.path().join("large");
        std::fs::write(&path, random_waypoint(1000, 1000.0 * 20f64.sqrt(), 5)?)?;
        let (cpu_s, _) = meshbed(&path)?;
        // This is the largest peak among all children, so it is an upper bound for meshbed's.
        let peak_mib = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() / 1024;
        println!(
            "\n1,000 nodes at 5 m/s and the 50-node density: {cpu_s:.1} CPU s, at most {peak_mib} MiB"
        );
    }
    Ok(())
}

/// Generates an ns-2 trace of two minutes.
fn random_waypoint(nodes: u32, side_m: f64, speed: u32) -> Result<String> {
    let experiment = format!(
        "duration = 120\nnodes.count = {nodes}\nmobility = {{ model = \"random-waypoint\", area = [{side_m}, {side_m}], speed = {speed} }}"
    );
    let mut trace = String::new();
    for (number, node) in Source::from_text("trace", &experiment, Default::default())?
        .plan()?
        .nodes
        .iter()
        .enumerate()
    {
        let start = node.track[0];
        writeln!(
            trace,
            "$node_({number}) set X_ {:.3}\n$node_({number}) set Y_ {:.3}",
            start.x, start.y
        )?;
        for leg in node.track.windows(2) {
            writeln!(
                trace,
                "$ns_ at {:.6} \"$node_({number}) setdest {:.3} {:.3} {speed}\"",
                leg[0].at_us as f64 / 1e6,
                leg[1].x,
                leg[1].y
            )?;
        }
    }
    Ok(trace)
}

/// Times a whole `meshbed run` into a new database, with the flows of ns3_olsr.cc.
fn meshbed(trace: &Path) -> Result<(f64, Value)> {
    let mut experiment = format!(
        "duration = 120\nmobility = {{ model = \"trace\", file = {:?} }}\n",
        trace.canonicalize()?
    );
    let half = meshbed_trace::read_trace("trace", &std::fs::read(trace)?, &Default::default())?
        .nodes
        .len()
        / 2;
    for node in 0..10 {
        writeln!(
            experiment,
            "[[traffic]]\nfrom = {node}\nto = {}\nstart = \"{}ms\"\nstop = 119",
            node + half,
            30_000 + 25 * node
        )?;
    }
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("x.toml"), experiment)?;
    timed(
        Command::new(env!("CARGO_BIN_EXE_meshbed"))
            .args(["run", "x.toml", "--json"])
            .current_dir(folder.path()),
    )
}

/// Runs a program, and returns its user and system seconds and the JSON that it prints.
fn timed(command: &mut Command) -> Result<(f64, Value)> {
    let spent_s = || -> Result<f64> {
        let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
        let total = usage.user_time() + usage.system_time();
        Ok(total.tv_sec() as f64 + total.tv_usec() as f64 / 1e6)
    };
    let before_s = spent_s()?;
    let output = command.output()?;
    let result = serde_json::from_slice(&output.stdout)
        .with_context(|| format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)))?;
    Ok((spent_s()? - before_s, result))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}
