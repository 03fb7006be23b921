//! Random waypoint: go straight to a uniform point at a uniform speed, pause, and repeat.

use meshbed_trace::Waypoint;

use super::{Model, Walker, area, somewhere_in, speeds};
use crate::Result;
use crate::document::{Field, Section};
use crate::experiment::Context;
use crate::random::uniform;

pub(super) fn read(section: &mut Section<'_>, _: &mut Context<'_>) -> Result<Model> {
    let (area, speeds) = (area(section)?, speeds(section)?);
    let pauses = section.or("pause", "0s").interval(Field::seconds)?;
    Ok(Model::Generated(Box::new(move |Walker { mut random, .. }| {
        let start = Waypoint { time_s: 0.0, position: somewhere_in(area, &mut random) };
        let mut departure = start;
        // Every leg draws alike, so a node visits the same points at any speed and pause.
        let legs = std::iter::from_fn(move || {
            let position = somewhere_in(area, &mut random);
            let (speed, pause_s) = (uniform(&mut random, speeds), uniform(&mut random, pauses));
            let length_m = (0..3)
                .map(|axis| (position[axis] - departure.position[axis]).powi(2))
                .sum::<f64>()
                .sqrt();
            let arrival = Waypoint { time_s: departure.time_s + length_m / speed, position };
            departure = Waypoint { time_s: arrival.time_s + pause_s, position };
            arrival
                .time_s
                .is_finite()
                .then_some([Some(arrival), (pause_s > 0.0).then_some(departure)])
        });
        Box::new([start].into_iter().chain(legs.flatten().flatten()))
    })))
}
