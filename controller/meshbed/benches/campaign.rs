//! How a simulated campaign scales: its speed with jobs, and its memory with runs.
//!
//! `cargo bench -p meshbed --bench campaign [-- DIVISOR]` takes a few minutes, and needs two idle
//! cores. It fails if a target is missed. DIVISOR scales it down for a quick try.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};

const MIN_SPEEDUP: f64 = 1.7;
const MAX_GROWTH: f64 = 1.2;
/// The number of points in [`CAMPAIGN`].
const POINTS: u32 = 2;
const TIMED_RUNS: u32 = 60;
const ROUNDS: usize = 2;

const CAMPAIGN: &str = r#"experiment = "walk.toml"
baseline = { "protocol.name" = "olsr" }
sweep = { "protocol.name" = ["olsr", "etm"] }
"#;

struct Measured {
    seconds: f64,
    database_bytes: u64,
}

fn main() -> Result<()> {
    let divisor = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let divisor: u32 = divisor.map_or(Ok(1), |text| text.parse())?;
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("walk.toml"), include_str!("../../../testbeds/walk.toml"))?;
    std::fs::write(folder.path().join("campaign.toml"), CAMPAIGN)?;
    let run = |runs: u32, processes, jobs, level| {
        measure(folder.path(), runs.div_ceil(divisor), processes, jobs, level)
    };

    // `getrusage` reports only the largest peak memory among all children so far, so memory is
    // measured first, and the smaller campaign before the larger.
    println!("| Runs | Peak memory, MiB | Database, MiB |\n|---|---|---|");
    let mut peaks_mib = Vec::new();
    for runs in [100, 1000] {
        let database_mib = run(runs, 1, 2, "summary")?.database_bytes as f64 / f64::from(1 << 20);
        let peak_mib = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 / 1024.0;
        println!("| {} | {peak_mib:.1} | {database_mib:.1} |", runs / divisor);
        peaks_mib.push(peak_mib);
    }

    println!(
        "\n| Telemetry | One job, s | Two jobs, s | Speed-up | Speed-up of two processes | Database, KiB a run |"
    );
    println!("|---|---|---|---|---|---|");
    let mut least_speedup = f64::INFINITY;
    for level in ["summary", "full"] {
        let (mut best_s, mut bytes) = ([f64::INFINITY; 3], 0);
        for (way, (processes, jobs)) in
            [(1, 1), (1, 2), (2, 1)].into_iter().enumerate().cycle().take(3 * ROUNDS)
        {
            let measured = run(TIMED_RUNS, processes, jobs, level)?;
            best_s[way] = best_s[way].min(measured.seconds);
            bytes = bytes.max(measured.database_bytes);
        }
        let ([one, two, apart], each_kib) =
            (best_s, bytes * u64::from(divisor) / u64::from(TIMED_RUNS) / 1024);
        println!(
            "| {level} | {one:.1} | {two:.1} | {:.2} | {:.2} | {each_kib} |",
            one / two,
            one / apart
        );
        least_speedup = least_speedup.min(one / two);
    }

    ensure!(peaks_mib[1] <= MAX_GROWTH * peaks_mib[0], "memory grew with the number of runs");
    ensure!(least_speedup >= MIN_SPEEDUP, "two jobs were not {MIN_SPEEDUP} times as fast as one");
    Ok(())
}

/// Times the whole command on a new database. With several `processes`, each runs one shard and they
/// share only the machine, so their speed-up is the most that the machine allows.
fn measure(folder: &Path, runs: u32, processes: u32, jobs: usize, level: &str) -> Result<Measured> {
    let seeds = runs.div_ceil(POINTS);
    let start = |shard: u32| {
        let line = format!(
            "campaign campaign.toml --seeds {seeds} --jobs {jobs} --telemetry {level} --shard {shard}/{processes} --db {shard}.db"
        );
        let mut command = Command::new(env!("CARGO_BIN_EXE_meshbed"));
        command
            .current_dir(folder)
            .args(line.split(' '))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
    };
    let started = Instant::now();
    for child in (1..=processes).map(start).collect::<Vec<_>>() {
        let output = child?.wait_with_output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    let mut measured = Measured { seconds: started.elapsed().as_secs_f64(), database_bytes: 0 };
    for database in (1..=processes).map(|shard| folder.join(format!("{shard}.db"))) {
        measured.database_bytes += database.metadata()?.len();
        std::fs::remove_file(database)?;
    }
    Ok(measured)
}
