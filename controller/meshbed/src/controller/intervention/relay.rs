//! Getting an intervention to agents in time.
//!
//! Every node that it concerns must answer a probe first, so one that is out of reach leads to a
//! refusal. One that drops out just after gets its share again until it has confirmed it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_agent::monotonic_us;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Amendment, ClockProbe, RadioKind};
use meshbed_store::Store;
use prost::Message;
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::helm::Draft;
use super::{Action, Helm, Inbox, Receipt, Request};
use crate::controller::lock;
use crate::controller::registry::Reply;
use crate::controller::vigil::{NOTICE, Vigil};
use crate::failure::Unavailable;

/// Of the notice, so much must be left for the commit and the way to the nodes.
const MARGIN: Duration = Duration::from_millis(200);
const PROBE_PATIENCE: Duration = Duration::from_secs(2);
/// Each has a longer notice than the one before.
const ATTEMPTS: usize = 4;
/// A confirmation comes with a node's records, once a second.
const RESEND_AFTER: Duration = Duration::from_millis(1500);
/// gRPC takes 4 MiB.
const MAX_AMENDMENT_BYTES: usize = 3 << 20;

/// What a vigil needs for interventions.
pub(in crate::controller) struct Relay {
    requests: mpsc::Receiver<Request>,
    helm: Arc<Mutex<Helm>>,
    /// How long the last attempt took, by which the next gets more notice.
    effort: Duration,
    next_resend: Instant,
}

impl From<Inbox> for Relay {
    fn from(Inbox { requests, helm }: Inbox) -> Self {
        let helm = Arc::new(Mutex::new(helm));
        Self { requests, helm, effort: Duration::ZERO, next_resend: Instant::now() }
    }
}

impl Vigil {
    /// Makes the interventions that are asked for within `period`, and returns when it is over.
    pub(in crate::controller) async fn relay_for(&mut self, period: Duration) {
        let end = Instant::now() + period;
        while Instant::now() < end {
            tokio::select! {
                () = tokio::time::sleep_until(end) => {}
                Some(Request { actions, reply }) = self.relay.requests.recv() => {
                    let _ = reply.send(self.intervene(actions).await);
                }
            }
        }
        if Instant::now() >= self.relay.next_resend {
            self.relay.next_resend = Instant::now() + RESEND_AFTER;
            if let Err(error) = self.resend().await {
                tracing::error!(run = self.run.id, "cannot send amendments again: {error:#}");
            }
        }
    }

    async fn intervene(&mut self, actions: Arc<[Action]>) -> Result<Receipt> {
        let names: Vec<String> = self
            .at_helm(|helm, store| {
                Ok(helm.plan(store)?.nodes.iter().map(|node| node.name.clone()).collect())
            })
            .await?;
        let (mut answered, mut round_trip) = (BTreeSet::new(), Duration::ZERO);
        for _ in 0..ATTEMPTS {
            let (began, start, actions) = (Instant::now(), self.start, Arc::clone(&actions));
            let notice = NOTICE + 2 * (self.relay.effort + round_trip);
            let earliest_us = start.elapsed_us().max(0) as u64 + notice.as_micros() as u64;
            let draft =
                self.at_helm(move |helm, store| helm.draft(store, &actions, earliest_us)).await?;
            round_trip = round_trip.max(self.call_roll(&draft, &names, &mut answered).await?);

            let last_call_us =
                draft.revision.at_us as i64 - (MARGIN + round_trip).as_micros() as i64;
            let commit = move |helm: &mut Helm, store: &mut Store| {
                Ok(helm
                    .commit(store, &draft, || start.elapsed_us() <= last_call_us)?
                    .then_some(draft))
            };
            let made = self.at_helm(commit).await?;
            self.relay.effort = began.elapsed();
            if let Some(draft) = made {
                let receipt = draft.receipt();
                for (node, amendment) in draft.amendments {
                    self.leases[node as usize].send(Body::Amendment(amendment));
                }
                return Ok(receipt);
            }
        }
        bail!(Unavailable(
            "the controller is too busy to make it in time; nothing was changed".into()
        ))
    }

    /// Makes sure of each node that a draft concerns. Returns how long the last took to answer.
    async fn call_roll(
        &mut self,
        draft: &Draft,
        names: &[String],
        answered: &mut BTreeSet<u32>,
    ) -> Result<Duration> {
        let refuse = |node: u32, reason: &str| {
            let name = &names[node as usize];
            Unavailable(format!(
                "it would change the plan of node {name}, {reason}; nothing was changed"
            ))
        };
        let (began, probe) = (Instant::now(), monotonic_us());
        let mut asked = Vec::new();
        for (&node, amendment) in &draft.amendments {
            if let Some(reason) = self.obstacle(node, amendment) {
                bail!(refuse(node, reason));
            }
            if answered.insert(node) {
                self.leases[node as usize].send(Body::ClockProbe(ClockProbe { probe }));
                asked.push(node);
            }
        }
        let token = self.run.token;
        let has_the_time = |reply| match reply {
            Reply::Clock(reply, _) if reply.probe == probe => Some(true),
            Reply::Rejoin(rejoin) if rejoin.run == token => Some(false),
            _ => None,
        };
        for node in asked {
            match self.leases[node as usize].expect_by(began + PROBE_PATIENCE, has_the_time).await {
                Some(true) => {}
                Some(false) => {
                    self.give_the_time(node as usize).await;
                    bail!(refuse(node, "which is just taking up the run again"));
                }
                None => bail!(refuse(node, "which does not answer")),
            }
        }
        Ok(began.elapsed())
    }

    fn obstacle(&self, node: u32, amendment: &Amendment) -> Option<&'static str> {
        let mut obstacle = None;
        self.leases[node as usize].update(|agent| {
            let is_board =
                agent.hello.device.is_some_and(|device| device.radio() == RadioKind::EspNow);
            obstacle = match (agent.is_connected(), agent.hello.takes_amendments) {
                (false, _) => Some("which is away"),
                (true, false) if is_board => {
                    Some("which is a board, and boards take no interventions")
                }
                (true, false) => Some("whose agent is too old for that"),
                (true, true) => None,
            };
        });
        let is_too_large = amendment.encoded_len() > MAX_AMENDMENT_BYTES;
        obstacle.or(is_too_large.then_some("in more places than one message holds"))
    }

    async fn resend(&mut self) -> Result<()> {
        let run = self.run.id;
        let until_us = (self.start.elapsed_us() - RESEND_AFTER.as_micros() as i64).max(0) as u64;
        for (node, message) in
            self.database.call(move |store| store.unconfirmed_amendments(run, until_us)).await?
        {
            if let Some(lease) = self.leases.get(node as usize) {
                lease.send(Body::Amendment(Amendment::decode(&message[..])?));
            }
        }
        Ok(())
    }

    async fn at_helm<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Helm, &mut Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let helm = Arc::clone(&self.relay.helm);
        self.database.call(move |store| Ok(work(&mut lock(&helm), store))).await?
    }
}
