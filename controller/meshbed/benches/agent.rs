//! The CPU time and memory of an agent, compared with routing daemons, on a grid of 25 nodes.
//!
//! `cargo bench -p meshbed --bench agent` builds `meshbed-agent`, unless MESHBED_AGENT names a binary.
//! A local run would start the much larger `meshbed` as its agents, so this benchmark creates the
//! same namespaces itself, and the agents join as a fleet. It takes about two minutes, and fails if a
//! target is missed.

#![allow(clippy::unwrap_used)]

#[allow(dead_code)]
#[path = "../tests/program/workdir.rs"]
mod workdir;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use meshbed_agent::namespaces::{INTERFACE, run_hub};
use nix::unistd::Pid;
use serde_json::Value;

use self::workdir::{PROGRAM, Process, Workdir, number, stdout_of, wait_until};

const NODES: u32 = 25;
const PRESETS: [&str; 2] = ["olsr", "olsrv2"];
/// Each daemon's name and program. A daemon whose program is not on PATH is left out.
const DAEMONS: [(&str, &str); 2] = [("babeld", "babeld"), ("olsrd2", "olsrd2_static")];
const WARM_UP_S: u64 = 30;
const WINDOW: Duration = Duration::from_secs(60);
const MAX_RSS_MIB: f64 = 12.0;
const MAX_CPU_S_PER_MINUTE: f64 = 0.15;
const MAX_STRIPPED_MB: f64 = 8.0;

fn main() -> Result<()> {
    if let [_, role, agent] = &std::env::args().collect::<Vec<_>>()[..]
        && role == "hub"
    {
        run_hub(NODES, |node| agent_command(agent, node));
        return Ok(());
    }
    let agent = find_agent()?;
    let stripped = tempfile::NamedTempFile::new()?;
    stdout_of(Command::new("strip").arg("-o").arg(stripped.path()).arg(&agent));
    let stripped_mb = stripped.path().metadata()?.len() as f64 / 1e6;

    let mut names = PRESETS.to_vec();
    for (name, program) in DAEMONS {
        let path = std::env::var_os("PATH").unwrap_or_default();
        match std::env::split_paths(&path).any(|folder| folder.join(program).is_file()) {
            true => names.push(name),
            false => eprintln!("{name} is left out, as {program} is not on PATH"),
        }
    }
    let costs: Vec<Result<Cost>> = std::thread::scope(|scope| {
        let runs: Vec<_> = names.iter().map(|name| scope.spawn(|| measure(name, &agent))).collect();
        runs.into_iter().map(|run| run.join().unwrap()).collect()
    });

    println!(
        "| Process | Peak RSS, MiB | CPU s a minute, mean | worst | PDR |\n|---|---|---|---|---|"
    );
    let mut is_within = stripped_mb < MAX_STRIPPED_MB;
    for (name, cost) in names.iter().zip(costs) {
        let Cost { rss_mib, mean_cpu_s, worst_cpu_s, pdr } = cost?;
        let is_agent = PRESETS.contains(name);
        let process = if is_agent { "meshbed-agent, " } else { "" };
        println!(
            "| {process}{name} | {rss_mib:.1} | {mean_cpu_s:.3} | {worst_cpu_s:.3} | {pdr:.3} |"
        );
        is_within &= !is_agent || (rss_mib <= MAX_RSS_MIB && worst_cpu_s <= MAX_CPU_S_PER_MINUTE);
    }
    println!("\nmeshbed-agent, stripped: {stripped_mb:.2} MB");
    ensure!(
        is_within,
        "a target is missed: {MAX_RSS_MIB} MiB, {MAX_CPU_S_PER_MINUTE} CPU s a minute, {MAX_STRIPPED_MB} MB"
    );
    Ok(())
}

/// Builds the agent alone, so that it has none of the features that the controller switches on.
fn find_agent() -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("MESHBED_AGENT") {
        return std::fs::canonicalize(path).context("MESHBED_AGENT names no file");
    }
    let build = ["build", "--release", "-p", "meshbed-agent"];
    ensure!(Command::new(env!("CARGO")).args(build).status()?.success(), "cannot build the agent");
    Ok(Path::new(PROGRAM).with_file_name("meshbed-agent"))
}

/// The command for an agent with a spool on disk, as on a deployed device.
fn agent_command(agent: &str, node: u32) -> Command {
    let daemons = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds/nodes/daemons.toml");
    let mut command = Command::new(agent);
    command.args(["--controller", "unix:grpc", "--interface", INTERFACE, "--config", daemons]);
    command.args(["--name", &node.to_string(), "--spool", &format!("spool-{node}")]);
    command.env("MESHBED_LOG", "error");
    command
}

/// The cost of the agents when they run a preset, or of the daemons alone when they run a daemon.
struct Cost {
    rss_mib: f64,
    mean_cpu_s: f64,
    worst_cpu_s: f64,
    pdr: f64,
}

fn measure(name: &str, agent: &Path) -> Result<Cost> {
    let is_preset = PRESETS.contains(&name);
    let key = if is_preset { "name" } else { "name = 'external', daemon" };
    let end_s = WARM_UP_S + WINDOW.as_secs() + 10;
    let workdir = Workdir::new(&format!(
        "duration = {end_s}\nnodes.count = {NODES}\nmobility.model = 'grid'\nprotocol = {{ {key} = '{name}' }}\n\
         traffic = [{{ from = 0, to = {}, rate = 4, size = 512, start = {WARM_UP_S}, stop = {} }}]",
        NODES - 1,
        end_s - 1
    ));
    let (_server, url) = workdir.serve();
    let mut hub = workdir.tool(&std::env::current_exe()?.to_string_lossy());
    hub.arg("hub").arg(agent).stdin(Stdio::piped()).stdout(Stdio::null());
    let hub = Process(Some(hub.spawn()?));
    wait_until("the agents have joined", || {
        let mut response = ureq::get(format!("{url}/api/v1/agents")).call().unwrap();
        let agents: Vec<Value> = serde_json::from_reader(response.body_mut().as_reader()).unwrap();
        agents.len() == NODES as usize
    });
    let run = workdir.spawn(&format!("run x.toml --on fleet --json --controller {url}"));
    workdir.wait_for_second(WARM_UP_S);

    let agents = children_of(&[hub.id()])?;
    let processes = if is_preset { agents } else { children_of(&agents)? };
    ensure!(processes.len() == NODES as usize, "{name} has {} processes", processes.len());
    let cpu_now = || processes.iter().map(|id| cpu_s(*id)).collect::<Result<Vec<_>>>();
    let (before, started) = (cpu_now()?, Instant::now());
    std::thread::sleep(WINDOW);
    let (after, minutes) = (cpu_now()?, started.elapsed().as_secs_f64() / 60.0);
    let used = || after.iter().zip(&before).map(|(after, before)| (after - before) / minutes);
    let peak_kib = processes.iter().filter_map(|id| status_field(*id, "VmHWM:")).max();

    let output = run.finish();
    ensure!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(Cost {
        rss_mib: f64::from(peak_kib.context("the processes have ended")?) / 1024.0,
        mean_cpu_s: used().sum::<f64>() / f64::from(NODES),
        worst_cpu_s: used().fold(0.0, f64::max),
        pdr: number(&serde_json::from_slice::<Value>(&output.stdout)?["pdr"]),
    })
}

fn children_of(parents: &[u32]) -> Result<Vec<u32>> {
    let entries = std::fs::read_dir("/proc")?.flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    Ok(ids
        .filter(|id| status_field(*id, "PPid:").is_some_and(|parent| parents.contains(&parent)))
        .collect())
}

fn status_field(process_id: u32, label: &str) -> Option<u32> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    status.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The user and system time of all of a process's threads.
fn cpu_s(process_id: u32) -> Result<f64> {
    let clock = nix::time::clock_getcpuclockid(Pid::from_raw(process_id.cast_signed()))?;
    Ok(Duration::from(clock.now()?).as_secs_f64())
}
