//! The fuzzer's input: a protocol, and what happens to its routers.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use arbitrary::Arbitrary;
use meshbed_olsr::settings::presets;
use meshbed_olsr::{Address, InterfaceId, Settings, Wire};

use crate::address;
use crate::row::{NODES, Row};

/// Long enough for the slowest schedule to have chosen relays.
const WARM_UP: Duration = Duration::from_secs(30);
const MOST_STEPS: usize = 64;

/// Settings that a script may add to a preset. Those that the preset refuses are left out.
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

/// A wire format. The implementing type describes a message of it that is well framed.
pub trait Format: Sized {
    /// Which presets speak it.
    const WIRE: Wire;

    /// A packet that holds `messages`.
    fn forge<A: Address>(messages: &[Self]) -> Vec<u8>;

    /// Reads every field of `packet`. Whether the packet and its messages were well framed.
    fn read<A: Address>(packet: &[u8]) -> bool;
}

/// One run.
#[derive(Debug, Arbitrary)]
pub struct Script<M> {
    preset: u8,
    /// A bit for each of [`OPTIONS`].
    options: u8,
    ipv6: bool,
    steps: Vec<(u8, Step<M>)>,
}

/// What happens to one node.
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
    /// Plays the script, and panics at anything that a router must never do.
    pub fn play(&self) {
        if self.ipv6 { self.play_in::<Ipv6Addr>() } else { self.play_in::<Ipv4Addr>() }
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

    fn play_in<A: Address>(&self) {
        let addresses = std::array::from_fn(|node| address::<A>(node as u8).into());
        let mut row = Row::new(&self.settings(), addresses);
        row.run(WARM_UP);
        for (node, step) in self.steps.iter().take(MOST_STEPS) {
            let node = usize::from(*node) % NODES;
            if let Some((from, packet)) = step.apply::<A>(&mut row, node) {
                M::read::<A>(&packet);
                row.deliver(address::<A>(from).into(), node, &packet);
            }
            row.check_routes(node);
        }
        row.run(Duration::from_secs(8));
        (0..NODES).for_each(|node| row.check_routes(node));
        for (node, packet) in &row.sent {
            assert!(M::read::<A>(packet), "node {node} sent {packet:?}");
        }
    }
}

impl<M: Format> Step<M> {
    /// Acts on the row, or gives a packet for `node` and who is to have sent it.
    fn apply<A: Address>(&self, row: &mut Row, node: usize) -> Option<(u8, Vec<u8>)> {
        match self {
            Self::Bytes { from, packet } => return Some((*from, packet.clone())),
            Self::Forged { from, messages, damage } => {
                return Some((*from, damaged(M::forge::<A>(messages), damage.as_slice())));
            }
            Self::Replayed { age, damage } => {
                let (from, packet) = row.sent.iter().rev().nth(usize::from(*age))?;
                return Some((*from as u8, damaged(packet.clone(), damage)));
            }
            Self::Wait { tenths } => row.run(Duration::from_millis(100) * u32::from(*tenths)),
            Self::LinkFailure { neighbor } => {
                let neighbor = address::<A>(*neighbor).into();
                row.routers[node].handle_link_failure(row.now, InterfaceId(0), neighbor);
            }
            Self::Readings { motion, charge, load } => {
                let sensors = &mut row.sensors[node];
                sensors.position = motion.map(|[position, _]| position.map(f64::from));
                sensors.velocity = motion.map(|[_, velocity]| velocity.map(f64::from));
                (sensors.charge, sensors.queue_load) = (charge.map(f64::from), load.map(f64::from));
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
