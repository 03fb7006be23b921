//! Checking the chosen time column against another, which may tell its unit or its date.

use super::column::TimeColumn;
use super::numbers::Numbers;
use super::{DAY_S, Notation, Times};
use crate::table::Findings;
use crate::table::cells::Cells;
use crate::table::titles::{Column, bare};
use crate::table::units::Unit;

/// Two clocks agree if the difference between them varies by no more than this, plus
/// [`DRIFT`] of the duration. One of them may count whole seconds, or the arrival of a message.
const TOLERANCE_S: f64 = 2.0;
const DRIFT: f64 = 0.01;

/// The units that a column without one may turn out to have.
const SMALL_UNITS: [(&str, f64); 3] =
    [("milliseconds", 1e-3), ("microseconds", 1e-6), ("nanoseconds", 1e-9)];

/// The lowest and the highest of some seconds.
#[derive(Debug, Clone, Copy)]
struct Extent {
    low_s: f64,
    high_s: f64,
}

impl Extent {
    const EMPTY: Self = Self { low_s: f64::INFINITY, high_s: f64::NEG_INFINITY };

    fn add(&mut self, time_s: f64) {
        self.low_s = self.low_s.min(time_s);
        self.high_s = self.high_s.max(time_s);
    }

    fn span_s(self) -> f64 {
        self.high_s - self.low_s
    }
}

/// Two time columns, over the rows in which both are valid.
struct Comparison {
    other_notation: Notation,
    own: Extent,
    other: Extent,
    /// The other time less the own one.
    offset: Extent,
    /// How far that offset is from the first row's, leaving out whole days.
    drift: Extent,
}

impl Comparison {
    fn of(cells: &Cells<'_, '_>, own: &TimeColumn, other: &TimeColumn) -> Option<Self> {
        let is_autopilot_log = cells.is_autopilot_log();
        let mut pairs = cells.rows().filter_map(|row| {
            // PX4 writes 0 for a time that it does not have yet.
            let is_unset = is_autopilot_log && row.value(other.column.index) == "0";
            let other = other.parse(cells, &row).filter(|_| !is_unset)?;
            Some((own.parse(cells, &row)?.1, other))
        });
        let first = pairs.next()?;
        let (first_own_s, (other_notation, first_other_s)) = first;
        let [own, other, offset, drift] = [Extent::EMPTY; 4];
        let mut comparison = Self { other_notation, own, other, offset, drift };
        for (own_s, (notation, other_s)) in [first].into_iter().chain(pairs) {
            if notation == other_notation {
                let drift_s = (other_s - own_s) - (first_other_s - first_own_s);
                comparison.own.add(own_s);
                comparison.other.add(other_s);
                comparison.offset.add(other_s - own_s);
                comparison.drift.add(drift_s - (drift_s / DAY_S).round() * DAY_S);
            }
        }
        Some(comparison)
    }

    fn is_small(&self, extent: Extent) -> bool {
        extent.span_s() <= TOLERANCE_S + DRIFT * self.own.span_s().min(self.other.span_s())
    }
}

/// The unit in which `counted` would span about as long as `seconds` does.
fn matching_unit(counted: Extent, seconds: Extent) -> Option<(&'static str, f64)> {
    let ratio = |scale: f64| counted.span_s() * scale / seconds.span_s();
    SMALL_UNITS.into_iter().find(|(_, scale)| (0.5..=2.0).contains(&ratio(*scale)))
}

impl Times {
    /// Takes from `other` what the chosen column lacks, or warns if the two disagree.
    pub(super) fn compare_with(
        &mut self,
        cells: &Cells<'_, '_>,
        other: Column,
        findings: &mut Findings,
    ) {
        // `T` beside a time is more likely a temperature.
        if findings.used.contains(&other.index) || bare(cells.title(other.index)) == "t" {
            return;
        }
        let mut of_other = Findings::default();
        let Ok(other) = TimeColumn::new(cells, other, self.in_degrees, &mut of_other) else {
            return;
        };
        let Some(comparison) = Comparison::of(cells, &self.column, &other) else { return };
        let (own_name, other_name) = (cells.name(self.index()), cells.name(other.column.index));
        let lacks_unit = |time: &TimeColumn| {
            time.column.unit == Unit::Unstated && time.numbers == Numbers::Plain
        };
        let is_dated = comparison.other_notation.has_date();
        if comparison.is_small(comparison.offset) {
            if is_dated && !self.notation.has_date() && self.zero.is_none() {
                // The highest offset is closest if the other column drops fractions of a second.
                self.zero = Some((comparison.other_notation, comparison.offset.high_s));
            }
            findings.harmless.append(&mut of_other.used);
        } else if let Some((unit, scale)) = matching_unit(comparison.own, comparison.other)
            && lacks_unit(&self.column)
            && !self.is_date_or_clock(cells)
        {
            findings.warnings.push(format!("{own_name} is read as {unit}, to match {other_name}"));
            self.column.column.unit = Unit::Scale(scale);
            let first = cells.rows().next().and_then(|row| self.column.parse(cells, &row));
            self.notation = first.map_or(self.notation, |(notation, _)| notation);
            self.compare_with(cells, other.column, findings);
        } else if comparison.is_small(comparison.drift) && is_dated && !self.notation.has_date() {
            // The chosen column starts again at midnight, and the other one does not.
            findings.used.retain(|index| *index != self.index());
            findings.used.append(&mut of_other.used);
            findings.warnings.0.append(&mut of_other.warnings.0);
            (self.column, self.notation, self.zero) = (other, comparison.other_notation, None);
        } else {
            let is_other_unit =
                lacks_unit(&other) && matching_unit(comparison.other, comparison.own).is_some();
            let is_other_wrapped = !is_dated && comparison.is_small(comparison.drift);
            if comparison.other.span_s() > 0.0 && !is_other_unit && !is_other_wrapped {
                findings.warnings.push(format!(
                    "nodes move by the times in {own_name}, from which those in {other_name} \
                     drift by {:.0} s; to use those, rename {own_name}",
                    comparison.offset.span_s()
                ));
            }
        }
    }

    fn is_date_or_clock(&self, cells: &Cells<'_, '_>) -> bool {
        cells.values(self.index()).next().is_some_and(|cell| super::is_text(&cell))
    }
}
