//! The agents that have joined, and their leases.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{
    ClockReply, ControllerMessage, DeviceStatus, Examined, Hello, Prepared, Rejoin, Surveyed,
};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::time::Instant;
use tonic::Status;

use super::finding::Finding;
use crate::lock::lock;

/// The controller's sending half of one stream. Messages for a closed stream are dropped.
#[derive(Clone)]
pub(crate) struct Outbound(pub UnboundedSender<Result<ControllerMessage, Status>>);

impl Outbound {
    pub fn send(&self, body: Body) {
        let _ = self.0.send(Ok(ControllerMessage { body: Some(body) }));
    }

    pub fn close(&self, reason: Status) {
        let _ = self.0.send(Err(reason));
    }
}

/// A message from an agent to the holder of its lease.
pub(crate) enum Reply {
    /// The number is the controller's clock when the reply arrived, in microseconds.
    Clock(ClockReply, u64),
    Prepared(Prepared),
    Examined(Examined),
    Surveyed(Surveyed),
    Rejoin(Rejoin),
}

/// What is known of an agent.
#[derive(Default)]
pub(crate) struct Agent {
    pub hello: Hello,
    pub status: Option<DeviceStatus>,
    /// `None` if the agent has sent nothing since this controller started.
    pub last_contact: Option<Instant>,
    /// The results of the agent's last checkup.
    pub findings: Vec<Finding>,
    pub clock_error_us: Option<u64>,
    stream: Option<Outbound>,
    lease_holder: Option<UnboundedSender<Reply>>,
}

#[derive(Default)]
pub(crate) struct Registry {
    agents: Mutex<BTreeMap<String, Agent>>,
}

/// Exclusive use of one agent, which outlasts reconnections. Dropping the lease frees the agent.
pub(crate) struct Lease {
    pub hello: Hello,
    registry: Arc<Registry>,
    replies: UnboundedReceiver<Reply>,
}

impl Agent {
    pub fn is_connected(&self) -> bool {
        self.stream.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.lease_holder.is_some()
    }

    pub fn is_free(&self) -> bool {
        self.is_connected() && !self.is_busy()
    }
}

impl Registry {
    /// A new stream replaces the agent's old one, which may be dead without having timed out yet.
    pub fn connect(&self, hello: Hello, stream: Outbound) {
        let mut agents = lock(&self.agents);
        let agent = agents.entry(hello.name.clone()).or_default();
        if let Some(old_stream) = agent.stream.replace(stream) {
            old_stream.close(Status::aborted(format!(
                "another agent has joined as `{}`; give each its own --name",
                hello.name
            )));
        }
        agent.hello = hello;
        agent.last_contact = Some(Instant::now());
    }

    pub fn disconnect(&self, name: &str, stream: &Outbound) {
        self.update(name, |agent| {
            agent.stream.take_if(|current| current.0.same_channel(&stream.0))
        });
    }

    /// Passes `reply` to the holder of the agent's lease. Returns whether there is one.
    pub fn deliver(&self, name: &str, reply: Reply) -> bool {
        let agents = lock(&self.agents);
        let holder = agents.get(name).and_then(|agent| agent.lease_holder.as_ref());
        holder.is_some_and(|holder| holder.send(reply).is_ok())
    }

    /// Changes what is known of an agent that has joined.
    pub fn update<T>(&self, name: &str, change: impl FnOnce(&mut Agent) -> T) {
        lock(&self.agents).get_mut(name).map(change);
    }

    /// Maps each agent with `describe`, sorted by name.
    pub fn describe<T>(&self, describe: impl FnMut(&Agent) -> T) -> Vec<T> {
        lock(&self.agents).values().map(describe).collect()
    }

    /// Leases all the agents that `choose` names, or none. The registry is locked meanwhile.
    ///
    /// `choose` may name agents that have not joined yet, but no agent twice and no busy one.
    pub fn lease<E>(
        self: &Arc<Self>,
        choose: impl FnOnce(&BTreeMap<String, Agent>) -> Result<Vec<String>, E>,
    ) -> Result<Vec<Lease>, E> {
        let mut agents = lock(&self.agents);
        let chosen = choose(&agents)?;
        let take = |name: String| {
            let agent = agents.entry(name.clone()).or_default();
            let (lease_holder, replies) = mpsc::unbounded_channel();
            agent.hello.name = name;
            agent.lease_holder = Some(lease_holder);
            Lease { hello: agent.hello.clone(), registry: Arc::clone(self), replies }
        };
        Ok(chosen.into_iter().map(take).collect())
    }
}

impl Lease {
    /// Returns false, and drops the message, if the agent is not connected.
    pub fn send(&self, body: Body) -> bool {
        let agents = lock(&self.registry.agents);
        agents
            .get(&self.hello.name)
            .and_then(|agent| agent.stream.as_ref())
            .map(|stream| stream.send(body))
            .is_some()
    }

    /// Changes what is known of the agent.
    pub fn update<T>(&self, change: impl FnOnce(&mut Agent) -> T) {
        self.registry.update(&self.hello.name, change);
    }

    /// The next reply, if one has already arrived.
    pub fn try_reply(&mut self) -> Option<Reply> {
        self.replies.try_recv().ok()
    }

    /// Waits for the first reply that `wanted` maps to `Some`, and discards those before it.
    pub async fn expect<T>(
        &mut self,
        timeout: Duration,
        wanted: impl Fn(Reply) -> Option<T>,
    ) -> Result<T> {
        self.expect_by(Instant::now() + timeout, wanted).await.with_context(|| {
            format!("the agent `{}` did not answer within {timeout:?}", self.hello.name)
        })
    }

    /// Like [`Self::expect`] with a deadline, which agents that were all asked at once can share.
    pub async fn expect_by<T>(
        &mut self,
        deadline: Instant,
        wanted: impl Fn(Reply) -> Option<T>,
    ) -> Option<T> {
        let replies = async {
            loop {
                if let Some(found) = wanted(self.replies.recv().await?) {
                    return Some(found);
                }
            }
        };
        tokio::time::timeout_at(deadline, replies).await.ok().flatten()
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.update(|agent| agent.lease_holder = None);
    }
}
