//! The measurements that a node sends to its neighbours in each HELLO (Figure 6).

use alloc::vec::Vec;
use core::array;

use super::Motion;

/// Velocities are encoded in units of 1/100 m/s.
const VELOCITY_STEPS: f64 = 100.0;
/// Loads and change rates are encoded in units of 1/10,000.
const RATE_STEPS: f64 = 10_000.0;

/// The HELLO extension of the `topsis` algorithm.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Beacon {
    /// ANSCR: the smoothed fraction of the sender's neighbour set that changes each second.
    pub change_rate: f64,
    /// LN: how full the sender's queue is.
    pub load: f64,
    /// LNS: the mean load of the sender's neighbours.
    pub neighbor_load: f64,
    /// `None` if the sender does not know its position.
    pub motion: Option<Motion>,
}

impl Beacon {
    /// The encoded size, in bytes.
    pub const SIZE: usize = 24;

    /// Decodes a beacon. Returns `None` unless there are exactly [`Self::SIZE`] bytes.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::SIZE] = bytes.try_into().ok()?;
        let pair = |index: usize| [bytes[2 * index], bytes[2 * index + 1]];
        let rate = |index: usize| f64::from(u16::from_be_bytes(pair(index))) / RATE_STEPS;
        let speed = |axis: usize| f64::from(i16::from_be_bytes(pair(3 + axis))) / VELOCITY_STEPS;
        let coordinate = |axis: usize| {
            f64::from(f32::from_be_bytes(array::from_fn(|byte| bytes[12 + 4 * axis + byte])))
        };
        Some(Self {
            change_rate: rate(0),
            load: rate(1).min(1.0),
            neighbor_load: rate(2).min(1.0),
            motion: Motion::finite(array::from_fn(coordinate), array::from_fn(speed)),
        })
    }

    /// Encodes the beacon. Rates and velocities that are too large for their fields saturate.
    pub fn to_bytes(self) -> Vec<u8> {
        let unknown = Motion { position: [f64::NAN; 3], velocity: [0.0; 3] };
        let Motion { position, velocity } = self.motion.unwrap_or(unknown);
        let mut out = Vec::with_capacity(Self::SIZE);
        for rate in [self.change_rate, self.load, self.neighbor_load] {
            out.extend((libm::round(rate * RATE_STEPS) as u16).to_be_bytes());
        }
        for speed in velocity {
            out.extend((libm::round(speed * VELOCITY_STEPS) as i16).to_be_bytes());
        }
        out.extend(position.iter().flat_map(|coordinate| (*coordinate as f32).to_be_bytes()));
        out
    }
}
