//! A two-dimensional position, as `geo-cost` encodes it.

use alloc::vec::Vec;

const STEPS_PER_METRE: f64 = 10.0;
/// The largest coordinate that fits in 24 signed bits.
const MAX_STEPS: i32 = (1 << 23) - 1;

/// x and y in decimetres, within 838 km of the origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location([i32; 2]);

impl Location {
    /// The encoded size, in bytes.
    pub const SIZE: usize = 6;

    /// Rounds a point to the nearest decimetre. Returns `None` if a coordinate is out of range or
    /// NaN.
    pub fn from_metres(point: [f64; 2]) -> Option<Self> {
        let steps = point.map(|metres| libm::round(metres * STEPS_PER_METRE));
        let fits = steps.iter().all(|steps| steps.abs() <= f64::from(MAX_STEPS));
        fits.then(|| Self(steps.map(|steps| steps as i32)))
    }

    /// x and y in metres.
    pub fn metres(self) -> [f64; 2] {
        self.0.map(|steps| f64::from(steps) / STEPS_PER_METRE)
    }

    /// The Euclidean distance.
    pub fn distance_m(self, other: Self) -> f64 {
        let ([x, y], [other_x, other_y]) = (self.metres(), other.metres());
        libm::hypot(x - other_x, y - other_y)
    }

    pub(super) fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (x, rest) = bytes.split_first_chunk()?;
        let (y, rest) = rest.split_first_chunk()?;
        let signed =
            |&[high, middle, low]: &[u8; 3]| i32::from_be_bytes([high, middle, low, 0]) >> 8;
        Some((Self([x, y].map(signed)), rest))
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        self.0.iter().for_each(|steps| out.extend_from_slice(&steps.to_be_bytes()[1..]));
    }
}
