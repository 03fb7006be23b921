//! Which of two agents with one name may join.
//!
//! A restarted agent and a clone both arrive as another process under a known name. The difference is
//! that the clone's predecessor is still alive, so the controller probes the older stream.

use std::time::Duration;

use meshbed_input::printable_line;
use meshbed_proto::{EventKind, Hello};
use meshbed_store::AwaitedNode;
use tokio::time::Instant;
use tonic::Status;

use super::Service;
use crate::agents::registry::{Agent, Twin, describe_process, is_same_process, liveness_probe};

/// An agent that is slower than this loses its stream, and probes its successor when it reconnects.
const LIVENESS_TIMEOUT: Duration = Duration::from_secs(2);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Rejects a name that cannot be shown, and escapes what else an agent says of itself.
pub(super) fn check_hello(mut hello: Hello) -> Result<Hello, Status> {
    let name = printable_line(&hello.name);
    if name != hello.name {
        let message =
            format!("the name `{name}` has control characters; give the agent another --name");
        return Err(Status::invalid_argument(message));
    }
    for text in [&mut hello.version, &mut hello.hardware] {
        *text = printable_line(text).into_owned();
    }
    Ok(hello)
}

impl Service {
    /// Refuses an agent whose name belongs to another live agent, or to another device in a run.
    pub(super) async fn admit(&self, hello: &Hello) -> Result<(), Status> {
        let running = self.awaited_node(&hello.name).await.filter(|node| node.is_running);
        let is_other_device =
            running.as_ref().is_some_and(|node| node.hardware_address != hello.hardware_address);
        if !is_other_device && !self.is_name_in_use(hello).await {
            return Ok(());
        }
        let twin = Twin { hello: hello.clone(), seen: Instant::now() };
        self.registry.update(&hello.name, |agent| agent.twin = Some(twin));
        if let Some(node) = running {
            self.log_twin(node, hello, is_other_device).await;
        }
        Err(Status::already_exists(format!(
            "another {} as `{}`; give each its own --name",
            if is_other_device { "device is in a run" } else { "agent has joined" },
            hello.name
        )))
    }

    /// Whether another process has a stream under this name, and answers on it or has displaced this one.
    async fn is_name_in_use(&self, hello: &Hello) -> bool {
        let asked = Instant::now();
        let is_probed = self.registry.read(&hello.name, |agent| {
            !is_same_process(&agent.hello, hello) && agent.send(liveness_probe())
        });
        while is_probed == Some(true) && asked.elapsed() < LIVENESS_TIMEOUT {
            let state = self.registry.read(&hello.name, |agent| {
                (agent.is_connected(), agent.last_sign_of_life >= Some(asked))
            });
            match state {
                Some((true, true)) => return true,
                Some((true, false)) => tokio::time::sleep(POLL_INTERVAL).await,
                _ => return false,
            }
        }
        // Two agents that are both too slow to answer would otherwise replace each other for ever.
        let has_returned = |agent: &Agent| {
            agent.displaced.as_ref().is_some_and(|displaced| is_same_process(displaced, hello))
        };
        is_probed == Some(true) && self.registry.read(&hello.name, has_returned) == Some(true)
    }

    async fn log_twin(&self, node: AwaitedNode, hello: &Hello, is_other_device: bool) {
        let second = format!("a second agent named `{}` ({})", hello.name, describe_process(hello));
        let (kind, detail) = if is_other_device {
            let outcome = "It was refused, and took no part in the run";
            (
                EventKind::Warning,
                format!("{second} tried to join. {outcome}; give each its own --name"),
            )
        } else {
            let outcome = "It was refused, but it has the node's MAC address, so either device may have \
                           sent and received the node's frames";
            (
                EventKind::Disturbance,
                format!("{second} tried to join. {outcome}; give each its own --name and address"),
            )
        };
        let logged =
            self.database.call(move |store| store.log_once(node.run.id, node.node, kind, &detail));
        if let Err(error) = logged.await {
            tracing::error!(
                agent = hello.name,
                "cannot log a second agent of this name: {error:#}"
            );
        }
    }
}
