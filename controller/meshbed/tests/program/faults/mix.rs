//! Runs under a random mix of kills, stalls, cut cables and damaged spools. The database must hold
//! exactly what the nodes recorded, and each run must match an undisturbed run or be `disturbed`.
//!
//! `MESHBED_FAULT_SEED` chooses the first seed.

mod recordings;
mod schedule;

use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use serde_json::Value;

use self::recordings::{Recordings, Records};
use self::schedule::{Damage, Fault, Kind, Target};
use crate::deployment::{Deployment, THREE_NODE_LINE};
use crate::workdir::{Process, number, signal};

const SEEDS: u64 = 12;
const RUNS_AT_ONCE: usize = 4;
/// A busy machine can really disturb a run, so a run that should be undisturbed gets this many tries.
const TRIES: usize = 4;

/// A deployment during one run, and the means to break it.
struct Trial {
    deployment: Deployment,
    server: Option<Process>,
    agents: Vec<Option<Process>>,
    recordings: Recordings,
}

impl Trial {
    /// Runs the experiment under `faults`, checks the database against the spools, and returns the
    /// run's summary.
    fn run(faults: &[Fault]) -> Value {
        let return_flow = "}, { from = 2, to = 0, rate = 10, size = 300, start = \"3s\" }]";
        let experiment = THREE_NODE_LINE
            .replace("\"6s\"", "\"14s\"")
            .replace("\"2s\"", "\"3s\"")
            .replace("}]", return_flow);
        let deployment = Deployment::new(&experiment);
        let server = Some(deployment.serve());
        let agents = deployment.agents().into_iter().map(Some).collect();
        let mut trial = Self { deployment, server, agents, recordings: Recordings::default() };

        let mut run = trial.deployment.start("", 0);
        let started = Instant::now();
        let steps = faults.iter().flat_map(|fault| {
            [(fault.during_ms.start, true, fault), (fault.during_ms.end, false, fault)]
        });
        let mut steps: Vec<(u64, bool, &Fault)> = steps.collect();
        steps.sort_by_key(|(at_ms, ..)| *at_ms);
        let mut last_step = (0, started);
        for (at_ms, begins, fault) in steps {
            // Each wait counts from the last step, so that a slow step never shortens a fault.
            let due = last_step.1 + Duration::from_millis(at_ms - last_step.0);
            trial.watch_until(|| Instant::now() >= due);
            if begins {
                trial.begin(fault)
            } else {
                trial.end(fault)
            }
            last_step = (at_ms, Instant::now());
        }
        trial.watch_until(|| run.0.as_mut().unwrap().try_wait().unwrap().is_some());

        let summary = super::summary_of_successful(run);
        let stored = recordings::stored(&trial.deployment.network.workdir);
        assert_stored_once(&stored, trial.recordings);
        summary
    }

    fn watch_until(&mut self, mut is_over: impl FnMut() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !is_over() {
            assert!(Instant::now() < deadline, "the run does not end");
            self.recordings.watch(&self.deployment);
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn process(&mut self, target: Target) -> &mut Option<Process> {
        match target {
            Target::Agent(host) => &mut self.agents[host],
            _ => &mut self.server,
        }
    }

    fn begin(&mut self, &Fault { target, kind, .. }: &Fault) {
        match (target, kind) {
            (Target::Cable(host), _) => self.deployment.set_management_link(host, false),
            (_, Kind::Stall) => {
                signal(self.process(target).as_ref().unwrap().id(), Signal::SIGSTOP)
            }
            _ => drop(self.process(target).take().unwrap().stop_with(Signal::SIGKILL)),
        }
        if let (Target::Agent(host), Kind::Kill(Some(damage))) = (target, kind) {
            self.recordings.watch(&self.deployment);
            let files = self.deployment.spool_files(host);
            self.recordings.note_before_damage(&files);
            files.iter().for_each(|file| apply(damage, file));
        }
    }

    fn end(&mut self, &Fault { target, kind, .. }: &Fault) {
        match (target, kind) {
            (Target::Cable(host), _) => self.deployment.set_management_link(host, true),
            (_, Kind::Stall) => {
                signal(self.process(target).as_ref().unwrap().id(), Signal::SIGCONT)
            }
            (Target::Agent(host), _) => self.agents[host] = Some(self.deployment.agent(host)),
            (Target::Controller, _) => self.server = Some(self.deployment.serve()),
        }
    }
}

fn apply(damage: Damage, file: &Path) {
    let mut bytes = std::fs::read(file).unwrap();
    let Some(last) = bytes.len().checked_sub(1) else { return };
    let position = |share: f64| (last as f64 * share) as usize;
    match damage {
        Damage::Cut(share) => bytes.truncate(position(share)),
        Damage::Zeros(share) => bytes[position(share)..].fill(0),
        Damage::FlippedBit(share) => bytes[position(share)] ^= 0x10,
        Damage::FlippedLastBit => bytes[last] ^= 0x01,
        Damage::Deleted => bytes.clear(),
    }
    std::fs::write(file, bytes).unwrap();
    if matches!(damage, Damage::Deleted) {
        std::fs::remove_file(file).unwrap();
    }
}

fn assert_stored_once(stored: &[String], recordings: Recordings) {
    let (surviving, ever_written) = recordings.finish();
    let distinct: Records = stored.iter().cloned().collect();
    assert!(surviving.len() > 20, "the spools were not read");
    let mut seen = Records::new();
    let repeated: Vec<&String> =
        stored.iter().filter(|&record| !seen.insert(record.clone())).collect();
    assert_eq!(repeated, [""; 0], "these were stored twice");
    assert_eq!(&surviving - &distinct, Records::new(), "these were recorded and not stored");
    assert_eq!(&distinct - &ever_written, Records::new(), "these were stored and not recorded");
}

/// Counts must be equal. The rest depends on jitter and on the host's timing.
fn assert_matches(summary: &Value, reference: &Value) {
    for exact in ["/elapsed_s", "/offered", "/delivered", "/losses", "/hops_mean", "/mprs_mean"] {
        assert_eq!(summary.pointer(exact), reference.pointer(exact), "{exact} of {summary}");
    }
    let value = |summary: &Value, field| number(summary.pointer(field).unwrap());
    let share_of = |field, share: f64| (field, value(reference, field) * share);
    for (field, tolerance) in
        [("/delay_ms/mean", 2.0), share_of("/control/bytes", 0.15), share_of("/energy_j", 0.01)]
    {
        let difference = (value(summary, field) - value(reference, field)).abs();
        assert!(difference <= tolerance, "{field} is off by {difference} in {summary}");
    }
}

/// The summary of a run that `faults` must not disturb.
fn undisturbed(faults: &[Fault]) -> Value {
    let mut disturbances = Vec::new();
    for _ in 0..TRIES {
        let summary = Trial::run(faults);
        if summary["disturbed"] == false {
            return summary;
        }
        disturbances.push(summary["disturbances"].to_string());
    }
    panic!("every try was disturbed: {disturbances:#?}");
}

fn try_seed(seed: u64, reference: &Value) {
    let spare_agents = seed.is_multiple_of(4);
    let faults = schedule::draw(seed, spare_agents);
    println!("seed {seed}: {faults:?}");
    let summary = if spare_agents { undisturbed(&faults) } else { Trial::run(&faults) };
    println!("seed {seed}: PDR {}, disturbances {}", summary["pdr"], summary["disturbances"]);
    if faults.iter().any(Fault::must_disturb) {
        assert_eq!(summary["disturbed"], true, "{summary}");
    } else if summary["disturbed"] != true {
        assert_matches(&summary, reference);
    }
}

#[test]
#[ignore = "needs ip"]
fn every_run_stores_what_its_nodes_recorded_and_matches_an_undisturbed_run_or_is_marked() {
    let first: u64 = std::env::var("MESHBED_FAULT_SEED").map_or(0, |seed| seed.parse().unwrap());
    let reference = &undisturbed(&[]);
    assert_eq!(reference["pdr"], 1.0, "{reference}");
    let seeds: Vec<u64> = (first..first + SEEDS).collect();
    let mut failed = Vec::new();
    for batch in seeds.chunks(RUNS_AT_ONCE) {
        std::thread::scope(|scope| {
            let spawn = |&seed: &u64| {
                let thread = std::thread::Builder::new().name(format!("seed {seed}"));
                (seed, thread.spawn_scoped(scope, move || try_seed(seed, reference)).unwrap())
            };
            let threads: Vec<_> = batch.iter().map(spawn).collect();
            failed.extend(
                threads
                    .into_iter()
                    .filter_map(|(seed, thread)| thread.join().err().and(Some(seed))),
            );
        });
    }
    assert_eq!(failed, [0_u64; 0], "these seeds failed");
}
