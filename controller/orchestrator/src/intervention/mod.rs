//! Changing a run while it is running.
//!
//! An intervention takes effect at one experiment time shortly ahead. The ground truth from then on
//! is stored before any node is notified, and each node whose plan changes confirms its amendment.
//!
//! - this file: the channel that carries requests to the run's backend.
//! - `live_plan`: a run's plan with its interventions applied.
//! - `action`: an intervention as a user writes it.

mod action;
mod live_plan;

use std::sync::Arc;

use anyhow::{Result, bail};
use meshbed_scenario::Plan;
use meshbed_store::NewRun;
use tokio::sync::{mpsc, oneshot};

pub use self::action::{Action, NodeName};
pub use self::live_plan::Receipt;
pub(crate) use self::live_plan::{Draft, LivePlan};
use crate::error::Unavailable;

/// The most requests that may wait for one run.
const QUEUE_LENGTH: usize = 32;
pub(crate) const RUN_ENDED: &str = "the run has ended";

/// Submits interventions to one run.
#[derive(Clone)]
pub(crate) struct InterventionSender {
    requests: mpsc::Sender<Request>,
    pub accepts_moves: bool,
}

/// The backend's end of the channel.
pub(crate) struct InterventionReceiver {
    pub requests: mpsc::Receiver<Request>,
    pub plan: LivePlan,
}

pub(crate) struct Request {
    pub actions: Arc<[Action]>,
    pub reply: oneshot::Sender<Result<Receipt>>,
}

/// `plan` is `None` for a run recovered after a controller restart.
pub(crate) fn channel(
    run: NewRun,
    plan: Option<Arc<Plan>>,
) -> (InterventionSender, InterventionReceiver) {
    let (sender, requests) = mpsc::channel(QUEUE_LENGTH);
    let accepts_moves = plan.as_ref().is_none_or(|plan| plan.supports_moves());
    let receiver = InterventionReceiver { requests, plan: LivePlan::new(run, plan) };
    (InterventionSender { requests: sender, accepts_moves }, receiver)
}

impl InterventionSender {
    /// Returns once the backend has accepted or rejected the intervention.
    pub async fn send(&self, actions: Vec<Action>) -> Result<Receipt> {
        let (reply, answer) = oneshot::channel();
        match self.requests.try_send(Request { actions: actions.into(), reply }) {
            Err(mpsc::error::TrySendError::Full(_)) => bail!(Unavailable::new(
                "too many interventions are waiting: put simultaneous actions in one request"
            )),
            Err(mpsc::error::TrySendError::Closed(_)) => bail!(Unavailable::new(RUN_ENDED)),
            Ok(()) => answer.await.map_err(|_| Unavailable::new(RUN_ENDED))?,
        }
    }
}
