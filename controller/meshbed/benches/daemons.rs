//! Cold start, repair and overhead of meshbed's protocols beside routing daemons, on real agents.
//!
//! `cargo bench -p meshbed --bench daemons [-- NAME...]` takes presets and daemons by name. By default
//! it needs `olsrd2_static` and `babeld` on PATH. All runs are concurrent, and take about four minutes.

use std::fmt::Write;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Result, ensure};
use meshbed_store::{Convergence, Store};

const DEFAULT_NAMES: [&str; 4] = ["olsrv2", "olsr", "olsrd2", "babeld"];
const SEEDS: u32 = 3;
const NODES: f64 = 25.0;
/// The seconds over which overhead is measured.
const STEADY_S: (usize, usize) = (40, 100);
/// When each link is cut, and its ends in the grid.
const CUTS: [(f64, [u32; 2]); 3] = [(100.0, [12, 13]), (140.0, [6, 11]), (180.0, [17, 18])];
const CUT_LENGTH_S: f64 = 28.0;

fn main() -> Result<()> {
    let mut names: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    if names.is_empty() {
        names = DEFAULT_NAMES.map(str::to_owned).to_vec();
    }
    let folder = tempfile::tempdir()?;
    let database = |name: &str, seed: u32| folder.path().join(format!("{name}-{seed}.db"));
    let mut running: Vec<Child> = Vec::new();
    for (seed, name) in (1..=SEEDS).flat_map(|seed| names.iter().map(move |name| (seed, name))) {
        let experiment = database(name, seed).with_extension("toml");
        std::fs::write(&experiment, grid(name, seed)?)?;
        let daemons = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds/nodes/daemons.toml");
        let mut command = Command::new(env!("CARGO_BIN_EXE_meshbed"));
        command
            .arg("run")
            .arg(experiment)
            .args(["--on", "local", "--config", daemons, "--db"])
            .arg(database(name, seed));
        running.push(command.stdout(Stdio::null()).spawn()?);
        // Fleets that start together would slow each other's cold start.
        std::thread::sleep(Duration::from_secs(2));
    }
    let statuses: Vec<bool> =
        running.iter_mut().map(|run| run.wait().is_ok_and(|status| status.success())).collect();
    ensure!(!statuses.contains(&false), "a run failed");

    println!(
        "| Protocol | Cold start, s | Repair, s | Control bytes a node and second |\n|---|---|---|---|"
    );
    for name in &names {
        let (mut cold_starts, mut repairs, mut overheads) = (Vec::new(), Vec::new(), Vec::new());
        for seed in 1..=SEEDS {
            let store = Store::open_existing(&database(name, seed))?;
            let changes = store.convergence(1)?;
            cold_starts.push(time_to_converge(&changes, 0.0, CUTS[0].0));
            repairs.extend(
                CUTS.map(|(at_s, _)| time_to_converge(&changes, at_s, at_s + CUT_LENGTH_S)),
            );
            let rates = &store.series(1, u32::MAX)?.control_bytes_per_s[STEADY_S.0..STEADY_S.1];
            overheads.push(rates.iter().flatten().sum::<f64>() / rates.len() as f64 / NODES);
        }
        println!(
            "| {name} | {:.1} | {:.1} | {:.0} |",
            median(cold_starts),
            median(repairs),
            median(overheads)
        );
    }
    Ok(())
}

/// Five by five nodes with four neighbours each, HELLO 2 s and TC 5 s, valid for 6 s and 15 s.
fn grid(name: &str, seed: u32) -> Result<String> {
    let protocol = match meshbed_protocols::BUILT_IN.settings(name) {
        Some(_) => format!("name = {name:?}"),
        None => format!("name = \"external\", daemon = {name:?}"),
    };
    let mut experiment = format!(
        "duration = 210\nseed = {seed}\nnodes.count = {NODES}\nmobility.model = \"grid\"\nprotocol = {{ {protocol} }}\n"
    );
    for (at_s, nodes) in CUTS {
        for (at_s, action) in [(at_s, "link-down"), (at_s + CUT_LENGTH_S, "link-up")] {
            writeln!(
                experiment,
                "[[event]]\nat = {at_s}\naction = \"{action}\"\nnodes = {nodes:?}"
            )?;
        }
    }
    Ok(experiment)
}

/// Seconds from `from_s` until routes connect every pair of nodes, or infinity if that does not happen
/// before `until_s`.
fn time_to_converge(changes: &[Convergence], from_s: f64, until_s: f64) -> f64 {
    let first = changes
        .iter()
        .find(|change| change.converged && (from_s..until_s).contains(&change.time_s));
    first.map_or(f64::INFINITY, |change| change.time_s - from_s)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
