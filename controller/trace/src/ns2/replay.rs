//! One node's commands, played in order of time to give its track.

use super::command::Action;
use crate::source::LARGEST_VALUE;
use crate::{Position, Track, Waypoint};

/// A node in the middle of its commands.
#[derive(Debug)]
pub(super) struct Replay {
    passed: Vec<Waypoint>,
    /// The last of `passed`.
    latest: Waypoint,
    /// Where and when the current leg ends, unless a command cuts it short.
    arrival: Option<Waypoint>,
    /// Whether a jump has cut a leg short. Simulators disagree on what follows that.
    pub jumped_while_moving: bool,
}

impl Replay {
    /// A node that stands at `position` at time 0.
    pub fn new(position: Position) -> Self {
        let latest = Waypoint { time_s: 0.0, position };
        Self { passed: vec![latest], latest, arrival: None, jumped_while_moving: false }
    }

    /// Carries out a command. Times must not decrease from call to call.
    pub fn apply(&mut self, time_s: f64, action: Action) {
        let was_moving = self.stop_at(time_s);
        let mut position = self.latest.position;
        match action {
            Action::Set { axis, metres } => {
                self.jumped_while_moving |= was_moving;
                position[axis] = metres;
                self.pass(Waypoint { time_s, position });
            }
            Action::Head { x, y, z, speed } => {
                self.arrival = self.plan_leg([x, y, z.unwrap_or(position[2])], speed);
            }
        }
    }

    /// The track, with the last leg run to its end.
    pub fn finish(mut self) -> Option<Track> {
        self.passed.extend(self.arrival);
        Track::new(self.passed)
    }

    /// Brings the node to where it is at `time_s`, and says whether it was still under way.
    fn stop_at(&mut self, time_s: f64) -> bool {
        let mut position = self.latest.position;
        let arrival = self.arrival.take();
        match arrival {
            Some(arrival) if arrival.time_s <= time_s => {
                self.pass(arrival);
                position = arrival.position;
            }
            Some(arrival) => {
                let share = (time_s - self.latest.time_s) / (arrival.time_s - self.latest.time_s);
                position = between(position, arrival.position, share);
            }
            None => {}
        }
        self.pass(Waypoint { time_s, position });
        arrival.is_some_and(|arrival| arrival.time_s > time_s)
    }

    fn plan_leg(&self, destination: Position, speed: f64) -> Option<Waypoint> {
        let Waypoint { time_s, position } = self.latest;
        let squares = (0..3).map(|axis| (destination[axis] - position[axis]).powi(2));
        let distance = squares.sum::<f64>().sqrt();
        if speed == 0.0 || distance == 0.0 {
            return None;
        }
        // A speed close to 0 would put the arrival at infinity.
        let reach = speed * (LARGEST_VALUE - time_s);
        Some(if reach < distance {
            let position = between(position, destination, reach / distance);
            Waypoint { time_s: LARGEST_VALUE, position }
        } else {
            Waypoint { time_s: time_s + distance / speed, position: destination }
        })
    }

    fn pass(&mut self, waypoint: Waypoint) {
        if waypoint == self.latest {
            return;
        }
        // `set X_` and `set Y_` at one time are one jump, not two.
        if matches!(self.passed[..], [.., before, _] if before.time_s == waypoint.time_s) {
            self.passed.pop();
        }
        self.passed.push(waypoint);
        self.latest = waypoint;
    }
}

fn between(from: Position, to: Position, share: f64) -> Position {
    std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
}
