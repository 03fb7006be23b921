//! Resuming a fleet run that continued while no controller was running.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_store::{NewRun, Orphan, Status};
use meshbed_uplink::{SuspendWatch, boot_id, monotonic_us};
use tokio_util::sync::CancellationToken;

use super::clocks::{RunClocks, WINDOW};
use super::monitor::RunMonitor;
use super::nodes::RunNodes;
use crate::agents::{Lease, Registry};
use crate::database::Database;
use crate::intervention::InterventionReceiver;

/// A run of an earlier controller, whose agents this controller has leased.
pub(crate) struct RecoveredRun {
    database: Database,
    run: NewRun,
    leases: Vec<Lease>,
    /// Experiment time 0 on this controller's clock, until the nodes confirm or correct it.
    start_us: i64,
    duration_us: u64,
}

impl RecoveredRun {
    /// `None` if the run's time is over, or if another run has one of its agents.
    pub fn lease(orphan: &Orphan, registry: &Arc<Registry>, database: &Database) -> Option<Self> {
        let now_us = monotonic_us().cast_signed();
        let (age_us, suspended_us) = estimate_age_us(orphan, now_us);
        // The suspend is only an estimate, so it is no reason to give up a run.
        if age_us > orphan.duration_us as i64 {
            return None;
        }
        let names: Vec<String> = orphan.agents.iter().map(|(name, ..)| name.clone()).collect();
        let leases = registry.lease(|agents| {
            let is_busy = |name: &String| agents.get(name).is_some_and(|agent| agent.is_busy());
            if names.iter().any(is_busy) { Err(()) } else { Ok(names) }
        });
        Some(Self {
            database: database.clone(),
            run: orphan.run,
            leases: leases.ok()?,
            start_us: now_us - age_us - suspended_us,
            duration_us: orphan.duration_us,
        })
    }

    /// Follows the run to its end.
    pub async fn resume(
        self,
        interventions: InterventionReceiver,
        grace: Duration,
        cancel: CancellationToken,
    ) -> Result<Status> {
        let Self { database, run, leases, start_us, duration_us } = self;
        let spans = database.call(move |store| store.last_clock_spans(run.id, WINDOW)).await?;
        let clocks = RunClocks::recovered(start_us, boot_id(), &spans);
        let nodes = RunNodes::new(database, run, leases, clocks);
        let monitor = RunMonitor { nodes, dispatcher: interventions.into(), duration_us, grace };
        monitor.run(&cancel, Box::pin(std::future::pending())).await
    }
}

/// The run's age, and for how much longer the machine was probably suspended during it.
fn estimate_age_us(orphan: &Orphan, now_us: i64) -> (i64, i64) {
    let wall_us = (orphan.age_s.max(0.0) * 1e6) as i64;
    if orphan.start.boot_id != boot_id() {
        return (wall_us, 0);
    }
    // The wall clock counts a suspend, but it can also step. The machine's total is an upper limit.
    let awake_us = now_us - orphan.start.clock_us.cast_signed();
    let limit_us = SuspendWatch::start().total().as_micros() as i64;
    (awake_us, (wall_us - awake_us).clamp(0, limit_us))
}
