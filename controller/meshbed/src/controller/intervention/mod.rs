//! Changing a run while it goes on.
//!
//! An intervention takes effect at one experiment time shortly ahead. The ground truth from then on
//! is stored before any node hears of it, and each node whose plan it changes confirms its share.
//!
//! - this file: requests, on their way to whatever plays the run.
//! - `action`: what a user writes.
//! - `helm`: a run's plan as it is now.
//! - `relay`: getting an intervention to agents in time.

mod action;
mod helm;
mod relay;

use std::sync::Arc;

use anyhow::{Result, bail};
use meshbed_scenario::Plan;
use meshbed_store::{NewRun, RunId, Standing, Status};
use serde::{Deserialize, Serialize};
use tokio::sync::{mpsc, oneshot};
use utoipa::ToSchema;

pub use self::action::{Action, NodeName};
pub(super) use self::helm::Helm;
pub(super) use self::relay::Relay;
use super::{Controller, lock};
use crate::failure::Unavailable;

/// Requests that may wait for one run.
const QUEUE: usize = 32;
const ENDED: &str = "the run has ended";

/// An intervention that has been stored, and sent to its nodes.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Receipt {
    /// The experiment time at which it takes effect.
    pub at_s: f64,
    /// What may not be as it was meant.
    pub warnings: Vec<String>,
}

/// Where a run's interventions are handed in.
#[derive(Clone)]
pub struct Desk {
    requests: mpsc::Sender<Request>,
    pub takes_moves: bool,
}

/// The other side of a desk.
pub(super) struct Inbox {
    pub requests: mpsc::Receiver<Request>,
    pub helm: Helm,
}

pub(super) struct Request {
    pub actions: Arc<[Action]>,
    pub reply: oneshot::Sender<Result<Receipt>>,
}

impl Controller {
    /// Makes all of `actions` take effect at one time, or none of them.
    pub async fn intervene(&self, run: RunId, actions: Vec<Action>) -> Result<Receipt> {
        let standing = self.database.call(move |store| store.standing(run)).await?;
        let (reply, answer) = oneshot::channel();
        match self
            .desk(run, &standing)?
            .requests
            .try_send(Request { actions: actions.into(), reply })
        {
            Err(mpsc::error::TrySendError::Full(_)) => bail!(Unavailable(
                "too many interventions are waiting: put the actions of one moment in one request"
                    .into()
            )),
            _ => answer.await.map_err(|_| Unavailable(ENDED.into()))?,
        }
    }

    /// A run's desk, or why it takes no interventions.
    pub fn desk(&self, run: RunId, standing: &Standing) -> Result<Desk, Unavailable> {
        let reason = match (standing.status, lock(&self.desks).get(&run).cloned()) {
            (Status::Running, _) if standing.in_campaign => {
                "the run belongs to a campaign, whose statistics need runs that follow their experiment"
            }
            (Status::Running, Some(Some(desk))) => return Ok(desk),
            (Status::Running, Some(None)) => {
                "the run is simulated as fast as it can be: start it in real time (--real-time) to intervene"
            }
            (Status::Running, None) => {
                "another meshbed process is running it: start it with --controller to intervene"
            }
            _ => ENDED,
        };
        Err(Unavailable(reason.into()))
    }

    /// `plan` is `None` for a run that was taken up, and `is_paced` says whether it goes by the clock.
    pub(super) fn open_desk(&self, run: NewRun, plan: Option<Arc<Plan>>, is_paced: bool) -> Inbox {
        let (sender, requests) = mpsc::channel(QUEUE);
        let takes_moves = plan.as_ref().is_none_or(|plan| plan.takes_moves());
        let desk = is_paced.then_some(Desk { requests: sender, takes_moves });
        lock(&self.desks).insert(run.id, desk);
        Inbox { requests, helm: Helm::new(run, plan) }
    }
}
