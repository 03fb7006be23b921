//! Checking times without a unit against how fast they make the nodes move.

use super::numbers::Numbers;
use super::{Notation, Times};
use crate::samples::Samples;
use crate::table::cells::Cells;
use crate::table::coordinates::Coordinates;
use crate::table::titles::bare;
use crate::table::units::Unit;
use crate::warnings::Warnings;

/// How many steps are examined.
const EXAMINED_STEPS: usize = 10_000;

/// Times that are this far apart, while nodes move slower than [`CREEP_M_S`], are probably
/// milliseconds. That speed is then 50 m/s.
const LONG_STEP_S: f64 = 50.0;
const CREEP_M_S: f64 = 0.05;

/// Times that are this close, while nodes move faster than [`RUSH_M_S`], are probably hours or days.
const SHORT_STEP_S: f64 = 0.1;
const RUSH_M_S: f64 = 400.0;

impl Times {
    /// Warns if numbers are read as seconds only because they have no unit, and the nodes then move
    /// at an unlikely speed. The samples are sorted by time and not yet projected.
    pub fn check_pace(
        &self,
        cells: &Cells<'_, '_>,
        coordinates: &Coordinates,
        samples: &Samples<'_>,
        warnings: &mut Warnings,
    ) {
        let is_assumed = self.notation == Notation::Elapsed
            && (self.column.numbers, self.column.column.unit) == (Numbers::Plain, Unit::Unstated)
            && self.zero.is_none()
            && !bare(cells.title(self.index())).contains("sec");
        if !is_assumed {
            return;
        }
        let pairs = samples.0.iter().flat_map(|(_, rows)| rows.windows(2));
        let moves = pairs.filter(|at| at[0].time_s < at[1].time_s && at[0].ground != at[1].ground);
        let (mut steps_s, steps_m): (Vec<f64>, Vec<f64>) = moves
            .take(EXAMINED_STEPS)
            .map(|at| (at[1].time_s - at[0].time_s, coordinates.distance_m(&at[0], &at[1])))
            .unzip();
        if steps_s.len() < 2 {
            return;
        }
        let speed_m_s = steps_m.iter().sum::<f64>() / steps_s.iter().sum::<f64>();
        steps_s.sort_unstable_by(f64::total_cmp);
        let step_s = steps_s[(steps_s.len() - 1) / 2];
        // An animal's collar takes a fix every few minutes, and may move as slowly.
        let is_minutes = step_s % 60.0 == 0.0 && step_s % 1000.0 != 0.0;
        let (unit, title) = if step_s >= LONG_STEP_S && !is_minutes && speed_m_s < CREEP_M_S {
            ("milliseconds, nodes move 1000 times too slowly", "time_ms")
        } else if self.in_degrees && step_s < SHORT_STEP_S && speed_m_s > RUSH_M_S {
            ("hours or days, nodes move far too fast", "time_h")
        } else {
            return;
        };
        warnings.push(format!(
            "{} is read as seconds, which gives a mean speed of {speed_m_s:.4} m/s; if it counts \
             {unit}: name the unit, as in `{title}` or `time_s`",
            cells.name(self.index())
        ));
    }
}
