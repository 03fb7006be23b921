//! BonnMotion's native format: one line per node, with waypoints `t x y` or `t x y z`.

use meshbed_input::InputError;

use crate::limits::{EntryCounter, MAX_ENTRIES, MAX_NODES, check_nodes, too_many_entries};
use crate::options::GIVE_DIMENSIONS;
use crate::samples::{Sample, Samples};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Trace, geography};

/// Reads a file as 2D or 3D: as the file or the user states, or else as inferred from the numbers.
pub(crate) fn read(source: Source<'_>, options: &ReadOptions) -> Result<Trace, InputError> {
    check_size(source)?;
    let stated = stated_dimensions(source, options)?;
    let dimensions = match stated {
        Some(dimensions) => dimensions,
        None => infer_dimensions(source)?,
    };
    let (mut samples, mut entry_counter) = (Samples(Vec::new()), EntryCounter::default());
    for (index, line) in source.statements().enumerate() {
        samples
            .0
            .push((index.to_string(), read_line(source, line, dimensions, &mut entry_counter)?));
    }
    let mut warnings = Warnings::default();
    if stated.is_none() {
        rule_out_table(source, &samples, dimensions, &mut warnings)?;
    }
    geography::warn_of_degrees(&samples, &mut warnings);
    let format = if dimensions == 3 { Format::BonnMotion3d } else { Format::BonnMotion2d };
    samples.into_trace(source, format, warnings)
}

/// Rejects a file that exceeds the limits whether it is 2D or 3D, before anything is allocated.
fn check_size(source: Source<'_>) -> Result<(), InputError> {
    if let Some(line) = source.statements().nth(MAX_NODES) {
        check_nodes(source, line, MAX_NODES + 1)?;
    }
    let excess = source.statements().flat_map(str::split_whitespace).nth(4 * MAX_ENTRIES);
    excess.map_or(Ok(()), |word| Err(too_many_entries(source, word)))
}

fn stated_dimensions(source: Source<'_>, options: &ReadOptions) -> Result<Option<u8>, InputError> {
    let marker = source.text.lines().map(str::trim).find(|line| line.eq_ignore_ascii_case("#3D"));
    match (marker, options.dimensions) {
        (Some(marker), Some(2)) => Err(source.error_at(
            marker,
            "the file says that it is 3D, but `dimensions` is 2",
            "remove `mobility.dimensions` or `--dimensions`",
        )),
        (Some(_), _) => Ok(Some(3)),
        (None, given) => Ok(given),
    }
}

/// Returns the dimensions with which every line holds complete waypoints in time order. If neither
/// 2 nor 3 does, returns the one that fits more lines, so that the error points at the faulty line.
fn infer_dimensions(source: Source<'_>) -> Result<u8, InputError> {
    let mut mismatches = [0_usize; 2];
    for line in source.statements() {
        let numbers = line.split_whitespace().map(|word| source.number(word.into(), "value"));
        let numbers = numbers.collect::<Result<Vec<f64>, _>>()?;
        for (mismatches, width) in mismatches.iter_mut().zip([3, 4]) {
            let in_order = numbers.iter().step_by(width).is_sorted();
            *mismatches += usize::from(!in_order) + usize::from(numbers.len() % width != 0);
        }
    }
    match mismatches {
        [0, 0] => Err(source.error(
            "this BonnMotion file can be read both as 2D (t x y) and as 3D (t x y z)",
            GIVE_DIMENSIONS,
        )),
        [flat, spatial] => Ok(if flat <= spatial { 2 } else { 3 }),
    }
}

fn read_line<'a>(
    source: Source<'_>,
    line: &'a str,
    dimensions: u8,
    entry_counter: &mut EntryCounter,
) -> Result<Vec<Sample<'a>>, InputError> {
    let shape = if dimensions == 3 { "`t x y z`" } else { "`t x y`" };
    let (width, count) = (usize::from(dimensions) + 1, line.split_whitespace().count());
    if let Some(extra) = line.split_whitespace().rev().take(count % width).last() {
        return Err(source.error_at(
            extra,
            format!("this line's {count} numbers are not whole BonnMotion waypoints"),
            format!("write {shape} for each, or name a table's columns, as in `time node x y`"),
        ));
    }
    let mut samples: Vec<Sample<'a>> = Vec::new();
    let mut rest = line.split_whitespace();
    for _ in 0..count / width {
        let words: [&str; 4] =
            std::array::from_fn(|at| if at < width { rest.next().unwrap_or_default() } else { "" });
        let words = &words[..width];
        let coordinate = |word: &&str| source.coordinate((*word).into());
        let place = words[0];
        let time_s = source.time(place.into())?;
        if samples.last().is_some_and(|previous| previous.time_s > time_s) {
            return Err(source.error_at(
                place,
                format!("the time {} is earlier than the one before it", quoted(place)),
                format!("write a node's BonnMotion waypoints as {shape}, in order of time"),
            ));
        }
        let ground = [coordinate(&words[1])?, coordinate(&words[2])?];
        let height = words.get(3).map(coordinate).transpose()?;
        entry_counter.push(
            source,
            place,
            &mut samples,
            Sample { time_s, ground, height, place },
        )?;
    }
    Ok(samples)
}

/// Rejects, or warns about, what may be a table without its header. Rows of `time node x y` also
/// parse as BonnMotion, with each row as a separate node.
fn rule_out_table(
    source: Source<'_>,
    samples: &Samples<'_>,
    dimensions: u8,
    warnings: &mut Warnings,
) -> Result<(), InputError> {
    let lines = || samples.0.iter().map(|(_, waypoints)| waypoints);
    let all_hold = |count: usize| lines().all(|waypoints| waypoints.len() == count);
    let late = lines().filter_map(|waypoints| waypoints.first()).find(|first| first.time_s > 0.0);
    if let Some(late) = late.filter(|_| all_hold(1)) {
        return Err(source.error_at(
            late.place,
            "these rows have no header, so the meaning of their columns is ambiguous",
            "add a first line such as `time node x y` or `x y z`; if each line is a BonnMotion \
             node, give `mobility.dimensions` or `--dimensions`",
        ));
    }
    let mut starts = lines().filter_map(|waypoints| waypoints.first()).map(|first| first.time_s);
    let first_start = starts.next();
    let staggered = starts.any(|start| Some(start) != first_start);
    let rectangular = lines().next().is_some_and(|waypoints| all_hold(waypoints.len()));
    if (staggered && rectangular) || (dimensions == 3 && all_hold(1)) {
        warnings.push("each line is read as a BonnMotion node; a table would need a header");
    }
    Ok(())
}
