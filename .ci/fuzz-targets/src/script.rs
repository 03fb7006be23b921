//! The fuzzer's input: a protocol's settings, and a sequence of events for its routers.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use arbitrary::Arbitrary;
use meshbed_olsr::settings::presets;
use meshbed_olsr::{Address, InterfaceId, Settings, Wire};

use crate::address;
use crate::line::{Line, NODES};

/// Long enough for the slowest schedule to have chosen relays.
const WARM_UP: Duration = Duration::from_secs(30);
const MAX_STEPS: usize = 64;

/// Settings that a script may add to a preset. A setting that the preset rejects is skipped.
const OPTIONS: [(&str, &str); 8] = [
    ("mtu", "160"),
    ("hysteresis", "true"),
    ("link_feedback", "true"),
    ("mpr_selector", "topsis"),
    ("willingness_source", "energy"),
    ("mpr_coverage", "2"),
    ("tc_redundancy", "1"),
    ("triggered_tc", "true"),
];

/// A wire format. A value of the implementing type describes one well-formed message.
pub trait Format: Sized {
    /// Selects the presets that use this format.
    const WIRE: Wire;

    /// Encodes `messages` as one packet.
    fn forge<A: Address>(messages: &[Self]) -> Vec<u8>;

    /// Reads every field of `packet`, and returns whether the packet and its messages are well formed.
    fn read<A: Address>(packet: &[u8]) -> bool;
}

/// One input of the fuzzer.
#[derive(Debug, Arbitrary)]
pub struct Script<M> {
    preset: u8,
    /// A bit for each of [`OPTIONS`].
    options: u8,
    ipv6: bool,
    steps: Vec<(u8, Step<M>)>,
}

/// An event for one node.
#[derive(Debug, Arbitrary)]
enum Step<M> {
    Wait { tenths: u8 },
    Bytes { from: u8, packet: Vec<u8> },
    Forged { from: u8, messages: Vec<M>, damage: Option<(u16, u8)> },
    Replayed { age: u8, damage: Vec<(u16, u8)> },
    LinkFailure { neighbor: u8 },
    Readings { motion: Option<[[f32; 3]; 2]>, charge: Option<f32>, load: Option<f32> },
}

impl<M: Format> Script<M> {
    /// Runs the script, and panics if a router does something that it must never do.
    pub fn run(&self) {
        if self.ipv6 { self.run_with::<Ipv6Addr>() } else { self.run_with::<Ipv4Addr>() }
    }

    fn settings(&self) -> Settings {
        let mut all: Vec<Settings> =
            presets().map(Settings::of).filter(|settings| Wire::of(settings) == M::WIRE).collect();
        let mut settings = all.swap_remove(usize::from(self.preset) % all.len());
        for (bit, (name, value)) in OPTIONS.iter().enumerate() {
            let mut changed = settings.clone();
            if self.options & 1 << bit != 0
                && changed.set_text(name, value).and_then(|()| changed.check()).is_ok()
            {
                settings = changed;
            }
        }
        settings
    }

    fn run_with<A: Address>(&self) {
        let addresses = std::array::from_fn(|node| address::<A>(node as u8).into());
        let mut line = Line::new(&self.settings(), addresses);
        line.run(WARM_UP);
        for (node, step) in self.steps.iter().take(MAX_STEPS) {
            let node = usize::from(*node) % NODES;
            if let Some((from, packet)) = step.apply::<A>(&mut line, node) {
                M::read::<A>(&packet);
                line.deliver(address::<A>(from).into(), node, &packet);
            }
            line.check_routes(node);
        }
        line.run(Duration::from_secs(8));
        (0..NODES).for_each(|node| line.check_routes(node));
        for (node, packet) in &line.sent {
            assert!(M::read::<A>(packet), "node {node} sent {packet:?}");
        }
    }
}

impl<M: Format> Step<M> {
    /// Applies the step to the routers, or returns a sender and a packet to deliver to `node`.
    fn apply<A: Address>(&self, line: &mut Line, node: usize) -> Option<(u8, Vec<u8>)> {
        match self {
            Self::Bytes { from, packet } => return Some((*from, packet.clone())),
            Self::Forged { from, messages, damage } => {
                return Some((*from, damaged(M::forge::<A>(messages), damage.as_slice())));
            }
            Self::Replayed { age, damage } => {
                let (from, packet) = line.sent.iter().rev().nth(usize::from(*age))?;
                return Some((*from as u8, damaged(packet.clone(), damage)));
            }
            Self::Wait { tenths } => line.run(Duration::from_millis(100) * u32::from(*tenths)),
            Self::LinkFailure { neighbor } => {
                let neighbor = address::<A>(*neighbor).into();
                line.routers[node].handle_link_failure(line.now, InterfaceId(0), neighbor);
            }
            Self::Readings { motion, charge, load } => {
                let sensors = &mut line.sensors[node];
                sensors.position = motion.map(|[position, _]| position.map(f64::from));
                sensors.velocity = motion.map(|[_, velocity]| velocity.map(f64::from));
                sensors.charge = charge.map(f64::from);
                sensors.queue_load = load.map(f64::from);
            }
        }
        None
    }
}

fn damaged(mut packet: Vec<u8>, damage: &[(u16, u8)]) -> Vec<u8> {
    for (position, byte) in damage {
        let position = usize::from(*position) % packet.len();
        packet[position] = *byte;
    }
    packet
}
