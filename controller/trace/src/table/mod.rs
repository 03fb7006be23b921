//! CSV and similar tables: one position per row, under a header that names the columns.

mod columns;
mod decimals;
mod header;
pub(crate) mod links;
mod rows;
mod times;

use meshbed_input::InputError;

use self::columns::{Column, Columns};
use self::decimals::Decimals;
pub(crate) use self::header::Table;
use self::rows::{Row, Rows, SPACES};
use self::times::Times;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::NodeMap;
use crate::options::{GIVE_STEP, STEP_UNUSED};
use crate::samples::{Sample, Samples};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Trace, geography};

/// Reads a table. Without a node column, all rows belong to node 0. Without a time column, a node's
/// rows are one step apart.
pub(crate) fn read<'a>(
    source: Source<'a>,
    table: &Table<'a>,
    options: &ReadOptions,
) -> Result<Trace, InputError> {
    let mut warnings = Warnings::default();
    let columns = Columns::choose(source, &table.header, &mut warnings)?;
    let mut samples = read_rows(source, table, &columns, &mut warnings)?;
    if columns.time.is_none() {
        apply_step(source, &mut samples, options)?;
    } else if options.step_s.is_some() {
        warnings.push(STEP_UNUSED);
    }
    samples.sort();
    check_jumps(source, &samples, &columns, &mut warnings)?;
    let is_single = samples.0.iter().all(|(_, rows)| rows.len() == 1);
    if is_single && samples.0.len() > 1 && samples.all().any(|sample| sample.time_s > 0.0) {
        warnings.push("each row is a node of its own; if the id column numbers rows, rename it");
    }
    samples.fill_heights(&mut warnings);
    if columns.in_degrees() {
        geography::project(source, &mut samples)?;
    } else if geography::could_be_degrees(&samples) && geography::spans_under_one_unit(&samples) {
        warnings.push("x and y vary by less than 1 m; if they are degrees, name them lon and lat");
    }
    samples.into_trace(source, Format::Csv, warnings)
}

fn read_rows<'a>(
    source: Source<'a>,
    table: &Table<'a>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Samples<'a>, InputError> {
    Rows::new(table.body, table.separator).check_size(source)?;
    let is_comment = |row: &Row<'_>| row.place.trim_start().starts_with('#');
    let mut decimals = Decimals::new(table.separator);
    for row in table.rows().filter(|row| !is_comment(row)) {
        columns.numeric().for_each(|column| decimals.observe(row.value(column.index)));
    }

    let width = table.header.width();
    // With spaces as the separator, a missing cell shifts all later cells, so every cell is needed.
    let needed = if table.separator == SPACES { width } else { columns.min_cells() };
    let mut by_id = NodeMap::<Vec<Sample<'a>>>::default();
    let (mut times, mut entry_counter) = (Times::default(), EntryCounter::default());
    let (mut comments, mut short, mut multiline, mut unplaced) = (0, 0, 0, 0);
    for row in table.rows() {
        multiline += usize::from(row.place.contains('\n'));
        if is_comment(&row) && !row.place.contains('\n') {
            comments += usize::from(looks_like_data(source, &row, needed)?);
            continue;
        }
        Table::check_shape(source, &row, width, needed)?;
        short += usize::from(row.cell_count() < width);
        if columns.ground.iter().all(|column| row.value(column.index).is_empty()) {
            unplaced += 1;
            continue;
        }
        let mut sample = read_position(source, &row, columns, &decimals)?;
        if let Some(column) = columns.time {
            let date = columns.date.map(|date| row.value(date.index));
            sample.time_s = times.read(source, &decimals, column, row.field(column.index), date)?;
        }
        let id = columns.node.map(|node| source.id(row.field(node.index))).transpose()?;
        entry_counter.push(
            source,
            row.place,
            by_id.entry(id.map_or("0", without_zero_fraction)),
            sample,
        )?;
        check_nodes(source, row.place, by_id.len())?;
    }
    warnings.count("rows that start with `#`, which are left out", comments);
    warnings.count("rows with fewer cells than the header", short);
    warnings.count("rows in which a quoted cell runs over several lines", multiline);
    warnings.count("rows without a position, which are left out", unplaced);
    let mut samples = Samples(by_id.into_ordered());
    times.finish(source, &mut samples, warnings)?;
    Ok(samples)
}

/// Whether a row that starts with `#` has as many cells as a data row. Such a row is a comment only
/// if it starts with `# `, because `#VALUE!` is a spreadsheet error and `#1` may be an id.
fn looks_like_data(source: Source<'_>, row: &Row<'_>, needed: usize) -> Result<bool, InputError> {
    let is_wide = row.cell_count() >= needed && row.width() > 1;
    if is_wide && !row.place.trim_start().trim_start_matches('#').starts_with([' ', '\t']) {
        return Err(source.error_at(
            row.field(0).place,
            format!("{} could start a comment or a row of data", quoted(row.value(0))),
            "correct the cell, put quotes around an id, or put a space after a comment's `#`",
        ));
    }
    Ok(is_wide)
}

/// Removes the `.0` from an id, because data frames write node 7 as `7.0`.
fn without_zero_fraction(id: &str) -> &str {
    let whole = id.strip_suffix(".0").or_else(|| id.strip_suffix(",0"));
    whole.filter(|whole| whole.parse::<i128>().is_ok()).unwrap_or(id)
}

fn read_position<'a>(
    source: Source<'_>,
    row: &Row<'a>,
    columns: &Columns,
    decimals: &Decimals,
) -> Result<Sample<'a>, InputError> {
    let metres = |column: Column| {
        let field = row.field(column.index);
        let value = column.convert(decimals.number(source, field, "coordinate", false)?);
        source.bounded(value, field, "coordinate", "metres")
    };
    let ground = |axis: usize| {
        if !columns.in_degrees() {
            return metres(columns.ground[axis]);
        }
        let field = row.field(columns.ground[axis].index);
        geography::check_angle(source, axis, decimals.number(source, field, "angle", true)?, field)
    };
    let ground = [ground(0)?, ground(1)?];
    let height = columns.height.filter(|column| !row.value(column.index).is_empty());
    Ok(Sample { time_s: 0.0, ground, height: height.map(metres).transpose()?, place: row.place })
}

/// Puts each node's rows one step apart. A node with one row needs no step.
fn apply_step(
    source: Source<'_>,
    samples: &mut Samples<'_>,
    options: &ReadOptions,
) -> Result<(), InputError> {
    for (index, sample) in
        samples.0.iter_mut().flat_map(|(_, rows)| rows.iter_mut().enumerate().skip(1))
    {
        let step_s = options.step_s.ok_or_else(|| {
            let message = "this is a node's second position, but no column gives times";
            source.error_at(
                sample.place,
                message,
                format!("name a column `time` or `node`, or {GIVE_STEP}"),
            )
        })?;
        sample.time_s = index as f64 * step_s;
    }
    Ok(())
}

/// Checks for two positions at the same time, which are a jump. Without a node column they more
/// likely belong to two nodes, which is an error. A few are tolerated in degrees, because a GPS
/// logger's coarse clock produces them.
fn check_jumps(
    source: Source<'_>,
    samples: &Samples<'_>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<(), InputError> {
    let jumps: Vec<&str> = (samples.0.iter().flat_map(|(_, rows)| rows.windows(2)))
        .filter(|pair| pair[0].time_s == pair[1].time_s && pair[0].ground != pair[1].ground)
        .map(|pair| pair[1].place)
        .collect();
    let tolerated = if columns.in_degrees() { samples.all().count() / 5 } else { 0 };
    if columns.node.is_none() && jumps.len() > tolerated {
        return Err(source.error_at(
            jumps[0],
            "this is a second position for one time, but no column tells nodes apart",
            "name that column `node`",
        ));
    }
    warnings.count("rows that give a node a second position at one time, as a jump", jumps.len());
    Ok(())
}
