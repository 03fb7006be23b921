//! What a backend is given for one run.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use meshbed_proto::{Amendment, Telemetry};
use meshbed_scenario::{Plan, Revision};
use meshbed_store::{Backend as BackendKind, NewRun, RunId, Store};
use tokio_util::sync::CancellationToken;

use crate::database::Database;
use crate::intervention::{Action, Draft, InterventionReceiver, Request};

/// Where and how to run a plan. The default is the simulator, as fast as it can go.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Where to run it.
    pub backend: BackendKind,
    /// Record every frame.
    pub capture: bool,
    /// Slow a simulation to real time, which also lets it accept interventions.
    pub real_time: bool,
    /// The devices that a fleet run may use. Empty means any.
    pub devices: Vec<String>,
    /// Start a fleet run even if a check of its devices fails.
    pub ignore_doctor: bool,
}

impl RunOptions {
    /// The default options on `backend`.
    pub fn on(backend: BackendKind) -> Self {
        Self { backend, ..Self::default() }
    }
}

/// A run that has been created in the database, for its [`Backend`](crate::Backend) to execute.
pub struct RunContext {
    pub(crate) database: Database,
    pub(crate) run: NewRun,
    pub(crate) plan: Arc<Plan>,
    pub(crate) options: RunOptions,
    pub(crate) cancel: CancellationToken,
    pub(crate) interventions: InterventionReceiver,
    /// The connection of the blocking methods, opened on first use.
    pub(crate) store: Option<Store>,
}

impl RunContext {
    /// The run's number in the database.
    pub fn id(&self) -> RunId {
        self.run.id
    }

    /// The number that identifies the run to its nodes, as [`Plan::node_plans`] needs it.
    pub fn token(&self) -> u64 {
        self.run.token
    }

    /// The plan at the start of the run. Interventions do not change it.
    pub fn plan(&self) -> Arc<Plan> {
        Arc::clone(&self.plan)
    }

    /// The options that the run was started with.
    pub fn options(&self) -> &RunOptions {
        &self.options
    }

    /// Whether the run should stop early, and end as [`Cancelled`](crate::Status::Cancelled).
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// Returns when the run is cancelled.
    pub fn cancelled(&self) -> impl Future<Output = ()> + Send + use<> {
        self.cancel.clone().cancelled_owned()
    }

    /// Stores nodes' records in one transaction. A record that is already stored is skipped. This
    /// blocks.
    pub fn store_records(&mut self, batches: Vec<Telemetry>) -> Result<()> {
        let batches: Vec<_> = batches.into_iter().map(|batch| (self.run.id, batch)).collect();
        connect(&mut self.store, &self.database)?.ingest(&batches)?;
        Ok(())
    }

    /// Handles the interventions that are waiting. Each valid one is scheduled at or just after the
    /// experiment time `earliest_us`, stored, and passed to `apply` with each node's amendment.
    ///
    /// This blocks, and experiment time must not reach `earliest_us` before it returns.
    pub fn apply_interventions(
        &mut self,
        earliest_us: u64,
        mut apply: impl FnMut(&Revision, &BTreeMap<u32, Amendment>),
    ) {
        for _ in 0..self.interventions.requests.len() {
            let Ok(Request { actions, reply }) = self.interventions.requests.try_recv() else {
                break;
            };
            let receipt = self.commit_intervention(&actions, earliest_us).map(|draft| {
                apply(&draft.revision, &draft.amendments);
                draft.receipt()
            });
            // The caller may have stopped waiting.
            let _ = reply.send(receipt);
        }
    }

    fn commit_intervention(&mut self, actions: &[Action], earliest_us: u64) -> Result<Draft> {
        let store = connect(&mut self.store, &self.database)?;
        let plan = &mut self.interventions.plan;
        let draft = plan.draft(store, actions, earliest_us)?;
        plan.commit(store, &draft, || true)?;
        Ok(draft)
    }
}

fn connect<'a>(slot: &'a mut Option<Store>, database: &Database) -> Result<&'a mut Store> {
    Ok(match slot {
        Some(store) => store,
        None => slot.insert(database.connect_for_simulation()?),
    })
}
