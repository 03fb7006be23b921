//! The runs that a campaign's results leave out, and why.

use std::fmt;

use meshbed_store::campaigns::{Candidate, Decision, Selection, SlotState};
use meshbed_store::{Backend, RunId, Status, Store, StoreError};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A run that is in no mean and no difference.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LeftOut {
    /// The run's id.
    #[schema(value_type = u32)]
    pub run: RunId,
    /// The index of the run's point.
    pub point: usize,
    /// The run's seed.
    pub seed: u64,
    /// Why the run is left out.
    pub cause: Cause,
    /// The user's reason and the disturbances, or the error. May be empty.
    pub reason: String,
    /// The run that counts for this point and seed instead. Null if none does.
    #[schema(value_type = Option<u32>)]
    pub replaced_by: Option<RunId>,
}

/// Why a run is left out of a campaign's results.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = LeftOutCause)]
#[non_exhaustive]
pub enum Cause {
    /// A user excluded the run.
    Excluded,
    /// A user asked for the run to be redone.
    Redo,
    /// The testbed may have shaped the run's metrics.
    Disturbed,
    /// The run failed.
    Failed,
    /// The run was cancelled or interrupted.
    Unfinished,
    /// The run is sound, but another run of its point and seed counts.
    Duplicate,
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl LeftOut {
    /// The runs of one point and seed that do not count.
    pub(super) fn of(
        store: &Store,
        backend: Backend,
        selection: &Selection,
    ) -> Result<Vec<Self>, StoreError> {
        let Selection { point, seed, .. } = *selection;
        let counted = selection.run.filter(|_| selection.state == SlotState::Counted);
        let mut left_out = Vec::new();
        for candidate in selection.candidates.iter().filter(|run| Some(run.run) != counted) {
            let (run, Some(cause)) = (candidate.run, cause_of(candidate, backend)) else {
                continue;
            };
            let reason = match cause {
                Cause::Excluded | Cause::Redo | Cause::Disturbed => {
                    let mut reasons = Vec::from_iter(candidate.reason.clone());
                    if candidate.disturbed {
                        reasons.extend(store.summary(run)?.disturbances);
                    }
                    reasons.join("; ")
                }
                Cause::Failed => store.summary(run)?.error.unwrap_or_default(),
                Cause::Unfinished => format!("it was {}", candidate.status),
                Cause::Duplicate => String::new(),
            };
            left_out.push(Self { run, point, seed, cause, reason, replaced_by: counted });
        }
        Ok(left_out)
    }

    /// The cause and what became of the run's place, such as `disturbed, replaced by run 4`.
    pub fn outcome(&self) -> String {
        match (self.cause, self.replaced_by) {
            (Cause::Redo, Some(run)) => format!("redone as run {run}"),
            (Cause::Redo, None) => "to be redone".to_owned(),
            (cause, Some(run)) => format!("{cause}, replaced by run {run}"),
            (cause, None) => format!("{cause}, not replaced"),
        }
    }
}

/// `None` for a run in progress, and for a second simulation, which is identical to the first.
fn cause_of(candidate: &Candidate, backend: Backend) -> Option<Cause> {
    match (candidate.decision, candidate.status) {
        (Some(Decision::Excluded), _) => Some(Cause::Excluded),
        (Some(Decision::Redo), _) => Some(Cause::Redo),
        (_, Status::Running) => None,
        (_, Status::Failed) => Some(Cause::Failed),
        (_, Status::Completed) if candidate.disturbed => Some(Cause::Disturbed),
        (_, Status::Completed) => (backend != Backend::Sim).then_some(Cause::Duplicate),
        _ => Some(Cause::Unfinished),
    }
}
