//! Straight-line motion, and how long it keeps two nodes in range.

use core::array;
use core::time::Duration;

/// A node's position and velocity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Motion {
    /// x, y and z in metres.
    pub position: [f64; 3],
    /// Metres a second along each axis.
    pub velocity: [f64; 3],
}

impl Motion {
    /// `None` unless every number is finite.
    pub(super) fn finite(position: [f64; 3], velocity: [f64; 3]) -> Option<Self> {
        let is_finite = position.iter().chain(&velocity).all(|number| number.is_finite());
        is_finite.then_some(Self { position, velocity })
    }

    pub(super) fn after(self, span: Duration) -> Self {
        let extrapolated =
            |axis: usize| self.position[axis] + self.velocity[axis] * span.as_secs_f64();
        Self { position: array::from_fn(extrapolated), ..self }
    }

    pub(super) fn distance_m(self, other: Self) -> f64 {
        let offset = difference(other.position, self.position);
        libm::sqrt(dot(offset, offset))
    }

    /// The link duration: seconds until the two nodes are more than `range_m` apart (equation 3).
    /// It is 0 if they are already out of range, and otherwise infinite if their velocities are
    /// equal.
    pub fn link_duration_s(self, other: Self, range_m: f64) -> f64 {
        let offset = difference(other.position, self.position);
        let velocity = difference(other.velocity, self.velocity);
        let (speed_squared, receding) = (dot(velocity, velocity), dot(velocity, offset));
        let margin = range_m * range_m - dot(offset, offset);
        if margin < 0.0 {
            return 0.0;
        }
        if speed_squared == 0.0 {
            return f64::INFINITY;
        }
        // |v|²R² - |v × d|² is rewritten as (v·d)² + |v|²(R² - |d|²), which cannot round below 0.
        (libm::sqrt(receding * receding + speed_squared * margin) - receding) / speed_squared
    }
}

fn difference(left: [f64; 3], right: [f64; 3]) -> [f64; 3] {
    array::from_fn(|axis| left[axis] - right[axis])
}

fn dot(left: [f64; 3], right: [f64; 3]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}
