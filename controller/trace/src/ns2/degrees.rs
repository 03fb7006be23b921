//! Movement files whose `X_` and `Y_` are longitude and latitude, as SUMO's traceExporter writes
//! them from geographic output. The speeds in such a file are still metres per second.

use std::ops::Range;

use meshbed_input::InputError;
use meshbed_proto::Datum;

use super::Script;
use super::command::Action;
use crate::geography;
use crate::samples::{Sample, Samples};
use crate::source::Source;
use crate::warnings::Warnings;

/// The length of a degree, from one of longitude at 80 degrees north to twice one of latitude.
const DEGREE_M: Range<f64> = 19e3..222e3;

/// Converts the scripts to metres if their speeds show that they are in degrees, and returns the
/// origin. Only warns if the coordinates suggest degrees but the speeds do not.
pub(super) fn project(
    source: Source<'_>,
    scripts: &mut [(String, Script)],
    warnings: &mut Warnings,
) -> Result<Option<Datum>, InputError> {
    let is_angle = |ground: [f64; 2]| ground[0].abs() <= 180.0 && ground[1].abs() <= 90.0;
    if !scripts.iter().flat_map(|(_, script)| targets(script)).all(|(_, ground)| is_angle(ground)) {
        return Ok(None);
    }
    let sample = |(time_s, ground)| Sample { time_s, ground, height: None, place: "" };
    let stated = |(_, script): &(String, Script)| {
        (String::new(), targets(script).map(sample).collect::<Vec<_>>())
    };
    let mut samples = Samples(scripts.iter().map(stated).collect());
    if !speeds_fit_degrees(scripts) {
        geography::warn_of_degrees(&samples, warnings);
        return Ok(None);
    }
    let Some(datum) = geography::project(source, &mut samples)? else {
        return Ok(None);
    };
    for (_, script) in scripts {
        convert(script, datum);
    }
    warnings.push(
        "X_ and Y_ are longitude and latitude, to judge by the speeds, and are projected to metres",
    );
    Ok(Some(datum))
}

/// The x and y that a script has stated so far.
#[derive(Debug, Clone, Copy)]
struct Stated([Option<f64>; 2]);

impl Stated {
    fn at_start(script: &Script) -> Self {
        Self([script.start[0], script.start[1]])
    }

    fn ground(self) -> Option<[f64; 2]> {
        Some([self.0[0]?, self.0[1]?])
    }

    /// The point that `action` sends the node to, if it changes x or y and both are known.
    fn apply(&mut self, action: Action) -> Option<[f64; 2]> {
        match action {
            Action::Set { axis, metres } => *self.0.get_mut(axis)? = Some(metres),
            Action::MoveTo { x, y, .. } => self.0 = [Some(x), Some(y)],
            Action::Switch { .. } => return None,
        }
        self.ground()
    }
}

/// The initial position, and each point that a command sends the node to, with the command's time.
fn targets(script: &Script) -> impl Iterator<Item = (f64, [f64; 2])> {
    let mut stated = Stated::at_start(script);
    let initial = stated.ground().map(|ground| (0.0, ground));
    let later = script
        .events
        .iter()
        .filter_map(move |(time_s, action)| Some((*time_s, stated.apply(*action)?)));
    initial.into_iter().chain(later)
}

/// Whether most legs last until the next command only if a unit is as long as a degree.
fn speeds_fit_degrees(scripts: &[(String, Script)]) -> bool {
    let (mut legs, mut fitting) = (0_usize, 0_usize);
    for (_, script) in scripts {
        let mut stated = Stated::at_start(script);
        for ((time_s, action), (next_s, _)) in
            script.events.iter().zip(script.events.iter().skip(1))
        {
            if let (Some(from), Some(to), Action::MoveTo { speed, .. }) =
                (stated.ground(), stated.apply(*action), action)
                && from != to
                && *speed > 0.0
            {
                let units = (to[0] - from[0]).hypot(to[1] - from[1]);
                legs += 1;
                // A unit or more in one leg is a short walk in metres, and 100 km in degrees.
                fitting += usize::from(
                    units < 1.0 && DEGREE_M.contains(&(speed * (next_s - time_s) / units)),
                );
            }
        }
    }
    fitting * 2 > legs
}

fn convert(script: &mut Script, datum: Datum) {
    let metres = |[longitude, latitude]: [f64; 2]| datum.east_and_north(latitude, longitude);
    let mut stated = Stated::at_start(script);
    let start = stated.ground().map(metres);
    script.start = [start.map(|[x, _]| x), start.map(|[_, y]| y), script.start[2]];
    for (time_s, action) in std::mem::take(&mut script.events) {
        match (action, stated.apply(action).map(metres)) {
            (Action::MoveTo { z, speed, .. }, Some([x, y])) => {
                script.events.push((time_s, Action::MoveTo { x, y, z, speed }));
            }
            // A new longitude or latitude changes both x and y.
            (Action::Set { .. }, Some(ground)) => script
                .events
                .extend([0, 1].map(|axis| (time_s, Action::Set { axis, metres: ground[axis] }))),
            // The other half of the position is still to come.
            (Action::Set { axis: 0 | 1, .. }, None) => {}
            _ => script.events.push((time_s, action)),
        }
    }
}
