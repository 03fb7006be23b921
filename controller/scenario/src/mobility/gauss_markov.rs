//! Gauss-Markov movement in three dimensions.
//!
//! At each step the speed, heading and pitch each become
//! `alpha × last + (1 - alpha) × mean + sqrt(1 - alpha²) × deviation × N(0, 1)`.
//! A node bounces off the edges of the area, and its mean heading is reflected too.

use std::f64::consts::{PI, TAU};

use meshbed_input::document::Table;
use meshbed_trace::{Position, Waypoint};

use super::{Member, Model, area, random_point, speeds};
use crate::Result;
use crate::context::Context;
use crate::random::{Random, normal, uniform};

pub(super) const KEYS: [&str; 7] =
    ["area", "speed", "alpha", "step", "speed_deviation", "heading_deviation", "pitch_deviation"];

#[derive(Clone, Copy)]
struct Parameters {
    area: Position,
    alpha: f64,
    step_s: f64,
    /// As a fraction of the mean speed.
    speed_deviation: f64,
    /// In radians.
    heading_deviation: f64,
    /// In radians.
    pitch_deviation: f64,
}

/// The state of one node. Iterating over it yields one waypoint per step.
struct Motion {
    parameters: Parameters,
    random: Random,
    steps: u32,
    position: Position,
    mean_speed: f64,
    mean_heading: f64,
    speed: f64,
    heading: f64,
    pitch: f64,
}

pub(super) fn read(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    let (area, speeds) = (area(table)?, speeds(table)?);
    let pitch_deviation =
        table.get_or_insert("pitch_deviation", 5).number(0.0..=90.0)?.to_radians();
    let parameters = Parameters {
        area,
        alpha: table.get_or_insert("alpha", 0.85).number(0.0..=1.0)?,
        step_s: table.get_or_insert("step", "1s").seconds_within(0.01..=3600.0)?,
        speed_deviation: table.get_or_insert("speed_deviation", 0.1).fraction()?,
        heading_deviation: table
            .get_or_insert("heading_deviation", 30)
            .number(0.0..=360.0)?
            .to_radians(),
        pitch_deviation: if area[2] > 0.0 { pitch_deviation } else { 0.0 },
    };
    // A step that leaves the area in both directions ends at the edge.
    let stride_m = speeds[1] * parameters.step_s;
    if 2.0 * stride_m > area[0].min(area[1]) {
        context.warnings.push(format!(
            "`{}` is less than two steps of {stride_m} m wide or deep, so steps are cut short at \
             its edges and the nodes are slower than `speed`; use a larger area or a shorter `step`",
            table.path_of("area")
        ));
    }
    Ok(Model::Generated(Box::new(move |Member { mut random, .. }| {
        let position = random_point(area, &mut random);
        let speed = uniform(&mut random, speeds);
        let heading = uniform(&mut random, [0.0, TAU]);
        Box::new(Motion {
            parameters,
            random,
            steps: 0,
            position,
            mean_speed: speed,
            mean_heading: heading,
            speed,
            heading,
            pitch: 0.0,
        })
    })))
}

impl Motion {
    /// Where the next step would end if the area had no edges.
    fn target(&self) -> Position {
        let length_m = self.speed.max(0.0) * self.parameters.step_s;
        let level_m = length_m * libm::cos(self.pitch);
        let [x, y, z] = self.position;
        [
            x + level_m * libm::cos(self.heading),
            y + level_m * libm::sin(self.heading),
            z + length_m * libm::sin(self.pitch),
        ]
    }

    fn bounce(&mut self) {
        let target = self.target();
        let leaves = |axis: usize| !(0.0..=self.parameters.area[axis]).contains(&target[axis]);
        let [leaves_x, leaves_y, leaves_z] = [0, 1, 2].map(leaves);
        if leaves_x {
            self.heading = PI - self.heading;
            self.mean_heading = PI - self.mean_heading;
        }
        if leaves_y {
            self.heading = -self.heading;
            self.mean_heading = -self.mean_heading;
        }
        if leaves_z {
            self.pitch = -self.pitch;
        }
    }
}

impl Iterator for Motion {
    type Item = Waypoint;

    fn next(&mut self) -> Option<Waypoint> {
        let Parameters { area, alpha, step_s, speed_deviation, heading_deviation, pitch_deviation } =
            self.parameters;
        let waypoint = Waypoint { time_s: f64::from(self.steps) * step_s, position: self.position };
        self.steps += 1;
        self.bounce();
        let target = self.target();
        self.position = std::array::from_fn(|axis| target[axis].clamp(0.0, area[axis]));

        let mut evolve = |last: f64, mean: f64, deviation: f64| {
            alpha * last
                + (1.0 - alpha) * mean
                + (1.0 - alpha * alpha).sqrt() * deviation * normal(&mut self.random)
        };
        self.speed = evolve(self.speed, self.mean_speed, speed_deviation * self.mean_speed);
        self.heading = evolve(self.heading, self.mean_heading, heading_deviation);
        self.pitch = evolve(self.pitch, 0.0, pitch_deviation);
        Some(waypoint)
    }
}
