//! Gauss-Markov movement in three dimensions.
//!
//! At each step the speed, heading and pitch each become
//! `alpha × last + (1 - alpha) × mean + sqrt(1 - alpha²) × deviation × N(0, 1)`.
//! A node bounces off the walls, and its mean heading turns with it.

use std::f64::consts::{PI, TAU};

use meshbed_trace::{Position, Waypoint};

use super::{Model, Walker, area, somewhere_in, speeds};
use crate::Result;
use crate::document::Section;
use crate::experiment::Context;
use crate::random::{Random, normal, uniform};

pub(super) const KEYS: [&str; 7] =
    ["area", "speed", "alpha", "step", "speed_deviation", "heading_deviation", "pitch_deviation"];

#[derive(Clone, Copy)]
struct Parameters {
    area: Position,
    alpha: f64,
    step_s: f64,
    /// As a share of the mean speed.
    speed_deviation: f64,
    /// Radians, like the next.
    heading_deviation: f64,
    pitch_deviation: f64,
}

struct Flight {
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

pub(super) fn read(section: &mut Section<'_>, _: &mut Context<'_>) -> Result<Model> {
    let (area, speeds) = (area(section)?, speeds(section)?);
    let pitch_deviation = section.or("pitch_deviation", 5).number(0.0..=90.0)?.to_radians();
    let parameters = Parameters {
        area,
        alpha: section.or("alpha", 0.85).number(0.0..=1.0)?,
        step_s: section.or("step", "1s").seconds_within(0.01..=3600.0)?,
        speed_deviation: section.or("speed_deviation", 0.1).share()?,
        heading_deviation: section.or("heading_deviation", 30).number(0.0..=360.0)?.to_radians(),
        pitch_deviation: if area[2] > 0.0 { pitch_deviation } else { 0.0 },
    };
    Ok(Model::Generated(Box::new(move |Walker { mut random, .. }| {
        let position = somewhere_in(area, &mut random);
        let (speed, heading) = (uniform(&mut random, speeds), uniform(&mut random, [0.0, TAU]));
        Box::new(Flight {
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

impl Flight {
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
        let (sideways, lengthways, vertically) = (leaves(0), leaves(1), leaves(2));
        if sideways {
            (self.heading, self.mean_heading) = (PI - self.heading, PI - self.mean_heading);
        }
        if lengthways {
            (self.heading, self.mean_heading) = (-self.heading, -self.mean_heading);
        }
        if vertically {
            self.pitch = -self.pitch;
        }
    }
}

impl Iterator for Flight {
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
