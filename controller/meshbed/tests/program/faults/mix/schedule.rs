//! A random schedule of faults, which its seed alone determines.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::deployment::DEVICES;

/// The experiment time in which faults begin. It leaves every node time to return before the end.
const BEGINNING_MS: Range<u64> = 2_000..8_000;
/// A stall of at least this length must disturb the run.
const LONG_STALL_MS: u64 = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Agent(usize),
    /// A device's link to the management network.
    Cable(usize),
    Controller,
}

/// What a failing SD card does to the spool of a killed agent.
#[derive(Debug, Clone, Copy)]
pub enum Damage {
    /// Keeps this share of the file.
    Cut(f64),
    /// Overwrites the file with zeros from this share on.
    Zeros(f64),
    /// Flips a bit at this share of the file.
    FlippedBit(f64),
    FlippedLastBit,
    Deleted,
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// SIGKILL, and a new process at the end.
    Kill(Option<Damage>),
    /// SIGSTOP, and SIGCONT at the end.
    Stall,
    Cut,
}

#[derive(Debug, Clone)]
pub struct Fault {
    pub target: Target,
    pub kind: Kind,
    pub during_ms: Range<u64>,
}

impl Fault {
    pub fn must_disturb(&self) -> bool {
        match (self.target, self.kind) {
            (Target::Agent(_), Kind::Stall) => {
                self.during_ms.end - self.during_ms.start >= LONG_STALL_MS
            }
            (Target::Agent(_), _) => true,
            _ => false,
        }
    }
}

/// Two to five faults. Faults of different targets may overlap. With `spare_agents`, only the
/// controller and the cables fail, which must not change the results.
pub fn draw(seed: u64, spare_agents: bool) -> Vec<Fault> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let count = random.random_range(2..=5);
    let mut faults: Vec<Fault> = Vec::new();
    while faults.len() < count {
        let host = random.random_range(0..DEVICES);
        let (target, kind) = match random.random_range(0..if spare_agents { 4 } else { 11 }) {
            0 | 1 => (Target::Cable(host), Kind::Cut),
            2 => (Target::Controller, Kind::Kill(None)),
            3 => (Target::Controller, Kind::Stall),
            4 | 5 => (Target::Agent(host), Kind::Stall),
            6 => (Target::Agent(host), Kind::Kill(None)),
            _ => (Target::Agent(host), Kind::Kill(Some(damage(&mut random)))),
        };
        let start_ms = random.random_range(BEGINNING_MS);
        // As many faults last a few tenths of a second as last seconds.
        let length_ms = (50.0 * 60_f64.powf(random.random())) as u64;
        let during_ms = start_ms..start_ms + length_ms;
        let overlaps = |other: &Fault| {
            other.target == target
                && other.during_ms.start <= during_ms.end
                && during_ms.start <= other.during_ms.end
        };
        if !faults.iter().any(overlaps) {
            faults.push(Fault { target, kind, during_ms });
        }
    }
    faults.sort_by_key(|fault| fault.during_ms.start);
    faults
}

fn damage(random: &mut Xoshiro256PlusPlus) -> Damage {
    let share = random.random();
    let kinds = [
        Damage::Cut(share),
        Damage::Zeros(share),
        Damage::FlippedBit(share),
        Damage::FlippedLastBit,
        Damage::Deleted,
    ];
    kinds[random.random_range(0..kinds.len())]
}
