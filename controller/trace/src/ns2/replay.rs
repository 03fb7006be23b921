//! Executing one node's commands in time order, to build its track.

use super::command::Action;
use crate::source::MAX_VALUE;
use crate::{Position, Track, Waypoint};

/// A node's state while its commands are executed. A leg is the straight movement of one `setdest`.
#[derive(Debug)]
pub(super) struct Replay {
    waypoints: Vec<Waypoint>,
    /// The last of `waypoints`.
    latest: Waypoint,
    /// Where and when the current leg ends, unless a later command interrupts it.
    arrival: Option<Waypoint>,
    /// Whether a jump has interrupted a leg. Simulators disagree on what the node does after that.
    pub jumped_while_moving: bool,
}

impl Replay {
    /// Starts with the node at rest at `position`, at time 0.
    pub fn new(position: Position) -> Self {
        let latest = Waypoint { time_s: 0.0, position };
        Self { waypoints: vec![latest], latest, arrival: None, jumped_while_moving: false }
    }

    /// Executes a command. Times must not decrease from call to call.
    pub fn apply(&mut self, time_s: f64, action: Action) {
        match action {
            Action::Set { axis, metres } => {
                self.jumped_while_moving |= self.stop_at(time_s);
                let mut position = self.latest.position;
                position[axis] = metres;
                self.add_waypoint(Waypoint { time_s, position });
            }
            Action::MoveTo { x, y, z, speed } => {
                self.stop_at(time_s);
                self.arrival = self.plan_leg([x, y, z.unwrap_or(self.latest.position[2])], speed);
            }
            // A node that is switched off keeps moving.
            Action::Switch { .. } => {}
        }
    }

    /// Completes the last leg, and returns the track.
    pub fn finish(mut self) -> Option<Track> {
        self.waypoints.extend(self.arrival);
        Track::new(self.waypoints)
    }

    /// Advances the node to its position at `time_s`, and returns whether it was still moving.
    fn stop_at(&mut self, time_s: f64) -> bool {
        let mut position = self.latest.position;
        let arrival = self.arrival.take();
        match arrival {
            Some(arrival) if arrival.time_s <= time_s => {
                self.add_waypoint(arrival);
                position = arrival.position;
            }
            Some(arrival) => {
                let fraction =
                    (time_s - self.latest.time_s) / (arrival.time_s - self.latest.time_s);
                position = between(position, arrival.position, fraction);
            }
            None => {}
        }
        self.add_waypoint(Waypoint { time_s, position });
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
        let reach = speed * (MAX_VALUE - time_s);
        Some(if reach < distance {
            let position = between(position, destination, reach / distance);
            Waypoint { time_s: MAX_VALUE, position }
        } else {
            Waypoint { time_s: time_s + distance / speed, position: destination }
        })
    }

    fn add_waypoint(&mut self, waypoint: Waypoint) {
        if waypoint == self.latest {
            return;
        }
        // `set X_` and `set Y_` with the same time are one jump, not two.
        if matches!(self.waypoints[..], [.., before, _] if before.time_s == waypoint.time_s) {
            self.waypoints.pop();
        }
        self.waypoints.push(waypoint);
        self.latest = waypoint;
    }
}

fn between(from: Position, to: Position, fraction: f64) -> Position {
    std::array::from_fn(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}
