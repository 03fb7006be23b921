//! The stream that each agent holds.
//!
//! - `inbox`: reading it within bounded memory.

mod inbox;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_access::{Doorway, Origin};
use meshbed_agent::monotonic_us;
use meshbed_proto::agent_message::Body;
use meshbed_proto::testbed_server::{Testbed, TestbedServer};
use meshbed_proto::{AgentMessage, ControllerMessage, Rejoin, Stop, controller_message};
use meshbed_store::Store;
use tokio::net::UnixListener;
use tokio::sync::mpsc;
use tokio::time::Instant;
use tokio_stream::wrappers::{UnboundedReceiverStream, UnixListenerStream};
use tonic::transport::Server;
use tonic::{Request, Response, Status, Streaming};
use tower::ServiceExt;

use self::inbox::Inbox;
use super::Database;
use super::ingest::Ingest;
use super::registry::{Outbound, Registry, Reply};

/// An agent that does not answer a ping within this time is taken to be gone.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// What an agent may send ahead of what has been read. Every agent with a backlog holds this much
/// of the controller's memory, and one agent's speed is this much a round trip.
const WINDOW_BYTES: u32 = 32 << 10;

/// Where agents join.
pub enum AgentListener {
    Tcp(Doorway),
    Unix(UnixListener),
}

#[derive(Clone)]
pub(super) struct Service {
    pub registry: Arc<Registry>,
    pub ingest: Ingest,
    pub database: Database,
}

impl Service {
    pub async fn serve(self, listener: AgentListener) -> Result<()> {
        let server = Server::builder()
            .initial_stream_window_size(WINDOW_BYTES)
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .http2_keepalive_timeout(Some(KEEP_ALIVE));
        let service = TestbedServer::new(self).map_request(inbox::set_body_aside);
        match listener {
            AgentListener::Tcp(doorway) => {
                server.serve_with_incoming(service, doorway.connections()).await?
            }
            AgentListener::Unix(listener) => {
                server.serve_with_incoming(service, UnixListenerStream::new(listener)).await?
            }
        }
        Ok(())
    }

    async fn listen(self, name: String, mut inbox: Inbox, outbound: Outbound) {
        if let Err(fault) = self.hear(&name, &mut inbox, &outbound).await {
            tracing::warn!(agent = name, "its message is refused: {}", fault.message());
            outbound.close(fault);
        }
        self.registry.disconnect(&name, &outbound);
        tracing::info!(agent = name, "an agent has left");
    }

    async fn hear(&self, name: &str, inbox: &mut Inbox, outbound: &Outbound) -> Result<(), Status> {
        while let Some((message, seat)) = inbox.next().await? {
            let arrived_us = monotonic_us();
            self.registry.update(name, |agent| agent.last_contact = Some(Instant::now()));
            let deliver = |reply| self.registry.deliver(name, reply);
            match message.body {
                Some(Body::ClockReply(reply)) => deliver(Reply::Clock(reply, arrived_us)),
                Some(Body::Prepared(prepared)) => deliver(Reply::Prepared(prepared)),
                Some(Body::Examined(examined)) => deliver(Reply::Examined(examined)),
                Some(Body::Surveyed(surveyed)) => deliver(Reply::Surveyed(surveyed)),
                Some(Body::Rejoin(Rejoin { run })) if self.is_over(run).await => {
                    outbound.send(controller_message::Body::Stop(Stop { run, at_us: 0 }))
                }
                Some(Body::Rejoin(rejoin)) => deliver(Reply::Rejoin(rejoin)),
                Some(Body::Status(status)) => {
                    self.registry.update(name, |agent| agent.status = Some(status))
                }
                Some(Body::Telemetry(batch)) => {
                    self.ingest.submit(batch, seat, outbound.clone()).await
                }
                Some(Body::Hello(_)) | None => {}
            }
        }
        Ok(())
    }

    /// A run that this database does not have may be going on in another.
    async fn is_over(&self, token: u64) -> bool {
        let status = move |store: &mut Store| {
            store.run_with_token(token)?.map(|run| store.status(run)).transpose()
        };
        let status = self.database.call(status).await.ok().flatten();
        status.is_some_and(|status| status != meshbed_store::Status::Running)
    }
}

#[tonic::async_trait]
impl Testbed for Service {
    type JoinStream = UnboundedReceiverStream<Result<ControllerMessage, Status>>;

    async fn join(
        &self,
        request: Request<Streaming<AgentMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        // A Unix socket has none: who may use it is up to its file's permissions.
        if let Some(origin) = request.extensions().get::<Origin>() {
            let token = request
                .metadata()
                .get("authorization")
                .and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
            origin.admit(token).map_err(Status::unauthenticated)?;
        }
        let mut inbox = Inbox::of(&request, self.ingest.room.clone());
        let hello = match inbox.next().await?.and_then(|(message, _)| message.body) {
            Some(Body::Hello(hello)) if !hello.name.is_empty() => hello,
            _ => {
                return Err(Status::invalid_argument(
                    "the first message must be a Hello with a name",
                ));
            }
        };
        tracing::info!(agent = hello.name, "an agent has joined");
        let (sender, receiver) = mpsc::unbounded_channel();
        let name = hello.name.clone();
        self.registry.connect(hello, Outbound(sender.clone()));
        tokio::spawn(self.clone().listen(name, inbox, Outbound(sender)));
        Ok(Response::new(UnboundedReceiverStream::new(receiver)))
    }
}
