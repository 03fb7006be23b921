//! The cost of large inputs: over each limit under a memory cap, and below the limits at ten times
//! the usual size.
//!
//! `cargo bench -p meshbed --bench limits [-- WORD]` takes about three minutes. It fails if a
//! rejection is slow or unclear, or if a cost grows faster than the work. WORD selects the rows whose
//! names contain it.
//!
//! - `over_limit_cases`: inputs over the limits.
//! - `growth`: commands below the limits.

// Only the tests use `capped`.
mod growth;
#[allow(dead_code)]
mod over_limit_cases;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde::{Deserialize, Serialize};

use self::growth::{GROWTHS, Growth};

const MAX_REJECTION_CPU_S: f64 = 10.0;
/// The factor by which the cost of a unit of work may grow. Sorting and caches cause some growth.
const MAX_GROWTH: f64 = 1.5;
const ROUNDS: usize = 3;

#[derive(Serialize, Deserialize)]
struct Measured {
    exit_code: Option<i32>,
    output: String,
    errors: String,
    cpu_s: f64,
    memory_mib: f64,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, program, rest @ ..] = &arguments[..]
        && mode == "--measure"
    {
        return report_on(Command::new(program).args(rest));
    }
    let word =
        arguments.iter().find(|argument| !argument.starts_with("--")).map_or("", String::as_str);
    let mut misses = Vec::new();

    println!("| Rejected | CPU, s | Peak memory, MiB |\n|---|---|---|");
    let lists = [
        over_limit_cases::experiments,
        over_limit_cases::traces,
        over_limit_cases::campaigns,
        over_limit_cases::at_full_size,
    ];
    for case in lists.iter().flat_map(|list| list()).filter(|case| case.name.contains(word)) {
        let folder = tempfile::tempdir()?;
        let Measured { exit_code, errors, cpu_s, memory_mib, .. } =
            measure(folder.path(), case.prepare(folder.path())?)?;
        println!("| {} | {cpu_s:.2} | {memory_mib:.0} |", case.name);
        misses
            .extend(case.check_rejection(exit_code, &errors).err().map(|error| error.to_string()));
        misses.extend((cpu_s > MAX_REJECTION_CPU_S).then(|| format!("{}: slow", case.name)));
    }

    println!(
        "\n| What grows | From, to | Work | CPU, s | Peak memory, MiB | CPU for a unit of work |"
    );
    println!("|---|---|---|---|---|---|");
    for growth in GROWTHS.iter().filter(|growth| growth.name.contains(word)) {
        let Growth { name, usual, unit, .. } = growth;
        let ((small_work, small), (large_work, large)) =
            (best_of(growth, *usual)?, best_of(growth, 10 * usual)?);
        let work = large_work as f64 / small_work as f64;
        let (cpu, memory) =
            (large.cpu_s / small.cpu_s / work, large.memory_mib / small.memory_mib / work);
        println!(
            "| {name} | {usual}, {} | {work:.1} x the {unit} | {:.2}, {:.2} | {:.0}, {:.0} | {cpu:.2} x |",
            10 * usual,
            small.cpu_s,
            large.cpu_s,
            small.memory_mib,
            large.memory_mib
        );
        misses.extend(
            (cpu.max(memory) > MAX_GROWTH)
                .then(|| format!("{name}: the cost grows faster than the work")),
        );
    }
    ensure!(misses.is_empty(), "\n{}", misses.join("\n"));
    Ok(())
}

/// Returns the units of work, and the measurements of the fastest round.
fn best_of(growth: &Growth, size: u64) -> Result<(u64, Measured)> {
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let folder = tempfile::tempdir()?;
        let line = (growth.prepare)(folder.path(), size)? + " --json";
        let words = [env!("CARGO_BIN_EXE_meshbed")].into_iter().chain(line.split(' '));
        let measured = measure(folder.path(), words.collect())?;
        ensure!(measured.exit_code == Some(0), "{line}: {}", measured.errors);
        rounds.push(measured);
    }
    let best = rounds.into_iter().min_by(|left, right| left.cpu_s.total_cmp(&right.cpu_s));
    let best = best.context("there were no rounds")?;
    let work = (growth.work)(size, &serde_json::from_str(&best.output)?);
    Ok((work.context("the output does not report the amount of work")?, best))
}

/// Runs a command under a new parent process, because `getrusage` reports only the largest peak
/// memory among all of a process's children.
fn measure(folder: &Path, words: Vec<&str>) -> Result<Measured> {
    let output = Command::new(std::env::current_exe()?)
        .arg("--measure")
        .args(words)
        .current_dir(folder)
        .output()?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn report_on(command: &mut Command) -> Result<()> {
    let output = command.output()?;
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let measured = Measured {
        exit_code: output.status.code(),
        output: String::from_utf8(output.stdout)?,
        errors: String::from_utf8_lossy(&output.stderr).into(),
        cpu_s: (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6,
        memory_mib: usage.max_rss() as f64 / 1024.0,
    };
    Ok(serde_json::to_writer(std::io::stdout(), &measured)?)
}
