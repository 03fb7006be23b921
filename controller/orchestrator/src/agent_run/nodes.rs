//! The agents of a run that has started, and their clocks.

use std::time::Duration;

use anyhow::Result;
use meshbed_agent::{boot_id, monotonic_us};
use meshbed_proto::Start;
use meshbed_proto::controller_message::Body;
use meshbed_store::{NewRun, Orphan};

use crate::agents::Lease;
use crate::agents::clock::{self, Offset};
use crate::database::Database;

/// How far ahead a start, a stop or an intervention is scheduled, so that it reaches every agent
/// in time.
pub(super) const LEAD_TIME: Duration = Duration::from_millis(300);
/// The assumed error of a run's age by the wall clock, after the controller's machine has rebooted.
const WALL_CLOCK_ERROR_US: u64 = 1_000_000;

pub(super) struct RunNodes {
    pub database: Database,
    pub run: NewRun,
    /// In node order.
    pub leases: Vec<Lease>,
    /// Each node's clock offset at the start. `None` once either clock has restarted.
    pub offsets: Vec<Option<Offset>>,
    pub start: StartClock,
}

/// Experiment time 0 on the controller's monotonic clock. It is negative if the controller's
/// machine has rebooted since.
#[derive(Debug, Clone, Copy)]
pub(super) struct StartClock {
    pub at_us: i64,
    pub error_us: u64,
}

impl StartClock {
    /// The start time of a run recovered after a controller restart, and whether the monotonic
    /// clock is still the one that the run started by.
    pub fn of(orphan: &Orphan) -> (Self, bool) {
        if orphan.start.boot_id == boot_id() {
            return (Self { at_us: orphan.start.clock_us as i64, error_us: 0 }, true);
        }
        let at_us = (monotonic_us() as i64).saturating_sub((orphan.age_s.max(0.0) * 1e6) as i64);
        (Self { at_us, error_us: WALL_CLOCK_ERROR_US }, false)
    }

    /// Negative before the start.
    pub fn elapsed_us(self) -> i64 {
        (monotonic_us() as i64).saturating_sub(self.at_us)
    }
}

impl RunNodes {
    /// Sends the experiment time to a node that has restarted. If the node disconnects meanwhile,
    /// it asks again on its next stream.
    pub async fn resync_clock(&mut self, node: usize) {
        let lease = &mut self.leases[node];
        let Ok(offset) = clock::measure(lease).await.map(|bounds| bounds.estimate(false)) else {
            return;
        };
        let elapsed_us = self.start.elapsed_us().max(0);
        lease.send(Body::Start(Start {
            run: self.run.token,
            clock_us: (self.start.at_us + elapsed_us).saturating_add(offset.offset_us).max(0)
                as u64,
            elapsed_us: elapsed_us as u64,
            ..Start::default()
        }));
        let earlier_error_us = self.offsets[node].take().map_or(0, |offset| offset.error_us);
        let error_us = earlier_error_us.max(offset.error_us.saturating_add(self.start.error_us));
        self.store_clock(node, error_us, None).await;
    }

    /// Measures the clocks again at the end, to find their drift. An agent that has disconnected
    /// keeps its earlier error bound.
    pub async fn check_clocks(&mut self) {
        let mut leases = Vec::new();
        let mut known = Vec::new();
        for (node, (lease, offset)) in self.leases.iter_mut().zip(&self.offsets).enumerate() {
            if let Some(offset) = *offset {
                leases.push(lease);
                known.push((node, offset));
            }
        }
        let measured = clock::measure_all(leases).await;
        for ((node, offset), bounds) in known.into_iter().zip(measured) {
            let Ok(bounds) = bounds else { continue };
            let elapsed_us = (bounds.read_us as i64).saturating_sub(self.start.at_us).max(0);
            let (error_us, drift_ppm) = bounds.error_and_drift(offset, elapsed_us as u64);
            self.store_clock(node, error_us, drift_ppm.or(Some(0.0))).await;
        }
    }

    /// Excludes the nodes that have not reported the run's end from [`Self::check_clocks`], so
    /// that cancelling a run does not wait for their probes to time out.
    pub async fn skip_unfinished_nodes(&mut self) -> Result<()> {
        let run = self.run.id;
        let details = self.database.call(move |store| store.details(run)).await?;
        for (offset, node) in self.offsets.iter_mut().zip(details.nodes) {
            offset.take_if(|_| !node.finished);
        }
        Ok(())
    }

    async fn store_clock(&self, node: usize, error_us: u64, drift_ppm: Option<f64>) {
        let run = self.run.id;
        let stored =
            self.database.call(move |store| store.set_clock(run, node as u32, error_us, drift_ppm));
        if let Err(error) = stored.await {
            tracing::error!(run, node, "cannot store the node's clock error: {error:#}");
        }
    }
}
