//! Resuming a fleet run that continued while no controller was running.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_store::{Orphan, Status};
use tokio_util::sync::CancellationToken;

use super::monitor::RunMonitor;
use super::nodes::{RunNodes, StartClock};
use crate::agents::Registry;
use crate::agents::clock::Offset;
use crate::database::Database;
use crate::intervention::InterventionReceiver;

/// A run of an earlier controller, whose agents this controller has leased.
pub(crate) struct RecoveredRun {
    nodes: RunNodes,
    duration_us: u64,
}

impl RecoveredRun {
    /// `None` if the run's time is over, or if another run has one of its agents.
    pub fn lease(orphan: &Orphan, registry: &Arc<Registry>, database: &Database) -> Option<Self> {
        let (start, is_same_clock) = StartClock::of(orphan);
        if start.elapsed_us() > orphan.duration_us as i64 {
            return None;
        }
        let names: Vec<String> = orphan.agents.iter().map(|(name, ..)| name.clone()).collect();
        let leases = registry.lease(|agents| {
            let is_busy = |name: &String| agents.get(name).is_some_and(|agent| agent.is_busy());
            if names.iter().any(is_busy) { Err(()) } else { Ok(names) }
        });
        let offset = |&(_, offset_us, error_us): &(String, i64, u64)| {
            is_same_clock.then_some(Offset { offset_us, error_us })
        };
        let nodes = RunNodes {
            database: database.clone(),
            run: orphan.run,
            leases: leases.ok()?,
            offsets: orphan.agents.iter().map(offset).collect(),
            start,
        };
        Some(Self { nodes, duration_us: orphan.duration_us })
    }

    /// Follows the run to its end.
    pub async fn resume(
        self,
        interventions: InterventionReceiver,
        grace: Duration,
        cancel: CancellationToken,
    ) -> Result<Status> {
        let Self { nodes, duration_us } = self;
        let monitor = RunMonitor { nodes, dispatcher: interventions.into(), duration_us, grace };
        monitor.run(&cancel, Box::pin(std::future::pending())).await
    }
}
