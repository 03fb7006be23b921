//! One controller under a thousand agents: live reports, and backlogs.
//!
//! `cargo bench -p meshbed --bench load [-- DIVISOR]` takes three minutes, and needs two idle cores.
//! It fails if a record is lost or a target is missed. DIVISOR scales it down for a quick try.
//!
//! - `server`: the controller, which is the real program.
//! - `fake_agent`, `reports`: the agents, and what they send.
//! - `load_run`: one run on those agents.
//! - `baseline`: the same inserts with SQLite alone.

mod baseline;
mod fake_agent;
mod load_run;
mod reports;
mod server;

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use self::fake_agent::{AgentStats, Pace};
use self::load_run::LoadRun;
use self::server::Server;

const MAX_P99_MS: f64 = 500.0;
const MAX_MEMORY_MIB: f64 = 300.0;
const MIN_RECORDS_PER_SECOND: f64 = 100_000.0;

/// A finished run, and what it cost the controller.
struct Outcome {
    server: Server,
    all_stats: Vec<AgentStats>,
    records: u64,
    cpu_s: f64,
    memory_mib: f64,
}

fn main() -> Result<()> {
    let divisor = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let divisor: u32 = divisor.map_or(Ok(1), |text| text.parse())?;
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most.min(65_536), most)?;
    let load_run = |agents: u32, seconds: u64, pace, dashboard| LoadRun {
        agents: (agents / divisor).max(2),
        seconds: seconds.div_ceil(divisor.into()),
        pace,
        dashboard,
    };
    let mut misses = Vec::new();

    println!(
        "| Agents | Dashboard | Records | Median, ms | 99th percentile, ms | Worst, ms | CPU, s | Peak memory, MiB |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for dashboard in [false, true] {
        misses.extend(report_live(load_run(1000, 60, Pace::Live, dashboard))?);
    }
    println!(
        "\n| Agents | Backlog, s | Records | Drained in, s | Records a second | Rows | Plain inserts, s | Ratio | CPU, s | Peak memory, MiB |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    for (agents, seconds) in [(1000, 300), (10, 7200)] {
        misses.extend(drain(load_run(agents, seconds, Pace::Backlog, false))?);
    }
    ensure!(misses.is_empty(), "missed: {}", misses.join(", "));
    Ok(())
}

fn report_live(load_run: LoadRun) -> Result<Vec<&'static str>> {
    let outcome = Outcome::of(load_run)?;
    let mut waits: Vec<_> = outcome.reports().map(|(due, stored)| *stored - *due).collect();
    waits.sort_unstable();
    let [median, p99, worst] = [50, 99, 100]
        .map(|percent| waits[(waits.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3);
    let Outcome { records, cpu_s, memory_mib, .. } = outcome;
    let dashboard = if load_run.dashboard { "open" } else { "none" };
    println!(
        "| {} | {dashboard} | {records} | {median:.0} | {p99:.0} | {worst:.0} | {cpu_s:.1} | {memory_mib:.0} |",
        load_run.agents
    );
    Ok(outcome.misses((p99 >= MAX_P99_MS).then_some("the 99th percentile")))
}

/// Measures how fast backlogs are stored. The time starts when the first agent reconnects, so it
/// includes the TLS handshakes.
fn drain(load_run: LoadRun) -> Result<Vec<&'static str>> {
    let outcome = Outcome::of(load_run)?;
    let first = outcome.reports().map(|(due, _)| *due).min().context("nothing was sent")?;
    let last = outcome.reports().map(|(_, stored)| *stored).max().unwrap_or(first);
    let (rows, plain) = baseline::insert_again(&outcome.server.database())?;
    let (drain_s, plain_s) = ((last - first).as_secs_f64(), plain.as_secs_f64());
    let Outcome { records, cpu_s, memory_mib, .. } = outcome;
    let (rate, ratio) = (records as f64 / drain_s, drain_s / plain_s);
    println!(
        "| {} | {} | {records} | {drain_s:.1} | {rate:.0} | {rows} | {plain_s:.1} | {ratio:.1} | {cpu_s:.1} | {memory_mib:.0} |",
        load_run.agents, load_run.seconds
    );
    Ok(outcome.misses((rate < MIN_RECORDS_PER_SECOND).then_some("records a second")))
}

impl Outcome {
    fn of(load_run: LoadRun) -> Result<Self> {
        let server = Server::start("warn")?;
        let all_stats = load_run.run(&server);
        eprint!("{}", server.log()?);
        let all_stats = all_stats?;
        Ok(Self {
            records: all_stats.iter().map(|stats| stats.records).sum(),
            cpu_s: server.metric("process_cpu_seconds_total")?,
            memory_mib: server.metric("meshbed_peak_memory_bytes")? / f64::from(1 << 20),
            server,
            all_stats,
        })
    }

    fn reports(&self) -> impl Iterator<Item = &(tokio::time::Instant, tokio::time::Instant)> {
        self.all_stats.iter().flat_map(|stats| &stats.reports)
    }

    fn misses(&self, speed: Option<&'static str>) -> Vec<&'static str> {
        speed.into_iter().chain((self.memory_mib >= MAX_MEMORY_MIB).then_some("memory")).collect()
    }
}
