//! Detecting that the rows of one track belong to several nodes.

use std::collections::HashMap;

use meshbed_input::InputError;

use super::cells::Cells;
use super::coordinates::Coordinates;
use super::ids::looks_like_id;
use super::rows::Row;
use crate::samples::{Sample, Samples};
use crate::warnings::Warnings;

/// How many rows, and how much of their text, are searched for a column that separates nodes.
const SEARCHED_ROWS: usize = 2000;
const SEARCHED_BYTES: usize = 1 << 20;

/// A step is impossible if it is longer than this speed allows, by more than [`JUMP_M`].
const MAX_SPEED_M_S: f64 = 400.0;
const JUMP_M: f64 = 50.0;

/// A step leads to another node's if it is faster than this
/// speed, and than this many times the fastest step within a track.
const LEAP_M_S: f64 = 50.0;
const LEAP_FACTOR: f64 = 10.0;
/// A log may repeat a fix until the next is due, so speeds are taken over at least this time.
const SHORTEST_S: f64 = 5.0;

/// Going from A to B and then to C is a detour if B is this many times further from A than C is,
/// by more than a receiver's noise.
const DETOUR_FACTOR: f64 = 3.0;
const NOISE_M: f64 = 5.0;

/// Tracks that are sorted by time and not yet projected, with the table that they came from.
pub(super) struct Tracks<'r, 'a, 't> {
    pub cells: &'r Cells<'a, 't>,
    pub coordinates: &'r Coordinates,
    pub samples: &'r Samples<'a>,
}

impl<'a> Tracks<'_, 'a, '_> {
    /// The column among `unused` whose values best separate a track into several plausible ones.
    pub fn separating_column(&self, unused: &[usize]) -> Option<usize> {
        if unused.is_empty() {
            return None;
        }
        let (mut rows_left, mut bytes_left) = (SEARCHED_ROWS, SEARCHED_BYTES);
        let mut tracks: Vec<Vec<(&Sample<'a>, Row<'a>)>> = Vec::new();
        for (_, samples) in self.samples.0.iter().filter(|(_, samples)| samples.len() > 1) {
            let track = samples.iter().map_while(|sample| {
                rows_left = rows_left.checked_sub(1)?;
                bytes_left = bytes_left.checked_sub(sample.place.len())?;
                Some((sample, self.cells.table.rows_in(sample.place).next()?))
            });
            tracks.push(track.collect());
        }
        tracks.retain(|track| !track.is_empty());
        let columns = unused.iter().map(|index| (*index, looks_like_id(self.cells, *index)));
        let separating = columns.filter(|(index, is_id)| {
            tracks.iter().any(|track| self.separates(track, *index, *is_id))
        });
        separating.min_by_key(|(_, is_id)| !is_id).map(|(index, _)| index)
    }

    fn separates(&self, track: &[(&Sample<'a>, Row<'a>)], index: usize, is_id: bool) -> bool {
        let mut last_rows: HashMap<&str, usize> = HashMap::new();
        let (mut changes, mut jumps, mut returns, mut detours) = (0, 0, 0, 0);
        let mut is_simultaneous = false;
        let (mut fastest_within_m_s, mut slowest_change_m_s) = (0.0_f64, f64::INFINITY);
        for (number, (sample, row)) in track.iter().enumerate() {
            let value = row.value(index);
            if value.is_empty() {
                return false;
            }
            let last = last_rows.insert(value, number);
            if number == 0 {
                continue;
            }
            let before = track[number - 1].0;
            let (elapsed_s, step_m) =
                (sample.time_s - before.time_s, self.coordinates.distance_m(before, sample));
            let speed_m_s = step_m / elapsed_s.max(SHORTEST_S);
            if last == Some(number - 1) {
                fastest_within_m_s = fastest_within_m_s.max(speed_m_s);
                continue;
            }
            slowest_change_m_s = slowest_change_m_s.min(speed_m_s);
            changes += 1;
            jumps += usize::from(step_m > MAX_SPEED_M_S * elapsed_s + JUMP_M);
            is_simultaneous |= elapsed_s == 0.0 && step_m > 0.0;
            if let Some(last) = last {
                returns += 1;
                detours += usize::from(self.is_detour(track[last].0, track[last + 1].0, sample));
            }
        }
        let repeats_values = last_rows.len() * 2 <= track.len();
        let alternates = returns >= 2 && detours * 5 >= returns * 4;
        let leaps = changes > 0
            && self.coordinates.in_degrees()
            && slowest_change_m_s > LEAP_M_S.max(LEAP_FACTOR * fastest_within_m_s);
        let is_one_moment = track.iter().all(|(sample, _)| sample.time_s == track[0].0.time_s);
        repeats_values && (alternates || leaps || jumps * 2 > changes)
            || is_id && is_simultaneous && (repeats_values || is_one_moment)
    }

    fn is_detour(&self, from: &Sample<'_>, by: &Sample<'_>, to: &Sample<'_>) -> bool {
        let direct_m = self.coordinates.distance_m(from, to);
        self.coordinates.distance_m(from, by) > DETOUR_FACTOR * direct_m + NOISE_M
    }

    /// Warns about tracks that mix nodes. `suspect` is a column that would separate them.
    ///
    /// Two positions at one time are a jump. Without a node column they more likely belong to two
    /// nodes, which is an error. A few are tolerated in degrees, because a GPS logger's coarse
    /// clock produces them.
    pub fn check(
        &self,
        has_node_column: bool,
        suspect: Option<usize>,
        warnings: &mut Warnings,
    ) -> Result<(), InputError> {
        let windows = |size| self.samples.0.iter().flat_map(move |(_, rows)| rows.windows(size));
        let jumps: Vec<&str> = windows(2)
            .filter(|pair| pair[0].time_s == pair[1].time_s && pair[0].ground != pair[1].ground)
            .map(|pair| pair[1].place)
            .collect();
        let in_degrees = self.coordinates.in_degrees();
        let tolerated = if in_degrees { self.samples.all().count() / 5 } else { 0 };
        let suspect = suspect.map(|index| self.cells.name(index));
        if !has_node_column && jumps.len() > tolerated {
            return Err(self.cells.source.error_at(
                jumps[0],
                "this is a second position for one time, but no column tells nodes apart",
                format!(
                    "name {} `node`, or give one node's times with their fractions",
                    suspect.as_deref().unwrap_or("that column")
                ),
            ));
        }
        warnings
            .count("rows that give a node a second position at one time, as a jump", jumps.len());

        let zigzags = || {
            let is_zigzag = |rows: &&[Sample<'_>]| {
                rows[0].ground != rows[2].ground && self.is_detour(&rows[0], &rows[1], &rows[2])
            };
            let count = windows(3).filter(is_zigzag).count();
            count >= 2 && count * 2 > windows(3).count()
        };
        if let Some(name) = suspect {
            warnings.push(format!(
                "rows with different values of {name} are read as one node, which jumps between \
                 their tracks; if that column tells nodes apart, name it `node`"
            ));
        } else if in_degrees && !has_node_column && zigzags() {
            warnings.push(
                "all rows are read as one node, which jumps back and forth between tracks; if they \
                 belong to several nodes, add a column `node`",
            );
        }
        Ok(())
    }
}

/// Warns about rows that go back in time in an otherwise ordered track, as they do when a clock
/// restarts, when summer time ends, or when one node's rows follow another's. A track that is in
/// reverse, or a node's rows in no order at all, are only sorted.
pub(super) fn check_order(samples: &Samples<'_>, has_node_column: bool, warnings: &mut Warnings) {
    let out_of_order = |(_, rows): &(String, Vec<Sample<'_>>)| {
        let back = rows.windows(2).filter(|pair| pair[1].time_s < pair[0].time_s).count();
        let forward = rows.windows(2).filter(|pair| pair[1].time_s > pair[0].time_s).count();
        let is_suspect = !has_node_column || back.min(forward) * 3 <= back.max(forward);
        if is_suspect { back.min(forward) } else { 0 }
    };
    let count: usize = samples.0.iter().map(out_of_order).sum();
    if count > 0 {
        warnings.push(format!(
            "rows at which a node's time goes back: {count}; rows are sorted by time, which mixes \
             two tracks into one if a clock was set back or another node's rows begin there"
        ));
    }
}
