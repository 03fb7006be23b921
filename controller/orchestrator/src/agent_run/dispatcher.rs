//! Delivering interventions to agents before they take effect.
//!
//! Every affected node must first answer a probe, so an intervention that needs an unreachable
//! node is rejected. If a node disconnects after the probe, its amendment is sent again until the
//! node confirms it. The probes also check the controller's time, so that no intervention is placed
//! in the past after a suspend.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_agent::monotonic_us;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Amendment, RadioKind};
use meshbed_store::Store;
use prost::Message;
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::nodes::{LEAD_TIME, RunNodes};
use crate::agents::Lease;
use crate::database::Database;
use crate::error::Unavailable;
use crate::intervention::{Action, Draft, InterventionReceiver, LivePlan, Receipt, Request};
use crate::lock::lock;

/// The part of the lead time that must remain for the commit and for sending the amendments.
const MARGIN: Duration = Duration::from_millis(200);
/// An attempt that runs out of time is followed by one with a longer lead time.
const ATTEMPTS: usize = 4;
/// A confirmation arrives with a node's records, which are sent once a second.
const RESEND_AFTER: Duration = Duration::from_millis(1500);
/// Safely below gRPC's limit of 4 MiB a message.
const MAX_AMENDMENT_BYTES: usize = 3 << 20;

pub(super) struct Dispatcher {
    requests: mpsc::Receiver<Request>,
    plan: Arc<Mutex<LivePlan>>,
    /// How long the last attempt took. Twice this is added to the next one's lead time.
    last_attempt: Duration,
    next_resend: Instant,
}

impl From<InterventionReceiver> for Dispatcher {
    fn from(InterventionReceiver { requests, plan }: InterventionReceiver) -> Self {
        let plan = Arc::new(Mutex::new(plan));
        Self { requests, plan, last_attempt: Duration::ZERO, next_resend: Instant::now() }
    }
}

impl Dispatcher {
    /// Handles the interventions that are requested within `period`, and then returns.
    pub async fn serve_for(&mut self, period: Duration, nodes: &mut RunNodes) {
        let end = Instant::now() + period;
        while Instant::now() < end {
            tokio::select! {
                () = tokio::time::sleep_until(end) => {}
                Some(Request { actions, reply }) = self.requests.recv() => {
                    let _ = reply.send(self.intervene(actions, nodes).await);
                }
            }
        }
        if Instant::now() >= self.next_resend {
            self.next_resend = Instant::now() + RESEND_AFTER;
            if let Err(error) = resend_unconfirmed(nodes).await {
                tracing::error!(run = nodes.run.id, "cannot send amendments again: {error:#}");
            }
        }
    }

    async fn intervene(&mut self, actions: Arc<[Action]>, nodes: &mut RunNodes) -> Result<Receipt> {
        let names = |plan: &mut LivePlan, store: &mut Store| {
            Ok(plan.current(store)?.nodes.iter().map(|node| node.name.clone()).collect())
        };
        let names: Vec<String> = self.with_plan(&nodes.database, names).await?;
        nodes.confirm_time().await;
        let mut probed = BTreeSet::new();
        let mut round_trip = Duration::ZERO;
        for _ in 0..ATTEMPTS {
            let began = Instant::now();
            let actions = Arc::clone(&actions);
            let lead_time = LEAD_TIME + 2 * (self.last_attempt + round_trip);
            let earliest_us =
                nodes.clocks.latest_us(monotonic_us()).max(0) as u64 + lead_time.as_micros() as u64;
            let draft = self
                .with_plan(&nodes.database, move |plan, store| {
                    plan.draft(store, &actions, earliest_us)
                })
                .await?;
            round_trip = round_trip.max(probe_nodes(nodes, &draft, &names, &mut probed).await?);

            let now_us = monotonic_us();
            let left_us = draft.revision.at_us as i64
                - nodes.clocks.latest_us(now_us)
                - (MARGIN + round_trip).as_micros() as i64;
            let commit = move |plan: &mut LivePlan, store: &mut Store| {
                let is_in_time = || monotonic_us() <= now_us.saturating_add_signed(left_us);
                Ok(plan.commit(store, &draft, is_in_time)?.then_some(draft))
            };
            let committed = self.with_plan(&nodes.database, commit).await?;
            self.last_attempt = began.elapsed();
            if let Some(draft) = committed {
                let receipt = draft.receipt();
                for (node, amendment) in draft.amendments {
                    nodes.agents[node as usize].lease.send(Body::Amendment(amendment));
                }
                return Ok(receipt);
            }
        }
        bail!(Unavailable::new(
            "the controller is too busy to deliver the intervention in time; nothing was changed"
        ))
    }

    async fn with_plan<T: Send + 'static>(
        &self,
        database: &Database,
        work: impl FnOnce(&mut LivePlan, &mut Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let plan = Arc::clone(&self.plan);
        database.call(move |store| Ok(work(&mut lock(&plan), store))).await?
    }
}

/// Checks that each node that `draft` affects is reachable, skipping those already `probed`.
/// Returns how long the slowest took to answer.
async fn probe_nodes(
    nodes: &mut RunNodes,
    draft: &Draft,
    names: &[String],
    probed: &mut BTreeSet<u32>,
) -> Result<Duration> {
    let reject = |node: u32, reason: &str| {
        let name = &names[node as usize];
        Unavailable::new(format!(
            "the intervention would change the plan of node {name}, {reason}; nothing was changed"
        ))
    };
    let began = Instant::now();
    let mut pending = Vec::new();
    for (&node, amendment) in &draft.amendments {
        let lease = &nodes.agents[node as usize].lease;
        if let Some(reason) = why_undeliverable(lease, amendment) {
            bail!(reject(node, reason));
        }
        if probed.insert(node) {
            pending.push(node as usize);
        }
    }
    let unreachable = nodes.unreachable_nodes(&pending).await;
    for node in pending {
        if nodes.agents[node].rejoining_since_us.is_some() {
            bail!(reject(node as u32, "which is still rejoining the run"));
        }
        if unreachable.contains(&node) {
            bail!(reject(node as u32, "which does not answer"));
        }
    }
    Ok(began.elapsed())
}

fn why_undeliverable(lease: &Lease, amendment: &Amendment) -> Option<&'static str> {
    let mut reason = None;
    lease.update(|agent| {
        let is_board = agent.hello.device.is_some_and(|device| device.radio() == RadioKind::EspNow);
        reason = match (agent.is_connected(), agent.hello.takes_amendments) {
            (false, _) => Some("which is away"),
            (true, false) if is_board => {
                Some("which is a board, and boards accept no interventions")
            }
            (true, false) => Some("whose agent is too old for that"),
            (true, true) => None,
        };
    });
    let is_too_large = amendment.encoded_len() > MAX_AMENDMENT_BYTES;
    reason.or(is_too_large.then_some("in more places than one message holds"))
}

async fn resend_unconfirmed(nodes: &RunNodes) -> Result<()> {
    let run = nodes.run.id;
    let until_us =
        (nodes.clocks.elapsed_us(monotonic_us()) - RESEND_AFTER.as_micros() as i64).max(0) as u64;
    let unconfirmed = nodes.database.call(move |store| store.unconfirmed_amendments(run, until_us));
    for (node, message) in unconfirmed.await? {
        if let Some(agent) = nodes.agents.get(node as usize) {
            agent.lease.send(Body::Amendment(Amendment::decode(&message[..])?));
        }
    }
    Ok(())
}
