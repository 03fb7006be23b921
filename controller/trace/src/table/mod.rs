//! CSV and similar tables: one position per row, under a header that names the columns.
//!
//! - `header`, `rows`, `cells`: finding the header, and splitting the text below it.
//! - `padding`, `points`: cells that are padded with zero bytes, or hold a whole position.
//! - `titles`, `units`, `decimals`: what a column holds, and how its numbers are written.
//! - `coordinates`, `angles`, `times`, `ids`: choosing and reading the columns.
//! - `screening`: rows that are malformed, or have no valid position.
//! - `mixed_tracks`, `unused`: warnings about what the chosen columns may have missed.
//! - `sumo`, `links`: SUMO's floating car data as a table, and tables of links.

mod angles;
mod cells;
mod coordinates;
mod decimals;
mod header;
mod ids;
pub(crate) mod links;
mod mixed_tracks;
mod padding;
mod points;
mod rows;
mod screening;
mod sumo;
mod times;
mod titles;
mod units;
mod unused;

use meshbed_input::InputError;

use self::cells::Cells;
use self::coordinates::Coordinates;
pub(crate) use self::header::Table;
use self::ids::without_zero_fraction;
use self::mixed_tracks::Tracks;
pub(crate) use self::padding::without_padding;
use self::times::Times;
pub(crate) use self::units::FOOT_M;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::NodeMap;
use crate::options::{GIVE_STEP, STEP_UNUSED};
use crate::samples::{Sample, Samples};
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Recording, Start, geography};

/// What choosing the columns has shown.
#[derive(Debug, Default)]
struct Findings {
    warnings: Warnings,
    /// The columns that are read.
    used: Vec<usize>,
    /// Unused columns that were examined, and need no further warning.
    harmless: Vec<usize>,
}

/// Reads a table. Without a node column, all rows belong to node 0. Without a time column, a node's
/// rows are one step apart.
pub(crate) fn read<'a>(
    source: Source<'a>,
    mut table: Table<'a>,
    options: &ReadOptions,
) -> Result<Recording, InputError> {
    let mut findings = Findings::default();
    points::split_column(source, &mut table, &mut findings.warnings)?;
    let mut cells = Cells::new(source, &table, titles::recognised(&table.header))?;
    if let Some(recording) = sumo::read(&cells, options)? {
        return Ok(recording);
    }
    let coordinates = Coordinates::choose(&cells, &mut findings)?;
    let last_ground = coordinates.ground[0].index.max(coordinates.ground[1].index);
    screening::check_shapes(&cells, last_ground, &mut findings.warnings)?;
    screening::leave_out_invalid(&mut cells, &coordinates, &mut findings)?;
    let mut times = Times::choose(&cells, coordinates.in_degrees(), &mut findings)?;
    let is_timed = times.as_ref().is_some_and(|times| cells.varies(times.index()));
    let node = ids::choose(&cells, is_timed, &mut findings)?;
    if times.is_none() && options.step_s.is_none() && ids::has_second_row(&cells, node) {
        times = Times::by_content(&cells, coordinates.in_degrees(), &mut findings)?;
    }

    let mut layout = Layout { cells: &cells, coordinates, times, node, step_s: options.step_s };
    let (mut samples, start) = layout.read_tracks(&mut findings)?;
    unused::report(&cells, &layout.coordinates, layout.node.is_some(), &mut findings);
    let mut warnings = findings.warnings;
    if let Some(node) = layout.node {
        screening::report_lost_nodes(&cells, node, &samples, &mut warnings);
    }
    if layout.times.is_some() && options.step_s.is_some() {
        warnings.push(STEP_UNUSED);
    }
    let is_single = samples.0.iter().all(|(_, rows)| rows.len() == 1);
    if is_single && samples.0.len() > 1 && samples.all().any(|sample| sample.time_s > 0.0) {
        warnings.push(
            "each row is a node of its own, so nothing moves; if the id column numbers rows or \
             labels points, rename it",
        );
    }
    samples.fill_heights(&mut warnings);
    let mut datum = None;
    if layout.coordinates.in_degrees() {
        datum = geography::project(source, &mut samples)?;
    } else if geography::could_be_degrees(&samples) && geography::spans_under_one_unit(&samples) {
        warnings.push(
            "x and y vary by less than 1 m, so all nodes are in range of each other; if they are \
             degrees, name them lon and lat",
        );
    }
    Ok(Recording { trace: samples.into_trace(source, Format::Csv, warnings)?, datum, start })
}

/// The columns that a table's tracks are read from.
struct Layout<'c, 'a, 't> {
    cells: &'c Cells<'a, 't>,
    coordinates: Coordinates,
    times: Option<Times>,
    node: Option<usize>,
    step_s: Option<f64>,
}

impl<'a> Layout<'_, 'a, '_> {
    /// Reads each node's samples, sorted by time. If no title is known to name nodes, but the rows
    /// are clearly not one track, a column whose title looks like an id becomes the node column.
    fn read_tracks(&mut self, findings: &mut Findings) -> Result<(Samples<'a>, Start), InputError> {
        findings.used.extend(self.node);
        let mut warnings = Warnings::default();
        let mut samples = self.read_rows(findings)?;
        let start = match &self.times {
            Some(times) => times.align(self.cells, &mut samples, &mut warnings)?,
            None => Start::Unknown,
        };
        if let Some(step_s) = self.step_s.filter(|_| self.times.is_none()) {
            for (index, sample) in samples.0.iter_mut().flat_map(|at| at.1.iter_mut().enumerate()) {
                sample.time_s = index as f64 * step_s;
            }
        }
        mixed_tracks::check_order(&samples, self.node.is_some(), &mut warnings);
        samples.sort();

        let tracks =
            Tracks { cells: self.cells, coordinates: &self.coordinates, samples: &samples };
        let suspect = tracks.separating_column(&unused::columns(self.cells, findings));
        if let Some(index) = suspect.filter(|index| ids::looks_like_id(self.cells, *index))
            && self.node.is_none()
        {
            findings.warnings.push(format!(
                "{} is taken to tell nodes apart, as the rows do not form one track; name it \
                 `node` to confirm that",
                self.cells.name(index)
            ));
            self.node = Some(index);
            drop(samples);
            return self.read_tracks(findings);
        }
        self.check_has_times(&samples)?;
        tracks.check(self.node.is_some(), suspect, &mut warnings)?;
        if let Some(times) = &self.times {
            times.check_pace(self.cells, &self.coordinates, &samples, &mut warnings);
        }
        findings.harmless.extend(suspect);
        findings.warnings.0.append(&mut warnings.0);
        Ok((samples, start))
    }

    fn read_rows(&self, findings: &Findings) -> Result<Samples<'a>, InputError> {
        let source = self.cells.source;
        let last_needed = findings.used.iter().copied().max().unwrap_or(0);
        let mut by_id = NodeMap::<Vec<Sample<'a>>>::default();
        let mut entry_counter = EntryCounter::default();
        for row in self.cells.rows() {
            self.cells.table.check_shape(source, &row, last_needed)?;
            let mut sample = self.coordinates.read(self.cells, &row)?;
            if let Some(times) = &self.times {
                sample.time_s = times.read(self.cells, &row)?;
            }
            let id = self.node.map(|index| source.id(row.field(index))).transpose()?;
            let rows = by_id.entry(id.map_or("0", without_zero_fraction));
            entry_counter.push(source, row.place, rows, sample)?;
            check_nodes(source, row.place, by_id.len())?;
        }
        Ok(Samples(by_id.into_ordered()))
    }

    /// Rejects a node with several rows if neither a column nor a step gives their times.
    fn check_has_times(&self, samples: &Samples<'_>) -> Result<(), InputError> {
        match samples.0.iter().find_map(|(_, rows)| rows.get(1)) {
            Some(second) if self.times.is_none() && self.step_s.is_none() => {
                Err(self.cells.source.error_at(
                    second.place,
                    "this is a node's second position, but no column gives times",
                    format!("name a column `time` or `node`, or {GIVE_STEP}"),
                ))
            }
            _ => Ok(()),
        }
    }
}
