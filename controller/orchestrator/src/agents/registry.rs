//! The agents that have joined, and which of them a run has taken.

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

/// The controller's half of one stream. What is sent on a stream that has ended is dropped.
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

/// An agent's word to whoever has taken it.
pub(crate) enum Reply {
    /// With the controller's clock at its arrival.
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
    /// `None` if it has not been heard since this controller started.
    pub last_contact: Option<Instant>,
    /// From its last checkup.
    pub findings: Vec<Finding>,
    pub clock_error_us: Option<u64>,
    stream: Option<Outbound>,
    lease_holder: Option<UnboundedSender<Reply>>,
}

#[derive(Default)]
pub(crate) struct Registry {
    agents: Mutex<BTreeMap<String, Agent>>,
}

/// One run's hold on one agent, through any number of streams. Dropping it frees the agent.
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
    /// A new stream replaces the agent's old one, which may only seem to be alive.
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

    /// What `describe` makes of each agent, in order of name.
    pub fn describe<T>(&self, describe: impl FnMut(&Agent) -> T) -> Vec<T> {
        lock(&self.agents).values().map(describe).collect()
    }

    /// Takes the agents that `choose` names, all or none. Nothing changes while it chooses.
    ///
    /// It may name agents that have yet to join, but each only once, and none that is busy.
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
    /// Whether the agent has a stream to send on.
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

    /// A reply that has come already.
    pub fn try_reply(&mut self) -> Option<Reply> {
        self.replies.try_recv().ok()
    }

    /// The first reply that `wanted` makes something of.
    pub async fn expect<T>(
        &mut self,
        timeout: Duration,
        wanted: impl Fn(Reply) -> Option<T>,
    ) -> Result<T> {
        self.expect_by(Instant::now() + timeout, wanted).await.with_context(|| {
            format!("the agent `{}` did not answer within {timeout:?}", self.hello.name)
        })
    }

    /// The same with a deadline, for agents that were all asked at once.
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
