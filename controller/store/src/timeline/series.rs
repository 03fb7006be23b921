//! Time series of a whole run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Intervals;
use crate::database::for_each_row;
use crate::metrics::{MAX_SENSOR_GAP_SHARE, Span};
use crate::{Result, RunId, Store};

/// The columns of `samples` that are running totals since the start.
const TOTALS: [&str; 7] = [
    "control_bytes",
    "hello_bytes",
    "tc_bytes",
    "hello",
    "tc_originated",
    "tc_forwarded",
    "other_messages",
];

/// Metrics for consecutive intervals. Every list has one entry for each interval.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Series {
    /// The end of each interval. The first starts at 0.
    pub time_s: Vec<f64>,
    /// Packets that were due in the interval.
    pub offered: Vec<u64>,
    /// Offered packets that were delivered.
    pub delivered: Vec<u64>,
    /// Offered packets for which the schedule had a path. Empty if the run uses real links.
    pub reachable: Vec<u64>,
    /// The mean delay of the delivered packets.
    pub delay_ms: Vec<Option<f64>>,
    /// Control bytes per second, summed over all nodes, including headers.
    pub control_bytes_per_s: Vec<Option<f64>>,
    /// Bytes of HELLO messages per second.
    pub hello_bytes_per_s: Vec<Option<f64>>,
    /// Bytes of TC messages per second.
    pub tc_bytes_per_s: Vec<Option<f64>>,
    /// HELLO messages per second, summed over all nodes.
    pub hello_per_s: Vec<Option<f64>>,
    /// TC messages originated per second.
    pub tc_originated_per_s: Vec<Option<f64>>,
    /// TC messages forwarded per second.
    pub tc_forwarded_per_s: Vec<Option<f64>>,
    /// Other routing messages per second.
    pub other_per_s: Vec<Option<f64>>,
    /// The energy that all nodes had used by the end of the interval.
    pub energy_j: Vec<Option<f64>>,
    /// The mean power of all nodes together. Null if a sensor missed any part of the interval.
    pub watts: Vec<Option<f64>>,
    /// Nodes that were switched on and had charge at the end of the interval. A node in an outage
    /// or a stall does not count.
    pub nodes_up: Vec<u32>,
    /// Lost packets by cause, named as in a summary's `losses`. Causes that never occur are left out.
    pub losses: BTreeMap<String, Vec<u64>>,
}

impl Store {
    /// A run's metrics over time, in at most `max_points` intervals of whole seconds.
    pub fn series(&self, run: RunId, max_points: u32) -> Result<Series> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let intervals = Intervals::new(span.end_us, max_points);
            let mut series = Series { time_s: intervals.ends_s(), ..Series::default() };
            add_traffic(span, &intervals, &mut series)?;
            add_samples(span, &intervals, &mut series)?;
            if span.real_links {
                series.reachable.clear();
            }
            Ok(series)
        })
    }
}

fn add_traffic(span: Span<'_>, intervals: &Intervals, series: &mut Series) -> Result<()> {
    let count = intervals.ends_us.len();
    series.offered = vec![0; count];
    series.delivered = vec![0; count];
    series.reachable = vec![0; count];
    // For each interval, the sum and the count of the known delays.
    let mut delays_us = vec![(0.0, 0.0); count];
    // The bound on `sequence` stops the index scan before the packets that are not due yet.
    let sql = "SELECT due_us / ?2, reachable, delay_us,
                      CASE WHEN received_us IS NULL THEN coalesce(absence, loss_cause, 'unknown') END
               FROM packet_outcomes
               WHERE run = ?1 AND sequence <= (?3 - start_us) / 1e6 * packets_per_second + 1
                 AND due_us BETWEEN 0 AND ?3 - 1";
    let last_us = intervals.ends_us.last().copied().unwrap_or(0);
    for_each_row(span.connection, sql, (span.run, intervals.step_us, last_us), |row| {
        let (interval, reachable, delay_us, cause): (usize, u64, Option<f64>, Option<String>) =
            row.try_into()?;
        series.offered[interval] += 1;
        series.reachable[interval] += reachable;
        match cause {
            Some(cause) => {
                series.losses.entry(cause).or_insert_with(|| vec![0; count])[interval] += 1
            }
            None => series.delivered[interval] += 1,
        }
        if let Some(delay_us) = delay_us {
            let (sum_us, known) = delays_us[interval];
            delays_us[interval] = (sum_us + delay_us, known + 1.0);
        }
        Ok(())
    })?;
    let mean_ms = |(sum_us, known): (f64, f64)| (known > 0.0).then(|| sum_us / known / 1e3);
    series.delay_ms = delays_us.into_iter().map(mean_ms).collect();
    Ok(())
}

fn add_samples(span: Span<'_>, intervals: &Intervals, series: &mut Series) -> Result<()> {
    // A total is known only if every node reported its value, which a node in an outage or a stall
    // does not.
    let sums =
        TOTALS.map(|column| format!("CASE WHEN count({column}) = ?3 THEN sum({column}) END"));
    let sql = format!(
        "SELECT {},
                CASE WHEN count(energy_j) = ?3 AND NOT max(coalesce(energy_measured AND sensor_gap_us > ?2 * ?4, 0))
                     THEN sum(energy_j) END,
                total(sensor_gap_us * energy_measured), total(up)
         FROM samples WHERE run = ?1 AND t_us = ?2",
        sums.join(", ")
    );
    let mut columns: [Vec<Option<f64>>; TOTALS.len() + 3] = Default::default();
    for end_us in &intervals.ends_us {
        for_each_row(
            span.connection,
            &sql,
            (span.run, end_us, span.nodes, MAX_SENSOR_GAP_SHARE),
            |row| {
                for (index, column) in columns.iter_mut().enumerate() {
                    column.push(row.get(index)?);
                }
                Ok(())
            },
        )?;
    }
    let [totals @ .., energy_j, gaps, up] = columns;
    let [control_bytes, hello_bytes, tc_bytes, hello, tc_originated, tc_forwarded, other] = totals;
    series.control_bytes_per_s = intervals.rates(control_bytes);
    series.hello_bytes_per_s = intervals.rates(hello_bytes);
    series.tc_bytes_per_s = intervals.rates(tc_bytes);
    series.hello_per_s = intervals.rates(hello);
    series.tc_originated_per_s = intervals.rates(tc_originated);
    series.tc_forwarded_per_s = intervals.rates(tc_forwarded);
    series.other_per_s = intervals.rates(other);
    series.watts = intervals.watts(&energy_j, &gaps);
    series.energy_j = energy_j;
    series.nodes_up = up.into_iter().map(|up| up.unwrap_or_default() as u32).collect();
    Ok(())
}
