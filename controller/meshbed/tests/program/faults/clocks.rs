//! Clocks that drift, stop or jump.
//!
//! - `endings`: nodes that end a run before its time.

mod endings;

use std::os::unix::fs::FileExt;
use std::time::Duration;

use meshbed_agent::monotonic_us;
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::deployment::{DEVICES, Deployment, THREE_NODE_LINE};
use crate::workdir::{Process, Workdir, number, signal, stdout_of, wait_until};

const AGENT_FLAGS: &str = "--join-file join --spool spool";
const SUSPEND: Duration = Duration::from_secs(4);

/// The clocks of the processes that are started with [`Self::launcher`]. See `clock_shim.c`.
struct FakeClock {
    settings: std::fs::File,
    variables: [String; 2],
}

/// Which clocks stand still during a suspend.
#[derive(Clone, Copy, PartialEq)]
enum Stopped {
    /// As on a laptop.
    Monotonic,
    /// As in a paused virtual machine.
    MonotonicAndBoottime,
}

impl FakeClock {
    fn new(workdir: &Workdir) -> Self {
        workdir.write("clock_shim.c", include_str!("clocks/clock_shim.c"));
        stdout_of(
            workdir.tool("cc").args("-shared -fPIC -o clock_shim.so clock_shim.c -ldl".split(' ')),
        );
        let settings = std::fs::File::create(workdir.path("clock")).unwrap();
        settings.set_len(6 * 8).unwrap();
        let variables = [("LD_PRELOAD", "clock_shim.so"), ("CLOCK_SHIM_FILE", "clock")]
            .map(|(name, file)| format!("{name}={}", workdir.path(file).display()));
        Self { settings, variables }
    }

    fn launcher(&self) -> [&str; 3] {
        ["env", &self.variables[0], &self.variables[1]]
    }

    fn set(&self, field: u64, value: i64) {
        self.settings.write_all_at(&value.to_ne_bytes(), field * 8).unwrap();
    }

    /// Adds `ppm` to the rate from now on. There are two `slot`s.
    fn add_drift(&self, slot: u64, ppm: i64) {
        self.set(2 + 2 * slot, monotonic_us() as i64);
        self.set(3 + 2 * slot, ppm);
    }

    /// Freezes the processes and their clocks for at least [`SUSPEND`], and calls `meanwhile`.
    fn suspend<T>(&self, processes: &[u32], stopped: Stopped, meanwhile: impl FnOnce() -> T) -> T {
        processes.iter().for_each(|process| signal(*process, Signal::SIGSTOP));
        // A signal takes a moment to stop every thread, and no thread may see its clock go back.
        std::thread::sleep(Duration::from_millis(50));
        let began_us = monotonic_us();
        let result = meanwhile();
        std::thread::sleep(SUSPEND);
        let held_us = (monotonic_us() - began_us) as i64;
        self.set(0, held_us);
        self.set(1, if stopped == Stopped::Monotonic { 0 } else { held_us });
        processes.iter().for_each(|process| signal(*process, Signal::SIGCONT));
        result
    }
}

/// Starts the agents, of which only the destination's has `clock`.
fn agents_with(deployment: &Deployment, clock: &FakeClock) -> [Process; DEVICES] {
    let destination = deployment.agent_with(2, &clock.launcher(), AGENT_FLAGS);
    let agents = [deployment.agent(0), deployment.agent(1), destination];
    deployment.wait_for_free(DEVICES);
    agents
}

/// Kills the source's agent, and starts it again with another boot ID and monotonic clock.
fn reboot_source(deployment: &Deployment, agent: Process) -> Process {
    agent.stop_with(Signal::SIGKILL);
    deployment.network.workdir.write("boot_id", "another boot\n");
    let script = "mount --bind boot_id /proc/sys/kernel/random/boot_id; exec \"$@\"";
    let launcher = ["unshare", "--mount", "--time", "--monotonic=5000", "sh", "-c", script, "sh"];
    deployment.agent_with(0, &launcher, AGENT_FLAGS)
}

#[track_caller]
fn completed(run: Process) -> Value {
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(summary["status"], json!("completed"), "{summary}");
    summary
}

/// Packets cross the namespaces in far less than a millisecond, so the median shows the clocks' error.
#[track_caller]
fn assert_delays_are_right(summary: &Value) {
    let median_ms = number(&summary["delay_ms"]["p50"]);
    assert!(median_ms.abs() < 5.0, "{summary}");
    assert!(median_ms >= -2.0 * number(&summary["testbed"]["clock_error_ms"]), "{summary}");
}

/// Asserts that the rebooted source has the destination's time, without any correction.
#[track_caller]
fn assert_source_is_in_step(deployment: &Deployment) {
    let sql = "SELECT min(received_us - sent_us) FROM packets
               WHERE due_us > (SELECT t_us FROM events WHERE kind = 'resumed')";
    let delay_us: i64 = deployment.network.workdir.query_one(sql);
    assert!(delay_us.abs() < 200_000, "{delay_us}");
}

fn reboot_a_device_while_the_controller_is_suspended(stopped: Stopped) {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&deployment.network.workdir);
    let server = deployment.serve_with(&clock.launcher(), "");
    let mut agents = deployment.agents();
    let run = deployment.start("--set duration=15s", 2);
    let _source =
        clock.suspend(&[server.id()], stopped, || reboot_source(&deployment, agents.remove(0)));
    let summary = completed(run);
    assert_source_is_in_step(&deployment);
    assert_delays_are_right(&summary);
    assert!(!summary["disturbances"].to_string().contains("its clock"), "{summary}");
}

#[test]
#[ignore = "needs ip, cc and time namespaces"]
fn a_device_that_reboots_while_the_controller_is_suspended_is_told_the_right_time() {
    reboot_a_device_while_the_controller_is_suspended(Stopped::Monotonic);
}

#[test]
#[ignore = "needs ip, cc and time namespaces"]
fn a_device_is_told_the_right_time_even_if_no_clock_of_the_controller_counted_its_pause() {
    reboot_a_device_while_the_controller_is_suspended(Stopped::MonotonicAndBoottime);
}

#[test]
#[ignore = "needs ip, cc and time namespaces"]
fn a_controller_that_restarts_after_a_suspend_tells_the_right_time_in_a_run_without_clock_spans() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let workdir = &deployment.network.workdir;
    let clock = FakeClock::new(workdir);
    let server = deployment.serve_with(&clock.launcher(), "");
    let mut agents = deployment.agents();
    let _run = deployment.start("--set duration=16s", 2);
    server.stop_with(Signal::SIGKILL);
    // Release 0.2.0 stored only the start and the offsets.
    if workdir.query_one("SELECT count(*) FROM sqlite_master WHERE name = 'clock_spans'") {
        workdir.query_column::<u32>("DELETE FROM clock_spans");
    }
    let stopped = Stopped::MonotonicAndBoottime;
    let _source = clock.suspend(&[], stopped, || reboot_source(&deployment, agents.remove(0)));
    let _server = deployment.serve_with(&clock.launcher(), "");
    let summary = deployment.wait_for_status("completed");
    assert_source_is_in_step(&deployment);
    assert_delays_are_right(&summary);
}

#[test]
#[ignore = "needs ip and cc"]
fn an_intervention_just_after_the_controllers_suspend_is_in_the_future_and_no_clock_is_blamed() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&deployment.network.workdir);
    let server = deployment.serve_with(&clock.launcher(), "");
    let _agents = deployment.agents();
    let run = deployment.start("--set duration=14s", 2);
    let suspended_s = number(&deployment.json("show 1")["elapsed_s"]);
    clock.suspend(&[server.id()], Stopped::MonotonicAndBoottime, || ());
    let at_s = number(&deployment.json("intervene 1 link-down 1 2")["at_s"]);
    assert!(at_s > suspended_s + SUSPEND.as_secs_f64(), "{at_s}");
    let summary = completed(run);
    assert_delays_are_right(&summary);
    assert!(!summary["disturbances"].to_string().contains("clock"), "{summary}");
    assert!(!summary["disturbances"].to_string().contains("suspended for"), "{summary}");
}

#[test]
#[ignore = "needs ip and cc"]
fn a_run_that_ended_during_the_controllers_suspend_waits_only_the_grace_time_for_a_lost_node() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&deployment.network.workdir);
    let server = deployment.serve_with(&clock.launcher(), "--grace 2");
    let mut agents = deployment.agents();
    let _run = deployment.start("--set duration=100s", 1);
    agents.drain(..).for_each(|agent| drop(agent.stop_with(Signal::SIGKILL)));
    // The boot clock alone shows that the suspend outlasted the run.
    signal(server.id(), Signal::SIGSTOP);
    clock.set(1, -100_000_000);
    signal(server.id(), Signal::SIGCONT);
    assert_eq!(deployment.wait_for_status("failed")["missing_nodes"], json!(["0", "1", "2"]));
}

#[test]
#[ignore = "needs ip and cc"]
fn a_paused_device_disturbs_the_run_and_not_its_delays() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&deployment.network.workdir);
    let _server = deployment.serve();
    let agents = agents_with(&deployment, &clock);
    let run = deployment.start("--set duration=13s", 2);
    clock.suspend(&[agents[2].id()], Stopped::MonotonicAndBoottime, || ());
    let summary = completed(run);
    assert_delays_are_right(&summary);
    assert!(summary["disturbances"].to_string().contains("node 2: its clock lost 4."), "{summary}");
}

#[test]
#[ignore = "needs cc"]
fn a_local_run_whose_machine_is_suspended_is_disturbed() {
    let workdir = Workdir::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&workdir);
    let mut command = workdir.command("run x.toml --on local --json --set duration=8s");
    command.envs(clock.variables.iter().map(|variable| variable.split_once('=').unwrap()));
    let run = Process::spawn(&mut command);
    workdir.wait_for_second(2);
    let mut processes: Vec<u32> = workdir.query_column("SELECT process_id FROM nodes");
    processes.push(run.id());
    clock.suspend(&processes, Stopped::Monotonic, || ());
    let summary = completed(run);
    assert!(summary["disturbances"].to_string().contains("suspended for 4."), "{summary}");
    assert_eq!(summary["elapsed_s"], json!(8.0));
    assert_delays_are_right(&summary);
}

#[test]
#[ignore = "needs ip, cc and curl"]
fn a_drift_that_changes_is_corrected_during_the_run_and_after_it() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let workdir = &deployment.network.workdir;
    let clock = FakeClock::new(workdir);
    clock.add_drift(0, -5000);
    let _server = deployment.serve();
    let _agents = agents_with(&deployment, &clock);
    let run = deployment.start("--set duration=12s", 6);
    assert_delays_are_right(&deployment.json("show 1"));
    clock.add_drift(1, 4000);
    let summary = completed(run);
    assert_delays_are_right(&summary);
    let mut curl = deployment.enter_controller();
    let series = stdout_of(curl.args(["curl", "-s", "localhost:8077/api/v1/runs/1/series"]));
    let series: Value = serde_json::from_str(&series).unwrap();
    let plotted_ms = series["delay_ms"].as_array().unwrap().iter().filter_map(Value::as_f64);
    assert!(plotted_ms.reduce(f64::min).unwrap() > -10.0, "{series}");
    let lowest_ms: f64 = workdir.query_one("SELECT min(delay_us) / 1e3 FROM packets");
    assert!(lowest_ms >= -2.0 * number(&summary["testbed"]["clock_error_ms"]), "{lowest_ms}");
    let warnings = summary["warnings"].to_string();
    assert!(warnings.contains("ahead of the clock of node 2"), "{warnings}");
    assert!(warnings.contains("within the error of the two clocks"), "{warnings}");
}

#[test]
#[ignore = "needs ip and cc"]
fn the_records_of_a_drifting_node_that_was_out_of_reach_at_the_end_are_corrected() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let clock = FakeClock::new(&deployment.network.workdir);
    clock.add_drift(0, -2000);
    let _server = deployment.serve_with(&[], "--grace 1");
    let _agents = agents_with(&deployment, &clock);
    let run = deployment.start("--set duration=10s", 3);
    deployment.set_management_link(2, false);
    assert_eq!(run.finish().status.code(), Some(1));
    let early_error_ms = number(&deployment.json("show 1")["testbed"]["clock_error_ms"]);
    deployment.set_management_link(2, true);
    wait_until("the spool is empty", || deployment.spool_files(2).is_empty());
    let summary = deployment.wait_for_status("completed");
    assert_delays_are_right(&summary);
    assert!(number(&summary["testbed"]["clock_error_ms"]) > early_error_ms, "{summary}");
    assert!(summary["warnings"].to_string().contains("not measured at the end"), "{summary}");
}
