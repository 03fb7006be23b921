//! The ONE simulator's external movement: the header `minTime maxTime minX maxX minY maxY`, with an
//! optional `minZ maxZ`, and then rows of `time id x y`.

use std::collections::HashMap;

use meshbed_input::InputError;

use crate::limits::{EntryCounter, MAX_NODES, check_nodes};
use crate::node_map::NodeMap;
use crate::samples::{Sample, Samples};
use crate::source::{Source, parse_number, quoted};
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Trace, geography};

/// Whether the file starts with the ONE's header and a row.
pub(crate) fn is_trace(source: Source<'_>, options: &ReadOptions) -> bool {
    let mut lines = source.statements();
    let header: Option<Vec<f64>> =
        lines.next().and_then(|line| line.split_whitespace().take(9).map(parse_number).collect());
    let mut rows = lines.take(MAX_NODES + 1).map_while(split_row).peekable();
    match header.map(|header| header.len()) {
        Some(6) => rows.peek().is_some(),
        // Eight numbers and then four are also 3D BonnMotion, with one moving node and the others
        // stationary. What tells them apart is an id that is a name, or returns at another time.
        Some(8) if options.dimensions.is_none() => {
            let mut times = HashMap::new();
            rows.any(|[time, id, ..]| {
                parse_number(id).is_none() || times.insert(id, time).is_some_and(|at| at != time)
            })
        }
        _ => false,
    }
}

/// The time, id, x and y of a row. A fifth word is a height, which the ONE ignores.
fn split_row(line: &str) -> Option<[&str; 4]> {
    match line.split_whitespace().take(6).collect::<Vec<_>>()[..] {
        [time, id, x, y] | [time, id, x, y, _] => Some([time, id, x, y]),
        _ => None,
    }
}

/// Reads a trace. As in the ONE, the header's minimums are subtracted from times and coordinates.
pub(crate) fn read(source: Source<'_>) -> Result<Trace, InputError> {
    let mut lines = source.statements();
    let header = lines.next().unwrap_or_default().split_whitespace();
    let header: Vec<f64> = header.filter_map(parse_number).collect();
    let [min_time_s, max_time_s, min_x, min_y] =
        [0, 1, 2, 4].map(|index| header.get(index).copied().unwrap_or(0.0));

    let mut by_id = NodeMap::<Vec<Sample<'_>>>::default();
    let (mut entry_counter, mut with_height) = (EntryCounter::default(), 0);
    for place in lines {
        let [time, id, x, y] = split_row(place).ok_or_else(|| {
            let remedy = "write `time id x y`, or remove the row if the file was cut short";
            source.error_at(place, "this is not a row of a trace for the ONE", remedy)
        })?;
        let time_s = source.number(time.into(), "time")? - min_time_s;
        if time_s < 0.0 {
            let message = format!("the time {} is before the header's {min_time_s}", quoted(time));
            return Err(source.error_at(time, message, "start the header with the earliest time"));
        }
        let metres = |word: &str, min: f64| {
            source.bounded(
                source.coordinate(word.into())? - min,
                word.into(),
                "coordinate",
                "metres",
            )
        };
        let ground = [metres(x, min_x)?, metres(y, min_y)?];
        let sample = Sample { time_s: time_s.abs(), ground, height: None, place };
        with_height += usize::from(place.split_whitespace().nth(4).is_some());
        entry_counter.push(source, place, by_id.entry(source.id(id.into())?), sample)?;
        check_nodes(source, place, by_id.len())?;
    }
    let mut samples = Samples(by_id.into_ordered());
    samples.sort();

    let mut warnings = Warnings::default();
    if [min_time_s, min_x, min_y] != [0.0; 3] {
        warnings.push(format!(
            "as in the ONE, times count from the header's {min_time_s} s, and positions from its \
             corner ({min_x}, {min_y})"
        ));
    }
    warnings.count("rows with a height, which is ignored as in the ONE", with_height);
    warn_of_missing_rows(&samples, max_time_s - min_time_s, &mut warnings);
    geography::warn_of_degrees(&samples, &mut warnings);
    samples.into_trace(source, Format::TheOne, warnings)
}

/// Warns of nodes that the first time does not list, of jumps, and of a file that ends early.
fn warn_of_missing_rows(samples: &Samples<'_>, stated_duration_s: f64, warnings: &mut Warnings) {
    let first_s = samples.earliest().map_or(0.0, |earliest| earliest.time_s);
    let late = samples.0.iter().filter(|(_, rows)| rows.iter().all(|row| row.time_s > first_s));
    warnings.list(
        "nodes that are missing at the first time, which the ONE ignores, but which here wait at \
         their first position",
        &late.map(|(id, _)| id).collect::<Vec<_>>(),
    );
    let legs = || samples.0.iter().flat_map(|(_, rows)| rows.windows(2));
    let jumps =
        legs().filter(|leg| leg[0].time_s == leg[1].time_s && leg[0].ground != leg[1].ground);
    warnings.count("rows that give a node a second position at one time, as a jump", jumps.count());

    let last_s = samples.all().map(|sample| sample.time_s).fold(0.0, f64::max);
    let step_s = legs().map(|leg| leg[1].time_s - leg[0].time_s).fold(0.0, f64::max);
    if step_s > 0.0 && stated_duration_s - last_s > 1.5 * step_s {
        warnings.push(format!(
            "the header promises {stated_duration_s} s, but the rows end after {last_s} s, and \
             nothing moves from then on; check that the file is complete"
        ));
    }
}
