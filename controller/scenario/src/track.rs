//! The geometry of a node's track: its position, velocity and bounding box over time.

use std::ops::Range;

use meshbed_proto::Waypoint;

pub(crate) type Vector = [f64; 3];

/// A node's straight movement from a given time until its next waypoint.
pub(crate) struct Leg {
    pub position: Vector,
    pub velocity: Vector,
    pub until_us: u64,
}

impl Leg {
    /// The leg from `time_us` on. `track` must start at time 0.
    pub fn at(track: &[Waypoint], time_us: u64) -> Self {
        let passed = track.partition_point(|waypoint| waypoint.at_us <= time_us);
        let from = &track[passed - 1];
        let Some(to) = track.get(passed) else {
            return Self { position: vector(from), velocity: [0.0; 3], until_us: u64::MAX };
        };
        let seconds = |span_us: u64| span_us as f64 / 1e6;
        let velocity = difference(vector(to), vector(from))
            .map(|metres| metres / seconds(to.at_us - from.at_us));
        let position = std::array::from_fn(|axis| {
            vector(from)[axis] + velocity[axis] * seconds(time_us - from.at_us)
        });
        Self { position, velocity, until_us: to.at_us }
    }
}

/// A node's position. If it jumps at exactly `time_us`, this is the position after the jump.
pub(crate) fn position_at(track: &[Waypoint], time_us: u64) -> Vector {
    Leg::at(track, time_us).position
}

/// The lowest and the highest corner of a node's bounding box during `window`.
pub(crate) fn bounds(track: &[Waypoint], window: &Range<u64>) -> [Vector; 2] {
    let first = track.partition_point(|waypoint| waypoint.at_us <= window.start);
    let passed =
        track[first..].iter().take_while(|waypoint| waypoint.at_us <= window.end).map(vector);
    let start = Leg::at(track, window.start).position;
    passed.chain([Leg::at(track, window.end).position]).fold(
        [start, start],
        |[low, high], point| {
            [
                std::array::from_fn(|axis| low[axis].min(point[axis])),
                std::array::from_fn(|axis| high[axis].max(point[axis])),
            ]
        },
    )
}

/// The distance that a node travels, not counting jumps.
pub(crate) fn path_length(track: &[Waypoint]) -> f64 {
    let moves = track
        .windows(2)
        .filter(|leg| leg[0].at_us < leg[1].at_us)
        .map(|leg| difference(vector(&leg[1]), vector(&leg[0])));
    moves.fold(0.0, |length_m, step| length_m + dot(step, step).sqrt())
}

fn vector(waypoint: &Waypoint) -> Vector {
    [waypoint.x, waypoint.y, waypoint.z]
}

pub(crate) fn difference(left: Vector, right: Vector) -> Vector {
    std::array::from_fn(|axis| left[axis] - right[axis])
}

pub(crate) fn dot(left: Vector, right: Vector) -> f64 {
    left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
}
