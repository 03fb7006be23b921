//! Time series of one node.

use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Intervals, reported_us};
use crate::metrics::Span;
use crate::{Result, RunId, Store};

/// One node over time. Every list has an entry for each interval, which is null during an outage
/// or a stall.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeSeries {
    /// The end of each interval. The first starts at 0. The other lists give the state at this time.
    pub time_s: Vec<f64>,
    /// Whether the node is switched on and has charge.
    pub up: Vec<Option<bool>>,
    /// The mean power in the interval. Null if the node's sensor missed any part of the interval.
    pub watts: Vec<Option<f64>>,
    /// The energy used since the start.
    pub energy_j: Vec<Option<f64>>,
    /// The remaining share of the battery.
    pub charge: Vec<Option<f64>>,
    /// The voltage that the power sensor reads.
    pub volts: Vec<Option<f64>>,
    /// The willingness that the node advertises.
    pub willingness: Vec<Option<u32>>,
    /// The node status, from 1 (bad) to 4 (best), if the protocol has one.
    pub status: Vec<Option<u32>>,
    /// The number of symmetric neighbours.
    pub neighbors: Vec<Option<u32>>,
    /// The number of routes.
    pub routes: Vec<Option<u32>>,
    /// The control bytes per second that the node sent in the interval.
    pub control_bytes_per_s: Vec<Option<f64>>,
}

impl Store {
    /// A node's time series up to its last sample, in at most `max_points` intervals of whole seconds.
    pub fn node_series(&self, run: RunId, node: u32, max_points: u32) -> Result<NodeSeries> {
        self.require_table(run, "samples")?;
        self.read(|connection| {
            let intervals = Intervals::new(reported_us(Span::of(connection, run)?, node)?, max_points);
            let mut select = connection.prepare_cached(
                "SELECT up, energy_j, charge, volts, willingness, status, json_array_length(neighbors), routes,
                        control_bytes, coalesce(sensor_gap_us * energy_measured, 0)
                 FROM samples WHERE run = ? AND t_us = ? AND node = ?",
            )?;
            let mut series = NodeSeries { time_s: intervals.ends_s(), ..NodeSeries::default() };
            let (mut control_bytes, mut gaps) = (Vec::new(), Vec::new());
            for end_us in &intervals.ends_us {
                let sample = select.query_row((run, end_us, node), |row| row.try_into());
                let (up, energy_j, charge, volts, willingness, status, neighbors, routes, bytes, gap) =
                    sample.optional()?.unwrap_or_default();
                series.up.push(up);
                series.energy_j.push(energy_j);
                series.charge.push(charge);
                series.volts.push(volts);
                series.willingness.push(willingness);
                series.status.push(status);
                series.neighbors.push(neighbors);
                series.routes.push(routes);
                control_bytes.push(bytes);
                gaps.push(gap);
            }
            series.watts = intervals.watts(&series.energy_j, &gaps);
            series.control_bytes_per_s = intervals.rates(control_bytes);
            Ok(series)
        })
    }
}
