//! The agents that have joined, and which of them a run has taken.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{ClockReply, ControllerMessage, Hello, Prepared};
use serde::Serialize;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tonic::Status;
use utoipa::ToSchema;

use super::lock;

/// The controller's half of one stream. What is sent on a stream that has ended is dropped.
#[derive(Clone)]
pub(super) struct Outbound(pub UnboundedSender<Result<ControllerMessage, Status>>);

impl Outbound {
    pub fn send(&self, body: Body) {
        let _ = self.0.send(Ok(ControllerMessage { body: Some(body) }));
    }

    pub fn close(&self, reason: Status) {
        let _ = self.0.send(Err(reason));
    }
}

/// An agent's answer to the run that has taken it.
pub(super) enum Reply {
    /// With the controller's clock at its arrival.
    Clock(ClockReply, u64),
    Prepared(Prepared),
}

/// An agent that has joined.
#[derive(Debug, Serialize, ToSchema)]
pub struct AgentStatus {
    name: String,
    version: String,
    hardware: String,
    /// Its stream is open.
    connected: bool,
    /// A run has it.
    busy: bool,
}

struct Agent {
    hello: Hello,
    stream: Option<Outbound>,
    lessee: Option<UnboundedSender<Reply>>,
}

#[derive(Default)]
pub(super) struct Registry {
    agents: Mutex<BTreeMap<String, Agent>>,
}

/// One run's hold on one agent, through any number of streams. Dropping it frees the agent.
pub(super) struct Lease {
    pub hello: Hello,
    registry: Arc<Registry>,
    replies: UnboundedReceiver<Reply>,
}

impl Registry {
    /// A new stream replaces the agent's old one, which may only seem to be alive.
    pub fn connect(&self, hello: Hello, stream: Outbound) {
        let mut agents = lock(&self.agents);
        let old = agents.remove(&hello.name);
        if let Some(old_stream) = old.as_ref().and_then(|agent| agent.stream.as_ref()) {
            old_stream.close(Status::aborted(format!(
                "another agent has joined as `{}`; give each its own --name",
                hello.name
            )));
        }
        agents.insert(
            hello.name.clone(),
            Agent { hello, stream: Some(stream), lessee: old.and_then(|agent| agent.lessee) },
        );
    }

    pub fn disconnect(&self, name: &str, stream: &Outbound) {
        if let Some(agent) = lock(&self.agents).get_mut(name) {
            agent.stream.take_if(|current| current.0.same_channel(&stream.0));
        }
    }

    pub fn deliver(&self, name: &str, reply: Reply) {
        if let Some(lessee) = lock(&self.agents).get(name).and_then(|agent| agent.lessee.as_ref()) {
            let _ = lessee.send(reply);
        }
    }

    /// Takes a free agent for each of the `nodes`: the one of its name if there is one, else the
    /// first in order of name. Fails with the number that are free.
    pub fn lease(self: &Arc<Self>, nodes: &[&str]) -> Result<Vec<Lease>, usize> {
        let mut agents = lock(&self.agents);
        let is_free = |agent: &Agent| agent.stream.is_some() && agent.lessee.is_none();
        let mut free: BTreeMap<&str, &mut Agent> = agents
            .iter_mut()
            .filter(|(_, agent)| is_free(agent))
            .map(|(name, agent)| (name.as_str(), agent))
            .collect();
        if free.len() < nodes.len() {
            return Err(free.len());
        }
        let namesakes: Vec<Option<&mut Agent>> =
            nodes.iter().map(|name| free.remove(name)).collect();
        let chosen = namesakes
            .into_iter()
            .filter_map(|namesake| namesake.or_else(|| Some(free.pop_first()?.1)));
        let take = |agent: &mut Agent| {
            let (lessee, replies) = mpsc::unbounded_channel();
            agent.lessee = Some(lessee);
            Lease { hello: agent.hello.clone(), registry: Arc::clone(self), replies }
        };
        Ok(chosen.map(take).collect())
    }

    pub fn statuses(&self) -> Vec<AgentStatus> {
        let status = |Agent { hello, stream, lessee }: &Agent| AgentStatus {
            name: hello.name.clone(),
            version: hello.version.clone(),
            hardware: hello.hardware.clone(),
            connected: stream.is_some(),
            busy: lessee.is_some(),
        };
        lock(&self.agents).values().map(status).collect()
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

    /// The first reply that `wanted` makes something of.
    pub async fn expect<T>(
        &mut self,
        patience: Duration,
        wanted: impl Fn(Reply) -> Option<T>,
    ) -> Result<T> {
        let replies = async {
            loop {
                if let Some(found) = wanted(self.replies.recv().await?) {
                    return Some(found);
                }
            }
        };
        let found = tokio::time::timeout(patience, replies).await.ok().flatten();
        found.with_context(|| {
            format!("the agent `{}` did not answer within {patience:?}", self.hello.name)
        })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(agent) = lock(&self.registry.agents).get_mut(&self.hello.name) {
            agent.lessee = None;
        }
    }
}
