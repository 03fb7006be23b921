//! The agents that have joined, and their leases.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{
    ClockProbe, ClockReply, ControllerMessage, DeviceStatus, Examined, Hello, PlanChunk, Prepared,
    Rejoin, Surveyed,
};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::time::Instant;
use tonic::Status;

use super::finding::Finding;
use crate::lock::lock;

const PLAN_CHUNK_BYTES: usize = 512 * 1024;
/// An agent that is refused, or whose records cannot be stored, tries again every two seconds. So
/// the problem has passed if it was not seen for this long.
const PROBLEM_LIFETIME: Duration = Duration::from_secs(8);

/// The id of the probe for a sign of life. Other probes carry the controller's clock.
pub(super) const LIVENESS_PROBE: u64 = 1 << 62;

pub(super) fn liveness_probe() -> Body {
    Body::ClockProbe(ClockProbe { probe: LIVENESS_PROBE })
}

/// The messages that carry an encoded plan.
pub(crate) fn plan_chunks(run: u64, encoded: &[u8]) -> impl Iterator<Item = Body> {
    encoded.chunks(PLAN_CHUNK_BYTES).enumerate().map(move |(index, bytes)| {
        let offset = index * PLAN_CHUNK_BYTES;
        let last = offset + bytes.len() == encoded.len();
        let (offset, bytes) = (offset as u64, bytes.to_vec());
        Body::PlanChunk(PlanChunk { run, offset, bytes, last })
    })
}

/// Whether two hellos come from one process on one device.
pub(super) fn is_same_process(one: &Hello, other: &Hello) -> bool {
    one.hardware_address == other.hardware_address
        && one.boot_id == other.boot_id
        && one.process_id == other.process_id
        && one.network_namespace == other.network_namespace
}

/// What tells an agent from another of the same name.
pub(crate) fn describe_process(hello: &Hello) -> String {
    let octets: Vec<String> =
        hello.hardware_address.iter().map(|byte| format!("{byte:02x}")).collect();
    let boot: String = hello.boot_id.chars().filter(char::is_ascii_alphanumeric).take(8).collect();
    let mut parts = vec![format!("MAC address {}", octets.join(":"))];
    parts.extend((!boot.is_empty()).then(|| format!("boot id {boot}")));
    parts.extend((hello.process_id != 0).then(|| format!("process {}", hello.process_id)));
    parts.join(", ")
}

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
    Examined(Box<Examined>),
    Surveyed(Surveyed),
    Rejoin(Rejoin),
}

/// An agent that was refused, because another has its name.
pub(super) struct Twin {
    pub hello: Hello,
    pub seen: Instant,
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
    pub(super) twin: Option<Twin>,
    /// The process whose open stream the current process has replaced.
    pub(super) displaced: Option<Hello>,
    /// When the agent last answered a [`liveness_probe`].
    pub(super) last_sign_of_life: Option<Instant>,
    /// When and why its records could not be stored, unless some have been stored since.
    pub(super) storage_failure: Option<(Instant, String)>,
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

    /// Another agent that keeps trying to join under this one's name.
    pub fn twin(&self) -> Option<&Hello> {
        let twin = self.twin.as_ref()?;
        (twin.seen.elapsed() < PROBLEM_LIFETIME).then_some(&twin.hello)
    }

    /// Why the controller currently cannot store the agent's records.
    pub fn storage_failure(&self) -> Option<&str> {
        let (seen, cause) = self.storage_failure.as_ref()?;
        (seen.elapsed() < PROBLEM_LIFETIME).then_some(cause)
    }

    /// Returns false, and drops the message, if the agent is not connected.
    pub(super) fn send(&self, body: Body) -> bool {
        self.stream.as_ref().map(|stream| stream.send(body)).is_some()
    }
}

impl Registry {
    /// A new stream replaces the agent's old one, which may be dead without having timed out yet.
    /// Returns whether the stream is the first of its process.
    pub fn connect(&self, hello: Hello, stream: Outbound) -> bool {
        let mut agents = lock(&self.agents);
        let agent = agents.entry(hello.name.clone()).or_default();
        let is_new_process = agent.last_contact.is_none() || !is_same_process(&agent.hello, &hello);
        // A twin that outlives the agent has replaced it.
        agent.twin.take_if(|twin| agent.stream.is_none() && is_same_process(&twin.hello, &hello));
        if is_new_process {
            agent.displaced = agent.is_connected().then(|| agent.hello.clone());
        }
        if let Some(old_stream) = agent.stream.replace(stream) {
            old_stream.close(Status::aborted(format!(
                "another agent has joined as `{}`; give each its own --name",
                hello.name
            )));
        }
        agent.hello = hello;
        agent.last_contact = Some(Instant::now());
        is_new_process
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

    /// Looks at an agent that has joined.
    pub fn read<T>(&self, name: &str, look: impl FnOnce(&Agent) -> T) -> Option<T> {
        lock(&self.agents).get(name).map(look)
    }

    /// Looks at all agents at once.
    pub fn read_all<T>(&self, look: impl FnOnce(&BTreeMap<String, Agent>) -> T) -> T {
        look(&lock(&self.agents))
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
        self.registry.read(&self.hello.name, |agent| agent.send(body)).unwrap_or(false)
    }

    /// Completes with the agent's name when its current stream has ended, or at once if it has none.
    pub fn disconnected(&self) -> impl Future<Output = String> + use<> {
        let name = self.hello.name.clone();
        let stream = self.registry.read(&name, |agent| agent.stream.clone()).flatten();
        async move {
            if let Some(stream) = stream {
                stream.0.closed().await;
            }
            name
        }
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
