//! Keeping a node's totals from stepping back, after it has resumed from an old sample.
//!
//! Each total of the segment is raised by the step that its first sample would make. What the node
//! counted between resuming and that sample, at most a second, is left out.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use super::NodeProgress;
use super::segments::Segment;
use crate::Result;
use crate::database::{collect_rows, for_each_row};

/// The columns of `samples` that count from the start of the run.
const COLUMNS: [&str; 16] = [
    "control_packets",
    "control_bytes",
    "hello",
    "tc_originated",
    "tc_forwarded",
    "other_messages",
    "hello_bytes",
    "tc_bytes",
    "malformed",
    "refused",
    "energy_j",
    "energy_above_idle_j",
    "host_dropped",
    "sensor_gap_us",
    "sensor_overflows",
    "sensor_resets",
];
/// An SQL condition: the charge of the node `?2` was set between `?3` and the time of a sample.
const WAS_CHARGED: &str =
    "EXISTS (SELECT 1 FROM events WHERE run = ?1 AND node = ?2 AND kind = 'battery'
                                     AND events.t_us > ?3 AND events.t_us <= samples.t_us)";

/// The totals of a sample, or what is added to them.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Totals {
    /// By column of `samples`.
    columns: BTreeMap<String, f64>,
    /// The protocol's own counters, by name.
    counters: BTreeMap<String, f64>,
    /// The modelled charge. It falls, so this is subtracted.
    charge: Option<f64>,
}

/// Raises the totals of each segment whose first sample is below the last one before it.
pub(super) fn reconcile(connection: &Connection, progress: &mut NodeProgress) -> Result<()> {
    // A later segment inherits the low totals of a rewound one from the spool.
    let rewound = progress.segments.iter().position(|segment| segment.is_rewound);
    for index in rewound.unwrap_or(usize::MAX)..progress.segments.len() {
        let segment = &progress.segments[index];
        let Some(resumed_us) = segment.resumed_us else { continue };
        let own = resumed_us.max(progress.last_us_before(index) + 1)..=segment.last_us;
        let earlier = 0..=own.start() - 1;
        let Some((before_us, before)) =
            Totals::read(connection, progress, earlier, "DESC", i64::MAX)?
        else {
            continue;
        };
        let Some((_, first)) = Totals::read(connection, progress, own.clone(), "ASC", before_us)?
        else {
            continue;
        };
        let step = first.shortfall(&before, &segment.carried);
        step.add_to_samples(connection, progress, segment, own)?;
        progress.segments[index].carried.add(step);
    }
    Ok(())
}

impl Totals {
    /// The time and the totals of the node's first sample in `times`, in this `order`. The charge is
    /// left out if it was set after `since_us`, or if it is a real battery's, as then it may rise.
    fn read(
        connection: &Connection,
        node: &NodeProgress,
        times: RangeInclusive<i64>,
        order: &str,
        since_us: i64,
    ) -> Result<Option<(i64, Self)>> {
        let sql = format!(
            "SELECT t_us, iif(energy_measured IS NULL AND NOT {WAS_CHARGED}, charge, NULL), {}
             FROM samples WHERE run = ?1 AND node = ?2 AND t_us BETWEEN ?4 AND ?5 ORDER BY t_us {order} LIMIT 1",
            COLUMNS.join(", ")
        );
        let parameters = (node.run, node.node, since_us, times.start(), times.end());
        let mut rows = collect_rows(connection, &sql, parameters, |row| {
            let mut totals = Self { charge: row.get(1)?, ..Self::default() };
            for column in COLUMNS {
                let value: Option<f64> = row.get(column)?;
                totals.columns.extend(value.map(|value| (column.to_owned(), value)));
            }
            Ok((row.get(0)?, totals))
        })?;
        let Some((at_us, mut totals)) = rows.pop() else { return Ok(None) };
        let sql = "SELECT name, value FROM counter_samples WHERE run = ? AND t_us = ? AND node = ?";
        for_each_row(connection, sql, (node.run, at_us, node.node), |row| {
            totals.counters.insert(row.get(0)?, row.get(1)?);
            Ok(())
        })?;
        Ok(Some((at_us, totals)))
    }

    /// By how much these totals, which include `carried`, are behind `before`. A counter that a sample
    /// lacks has not counted yet.
    fn shortfall(&self, before: &Self, carried: &Self) -> Self {
        type Values = BTreeMap<String, f64>;
        let behind = |own: &Values, before: &Values, carried: &Values| {
            let step = |(name, before): (&String, &f64)| {
                let step = before - own.get(name).or(carried.get(name)).unwrap_or(&0.0);
                (step > 0.0).then(|| (name.clone(), step))
            };
            before.iter().filter_map(step).collect()
        };
        let rise = self.charge.zip(before.charge).map(|(own, before)| own - before);
        Self {
            columns: behind(&self.columns, &before.columns, &carried.columns),
            counters: behind(&self.counters, &before.counters, &carried.counters),
            charge: rise.filter(|rise| *rise > 0.0),
        }
    }

    fn add(&mut self, other: Self) {
        for (own, other) in
            [(&mut self.columns, other.columns), (&mut self.counters, other.counters)]
        {
            other.into_iter().for_each(|(name, step)| *own.entry(name).or_default() += step);
        }
        self.charge = self.charge.into_iter().chain(other.charge).reduce(|own, other| own + other);
    }

    /// Adds these totals to the samples of `segment` in `times`.
    pub(super) fn add_to_samples(
        &self,
        connection: &Connection,
        node: &NodeProgress,
        segment: &Segment,
        times: RangeInclusive<i64>,
    ) -> Result<()> {
        let range = "run = ?1 AND node = ?2 AND t_us BETWEEN ?4 AND ?5";
        let update = |sql: String, third: &dyn rusqlite::ToSql, step: f64| {
            let parameters = (node.run, node.node, third, times.start(), times.end(), step);
            connection.prepare_cached(&sql)?.execute(parameters)
        };
        for column in COLUMNS {
            if let Some(step) = self.columns.get(column) {
                update(
                    format!("UPDATE samples SET {column} = {column} + ?6 WHERE {range}"),
                    &0,
                    *step,
                )?;
            }
        }
        for (name, step) in &self.counters {
            let sql = format!(
                "UPDATE counter_samples SET value = value + ?6 WHERE {range} AND name = ?3"
            );
            update(sql, name, *step)?;
        }
        if let Some(step) = self.charge {
            let sql = format!(
                "UPDATE samples SET charge = max(0, charge - ?6) WHERE {range} AND NOT {WAS_CHARGED}"
            );
            update(sql, &segment.resumed_us, step)?;
        }
        Ok(())
    }
}
