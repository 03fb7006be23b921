//! One node's position as a function of time.

use std::ops::Range;

/// A point in space: x, y and z in metres.
pub type Position = [f64; 3];

/// Where a node is at one time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Waypoint {
    /// Seconds since the start.
    pub time_s: f64,
    /// The position at that time.
    pub position: Position,
}

/// A path through waypoints, in a straight line and at constant speed from each to the next.
///
/// A node waits at its first waypoint until that waypoint's time, and stays at its last. Two
/// waypoints with the same time are a jump: at that time, the node is at the second.
#[derive(Debug, Clone, PartialEq)]
pub struct Track {
    /// Never empty, and in order of time.
    waypoints: Vec<Waypoint>,
}

impl Track {
    /// Creates a track through `waypoints`, which it sorts by time. `None` if there are no
    /// waypoints.
    pub fn new(mut waypoints: Vec<Waypoint>) -> Option<Self> {
        waypoints.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
        (!waypoints.is_empty()).then_some(Self { waypoints })
    }

    /// The track of a node that never moves.
    pub fn still(position: Position) -> Self {
        Self { waypoints: vec![Waypoint { time_s: 0.0, position }] }
    }

    /// The waypoints, sorted by time. There is at least one.
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }

    /// The time ranges in which the node moves, in order. The range of a jump is empty.
    pub fn moves(&self) -> impl Iterator<Item = Range<f64>> {
        let legs = self.waypoints.windows(2).filter(|leg| leg[0].position != leg[1].position);
        legs.map(|leg| leg[0].time_s..leg[1].time_s)
    }

    /// The time from the first waypoint to the last.
    pub fn span(&self) -> Range<f64> {
        self.waypoints[0].time_s..self.waypoints[self.waypoints.len() - 1].time_s
    }

    /// Where the node is at `time_s`.
    pub fn position_at(&self, time_s: f64) -> Position {
        let passed = self.waypoints.partition_point(|waypoint| waypoint.time_s <= time_s);
        let from = self.waypoints[passed.saturating_sub(1)];
        match self.waypoints.get(passed) {
            Some(to) if passed > 0 => {
                let fraction = (time_s - from.time_s) / (to.time_s - from.time_s);
                std::array::from_fn(|axis| {
                    from.position[axis] + fraction * (to.position[axis] - from.position[axis])
                })
            }
            _ => from.position,
        }
    }
}
