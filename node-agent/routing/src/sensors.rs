//! A node's sensor readings, and which of them a protocol needs.

use core::ops::BitOr;

/// The latest readings. A field is `None` if the node lacks that sensor, or has no reading now.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensors {
    /// x, y and z in metres.
    pub position: Option<[f64; 3]>,
    /// Metres a second along each axis.
    pub velocity: Option<[f64; 3]>,
    /// The remaining battery charge, from 0 to 1.
    pub charge: Option<f64>,
    /// How full the radio's queue is, from 0 to 1.
    pub queue_load: Option<f64>,
    /// The node is connected to a base station.
    pub base_station: bool,
}

/// The sensors that a protocol needs. Combine them with `|` or [`Self::and`].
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
    /// Position and velocity.
    pub const POSITION: Self = Self { position: true, ..Self::NOTHING };
    /// The battery's charge.
    pub const BATTERY: Self = Self { battery: true, ..Self::NOTHING };
    /// The load of the transmit queue.
    pub const QUEUE: Self = Self { queue: true, ..Self::NOTHING };

    /// The union of two sets of sensors. Unlike `|`, this can be used in a `static`.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self {
            position: self.position || other.position,
            battery: self.battery || other.battery,
            queue: self.queue || other.queue,
        }
    }
}

impl BitOr for Needs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.and(other)
    }
}
