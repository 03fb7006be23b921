//! Random waypoint: move straight to a random point at a random speed, pause, and repeat. The
//! point, the speed and the pause are drawn uniformly.

use meshbed_input::document::Table;
use meshbed_trace::Waypoint;

use super::{Member, Model, area, random_point, speeds};
use crate::Result;
use crate::context::Context;
use crate::random::uniform;
use crate::time::read_seconds;

pub(super) fn read(table: &mut Table, _: &mut Context<'_>) -> Result<Model> {
    let (area, speeds) = (area(table)?, speeds(table)?);
    let pauses = table.get_or_insert("pause", "0s").interval(read_seconds)?;
    Ok(Model::Generated(Box::new(move |Member { mut random, .. }| {
        let start = Waypoint { time_s: 0.0, position: random_point(area, &mut random) };
        let mut departure = start;
        // Each leg consumes the same number of random draws, so a node visits the same points
        // whatever its speed and pause.
        let legs = std::iter::from_fn(move || {
            let position = random_point(area, &mut random);
            let speed = uniform(&mut random, speeds);
            let pause_s = uniform(&mut random, pauses);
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
