//! A node's planned movement.

use alloc::vec::Vec;

use meshbed_proto::{Position, Waypoint};
use meshbed_routing::Instant;

/// Position as a function of experiment time alone, so a late timer never moves a node.
pub(crate) struct Track(pub Vec<Waypoint>);

impl Track {
    /// `None` if the node has no position.
    pub fn position_at(&self, time: Instant) -> Option<Position> {
        let (from, velocity) = self.leg_at(time)?;
        let seconds = (time - Instant::from_micros(from.at_us)).as_secs_f64();
        Some(Position {
            x: from.x + velocity[0] * seconds,
            y: from.y + velocity[1] * seconds,
            z: from.z + velocity[2] * seconds,
        })
    }

    /// The waypoint that the node last passed, and its velocity since, in metres a second.
    pub fn leg_at(&self, time: Instant) -> Option<(Waypoint, [f64; 3])> {
        let passed = self.0.partition_point(|waypoint| waypoint.at_us <= time.as_micros());
        let from = *self.0.get(passed.saturating_sub(1))?;
        let velocity = self.0.get(passed).filter(|to| to.at_us > from.at_us).map(|to| {
            let seconds = (to.at_us - from.at_us) as f64 / 1e6;
            [(to.x - from.x) / seconds, (to.y - from.y) / seconds, (to.z - from.z) / seconds]
        });
        Some((from, velocity.unwrap_or_default()))
    }
}
