//! What a node can measure of itself.

use core::ops::BitOr;

/// The latest readings. `None` is a sensor that the node lacks, or that has no reading now.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensors {
    /// x, y and z in metres.
    pub position: Option<[f64; 3]>,
    /// Metres a second along each axis.
    pub velocity: Option<[f64; 3]>,
    /// The share of the battery that is left.
    pub charge: Option<f64>,
    /// How full the radio's queue is, from 0 to 1.
    pub queue_load: Option<f64>,
    /// The node is connected to a base station.
    pub base_station: bool,
}

/// What a protocol cannot work without.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Needs {
    /// [`Sensors::position`] and [`Sensors::velocity`].
    pub position: bool,
    /// [`Sensors::charge`].
    pub battery: bool,
    /// [`Sensors::queue_load`].
    pub queue: bool,
}

impl Needs {
    /// No sensor at all.
    pub const NOTHING: Self = Self { position: false, battery: false, queue: false };
}

impl BitOr for Needs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            position: self.position || other.position,
            battery: self.battery || other.battery,
            queue: self.queue || other.queue,
        }
    }
}
