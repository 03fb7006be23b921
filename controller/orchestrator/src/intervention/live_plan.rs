//! A run's plan with its interventions applied. All methods block.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, bail};
use meshbed_proto::Amendment;
use meshbed_scenario::{Plan, Revision, Source};
use meshbed_store::{NewIntervention, NewRun, Store};
use prost::Message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::action::Action;
use crate::error::{BadRequest, Unavailable};

/// Interventions take effect at whole milliseconds, so that an experiment file can repeat them.
const RESOLUTION_US: u64 = 1000;
/// Enough to act on every node of the largest run at once.
const MAX_ACTIONS: usize = meshbed_scenario::limits::NODES as usize;

/// An intervention that has been stored, and sent to its nodes.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Receipt {
    /// The experiment time at which it takes effect.
    pub at_s: f64,
    /// The actions that have no effect.
    pub warnings: Vec<String>,
}

pub(crate) struct LivePlan {
    run: NewRun,
    /// For a run recovered after a controller restart, this is `None` until it is first needed.
    plan: Option<Arc<Plan>>,
    /// The number of interventions so far.
    count: u32,
    /// The experiment time of the last intervention.
    last_us: u64,
    /// For each node, the number of the last intervention that changed its plan.
    amended: BTreeMap<u32, u32>,
}

/// An intervention whose effects are calculated, but not yet stored or sent.
pub(crate) struct Draft {
    pub revision: Revision,
    /// Keyed by node.
    pub amendments: BTreeMap<u32, Amendment>,
    actions: String,
}

impl LivePlan {
    pub(super) fn new(run: NewRun, plan: Option<Arc<Plan>>) -> Self {
        Self { run, plan, count: 0, last_us: 0, amended: BTreeMap::new() }
    }

    pub fn current(&mut self, store: &Store) -> Result<Arc<Plan>> {
        if self.plan.is_none() {
            *self = self.rebuild(store)?.ok_or_else(|| {
                Unavailable::new(
                    "the run was started by another version of meshbed, which planned it differently",
                )
            })?;
        }
        self.plan.clone().ok_or_else(|| anyhow::anyhow!("the run has no plan"))
    }

    /// Calculates the effects of applying `actions` at `earliest_us`, or just after.
    pub fn draft(&mut self, store: &Store, actions: &[Action], earliest_us: u64) -> Result<Draft> {
        let plan = self.current(store)?;
        let mut interventions = Vec::new();
        actions.iter().try_for_each(|action| action.resolve(&plan, &mut interventions))?;
        if !(1..=MAX_ACTIONS).contains(&interventions.len()) {
            let problem =
                format!("an intervention acts on from 1 to {MAX_ACTIONS} nodes and links");
            bail!(BadRequest::new(problem, "list what to do under `actions`"));
        }
        let at_us = earliest_us.max(self.last_us + 1).next_multiple_of(RESOLUTION_US);
        if at_us >= plan.duration_us {
            bail!(Unavailable::new("the run ends before an intervention could take effect"));
        }
        let revision = plan
            .revise(at_us, &interventions)
            .map_err(|error| BadRequest::new(error.problem, error.remedy))?;
        let mut amendments = revision.amendments();
        for (node, amendment) in &mut amendments {
            amendment.run = self.run.token;
            amendment.intervention = self.count + 1;
            amendment.follows = self.amended.get(node).copied().unwrap_or(0);
        }
        Ok(Draft { revision, amendments, actions: serde_json::to_string(actions)? })
    }

    /// Stores the latest draft and applies it to the plan. Returns false, with nothing changed, if
    /// `is_in_time` returns false just before the database commit.
    pub fn commit(
        &mut self,
        store: &mut Store,
        draft: &Draft,
        is_in_time: impl FnOnce() -> bool,
    ) -> Result<bool> {
        let encode = |(node, amendment): (&u32, &Amendment)| (*node, amendment.encode_to_vec());
        let amendments: Vec<_> = draft.amendments.iter().map(encode).collect();
        let plan = self.current(store)?;
        let intervention = NewIntervention {
            number: self.count + 1,
            actions: &draft.actions,
            plan: &plan,
            revision: &draft.revision,
            amendments: &amendments,
        };
        let is_stored = store.intervene(self.run.id, intervention, is_in_time)?;
        // `apply` would have to copy the plan if this second reference were still alive.
        drop(plan);
        if is_stored {
            self.apply(draft);
        }
        Ok(is_stored)
    }

    fn apply(&mut self, draft: &Draft) {
        self.plan.iter_mut().for_each(|plan| Arc::make_mut(plan).apply(&draft.revision));
        self.count += 1;
        self.last_us = draft.revision.at_us;
        self.amended.extend(draft.amendments.keys().map(|node| (*node, self.count)));
    }

    /// Plans the stored experiment again, and repeats its interventions. Returns `None` if the
    /// result differs from the stored schedule, which the nodes are following.
    fn rebuild(&self, store: &Store) -> Result<Option<Self>> {
        let (experiment, files) = store.inputs(self.run.id)?;
        let source = Source::from_text("experiment.toml", &experiment, files);
        let Ok(plan) = source.and_then(|source| source.plan()) else { return Ok(None) };
        let mut live = Self::new(self.run, Some(Arc::new(plan)));
        for past in store.interventions(self.run.id)? {
            let actions: Vec<Action> = serde_json::from_str(&past.actions)?;
            let Ok(draft) = live.draft(store, &actions, past.at_us) else { return Ok(None) };
            live.apply(&draft);
        }
        let plan = live.current(store)?;
        Ok(store.follows_plan(self.run.id, &plan)?.then_some(live))
    }
}

impl Draft {
    pub fn receipt(&self) -> Receipt {
        let Revision { at_us, added, dropped, link_events, .. } = &self.revision;
        let is_unchanged = |directions: &[(u32, u32)]| {
            !added
                .iter()
                .chain(dropped)
                .any(|change| directions.contains(&(change.sender, change.receiver)))
        };
        let warnings =
            link_events.iter().filter(|event| is_unchanged(&event.directions)).map(|event| {
                format!(
                    "`{}` of {} changes nothing, as the run is planned now",
                    event.action, event.detail
                )
            });
        Receipt { at_s: *at_us as f64 / 1e6, warnings: warnings.collect() }
    }
}
